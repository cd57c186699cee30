// Libraries that cannot check a signature in steps. Ours is made to look like each of them.

import assert from "node:assert/strict";
import { basename } from "node:path";
import { it } from "node:test";
import { buildProgram } from "../../toolchain/native/native.js";
import { cachedFile } from "../../toolchain/system/embed.js";
import { HarnessNode } from "../support/harness.js";
import { RELEASE, keyPair, moduleImage } from "../support/images.js";
import { changed, managed } from "../support/managed-node.js";
import { PROGRAMS } from "../support/programs.js";
import { tinyModule } from "../support/tiny-modules.js";

const NO_CALLS = `#pragma GCC poison psa_verify_hash_start psa_verify_hash_complete psa_verify_hash_abort
#pragma GCC poison psa_interruptible_set_max_ops psa_verify_hash_interruptible_operation_t`;

// The other thread has its turn at every third look.
const ASIDE = `#undef PSA_OPERATION_INCOMPLETE
${NO_CALLS}
static void (*queued)(void);
static unsigned looks;
#define MCG_VERIFY_ASIDE(work) (!queued && (queued = work))
#define MCG_AWAIT_ASIDE() if (queued && ++looks % 3 == 0) queued(), queued = NULL`;

const LIBRARIES = {
  "is run in another thread": ASIDE,
  "has no interruptible calls": `#undef PSA_VERIFY_HASH_INTERRUPTIBLE_OPERATION_INIT
#undef PSA_OPERATION_INCOMPLETE
${NO_CALLS}`,
  "only declares them": `#define MCG_VERIFY_STEP 0\n${NO_CALLS}`,
  "does not support them": `#define psa_verify_hash_start(o, k, a, hash, n, signature, m) ((void)(hash), (void)(signature), PSA_ERROR_NOT_SUPPORTED)`,
};

async function boardWith(differences, name = "mcg_image.c") {
  const board = await PROGRAMS["harness-2.2.1"]();
  const original = board.ours.find((file) => basename(file) === name);
  const changedFile = cachedFile(
    name,
    `#include "psa/crypto.h"\n${differences}\n#include "${original}"\n`,
  );
  const ours = board.ours.map((file) => (file === original ? changedFile : file));
  const program = await buildProgram({ ...board, ours });
  return { create: (options) => new HarnessNode([program], options) };
}

const [SECOND, STRANGER] = [keyPair("second"), keyPair("stranger")];

for (const [name, differences] of Object.entries(LIBRARIES))
  it(`with a library that ${name}, either key is taken and no other`, async (t) => {
    const node = managed(t, {
      engine: await boardWith(differences),
      values: changed({ management: { public_key: [RELEASE.path, SECOND.path] } }),
    });
    assert.equal(node.upload(moduleImage(tinyModule(), 1, { key: STRANGER.key })), "bad-signature");
    for (const [index, { key }] of [RELEASE, SECOND].entries()) {
      node.install(moduleImage(tinyModule({ mark: 7 + index }), 1 + index, { key }));
      assert.equal(node.running, `confirmed ${7 + index}`);
    }
  });

/** Sends an image's first block, and returns a function that says whether it has been answered. */
function offer(node, image) {
  const options = [{ name: "Block1", value: Buffer.of(0x0c) }];
  const block = node.message("PUT", "/update", { options, payload: image.subarray(0, 256) });
  assert.deepEqual(node.exchange(block), []);
  return () => node.sent.some(({ protocol }) => protocol === 17);
}

it("a good signature that another thread is still checking does not pass the next image", async (t) => {
  const node = managed(t, { engine: await boardWith(ASIDE) });
  offer(node, moduleImage(tinyModule(), 1));
  assert.equal(node.upload(moduleImage(tinyModule(), 1, { key: STRANGER.key })), "bad-signature");
  assert.equal(node.upload(moduleImage(tinyModule(), 1)), "ok");
});

it("with a tick of 10 ms, each step of the check waits a whole tick", async (t) => {
  const image = moduleImage(tinyModule(), 1);
  const timeWith = (engine) => {
    const node = managed(t, { engine });
    const isAnswered = offer(node, image);
    while (!isAnswered() && node.now < 5000) node.wait(1);
    return node.now;
  };
  const coarse = await boardWith("#define MCG_TICK 10U", "mcg_timer.c");
  assert.equal(timeWith(coarse), 10 * timeWith(undefined));
});
