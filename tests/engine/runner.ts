// Runs modules on an engine alone. A job is `{ module, calls, arena }`, and a call is an export's
// name and its arguments. What comes back has the load's `status`, and `outcomes` for the calls.

import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { hostImports, moduleExports } from "../../abi/definition.js";
import { compileModule } from "../../host/node/instance.js";
import { STATUSES, TRAPS } from "../../host/node/structs.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { PROGRAMS } from "../support/programs.js";
import { scratchFolder } from "../support/waiting.js";

const [EXPORTS, IMPORTS] = [Object.keys(moduleExports), Object.entries(hostImports)];
const PLENTY = 1 << 20;
const folder = scratchFolder();
let runs = 0;

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

function encode({ module, calls = [], arena = PLENTY }) {
  return Buffer.concat([
    words(module.length, arena, calls.length),
    module,
    Buffer.alloc(-module.length & 3),
    ...calls.map(([name, a = 0, b = 0, c = 0]) => words(EXPORTS.indexOf(name), a, b, c)),
  ]);
}

/** `command` makes the command line from the path of the input. */
export async function runWith(command, jobs) {
  const path = join(folder, `${runs++}.jobs`);
  writeFileSync(path, Buffer.concat([...jobs.map(encode), words(0, 0, 0)]));
  const [program, ...args] = command(path);
  const options = { encoding: "buffer", maxBuffer: 1 << 28, timeout: 300_000 };
  const { stdout } = await promisify(execFile)(program, args, options).catch((error) => {
    throw new Error(`${error.message.slice(0, 4000)}`);
  });
  let at = 0;
  const next = () => stdout.readUInt32LE((at += 4) - 4);
  return jobs.map(({ calls = [] }) => {
    const [loadingStack, status, arena, image] = [next(), STATUSES[next()], next(), next()];
    const outcomes = (status === "ok" ? calls : []).map(() => ({
      trap: TRAPS[next()],
      result: next() | 0,
      memory: next(),
      imports: next(),
    }));
    return { status, arena, image, outcomes, loadingStack, runningStack: next() };
  });
}

/** `engine` is "packed" or "stock". */
export async function runOn(engine, jobs) {
  const program = await buildProgram(await PROGRAMS[`runner-${engine}`]());
  return runWith((path) => [program, path], jobs);
}

const mixed = (hash, word) => Math.imul(hash ^ word, 0x01000193) >>> 0;

class BadImport extends Error {}

/** The outcomes on V8, with the same imports. Its memory is whole pages, so the manifest's must be. */
export function outcomesOnNode({ module, calls }) {
  const { code, manifest } = compileModule(module);
  let trail = 0;
  const host = IMPORTS.map(([name], index) => [
    name,
    (...values) => {
      trail = [index, ...values].reduce(mixed, trail);
      const sum = values.reduce((a, b) => (a + b) | 0);
      if (sum < 0) throw new BadImport();
      return sum;
    },
  ]);
  const { exports } = new WebAssembly.Instance(code, { host: Object.fromEntries(host) });
  return calls.map(([name, ...values]) => {
    let [trap, result] = ["none", 0];
    exports.fuel.value = manifest.fuel;
    try {
      result = exports[name](...values);
    } catch (error) {
      if (error instanceof BadImport) trap = "bad-import";
      else if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError))
        throw error;
      else trap = exports.fuel.value === 0 ? "out-of-fuel" : "fault";
    }
    const memory = new Uint32Array(exports.memory.buffer, 0, manifest.memory / 4).reduce(mixed, 0);
    return { trap, result, memory, imports: trail };
  });
}
