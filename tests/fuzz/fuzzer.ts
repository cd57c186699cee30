// Builds the libFuzzer program, and runs one of its targets.

import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { encodeRecord } from "../../cli/board/records.js";
import { manifestStub, nativeModule } from "../../toolchain/native/aot.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { asC, cachedFile } from "../../toolchain/system/embed.js";
import { MODULES } from "../support/modules.js";
import { PROGRAMS } from "../support/programs.js";
import { buildPackerFuzzer } from "./packer.js";
import { FUZZED, record } from "./recording.js";
import { seedsOf } from "./seeds.js";

export const TARGETS = ["module", "bindings", "coap", "storage", "imports", "packer"];

/** The module checks its own bounds, so it needs only the coverage, and builds much sooner. */
async function moduleFile(name) {
  const stub = manifestStub(MODULES[name]);
  const code = await nativeModule(MODULES[name], name, `bytes_${name}`, stub.length);
  const attribute =
    '#pragma clang attribute push(__attribute__((no_sanitize("address"))), apply_to = function)';
  return cachedFile(
    `module_${name}.c`,
    `${attribute}\n${code}${asC(`bytes_${name}`, stub)}#pragma clang attribute pop\n`,
  );
}

function tableFile(recordings) {
  const each = (text) => FUZZED.map((name) => text.replaceAll("@", name)).join(", ");
  const setUps = FUZZED.map((name) =>
    asC(
      `set_up_${name}`,
      Buffer.concat(
        recordings[name].setUp
          .filter(({ kind }) => kind !== "key")
          .concat({ kind: "key", link: 0, data: Buffer.alloc(65, 4) })
          .map(encodeRecord),
      ),
    ),
  );
  return cachedFile(
    "profiles.c",
    `#include "mcg_native.h"
${setUps.join("")}extern const struct mcg_native_module ${each("mcg_native_@")};
const struct mcg_native_module *const mcg_native_modules[] = {${each("&mcg_native_@")}, NULL};
const unsigned char *const fuzz_set_ups[] = {${each("set_up_@")}};
const size_t *const fuzz_set_up_sizes[] = {${each("&set_up_@_size")}};`,
  );
}

const mark = (name) => cachedFile(`${name}.c`, `unsigned long ${name}_data = 1, ${name}_bss;\n`);

/** For each target, its program and its seeds. */
export async function buildFuzzer() {
  const recordings = {};
  for (const name of FUZZED) recordings[name] = await record(name);
  const base = await PROGRAMS.fuzzer();
  // Objects are linked in this order, and what lies between the marks is reset for each input.
  const isLasting = (file) =>
    ["reset.c", "hosted.c"].includes(basename(file)) || file.endsWith("fuzz/main.c");
  const program = await buildProgram({
    ...base,
    theirs: [
      ...(await Promise.all(FUZZED.map(moduleFile))),
      tableFile(recordings),
      mark("first"),
      ...base.theirs,
    ],
    ours: [
      ...base.ours.filter((file) => !isLasting(file)),
      mark("last"),
      ...base.ours.filter(isLasting),
    ],
  });
  const seeds = Object.entries(seedsOf(recordings));
  return {
    ...Object.fromEntries(seeds.map(([target, each]) => [target, { program, seeds: each }])),
    packer: await buildPackerFuzzer(),
  };
}

/** `folder` keeps the corpus and any finding. Rejects with the report of one. */
export function fuzz(fuzzer, target, folder, options) {
  const { program, seeds } = fuzzer[target];
  const corpus = join(folder, target);
  mkdirSync(corpus, { recursive: true });
  for (const [index, seed] of seeds.entries()) writeFileSync(join(corpus, `seed-${index}`), seed);
  const env = { ...process.env, MCGATE_FUZZ_TARGET: target, ASAN_OPTIONS: "detect_leaks=0" };
  const args = [
    corpus,
    `-artifact_prefix=${corpus}-`,
    "-max_len=16384",
    "-timeout=60",
    "-print_final_stats=1",
    "-verbosity=0",
    "-print_funcs=0",
    ...options,
  ];
  return new Promise((resolve, reject) => {
    execFile(program, args, { env, maxBuffer: 1 << 28 }, (error, _, report) =>
      error
        ? reject(
            new Error(
              `MCGATE_FUZZ_TARGET=${target} ${program} FILE repeats this:\n${report.replace(/^ *(UN)?COVERED.*\n/gm, "").slice(0, 6000)}`,
            ),
          )
        : resolve({ report, runs: Number(/executed_units: (\d+)/.exec(report)[1]) }),
    );
  });
}
