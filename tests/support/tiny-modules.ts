// Modules of a few hundred bytes that do nothing, or one wrong thing.

import { MANIFEST_SECTION, structs } from "../../abi/definition.js";
import { encodeStruct } from "../../host/node/structs.js";
import { fromText, toText } from "../../toolchain/module/binaryen.js";
import { meterLoops } from "../../toolchain/module/meter.js";
import { parseTree, printTree } from "../../toolchain/module/wasm3/tree.js";

const FUEL = 1000;

/** `onStart` and `onPacket` are instructions. A device shows `mark` as its capacity for groups. */
export function tinyModule({
  mark = 1,
  onStart = "",
  onPacket = "",
  extra = "",
  isMetered = true,
  manifest = {},
} = {}) {
  const exported = (name, count, body, result = 0) =>
    `(func (export "${name}") (param ${"i32 ".repeat(count)}) (result i32) ${body} (i32.const ${result}))`;
  const text = `(module
    (import "host" "send" (func $send (param i32 i32)))
    (import "host" "claim" (func $claim (param i32 i32 i32)))
    ${extra}
    (memory (export "memory") 2 2)
    ${exported("seed", 2, onStart)}
    ${exported("configure", 3, "(call $claim (i32.const 0) (i32.const 2) (i32.const 0x11))")}
    ${exported("listen", 3, "")}
    ${exported("receive", 2, onPacket)}
    ${exported("poll", 1, "", -1)})`;
  const fields = {
    abi: 1,
    memory: 2048,
    inbox: 16,
    inboxSize: 1600,
    fuel: FUEL,
    stack: 512,
    interfaces: 4,
    roles: 1,
    groups: mark,
    ...manifest,
  };
  const plain = parseTree(toText(fromText(text)));
  const metered = isMetered
    ? meterLoops(plain, FUEL)
    : [...plain, ...meterLoops(["module"], FUEL).slice(1)];
  return fromText(printTree(metered), (module) =>
    module.addCustomSection(MANIFEST_SECTION, encodeStruct(structs.Manifest, fields)),
  );
}

export const MISDEEDS = {
  trapped: "(unreachable)",
  "out-of-fuel": "(loop $again (br $again))",
  "bad-import": "(call $send (i32.const 0) (i32.const 0x7ffffff0))",
};
