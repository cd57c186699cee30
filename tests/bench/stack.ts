// The peak of the C stack on each processor, for the benchmark.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { profileModule } from "../../toolchain/module/modules.js";
import { PROFILES } from "../../toolchain/module/profiles.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { boardOn } from "../processors/processors.js";
import { statusIn, story } from "../processors/story.js";
import { tinyModule } from "../support/tiny-modules.js";
import { footprint } from "./footprint.js";

/** The story's parts in which more than the module runs. */
const FIGURE_OF = {
  forged: "signature",
  signature: "signature",
  upload: "signature",
  swap: "packing",
};

const options = readFileSync(join(ROOT, "host/core/mcg_options.h"), "utf8");
const MAX_NESTING = Number(/#define MCG_MAX_NESTING (\d+)/.exec(options)[1]);
const EVERY_ROLE = 0xff;
const WORK = "(local.set 1 (i32.add (local.get 0) (call $helper (local.get 1))))";
/** wasm3's compiler recurses through another function for each. */
const NESTINGS = [
  (inner) => `(if (local.get 0) (then ${inner}))`,
  (inner) => `(if (local.get 0) (then ${WORK}) (else ${inner}))`,
  (inner, depth) => `(block $${depth} (br_if $${depth} (local.get 0)) ${inner})`,
  (inner, depth) => `(loop $${depth} ${inner} (br_if $${depth} (local.get 0)))`,
];

function deepestModule() {
  const functions = NESTINGS.map((nest) => {
    const body = Array.from({ length: MAX_NESTING }).reduce(
      (inner, _, depth) => nest(inner, `l${depth}`),
      WORK,
    );
    return `(func (param i32 i32) ${body})`;
  });
  const helper = "(func $helper (param i32) (result i32) (local.get 0))";
  return tinyModule({
    extra: [helper, ...functions].join("\n"),
    isMetered: false,
    manifest: { roles: EVERY_ROLE },
  });
}

async function partsOfUpdate(program, ipv6, engine, next) {
  const parts = await story(ipv6, engine, next).script.run(program);
  const { module, update } = statusIn(parts);
  assert.equal(module.running, "confirmed", update.reason);
  return Object.entries(parts);
}

/** In bytes: for each profile as it runs, `signature`, `packing`, `deepest` and `stock-gateway`. */
export async function stackPeaks(processor) {
  const peaks = {};
  const note = (name, { stack }) => (peaks[name] = Math.max(peaks[name] ?? 0, stack));
  const [program, stock] = [await boardOn(processor, "packed"), await boardOn(processor, "stock")];
  for (const profile of PROFILES) {
    const module = await profileModule(profile);
    note(profile, await footprint({ program, module }));
    // The story's gateway would revert a module that cannot forward.
    if (["listener", "sensor"].includes(profile)) continue;
    for (const ipv6 of [false, true]) {
      let running = "gateway";
      for (const [name, part] of await partsOfUpdate(program, ipv6, "packed", module)) {
        if (name === "trial") running = profile;
        note(FIGURE_OF[name] ?? running, part);
      }
    }
  }
  for (const [, part] of await partsOfUpdate(program, false, "packed", deepestModule()))
    note("deepest", part);
  for (const ipv6 of [false, true])
    for (const [, part] of await partsOfUpdate(stock, ipv6, "stock")) note("stock-gateway", part);
  return peaks;
}
