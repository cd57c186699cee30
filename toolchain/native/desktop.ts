import { join } from "node:path";
import { Failure } from "../system/errors.js";
import { ROOT } from "../system/paths.js";
import { requireTools } from "../system/tools.js";
import { type Program, buildProgram, cFiles, inProject } from "./native.js";
import { managedStack } from "./stack.js";

/** A process has memory to spare, so the module's capacities are the only limit in practice. */
export const HOSTED_CAPACITIES = [
  "-DMCG_MAX_INTERFACES=32",
  "-DMCG_MAX_GROUPS=1024",
  "-DMCG_MAX_SOURCES=4096",
  "-DMCG_MAX_RULES=256",
  "-DMCG_MAX_ROUTES=256",
  "-DMCG_MAX_CONFIGURED_CHANNELS=1024",
  "-DMCG_MAX_NESTING=254",
];

export const HOSTED_FILES = inProject("boards/common/hosted.c");

export async function desktopProgram(): Promise<Program> {
  if (process.platform !== "linux") throw new Failure("the desktop board needs Linux");
  if (!process.env.CC) requireTools("cc");
  const base = await managedStack();
  const folder = join(ROOT, "boards/desktop");
  return {
    ...base,
    title: "the desktop board",
    compiler: process.env.CC ?? "cc",
    flags: ["-O2", ...HOSTED_CAPACITIES],
    includes: [folder, ...base.includes],
    ours: [...base.ours, ...HOSTED_FILES, ...cFiles(folder)],
  };
}

export async function buildDesktop(): Promise<string> {
  return buildProgram(await desktopProgram());
}
