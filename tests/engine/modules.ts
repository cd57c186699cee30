// Test modules from WebAssembly's text form.

import initWabt from "wabt";
import { MANIFEST_SECTION, structs } from "../../abi/definition.js";
import { encodeStruct } from "../../host/node/structs.js";

export const PAGE = 65536;
const wabt = await initWabt();

export function withManifest(binary, changes) {
  const fields = { abi: 1, memory: PAGE, inbox: 16, inboxSize: 1600, fuel: 10_000, stack: 16_384 };
  const manifest = encodeStruct(structs.Manifest, { ...fields, ...changes });
  const section = [MANIFEST_SECTION.length, ...Buffer.from(MANIFEST_SECTION), ...manifest];
  return Buffer.concat([binary, Buffer.of(0, section.length, ...section)]);
}

const idle = (name, count) =>
  `(func (export "${name}") (param ${"i32 ".repeat(count)}) (result i32) (i32.const ${count}${name.length}))`;

/** What a module needs besides `listen`, whose body is this. Its parameters are $a, $b and $c. */
export const framework = (body) => `
  (memory $memory 1 1)
  (export "memory" (memory $memory))
  (global $fuel (mut i32) (i32.const 0))
  (export "fuel" (global $fuel))
  ${idle("seed", 2)} ${idle("configure", 3)} ${idle("receive", 2)} ${idle("poll", 1)}
  (func (export "listen") (param $a i32) (param $b i32) (param $c i32) (result i32) ${body})`;

/** Instruction for instruction as it is written, and valid or not. `extra` comes first. */
export function moduleOf(body, extra = "", manifest = {}) {
  const parsed = wabt.parseWat("test.wat", `(module ${extra} ${framework(body)})`);
  parsed.resolveNames();
  const { buffer } = parsed.toBinary({});
  parsed.destroy();
  return withManifest(buffer, manifest);
}

/** A function that picks one of these by $a, and gives it $b and $c. */
export function choiceOf(bodies, extra = "", manifest = {}) {
  const signature = "(param $b i32) (param $c i32) (result i32)";
  return moduleOf(
    "(call_indirect (param i32 i32) (result i32) (local.get $b) (local.get $c) (local.get $a))",
    `${extra} ${bodies.map((body, at) => `(func $f${at} ${signature} ${body})`).join("\n")}
    (table funcref (elem ${bodies.map((_, at) => `$f${at}`).join(" ")}))`,
    manifest,
  );
}

/** The same numbers for the same seed. */
export function chance(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
}
