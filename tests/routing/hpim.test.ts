// HPIM-DM beyond the paper's tests. The bytes in capitals are from the encoder of its authors.

import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { it } from "node:test";
import { hpimOf } from "../support/hpim.js";
import { LoneRouter, packed } from "../support/lone-router.js";
import { CHAIN, MINUTE, SECOND, meshes } from "../support/mesh.js";
import { Stranger, hex, joined, long } from "../support/pim.js";

const CHANNEL = "0a000001 e8010101";
const HELLO = packed("60000000 00000000 00010002 0028 00020004 00000005");
const FIRST_SYNC = packed(
  `60000000 01000000 00000001 00000000 60000001 c0000000 ${CHANNEL} 00000002 0000000a`,
);
const FINAL_SYNC = packed("60000000 01000000 00000001 00000002 60000001 00000001 00010002 0028");
const I_AM_UPSTREAM = packed(`60000000 02000000 ${CHANNEL} 00000007 00000002 0000000a`);
const INTEREST = packed(`60000000 04000000 ${CHANNEL} 00000009`);
const ACK = packed(`60000000 06000000 ${CHANNEL} 60000001 00000002 00000001 00000007`);
const SIGNED_HELLO = packed(
  "60000000 00000120 df281109c25b0c24bbc0ca19ff75bf375453ceceabc8f1d0fb68a5f19f2babfd 00010002 0028 00020004 00000005",
);
const ALL = "224.0.0.13";

/** A router with BootTime 0x60000000 that a master on `up` has synchronised with. */
function belowMaster() {
  const router = new LoneRouter(
    "hpim",
    { up: "192.0.2.2/24", down: "198.51.100.2/24" },
    { stamp: () => 0x60000000 },
  );
  const route = (metric) =>
    router.host.setRoutes("up", [
      { prefix: "10.0.0.0/24", via: "192.0.2.1", preference: 2, metric },
    ]);
  const hear = (text) => router.hear("up", "192.0.2.1", "192.0.2.2", `60000001 ${text}`);
  route(10);
  hear("01000000 00000002 00000000 60000000 80000000");
  hear("01000000 00000002 00000001 60000000 80000001 00010002 0028");
  return { router, route, hear };
}

it("the last Sync, Ack and Interest are the authors' bytes", () => {
  const { router, hear } = belowMaster();
  assert.equal(router.says("up").at(-1), FINAL_SYNC);
  hear(`02000000 ${CHANNEL} 00000007 00000001 00000001`);
  assert.equal(router.says("up")[0], ACK);
  for (let turn = 0; turn < 7; turn++) {
    router.host.configure("down", { role: "router", fast_leave: true });
    router.host.setFilter("test", "down", "232.1.1.1", "include", turn % 2 ? [] : ["10.0.0.1"]);
    router.network.run(1100);
  }
  assert.ok(router.says("up").includes(INTEREST));
});

it("the first Sync and IamUpstream are the authors' bytes", () => {
  const { router, route, hear } = belowMaster();
  hear(`02000000 ${CHANNEL} 00000007 00000001 00000001`);
  router.hear("down", "198.51.100.1", ALL, "60000001 00000000 00010002 0028");
  assert.deepEqual(router.says("down"), [FIRST_SYNC]);
  for (const metric of [11, 12, 13, 14, 15, 10]) route(metric);
  assert.equal(router.says("down").at(-1), I_AM_UPSTREAM);
});

for (const [name, expected, options] of [
  ["Hello", HELLO],
  ["Hello with its HMAC", SIGNED_HELLO, { secret: "key", settings: { hpim_key_id: 1 } }],
]) {
  it(`${name} is the authors' bytes`, () => {
    const router = new LoneRouter(
      "hpim",
      { lan: "10.0.0.2/24" },
      { stamp: () => 0x60000000, ...options },
    );
    // Each restart of a neighbour takes one of our sequence numbers.
    for (let boot = 1; boot <= 5; boot++) {
      const hello = joined(
        long(boot),
        hex(options ? `00000120${"0".repeat(64)}` : "00000000"),
        hex("00010002 0028"),
      );
      if (options)
        createHmac("sha256", "key")
          .update(hex("0a000003 e000000d"))
          .update(hello)
          .digest()
          .copy(hello, 8);
      router.hear("lan", "10.0.0.3", ALL, hello.toString("hex"));
    }
    assert.ok(router.says("lan", 5 * SECOND).includes(expected));
  });
}

it("with a key, only the authors' signed Hello makes a neighbour", () => {
  const router = new LoneRouter(
    "hpim",
    { lan: "10.0.0.3/24" },
    { secret: "key", settings: { hpim_key_id: 1 } },
  );
  for (const text of [
    HELLO,
    SIGNED_HELLO.replace(/5$/, "6"),
    SIGNED_HELLO.replace("00000120", "00000220"),
  ])
    router.hear("lan", "10.0.0.2", ALL, text);
  router.hear("lan", "10.0.0.4", ALL, SIGNED_HELLO);
  assert.deepEqual(
    [router.host.table("neighbours"), router.host.drops("lan")],
    [[], { "bad-authentication": 4 }],
  );
  router.hear("lan", "10.0.0.2", ALL, SIGNED_HELLO);
  assert.equal(router.host.table("neighbours")[0].address, "10.0.0.2");
});

it("a message is repeated every 3 s, and the fourth silence ends the neighbour", () => {
  const { router, hear } = belowMaster();
  hear(`02000000 ${CHANNEL} 00000007 00000001 00000001`);
  const noInterest = router.says("up", 11_999).filter((text) => text.startsWith("6000000005"));
  assert.deepEqual(
    [noInterest.length, new Set(noInterest).size, router.host.table("neighbours").length],
    [4, 1, 1],
  );
  router.network.run(1);
  assert.deepEqual(router.host.table("neighbours"), []);
});

it("each IamUpstream of the winner is answered with our interest, which it may have lost", () => {
  const { router, hear } = belowMaster();
  for (const number of [7, 8]) {
    hear(`02000000 ${CHANNEL} 0000000${number} 00000001 00000001`);
    assert.equal(router.says("up").filter((text) => text.startsWith("6000000005")).length, 1);
  }
});

it("a neighbour whose metric is no lower than ours is no parent", () => {
  const { router, hear } = belowMaster();
  const stateAfter = (number, metric) => (
    hear(`02000000 ${CHANNEL} 0000000${number} 00000002 0000000${metric}`),
    router.host.table("trees")[0].state
  );
  assert.deepEqual(
    [stateAfter(3, "a"), stateAfter(5, "9"), stateAfter(4, "b")],
    ["unsure", "pruned", "pruned"],
  );
});

it("malformed messages are counted and change nothing", () => {
  const { router, hear } = belowMaster();
  const message = packed(`02000000 ${CHANNEL} 00000007 00000001 00000001`);
  for (let size = 0; size < message.length; size += 2) hear(message.slice(0, size));
  for (const text of [
    "07000000",
    "12000000",
    "00000000",
    "00000000 00010009 00",
    "02000000 0a000001 0a000002 00000007 00000001 00000001",
  ])
    hear(text);
  assert.deepEqual(router.host.drops("up"), {
    truncated: message.length / 2 + 1,
    "unhandled-type": 2,
    malformed: 1,
    "bad-group": 1,
  });
  assert.deepEqual([router.host.table("trees"), router.host.table("neighbours").length], [[], 1]);
});

const chain = meshes({ profile: "hpim", links: CHAIN });

chain(
  "every message of an eventful past, replayed, changes nothing",
  { settings: { hpim_key_id: 1, secret: "key", control_rate: 0 } },
  (m) => {
    m.stream();
    for (const step of [
      () => m.join("H"),
      () => m.leave("H"),
      () => m.reboot("R2"),
      () => m.node("R3").setEnabled("second", false),
      () => m.node("R3").setEnabled("second", true),
      () => m.node("R2").setRoutes("first", []),
      () => m.apply({ link: "first", cost: 20 }),
      () => m.join("H"),
    ]) {
      m.run(20 * SECOND);
      step();
    }
    const past = hpimOf(m.look(20 * SECOND));
    assert.equal(new Set(past.map(({ type }) => type)).size, 7);
    const state = () => ["R1", "R2", "R3"].map((name) => [m.tree(name), m.neighbours(name)]);
    const before = state();
    for (const { link, bytes, type } of [...past, ...past.toReversed()]) {
      m.network.inject(link, bytes);
      assert.equal(m.probe({ time: 10 }).receivers, "H", type);
      assert.deepEqual(state(), before, type);
    }
  },
);

chain(
  "trees that find no room are reported, and are learnt once there is some",
  {
    links: { source: "S R1", other: "S2 R2", first: "R1 R2", far: "R2 H" },
    settings: { hpim_source_lifetime: "30s" },
    each: { "R2 first": { deny_sources: ["10.2.0.0/24", "2001:db8:2::/64"] } },
  },
  (m) => {
    m.join("H");
    m.run(15 * SECOND);
    for (let number = 2; number <= 65; number++) m.probe({ from: "S2", group: m.groupOf(number) });
    m.stream();
    m.run(2 * SECOND);
    assert.ok(m.drops("R2", "first")["trees-full"] > 0);
    assert.equal(m.neighbours("R2"), "R1 up");
    m.run(MINUTE);
    assert.equal(m.tree("R2"), "joined first R1 > far");
  },
);

chain(
  "without the initial flood nothing flows until there is interest",
  { settings: { hpim_initial_flood: false } },
  (m) => {
    m.run(15 * SECOND);
    assert.equal(m.probe().path, "");
    m.join("H");
    m.run(10);
    assert.equal(m.probe().receivers, "H");
  },
);

chain("with it, the first datagram reaches a member for any source", (m) => {
  const group = m.ipv6 ? "ff05::1" : "239.1.1.1";
  m.join("H", group, "");
  m.run(15 * SECOND);
  assert.equal(m.probe({ group }).receivers, "H");
});

chain("a PIM router on the link becomes no neighbour", (m) => {
  new Stranger(m, "first", 9).hello();
  m.run(MINUTE);
  assert.equal(m.neighbours("R1"), "R2 up");
});

chain(
  "a former assert winner goes on forwarding for 2 s",
  { links: { source: "S R1", a: "R1 R2", b: "R1 R3", far: "R2 R3 H" } },
  (m) => {
    m.join("H");
    m.stream();
    m.run(20 * SECOND);
    const forwarders = () => ["R2", "R3"].filter((name) => m.tree(name).endsWith("> far"));
    assert.deepEqual(forwarders(), ["R3"]);
    m.apply({ link: "b", cost: 15 });
    // Unicast routes take a second to follow.
    m.run(SECOND + 1990);
    assert.deepEqual(forwarders(), ["R2", "R3"]);
    m.run(20);
    assert.deepEqual(forwarders(), ["R2"]);
  },
);
