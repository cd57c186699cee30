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

/** Five seconds of datagrams, each of which is given as to `inject`. */
function streams(node, ...datagrams) {
  for (let second = 0; second < 5; second++) {
    for (const each of datagrams) node.inject(...each);
    node.wait(1000);
  }
}

const SENSOR = "198.51.100.9";
const fromSensor = (options, group = "G") => [
  `data ${group}`,
  { from: SENSOR, ...options },
  "sensors",
];

it("a stream whose TTL runs out, beside one that passes and a crowd of SSDP", (t) => {
  const node = asProxy(t);
  node.inject("report TO_EX G, TO_EX G2, TO_EX 239.255.255.250");
  const crowd = Array.from({ length: 20 }, (_, at) =>
    fromSensor({ ttl: 1, from: `198.51.100.${20 + at}` }, "239.255.255.250"),
  );
  streams(node, ...crowd, fromSensor({ ttl: 1 }), fromSensor({}, "G2"));
  assert.deepEqual(findingsOf(node), [`ttl-expired ${SENSOR} 239.1.0.1`]);
});

it("many such streams leave half of the journal to other faults", (t) => {
  const node = asProxy(t);
  node.inject("report TO_EX G");
  node.inject("report TO_EX G", { from: "10.9.0.9" });
  const crowd = Array.from({ length: 20 }, (_, at) =>
    fromSensor({ ttl: 1, from: `198.51.100.${20 + at}` }),
  );
  streams(node, ...crowd);
  const kinds = findingsOf(node).map((each) => each.split(" ")[0]);
  assert.deepEqual(kinds, ["off-link", ...Array(8).fill("ttl-expired")]);
});

it("a stream that is all too big, until its sender adapts", (t) => {
  const values = changed({ lan: { role: "downstream", mtu: 1280 }, sensors: { role: "upstream" } });
  const node = managed(t, { module: MODULES.gateway, values });
  const [big, small] = [
    fromSensor({ payload: Buffer.alloc(1400), fragment: 0x4000 }),
    fromSensor(),
  ];
  node.inject("report TO_EX G");
  streams(node, small, big);
  assert.deepEqual(findingsOf(node), []);
  streams(node, big);
  assert.deepEqual(findingsOf(node), [`too-big ${SENSOR} 239.1.0.1`]);
  streams(node, small);
  assert.deepEqual(findingsOf(node), []);
});

for (const accept_as_non_querier of [true, false])
  it(`a lost election, until the querier forwards; accept_as_non_querier is ${accept_as_non_querier}`, (t) => {
    const lan = { role: "downstream", accept_as_non_querier };
    const values = changed({ lan, sensors: { role: "upstream" } });
    const node = managed(t, { module: MODULES.gateway, values });
    node.inject("query");
    node.inject("report TO_EX G");
    assert.deepEqual(findingsOf(node), []);
    streams(node, fromSensor());
    assert.deepEqual(findingsOf(node), [`not-querier ${SENSOR} 239.1.0.1`]);
    streams(node, ["data G", { from: SENSOR, ttl: 7 }], fromSensor());
    assert.deepEqual(findingsOf(node), []);
  });

it("an any-source member and sender under pim, but not the node's own join", (t) => {
  const values = changed({
    lan: { role: "router", join: "239.1.0.1" },
    sensors: { role: "router" },
  });
  const node = managed(t, { module: MODULES.pim, values });
  streams(node, fromSensor({}, "232.1.1.1"), fromSensor({ ttl: 1 }), fromSensor({}, "224.0.0.251"));
  assert.deepEqual([findingsOf(node), node.rows("drops")], [[], []]);
  node.inject("report TO_EX G");
  streams(node, fromSensor());
  assert.deepEqual(findingsOf(node), [`any-source ${SENSOR} 239.1.0.1`, "any-source 239.1.0.1"]);
  assert.deepEqual(node.rows("drops"), [{ interface: "sensors", reason: "no-tree", count: 5 }]);
});

it("firmware that notes no streams still shows a link that has got none of its own", (t) => {
  const node = asProxy(t);
  node.inject("report TO_EX G");
  streams(node, fromSensor({ ttl: 1 }));
  const rows = node.rows.bind(node);
  node.rows = (table) => (table === "journal" ? [] : rows(table));
  assert.deepEqual(findingsOf(node), ["ttl-expired"]);
});

it("link-scope groups that fill the table are no finding, and forwarded ones are", (t) => {
  const node = asProxy(t);
  for (let group = 1; group <= 70; group++) node.inject(`report TO_EX LOCAL${group}`);
  assert.deepEqual(findingsOf(node), []);
  for (let group = 1; group <= 58; group++) node.inject(`report TO_EX G${group}`);
  assert.deepEqual(findingsOf(node), ["table-nearly-full"]);
});
