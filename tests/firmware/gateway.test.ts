import assert from "node:assert/strict";
import { it } from "node:test";
import { file } from "../support/command.js";
import { moduleImage } from "../support/images.js";
import { asProxy, msnipStory } from "../support/linux-suites.js";
import { MODULES } from "../support/modules.js";
import { MPS2 } from "../support/real-node.js";
import { mcgateIn, pushIn, underStream } from "../support/update-suites.js";

asProxy(MPS2);
msnipStory(MPS2);

it("an update under a numbered stream loses nothing, and outlasts a reset by the watchdog", async (t) => {
  const { node, operator, assertNothingLost } = await underStream(t, MPS2, {
    trial: "3s",
    storage: file("board.bin", ""),
  });
  const { status, stdout } = await pushIn(operator, moduleImage(MODULES.gateway, 1), "192.0.2.2");
  assert.equal(status, 0, stdout);
  await assertNothingLost();
  await assert.rejects(node.ask({ kind: "stall", value: 60_000 }), /the board was reset/);
  await node.sees({ event: "ready" }, 2);
  assert.equal(
    JSON.parse((await mcgateIn(operator, "status", "192.0.2.2", "--json")).stdout).module.running,
    "confirmed",
  );
});

it("`gateway` becomes `pim` under a numbered stream, loses nothing, and runs it from flash", async (t) => {
  const { node, operator, assertNothingLost } = await underStream(
    t,
    MPS2,
    {
      trial: "3s",
      storage: file("routing.bin", ""),
    },
    { group: "232.1.1.1", source: "192.0.2.9" },
  );
  const { status, stdout } = await pushIn(operator, moduleImage(MODULES.pim, 1), "192.0.2.2");
  assert.equal(status, 0, stdout);
  await assertNothingLost();
  const { module } = JSON.parse((await mcgateIn(operator, "status", "192.0.2.2", "--json")).stdout);
  assert.deepEqual([module.running, module.profile], ["confirmed", "pim"]);
  const { arena } = await node.usage();
  assert.ok(arena <= 76 * 1024, `${arena}`);
});
