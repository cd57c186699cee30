import { buildProgram } from "../../cli/build/native.js";
import { Host } from "../../host/node/host.js";
import { HarnessNode } from "./harness.js";
import { PROGRAMS } from "./programs.js";

async function onLwip(version, prefix = []) {
  const program = await buildProgram(await PROGRAMS[`harness-${version}`]());
  return {
    name: `wasm3, lwIP ${version}`,
    create: (options) => new HarnessNode([...prefix, program], options),
  };
}

export const NODE = { name: "Node", create: (options) => new Host(options) };
// The search for leaks takes longer than most tests do, and once is enough.
export const LWIP = [
  await onLwip("2.2.1"),
  await onLwip("2.1.3", ["env", "ASAN_OPTIONS=detect_leaks=0"]),
];
export const ENGINES = [NODE, ...LWIP];
