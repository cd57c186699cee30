// RFC 1075. The bytes in capitals are the examples of its section 3.12, with headers and corrections.

import assert from "node:assert/strict";
import { it } from "node:test";
import { LoneRouter, packed } from "../support/lone-router.js";
import { CHAIN, MINUTE, SECOND, meshes } from "../support/mesh.js";
import { Stranger, hex, joined } from "../support/pim.js";

const ROUTE = packed("13015bfd 0202 0402 0610 0301ffffff00 07018002fbe7");
const REQUEST_ALL = packed("1302e2fb 0202 0800");
const NON_MEMBERSHIP = packed("1303fee1 0202 0901 e0020301 00000014");
const ALL = "224.0.0.4";

function lone(settings) {
  const router = new LoneRouter(
    "dvmrp",
    { up: "192.0.2.2/24", down: "198.51.100.2/24" },
    { settings },
  );
  const hear = (text, { link = "up", from = "192.0.2.1", ...options } = {}) =>
    router.hear(link, from, ALL, text, { checksumAt: 2, ...options });
  const paths = () =>
    router.host
      .table("paths")
      .filter(({ prefix }) => /^1[02]/.test(prefix))
      .map(({ prefix, length, via = "none", metric }) => `${prefix}/${length} ${via} ${metric}`);
  const offer = (metric, options) =>
    hear(`13010000 04${metric} 0301ffffff00 07018002fb00`, options);
  return { router, hear, paths, offer };
}

it("it starts with the example's request, and learns the example's route", () => {
  const { router, hear, paths } = lone();
  assert.ok(router.says("up", 1).includes(REQUEST_ALL));
  hear(ROUTE, { checksumAt: undefined });
  assert.deepEqual(paths(), ["128.2.251.0/24 192.0.2.1 3"]);
});

it("its answer for one route is the example's, but for the host part", () => {
  const { router, hear, offer } = lone();
  offer("01");
  router.says("down", 10 * SECOND);
  hear("13020000 0301ffffff00 08018002fb00", { link: "down", from: "198.51.100.1" });
  assert.deepEqual(router.says("down"), [ROUTE.replace("5bfd", "5ce4").replace(/e7$/, "00")]);
});

it("its non-membership report is the example's", () => {
  const { router, offer } = lone({ dvmrp_hold_time: 20 * SECOND });
  offer("01");
  router.hear("up", "128.2.251.9", "224.2.3.1", "1388 1388 0008 0000", {
    protocol: 17,
    hopLimit: 8,
  });
  assert.equal(router.says("up").at(-1), NON_MEMBERSHIP);
});

it("a route goes back poisoned, and on with its metric, in a triggered update", () => {
  for (const [link, values] of [
    ["up", "0410 0610 0502"],
    ["down", "0403 0610"],
  ]) {
    const { router, offer } = lone();
    router.says(link, 10 * SECOND);
    offer("02");
    assert.match(
      router.says(link, 1).join(),
      new RegExp(
        link === "up"
          ? "0410(0610)?0502(0301ffffff00)?07\\w*8002fb00"
          : `${packed(values)}0301ffffff0007018002fb00$`,
      ),
    );
  }
});

it("triggered updates are 5 s apart", () => {
  const { router, offer } = lone();
  router.says("down", 10 * SECOND);
  for (const metric of ["02", "03", "04"]) offer(metric);
  assert.deepEqual([router.says("down", 4999).length, router.says("down", 1).length], [1, 1]);
});

it("a better route replaces it, a worse one only from the same router; it expires and is deleted", () => {
  const { router, paths, offer } = lone();
  const other = { from: "192.0.2.9" };
  const after = (...given) => (offer(...given), paths()[0].slice(15));
  assert.deepEqual(
    [after("05"), after("06", other), after("07"), after("06", other)],
    ["192.0.2.1 6", "192.0.2.1 6", "192.0.2.1 8", "192.0.2.9 7"],
  );
  const later = (time) => (router.network.run(time), paths()[0]?.slice(15));
  assert.deepEqual(
    [later(119_999), later(1), later(119_999), later(1)],
    ["192.0.2.9 7", "none 16", "none 16", undefined],
  );
});

it("an error ends a message, and what came before stands; version 3 is counted", () => {
  const { router, hear, paths } = lone();
  hear("13010000 0402 07010a000000 0203 070180020000");
  assert.deepEqual(paths(), ["10.0.0.0/8 192.0.2.1 3"]);
  for (const text of [
    "0400",
    "0405 0604",
    "0402 0301ffffffff",
    "0402 0700",
    "070180020000",
    "0901e002030100000014",
  ])
    hear(`13010000 ${text}`);
  hear("13010000 0402 07028002");
  hear("13010000 000eff03 00000001");
  hear("13070000 0202");
  hear(ROUTE, { hopLimit: 2, checksumAt: undefined });
  hear(ROUTE, { from: "203.0.113.1", checksumAt: undefined });
  assert.deepEqual(router.host.drops("up"), {
    malformed: 7,
    truncated: 1,
    "dvmrp-v3": 1,
    "unhandled-type": 1,
    "bad-ttl": 1,
    "off-link": 1,
  });
  assert.equal(paths().length, 1);
});

it("a full table refuses new routes, and updates are split at 512 bytes", () => {
  const { router, hear } = lone();
  for (let number = 0; number < 70; number++)
    hear(
      `13010000 040${1 + (number % 2)} 0301ffff${number % 2 ? "ff" : "fe"}00 07010a${number.toString(16).padStart(2, "0")}0000`,
    );
  assert.deepEqual(
    [router.host.table("paths").length, router.host.drops("up")],
    [64, { "paths-full": 8 }],
  );
  const sizes = router.says("down", MINUTE).map(({ length }) => length / 2);
  assert.ok(Math.max(...sizes) > 490 && Math.max(...sizes) <= 512);
});

const chain = meshes({ profile: "dvmrp", links: CHAIN, family: 4 });
const isReport =
  (subtype) =>
  ({ protocol, payload }) =>
    protocol === 2 && payload[0] === 0x13 && payload[1] === subtype;

chain(
  "leaves without members are truncated, and the rest is flooded",
  { settings: { dvmrp_hold_time: "0s" } },
  (m) => {
    m.run(3 * MINUTE);
    for (let turn = 0; turn < 3; turn++) assert.equal(m.probe().path, "R1>first R2>second");
    const { children, leaves } = m
      .node("R2")
      .table("paths")
      .find(({ prefix }) => prefix === "10.1.0.0");
    assert.deepEqual([children, leaves], [["second"], []]);
    m.join("H");
    m.run(10);
    assert.equal(m.probe().receivers, "H");
  },
);

chain("reports prune hop by hop, lapse, and are cancelled by a join", (m) => {
  m.run(3 * MINUTE);
  assert.deepEqual([m.probe().path, m.probe().path], ["R1>first R2>second", ""]);
  m.stream();
  const floods = m
    .look(11 * MINUTE)
    .filter(({ node, protocol }) => node === "R2" && protocol === 17);
  assert.ok(floods.length >= 2 && floods.length <= 4, `${floods.length}`);
  m.join("H");
  assert.deepEqual(
    m
      .look(10)
      .filter(isReport(4))
      .map(({ node }) => node),
    ["R3", "R2"],
  );
  assert.equal(m.probe().receivers, "H");
});

chain(
  "a report names no source, so none is sent while one source of the group is wanted",
  { links: { ...CHAIN, source: "S S2 R1" } },
  (m) => {
    m.join("H");
    m.run(3 * MINUTE);
    for (const from of ["S", "S2"]) m.stream({ from });
    assert.deepEqual(m.look(MINUTE).filter(isReport(3)), []);
    assert.equal(m.probe().receivers, "H");
  },
);

chain(
  "a lost cancellation is repeated",
  { isLost: (link, packet, m) => isReport(4)(packet) && (m.lost = (m.lost ?? 0) + 1) <= 2 },
  (m) => {
    m.run(MINUTE);
    m.stream();
    m.run(5 * SECOND);
    m.join("H");
    m.run(5 * SECOND);
    assert.equal(m.probe().receivers, "H");
  },
);

const PARALLEL = { source: "S R1", a: "R1 R2", b: "R1 R3", far: "R2 R3 H" };

for (const [reason, each, dominant] of [
  ["lower address", {}, "R1>a R2>far"],
  ["lower metric", { "R2 a": { dvmrp_metric: 2 } }, "R1>b R3>far"],
]) {
  chain(
    `the router with the ${reason} is dominant, and the other takes over from it`,
    { links: PARALLEL, each },
    (m) => {
      m.join("H");
      m.stream();
      m.run(3 * MINUTE);
      assert.deepEqual(m.probe(), { path: dominant, receivers: "H" });
      m.apply({ node: dominant.slice(5, 7), power: false });
      m.run(241 * SECOND);
      assert.equal(m.probe().receivers, "H");
    },
  );
}

chain(
  "a threshold stops datagrams whose TTL is no higher",
  { each: { "R2 second": { ttl_threshold: 63 } } },
  (m) => {
    m.join("H");
    m.run(MINUTE);
    assert.equal(m.probe().path, "R1>first");
  },
);

const TUNNEL = {
  "R1 first": { dvmrp_tunnel: "10.2.0.2" },
  "R2 first": { dvmrp_tunnel: "10.2.0.1" },
};

chain(
  "a tunnel carries the source route of section 4, and takes nothing from others",
  { each: TUNNEL },
  (m) => {
    m.join("H");
    m.look(MINUTE);
    assert.equal(m.probe().receivers, "H");
    const { bytes } = m.look().find(({ link, protocol }) => link === "first" && protocol === 17);
    assert.deepEqual(
      bytes.subarray(12, 32),
      joined(hex("0a020001 0a020002 01830b08"), m.bytes(m.global("S")), m.bytes(m.group)),
    );
    // Swapping two words keeps the header's checksum.
    m.network.inject("first", joined(bytes.subarray(0, 12), hex("00010a02"), bytes.subarray(16)));
    new Stranger(m, "first", 9).say(hex(ROUTE), { protocol: 2, to: "10.2.0.2" });
    assert.deepEqual(
      [m.look(10).filter(({ node, protocol }) => node && protocol === 17), m.drops("R2", "first")],
      [[], { "unknown-neighbour": 2 }],
    );
  },
);
