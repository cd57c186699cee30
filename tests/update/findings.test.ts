// What `status` finds, from the tables of the real server.

import assert from "node:assert/strict";
import { it } from "node:test";
import { findingsOfStatus } from "../../cli/diagnosis/device.js";
import { changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";

const asHost = (t, join = "239.1.0.1") => managed(t, { values: changed({ lan: { join } }) });
const asProxy = (t) =>
  managed(t, {
    module: MODULES.gateway,
    values: changed({ lan: { role: "downstream" }, sensors: { role: "upstream" } }),
  });

function findingsOf(node) {
  const summary = node.get();
  const tables = Object.fromEntries(summary.tables.map((name) => [name, node.rows(name)]));
  return findingsOfStatus({ ...summary, tables }, node.now)
    .map(({ finding, addresses }) => [finding, ...addresses].join(" "))
    .sort();
}

function rounds(node, count, ...lines) {
  for (let round = 0; round < count; round++)
    for (const [text, options] of lines) {
      node.inject(text, options);
      node.wait(120_000 / lines.length);
    }
}

it("a host under one querier has no finding, until the querier goes", (t) => {
  const node = asHost(t);
  rounds(node, 4, ["query"]);
  assert.deepEqual(findingsOf(node), []);
  node.wait(150_000);
  assert.deepEqual(findingsOf(node), ["no-querier 192.0.2.2"]);
});

it("two queriers, at any pace", (t) => {
  const node = asHost(t);
  rounds(node, 3, ["query"], ["query", { from: "HIGH" }], ["query", { from: "HIGH" }]);
  assert.deepEqual(findingsOf(node), ["competing-queriers 192.0.2.200 192.0.2.2"]);
});

it("an older querier, and faulty messages", (t) => {
  const node = asHost(t);
  node.inject("v2-query");
  node.inject("query", { ttl: 9, from: "HOST", to: "ME" });
  node.inject("query", {
    from: "HOST2",
    damage: (packet) => void (packet[packet.length - 1] ^= 1),
  });
  assert.deepEqual(findingsOf(node), [
    "bad-checksum 192.0.2.12",
    "bad-ttl 192.0.2.11",
    "version-mismatch 192.0.2.2",
  ]);
});

it("no Router Alert, where it is required", (t) => {
  const node = managed(t, { values: changed({ lan: { require_router_alert: true } }) });
  node.inject("query", { alert: false });
  assert.deepEqual(findingsOf(node), ["no-router-alert 192.0.2.2"]);
});

it("groups that share a MAC address, and a table that is nearly full", (t) => {
  const node = asHost(t, [
    "238.1.0.1",
    ...Array.from({ length: 28 }, (_, at) => `239.1.0.${at + 1}`),
  ]);
  assert.deepEqual(findingsOf(node), ["shared-mac 238.1.0.1 239.1.0.1", "table-nearly-full"]);
});

it("a member that falls silent under its stream", (t) => {
  const node = asProxy(t);
  node.inject("report TO_EX G");
  for (let second = 0; second < 270; second += 5) {
    node.inject("data G", {}, "sensors");
    node.wait(5000);
  }
  assert.deepEqual(findingsOf(node), [
    "expired-while-flowing 239.1.0.1",
    "silent-host 192.0.2.11 239.1.0.1",
  ]);
});

it("a filter that a router's role cannot open, until it can", (t) => {
  const node = asProxy(t);
  const closed = () => findingsOf(node).filter((each) => each === "filter-closed");
  assert.deepEqual(closed(), []);
  node.board.misbehave("lan", { hasFilter: 1, restarts: 1 });
  assert.deepEqual(closed(), ["filter-closed"]);
  node.board.misbehave("lan", { hasPassAll: 1, restarts: 0 });
  assert.deepEqual(closed(), []);
});

it("an interface that the module has no room for, and a join there", (t) => {
  const { interface: two, management } = changed({});
  const third = { ipv4: "203.0.113.100/24", join: "239.1.0.1" };
  const node = managed(t, { values: { interface: { ...two, third }, management } });
  const notServed = () => findingsOf(node).filter((each) => each.startsWith("not-served"));
  assert.deepEqual(notServed(), []);
  node.board.load(MODULES.narrow);
  assert.deepEqual(notServed(), ["not-served", "not-served 239.1.0.1"]);
});
