import { openPacker } from "../../toolchain/native/pack.js";

const [packer, known] = [await openPacker(), new WeakMap()];

/** The module as `mcgate build` puts it into firmware. */
export function packed(module) {
  if (!known.has(module)) known.set(module, packer(module));
  return known.get(module);
}
