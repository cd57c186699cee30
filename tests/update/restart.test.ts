// A driver restarts: its netif is removed and added, and the firmware only sets it up again.

import assert from "node:assert/strict";
import { it } from "node:test";
import {
  addressRecord,
  channelRecord,
  deviceRecord,
  ruleRecord,
  undoRecord,
} from "../../cli/board/messages.js";
import { configurationImage } from "../support/images.js";
import { TRIAL, changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";

const NAMES = ["lan", "sensors"];
const [ALLOWED, DENIED] = ["239.1.0.1", "239.1.0.2"];
const proxy = ({ lan, sensors } = {}) => ({
  ...changed({
    lan: { role: "downstream", members: [ALLOWED, DENIED], join: "239.0.0.1", ...lan },
    sensors: { role: "upstream", deny_groups: DENIED, ...sensors },
  }),
  route: [{ prefix: "203.0.113.0/24", via: "198.51.100.1" }],
});

function confirmed(t, values = proxy()) {
  const node = managed(t, { module: MODULES.gateway });
  node.upload(configurationImage(values, 1));
  node.get();
  node.wait(TRIAL);
  assert.equal(node.updates().at(-1), "update-confirmed 1");
  return node;
}

function add(node, name) {
  const index = NAMES.indexOf(name);
  node.board.command(deviceRecord(index, Uint8Array.of(2, 0, 0, 0, 0, index + 1), "ip", 1500));
  node.board.command({ kind: "enable", link: 2 * index, value: 1 });
}

function restart(node, name) {
  node.board.removeInterface(name);
  add(node, name);
}

/** No timeout of lwIP's runs until `work` is done. */
function atOnce({ board }, work) {
  board.poll = () => undefined;
  const result = work();
  delete board.poll;
  board.poll();
  return result;
}

const forwarded = (node) =>
  [ALLOWED, DENIED].filter((_, index) => {
    const before = node.board.forwarded("lan").sent;
    node.inject(`data G${index + 1}`, {}, "sensors");
    return node.board.forwarded("lan").sent > before;
  });

/** A proxy whose upstream link is new asks its other links again, and allows them 10 s. */
function relearnt(node) {
  for (let second = 0; second < 11; second++) node.wait(1000);
  return forwarded(node);
}

const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
const stateOf = (node) => ({
  forwarded: relearnt(node),
  links: sorted(node.rows("links").map((row) => [row.interface, row.family, row.role])),
  joins: sorted(node.rows("joins").map((row) => [row.interface, row.group, row.sources])),
  routes: sorted(node.rows("routes")),
});

for (const name of NAMES)
  it(`${name} has its address, role, rules, routes, members and joins again`, (t) => {
    const node = confirmed(t, proxy({ lan: { join: ["239.0.0.1", "192.0.2.7,232.0.0.1"] } }));
    const before = stateOf(node);
    // The members count as joins.
    assert.deepEqual(
      [before.forwarded, before.routes.length, before.joins.length],
      [[ALLOWED], 1, 4],
    );
    // More often than the tables have rules or channels.
    for (let round = 0; round < 20; round++) atOnce(node, () => restart(node, name));
    assert.deepEqual(stateOf(node), before);
    assert.deepEqual(refusalsOf(node), []);
  });

const refusalsOf = (node) =>
  node.events.filter(({ event }) => event === "request-refused").map((each) => each.interface);

it("the firmware's own records come back too, and so do registrations and DHCP", (t) => {
  const values = changed({
    lan: { publish: "232.0.0.1", join: "239.0.0.1" },
    sensors: { ipv4: "dhcp" },
  });
  const node = managed(t, { module: MODULES.gateway, values });
  const kinds = () => new Set(node.sent.map(({ name, protocol }) => `${name} ${protocol}`));
  const before = sorted(node.rows("joins"));
  for (let round = 0; round < 20; round++) for (const name of NAMES) restart(node, name);
  node.sent.length = 0;
  restart(node, "sensors");
  assert.ok(kinds().has("sensors 17"), "DHCP has not started");
  assert.deepEqual([sorted(node.rows("joins")), refusalsOf(node)], [before, []]);
  // This fails unless the channel is registered.
  node.board.command(undoRecord(channelRecord("publish", 0, { group: "232.0.0.1" })));
});

it("nothing is forwarded between the firmware's own role and the stored rules", (t) => {
  const node = confirmed(t);
  const meanwhile = atOnce(node, () => {
    restart(node, "sensors");
    node.board.command(addressRecord(1, "198.51.100.100/24"));
    node.board.configure("sensors", { role: "upstream" });
    node.inject("report TO_EX G2");
    return forwarded(node);
  });
  assert.deepEqual(
    [meanwhile, forwarded(node).includes(DENIED), relearnt(node)],
    [[], false, [ALLOWED]],
  );
});

it("a rule that no longer fits is an event, and the interface forwards nothing", (t) => {
  const node = confirmed(t);
  node.board.removeInterface("sensors");
  const filler = ruleRecord(0, "deny-groups", "239.9.9.9/32");
  assert.throws(() => {
    for (let count = 0; count < 1000; count++) node.board.command(filler);
  }, /rules/);
  add(node, "sensors");
  assert.deepEqual([refusalsOf(node), relearnt(node)], [["sensors"], []]);
  node.board.command(undoRecord(filler));
  restart(node, "sensors");
  assert.deepEqual(relearnt(node), [ALLOWED]);
});

it("a configuration that came while the netif was away is the one that it gets", (t) => {
  const node = confirmed(t);
  node.board.removeInterface("sensors");
  node.install(configurationImage(proxy({ sensors: { deny_groups: ALLOWED } }), 2));
  add(node, "sensors");
  assert.deepEqual([node.updates().at(-1), relearnt(node)], ["update-confirmed 2", [DENIED]]);
});

it("a restart neither ends a trial nor makes it longer, and the revert is whole", (t) => {
  const node = confirmed(t);
  const moved = proxy({ lan: { ipv4: "192.0.2.101/24" }, sensors: { deny_groups: ALLOWED } });
  node.upload(configurationImage(moved, 2));
  node.wait(TRIAL - 1);
  restart(node, "sensors");
  assert.deepEqual(node.updates(), ["update-on-trial 2"]);
  node.wait(1);
  assert.deepEqual([node.updates(), relearnt(node)], [["update-reverted unreachable"], [ALLOWED]]);
});
