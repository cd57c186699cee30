// The mcgate command, as built, and files for it to read.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";

import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { BUILD } from "../../toolchain/system/paths.js";
import { execute } from "../../toolchain/system/tools.js";
import { atEnd, scratchFolder, until } from "./waiting.js";

export { freePorts } from "../../cli/board/ports.js";

export const MAIN = join(BUILD, "js/cli/main.js");
export const folder = scratchFolder();

export function file(name, contents) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

export function mcgate(args, options) {
  return spawnSync(process.execPath, [MAIN, ...args], {
    cwd: folder,
    encoding: "utf8",
    timeout: 300_000,
    maxBuffer: 1 << 28,
    ...options,
  });
}

export function succeeds(args, options) {
  const { status, stdout, stderr } = mcgate(args, options);
  assert.equal(status, 0, stderr);
  return stdout;
}

/** It ends with that status and says why, without a stack trace. */
export function fails(args, status, message, options) {
  const result = mcgate(args, options);
  assert.match(result.stderr, message);
  assert.doesNotMatch(result.stderr, /^\s+at /m);
  assert.equal(result.status, status);
}

export const replayed = (path, options) =>
  JSON.parse(succeeds(["replay", path, "--json"], options));

/** A command that runs on while the test does. It is interrupted when the test ends. */
export function running(t, args, prefix = []) {
  const [program, ...rest] = [...prefix, process.execPath, MAIN, ...args];
  const child = spawn(program, rest, { cwd: folder });
  const result = { lines: [], errors: "", ended: once(child, "close").then(([status]) => status) };
  createInterface(child.stdout).on("line", (line) => result.lines.push(line));
  child.stderr.on("data", (text) => (result.errors += text));
  result.says = (pattern) =>
    until(
      `${pattern}`,
      () =>
        result.lines.find((line) => pattern.test(line)) ??
        assert.equal(child.exitCode, null, result.errors),
      200_000,
    );
  result.interrupt = () => (child.kill("SIGINT"), result.ended);
  atEnd(t, result.interrupt);
  return result;
}

export async function tshark(path, ...args) {
  return (await execute("tshark", ["-r", path, "-n", ...args])).split("\n").filter(Boolean);
}
