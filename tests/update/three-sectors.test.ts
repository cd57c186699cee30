// A flash of three sectors, which take turns. power.test.ts cuts its power.

import assert from "node:assert/strict";
import { it } from "node:test";
import { RELEASE, configurationImage, keyPair, moduleImage } from "../support/images.js";
import { ManagedNode, changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";
import { tinyModule } from "../support/tiny-modules.js";

const SECTOR = 8192;
const blank = (sector = SECTOR) => Buffer.alloc(3 * sector, 0xff);
const joining = (counter, options) =>
  configurationImage(changed({ lan: { join: `239.0.0.${counter}` }, ...options }), counter);
const joins = (node) => node.rows("joins").map(({ group }) => group);

it("384 KiB in sectors of 128 hold the largest profile, its packed form and a configuration", (t) => {
  const option = `sector_size ${128 * 1024}`;
  const node = managed(t, { flash: blank(128 * 1024), option });
  const images = [moduleImage(MODULES.gateway, 1), joining(1), moduleImage(MODULES.pim, 2)];
  for (const image of images) node.install(image);
  // Too small an arena to pack it in.
  const again = managed(t, { flash: node.flash(), option, arena: 96 * 1024 });
  assert.deepEqual([again.get().module.profile, joins(again)], ["pim", ["239.0.0.1"]]);
});

it("any order of images and failed trials keeps what is confirmed, round and round the log", (t) => {
  const next = keyPair("next");
  const management = { public_key: [next.path, RELEASE.path] };
  const node = managed(t, { flash: blank(), module: tinyModule() });
  node.install(moduleImage(tinyModule({ mark: 1 }), 1));
  node.install(joining(1, { management }));
  const confirmed = { module: 1, configuration: 1 };
  for (const turn of `${"x".repeat(60)}mxcmmccxm${"xm".repeat(20)}cx`) {
    if (turn === "c") node.install(joining(++confirmed.configuration, { management }));
    // The key is read from the configuration, wherever that has moved.
    else if (turn === "x") node.install(moduleImage(Buffer.from("bad"), 99, { key: next.key }));
    else node.install(moduleImage(tinyModule({ mark: ++confirmed.module }), confirmed.module));
    assert.match(node.updates().at(-1), turn === "x" ? /reverted bad-module/ : /confirmed/);
    assert.equal(node.get().configuration.running, "confirmed");
  }
  for (const each of [node, managed(t, { flash: node.flash() })])
    assert.deepEqual(
      [each.running, joins(each)],
      [`confirmed ${confirmed.module}`, [`239.0.0.${confirmed.configuration}`]],
    );
});

it("a state that is planted in a payload does not count", (t) => {
  const donor = managed(t, { flash: blank() });
  for (let counter = 1; counter <= 3; counter++) donor.install(joining(counter));
  const header = moduleImage(Buffer.alloc(SECTOR - 160), 1).subarray(0, 160);
  const logs = Buffer.from(donor.flash());
  for (let sector = 0; sector < logs.length; sector += SECTOR) {
    const node = managed(t, { flash: blank() });
    const forged = Buffer.concat([header, logs.subarray(sector + 160, sector + SECTOR)]);
    assert.equal(node.upload(forged), "bad-digest");
    assert.equal(managed(t, { flash: node.flash() }).get().configuration.counter, 0);
  }
});

it("HPIM-DM's BootTime keeps growing while its states fill the log, with no upload", (t) => {
  const values = changed({ lan: { role: "router" } });
  const start = (flash) => managed(t, { module: MODULES.hpim, values, flash });
  function bootTime(node) {
    node.sent.length = 0;
    node.wait(11_000);
    const hello = node.sent.findLast(
      ({ protocol, source }) => protocol === 103 && source.length === 4,
    );
    return Buffer.from(hello.payload).readUInt32BE();
  }
  const node = start(blank());
  const first = bootTime(node);
  // The log has 63 places, and each sets 64 stamps aside.
  for (let flap = 0; flap < 2200; flap++)
    for (const up of [false, true]) node.board.setCarrier("lan", up);
  const last = bootTime(node);
  assert.ok(last - first > 65 * 63, `only ${last - first} stamps were used`);
  assert.ok(bootTime(start(node.flash())) > last, "a BootTime is used again");
});

it("a flash that was written in the other layout is refused, and not wiped", (t) => {
  const three = `sector_size ${128 * 1024}`;
  for (const [written, opened] of [
    [undefined, three],
    [three, undefined],
  ]) {
    const node = managed(t, { flash: blank(128 * 1024), option: written });
    node.install(joining(1));
    const flash = node.flash();
    assert.throws(() => new ManagedNode({ flash, option: opened }), /invalid/);
  }
});
