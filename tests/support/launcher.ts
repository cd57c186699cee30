// Starts programs whose standard streams are pipes that block. A shell does it, because Node
// is large and so slow to fork.

import { execFileSync, spawn } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./waiting.js";

const parent = scratchFolder();
/** To make pipes takes a process too, so they are used again. */
const spareFolders = [];
let toShell;

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

function folderWithPipes(...names) {
  const folder = mkdtempSync(join(parent, "pipes-"));
  execFileSync("mkfifo", names, { cwd: folder });
  return folder;
}

/** It ends with its input, when this process does. */
function startShell() {
  const script = join(folderWithPipes("script"), "script");
  spawn("sh", [script], { stdio: "ignore" }).unref();
  return openSync(script, "w");
}

/** `input` and `output` are descriptors. Close the first and read the second to its end, then `release`. */
export function launch(command) {
  const folder = spareFolders.pop() ?? folderWithPipes("in", "out");
  const [errors, input, output] = ["errors", "in", "out"].map((name) => join(folder, name));
  const streams = `2>${quoted(errors)} <${quoted(input)} >${quoted(output)}`;
  writeFileSync((toShell ??= startShell()), `${command.map(quoted).join(" ")} ${streams} &\n`);
  // Each waits until the shell has opened the other end.
  const ends = { input: openSync(input, "w"), output: openSync(output, "r") };
  return {
    ...ends,
    errors: () => readFileSync(errors, "utf8"),
    release() {
      closeSync(ends.output);
      spareFolders.push(folder);
    },
  };
}
