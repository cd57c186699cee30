// What the updater keeps for HPIM-DM.

import assert from "node:assert/strict";
import { it } from "node:test";
import { changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";

const SECRET = "correct horse";
const values = changed({ lan: { role: "router", hpim_key_id: 1, secret: SECRET } });

/** Those of its IPv4 hellos, after it has had time to send one. */
function bootTime(node) {
  node.sent.length = 0;
  node.wait(11_000);
  return Buffer.from(
    node.sent.findLast(({ protocol, source }) => protocol === 103 && source.length === 4).payload,
  ).readUInt32BE();
}

it("BootTime grows through restarts of the link, and through loss of power, with no clock", (t) => {
  const times = [];
  for (let life = 0, flash; life < 3; life++) {
    const node = managed(t, { module: MODULES.hpim, values, flash });
    // More than the flash sets aside at a time.
    for (let flap = 0; flap < 40 * life; flap++)
      for (const up of [false, true]) node.board.setCarrier("lan", up);
    times.push(bootTime(node));
    flash = node.flash();
  }
  times.push(
    bootTime(
      managed(t, {
        module: MODULES.hpim,
        values,
        flash: managed(t, { module: MODULES.hpim, values }).flash(),
      }),
    ),
  );
  assert.ok(times[0] < times[1] && times[1] < times[2] && times[0] < times[3], `${times}`);
});

it("the secret is in no status, event or packet", (t) => {
  const node = managed(t, { module: MODULES.hpim, values });
  bootTime(node);
  const packets = Buffer.concat(node.sent.map(({ payload }) => payload));
  const summary = node.get();
  const text = JSON.stringify([
    summary,
    summary.tables.map((table) => node.rows(table)),
    node.events,
  ]);
  assert.ok(text.includes("router") && !text.includes("horse") && !packets.includes("horse"));
});
