// What devices and operators have stored. These files never change, and every release must open them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { gunzipSync } from "node:zlib";
import { succeeds } from "../support/command.js";
import { moduleImage } from "../support/images.js";
import { changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";

const fixture = (name) => join(import.meta.dirname, "format-1", name);
const values = changed({ management: { public_key: fixture("release.pub") } });

it("an image of format 1 is verified by the command, and runs on a device", (t) => {
  const { format, kind, counter } = JSON.parse(
    succeeds(["inspect", fixture("sensor.img"), "--key", fixture("release.pub"), "--json"]),
  );
  assert.deepEqual({ format, kind, counter }, { format: 1, kind: "module", counter: 7 });
  const node = managed(t, { values });
  node.install(readFileSync(fixture("sensor.img")));
  assert.deepEqual(node.updates(), ["update-on-trial 7", "update-confirmed 7"]);
  node.sent.length = 0;
  node.board.join("lan", "239.1.1.1");
  assert.deepEqual([...node.sent[0].payload.subarray(8)], [4, 0, 0, 0, 239, 1, 1, 1]);
});

it("a flash of format 1 gives its module, its configuration, its counters and its key", (t) => {
  assertOpened(managed(t, { flash: gunzipSync(readFileSync(fixture("flash.bin.gz"))) }));
});

it("so does one of three sectors, of which the spare still has an older configuration and log", (t) => {
  const file = join(import.meta.dirname, "three-sectors-1", "flash.bin.gz");
  const flash = gunzipSync(readFileSync(file));
  assertOpened(managed(t, { flash, option: `sector_size ${128 * 1024}` }));
});

function assertOpened(node) {
  const { module, configuration } = node.get();
  assert.deepEqual(
    [module.running, module.profile, module.counter, configuration.running, configuration.counter],
    ["confirmed", "sensor", 7, "confirmed", 3],
  );
  assert.deepEqual(
    node
      .rows("joins")
      .map(({ group }) => group)
      .sort(),
    ["232.1.1.1", "239.1.2.3", "ff05::123"],
  );
  assert.equal(node.rows("links")[0].query_interval, 60_000);
  assert.equal(node.upload(readFileSync(fixture("sensor.img"))), "old-counter");
  assert.equal(node.upload(moduleImage(MODULES.listener, 8)), "bad-signature");
}
