// RFC 7761, for source-specific channels.

import assert from "node:assert/strict";
import { CHAIN, MINUTE, SECOND, meshes } from "../support/mesh.js";
import { Stranger, hex, joined, long, option, optionsOf, pimOf, word } from "../support/pim.js";

const chain = meshes({ profile: "pim", links: CHAIN });
/** One router between a source and a link that the test speaks on. */
const edge = meshes({ profile: "pim", links: { source: "S R1", lan: "R1 H" } });
const WHOLE_CHAIN = { path: "R1>first R2>second R3>far", receivers: "H" };
const NOWHERE = { path: "", receivers: "" };
const gaps = (packets) => packets.slice(1).map(({ time }, at) => time - packets[at].time);

function settled(m, ...numbers) {
  m.look(10 * SECOND);
  return numbers.map((number) => {
    const stranger = new Stranger(m, "lan", number);
    stranger.hello();
    return stranger;
  });
}

edge(
  "hellos begin within 5 s, and follow every 30 s with the options of sections 4.3 and 4.11",
  { settings: { router_id: "192.0.2.7" } },
  (m) => {
    const hellos = pimOf(m.look(100 * SECOND), "R1", "hello").filter(({ link }) => link === "lan");
    assert.ok(hellos[0].time <= 5 * SECOND);
    assert.deepEqual(gaps(hellos), [30_000, 30_000, 30_000]);
    const {
      1: holdtime,
      2: delay,
      19: priority,
      20: generation,
      31: id,
      28: sctp,
      27: tcp,
    } = optionsOf(hellos[0].body);
    assert.deepEqual(
      [holdtime, delay, priority, sctp, tcp],
      ["0069", "01f409c4", "00000000", undefined, undefined],
    );
    assert.equal(optionsOf(hellos[3].body)[20], generation);
    // RFC 6395: the Router ID, then a local ID that is not zero.
    assert.match(id, /^c0000207(?!0{8})\w{8}$/);
    assert.deepEqual(
      [hellos[0].hopLimit, m.nameOf(hellos[0].destination)],
      [1, m.ipv6 ? "ff02::d" : "224.0.0.13"],
    );
  },
);

edge("a neighbour is greeted within 5 s, and lasts for its holdtime", (m) => {
  m.look(6 * SECOND);
  const stranger = new Stranger(m, "lan", 9);
  stranger.hello(20);
  assert.equal(pimOf(m.look(5 * SECOND), "R1", "hello").length, 1);
  m.run(14_900);
  assert.equal(m.neighbours("R1"), `${stranger.address} up`);
  m.run(200);
  assert.equal(m.neighbours("R1"), "");
  stranger.hello(20);
  stranger.hello(0);
  assert.deepEqual(
    m.events
      .filter(({ event }) => event.startsWith("neighbour"))
      .map(({ event }) => event.slice(10)),
    ["added", "removed", "added", "removed"],
  );
});

chain("a router that is switched off says so", (m) => {
  m.run(15 * SECOND);
  assert.equal(m.neighbours("R2"), "R1 up, R3 up");
  m.node("R3").setEnabled("second", false);
  m.run(2);
  assert.equal(m.neighbours("R2"), "R1 up");
});

edge(
  "only the designated router serves members: by priority, and by address if any lacks one",
  { settings: { pim_dr_priority: 5 } },
  (m) => {
    m.join("H");
    const [high, other] = [9, 8].map((number) => new Stranger(m, "lan", number));
    const serves = () => m.probe().receivers === "H";
    m.run(10 * SECOND);
    high.hello(100, option(19, long(4)));
    assert.ok(serves());
    high.hello(100, option(19, long(5)));
    assert.ok(!serves());
    high.hello(100, option(19, long(4)));
    other.hello(100);
    assert.ok(!serves());
    assert.deepEqual(
      m
        .node("R1")
        .table("neighbours")
        .map(({ designated }) => designated),
      [1, 0],
    );
  },
);

meshes({ profile: "pim", links: { source: "S R5", lan: "R5 H" } })(
  "by default it leaves that part to a lower address with the usual priority of 1",
  (m) => {
    m.join("H");
    m.run(10 * SECOND);
    assert.equal(m.probe().receivers, "H");
    new Stranger(m, "lan", 1).hello(100, option(19, long(1)));
    assert.equal(m.probe().receivers, "");
  },
);

meshes({ profile: "pim", links: { source: "S R1 R2", lan: "R1 R2 H" } })(
  "of two with the default priority, the higher address serves members",
  (m) => {
    m.join("H");
    m.run(15 * SECOND);
    assert.deepEqual(m.probe(), { path: "R2>lan", receivers: "H" });
  },
);

chain("a join builds the tree at once, is repeated every 60 s, and a leave takes it down", (m) => {
  m.look(15 * SECOND);
  assert.deepEqual(m.probe(), NOWHERE);
  m.join("H");
  m.run(10);
  assert.deepEqual(m.probe(), WHOLE_CHAIN);
  assert.deepEqual(
    ["R1", "R2", "R3"].map((name) => m.tree(name)),
    ["joined source > first", "joined first R1 > second", "joined second R2 > far"],
  );
  const joins = pimOf(m.look(10 * MINUTE), "R3", "join");
  assert.deepEqual(new Set(gaps(joins)), new Set([MINUTE]));
  assert.deepEqual(joins[0].body, new Stranger(m, "first", 9).joinBody(m.address("R2", "second")));
  assert.deepEqual(m.probe(), WHOLE_CHAIN);
  m.leave("H");
  m.run(1100);
  assert.deepEqual(m.probe(), NOWHERE);
  assert.deepEqual(
    ["R1", "R2", "R3"].map((name) => m.tree(name)),
    ["none", "none", "none"],
  );
});

chain("a member for any source makes no tree", (m) => {
  const group = m.ipv6 ? "ff05::1" : "239.1.1.1";
  m.join("H", group, "");
  assert.deepEqual(pimOf(m.look(MINUTE), "R3", "join"), []);
  assert.deepEqual(m.probe({ group }), NOWHERE);
});

chain("a sensor three hops away sends only while the receiver listens", (m) => {
  const sends = () => m.node("S").isStarted("source", m.group);
  m.run(15 * SECOND);
  m.apply({ node: "S", publish: { group: m.group } });
  m.run(MINUTE);
  assert.ok(!sends());
  m.join("H");
  m.run(20);
  assert.ok(sends());
  m.events.length = 0;
  m.run(10 * MINUTE);
  assert.deepEqual(
    m.events.filter(({ node }) => node === "S"),
    [],
  );
  m.leave("H");
  m.run(1100);
  assert.ok(!sends());
});

edge("a join lasts for its holdtime, which a shorter one does not cut", (m) => {
  const [stranger] = settled(m, 9);
  stranger.join(m.address("R1", "lan"), { holdtime: 30 });
  stranger.join(m.address("R1", "lan"), { holdtime: 5 });
  m.run(29_800);
  assert.equal(m.probe().path, "R1>lan");
  m.run(200);
  assert.equal(m.probe().path, "");
});

edge("with several neighbours a prune waits 3 s for an override, and is echoed", (m) => {
  const [first, second] = settled(m, 8, 9);
  const us = m.address("R1", "lan");
  first.join(us);
  first.prune(us);
  m.run(2 * SECOND);
  second.join(us);
  m.run(5 * SECOND);
  assert.equal(m.probe().path, "R1>lan");
  second.prune(us);
  m.look(2800);
  assert.equal(m.probe().path, "R1>lan");
  assert.deepEqual(
    pimOf(m.look(200), "R1", "prune").map(({ body }) => body),
    [first.joinBody(us, { prune: true })],
  );
  assert.equal(m.probe().path, "");
});

const SHARED = { source: "S R1", lan: "R1 R2 R3", near: "R2 H2", far: "R3 H3" };

chain(
  "a router overrides its neighbour's prune, and no datagram is lost",
  { links: SHARED },
  (m) => {
    for (const name of ["H2", "H3"]) m.join(name);
    m.run(15 * SECOND);
    m.leave("H2");
    for (let turn = 0; turn < 80; turn++) assert.match(m.probe().receivers, /H3/);
    assert.equal(m.probe().path, "R1>lan R3>far");
  },
);

chain(
  "one router's joins stand in for the other's",
  { links: SHARED, settings: { pop_count: false } },
  (m) => {
    for (const name of ["H2", "H3"]) m.join(name);
    m.look(2 * MINUTE);
    const packets = m.look(10 * MINUTE);
    assert.equal(pimOf(packets, "R2", "join").length + pimOf(packets, "R3", "join").length, 10);
  },
);

chain("a new generation ID brings the join again within 2.5 s", (m) => {
  m.join("H");
  m.run(20 * SECOND);
  m.reboot("R1");
  m.run(7600);
  assert.deepEqual(m.probe(), WHOLE_CHAIN);
});

const SQUARE = {
  source: "S R1",
  up2: "R1 R2",
  up3: "R1 R3",
  down2: "R2 R4",
  down3: "R3 R4",
  far: "R4 H",
};

chain(
  "the tree follows the unicast route, and prunes the old branch",
  { links: SQUARE, costs: { down3: 20 } },
  (m) => {
    m.join("H");
    m.run(15 * SECOND);
    assert.equal(m.probe().path, "R1>up2 R2>down2 R4>far");
    m.apply({ link: "down2", cost: 30 });
    m.run(1010);
    assert.equal(m.probe().path, "R1>up3 R3>down3 R4>far");
    m.apply({ node: "R4", interface: "down3", carrier: false });
    m.run(1010);
    assert.match(m.probe().receivers, /^H$/);
  },
);

chain("with no route a tree waits for one", (m) => {
  m.run(15 * SECOND);
  m.node("R3").setRoutes("second", []);
  m.join("H");
  m.run(SECOND);
  assert.match(m.tree("R3"), /^no-route/);
  m.apply({ link: "first", cost: 11 });
  m.run(1010);
  assert.deepEqual(m.probe(), WHOLE_CHAIN);
});

/** R4 has a route by R2 and R5 one by R3, so both forward to the link until they assert. */
function twoForwarders(m) {
  const prefix = m.ipv6 ? "2001:db8:1::/64" : "10.1.0.0/24";
  m.run(15 * SECOND);
  for (const [name, via] of [
    ["R4", "R2"],
    ["R5", "R3"],
  ])
    m.node(name).setRoutes("lan", [{ prefix, via: m.address(via, "lan") }]);
  for (const name of ["H4", "H5"]) m.join(name);
  m.run(10);
  assert.match(m.probe().path, /R2>lan R3>lan/);
}
const TWO_WAYS = {
  source: "S R1",
  up2: "R1 R2",
  up3: "R1 R3",
  lan: "R2 R3 R4 R5",
  near: "R4 H4",
  far: "R5 H5",
};

for (const [reason, costs, winner] of [
  ["higher address", {}, 3],
  ["lower metric", { up3: 11 }, 2],
]) {
  chain(`an assert goes to the ${reason}, and lasts`, { links: TWO_WAYS, costs }, (m) => {
    twoForwarders(m);
    for (let turn = 0; turn < 30; turn++) {
      m.run(20 * SECOND);
      assert.deepEqual(m.probe(), {
        path: `R1>up${winner} R${winner}>lan R4>near R5>far`,
        receivers: "H4 H5",
      });
    }
    for (const name of ["R4", "R5"]) assert.match(m.tree(name), new RegExp(`lan R${winner}`));
  });
}

edge("the assert winner repeats it after 177 s, and cancels it with the worst metric", (m) => {
  const [stranger] = settled(m, 9);
  stranger.join(m.address("R1", "lan"), { holdtime: 200 });
  stranger.assert(100, 100);
  const asserts = pimOf(m.look(201 * SECOND), "R1", "assert");
  assert.equal(gaps(asserts)[0], 177 * SECOND);
  assert.deepEqual(
    asserts.map(({ body }) => body.subarray(-8).toString("hex")),
    ["0".repeat(16), "0".repeat(16), "f".repeat(16)],
  );
});

edge("the loser forwards again after 180 s, or when the winner cancels or restarts", (m) => {
  const [stranger] = settled(m, 9);
  stranger.join(m.address("R1", "lan"), { holdtime: 0xffff });
  const endings = [
    () => m.run(180 * SECOND),
    () => stranger.assert(-1, -1),
    () => stranger.hello(0xffff, option(20, long(7))),
  ];
  for (const end of endings) {
    stranger.assert(0, 0);
    assert.equal(m.probe().path, "");
    end();
    assert.equal(m.probe().path, "R1>lan");
  }
});

chain(
  "a defeat on the way to the source is forgotten when the route leaves that link",
  { links: { source: "S", lan: "R1", other: "R1", far: "R1 H" } },
  (m) => {
    const [below, above] = settled(m, 8, 9);
    const beside = new Stranger(m, "other", 7);
    const route = ({ link, address }, metric) =>
      m
        .node("R1")
        .setRoutes(link, [
          { prefix: m.ipv6 ? "2001:db8:1::/64" : "10.1.0.0/24", via: address, metric },
        ]);
    beside.hello();
    route(above, 20);
    m.join("H");
    below.join(m.address("R1", "lan"));
    above.assert(0, 0);
    assert.match(m.tree("R1"), /^joined lan \S+ > far$/);
    route(beside, 10);
    m.run(10);
    assert.match(m.tree("R1"), /^joined other \S+ > lan far$/);
  },
);

edge("unknown messages, options and shared trees do no harm; malformed ones are counted", (m) => {
  m.run(10 * SECOND);
  const [stranger, us] = [new Stranger(m, "lan", 9), m.address("R1", "lan")];
  stranger.join(us);
  stranger.hello(100, option(65001, hex("010203")), option(28, joined(word(0), word(0))));
  for (const type of [1, 4, 8, 15]) stranger.send(type, long(0));
  stranger.join(us, { flags: 7 });
  const body = stranger.joinBody(us);
  for (let size = 0; size < body.length; size++) stranger.send(3, body.subarray(0, size));
  stranger.send(3, joined([9], body.subarray(1)));
  stranger.say(joined([0x23, 0, 0, 1], body));
  stranger.say(stranger.message(3, body, [stranger.address, us]), { to: us });
  const far = m.ipv6 ? "2001:db8:99::9" : "10.99.0.9";
  stranger.say(stranger.message(0, [], [far, "ff02::d"]), { from: far });
  assert.deepEqual(m.drops("R1", "lan"), {
    "unknown-neighbour": 1,
    "unhandled-type": 4,
    truncated: body.length,
    malformed: 1,
    "bad-checksum": 1,
    "bad-destination": 1,
    "off-link": 1,
  });
  assert.deepEqual([m.tree("R1"), m.neighbours("R1")], ["none", `${stranger.address} up`]);
});

edge(
  "full tables refuse the newcomer, and keep what they have",
  { settings: { control_rate: 0 } },
  (m) => {
    const strangers = settled(m, ...Array.from({ length: 17 }, (_, at) => 10 + at));
    for (let number = 1; number <= 65; number++)
      strangers[0].join(m.address("R1", "lan"), { group: m.groupOf(number) });
    assert.deepEqual(m.drops("R1", "lan"), { "neighbours-full": 1, "trees-full": 1 });
    assert.deepEqual(
      [1, 64, 65].map((number) => m.probe({ group: m.groupOf(number) }).path),
      ["R1>lan", "R1>lan", ""],
    );
  },
);

chain("a reload of the middle router loses no datagram", (m) => {
  m.join("H");
  m.run(20 * SECOND);
  for (const node of ["R1", "R2", "R3"]) {
    m.apply({ node, module: "pim" });
    for (let turn = 0; turn < 60; turn++)
      assert.deepEqual(m.probe({ time: SECOND }), WHOLE_CHAIN, `${turn} s after ${node}`);
  }
});

chain("a shorter hello interval is kept to at once", (m) => {
  m.run(15 * SECOND);
  m.events.length = 0;
  m.node("R3").configure("second", { role: "router", pim_hello_interval: 2 * SECOND });
  m.run(MINUTE);
  assert.deepEqual(
    m.events.filter(({ event }) => event === "neighbour-removed"),
    [],
  );
});

edge("a route by a neighbour's second address works once a hello lists it", (m) => {
  const [stranger] = settled(m, 9);
  const [prefix, far, via] = m.ipv6
    ? ["2001:db8:9::/64", "2001:db8:9::1", "2001:db8:2::77"]
    : ["10.9.0.0/24", "10.9.0.1", "10.2.0.77"];
  m.node("R1").setRoutes("lan", [{ prefix, via }]);
  m.apply({ node: "S", join: { group: m.group, source: far } });
  assert.deepEqual(pimOf(m.look(5 * SECOND), "R1", "join"), []);
  stranger.hello(0xffff, option(24, stranger.unicast(via)));
  assert.equal(pimOf(m.look(10), "R1", "join").length, 1);
});

edge(
  "a router that may not take a channel in does not assert for it",
  { each: { "R1 source": { deny_groups: ["232.1.1.0/24", "ff35::/16"] } } },
  (m) => {
    const [stranger] = settled(m, 9);
    stranger.join(m.address("R1", "lan"));
    stranger.assert(100, 100);
    assert.deepEqual(pimOf(m.look(SECOND), "R1", "assert"), []);
  },
);

chain("a member's tree outlasts a flap of its link", (m) => {
  m.join("H");
  m.run(15 * SECOND);
  for (const up of [false, true]) m.node("R3").setCarrier("far", up);
  m.run(10);
  assert.deepEqual(m.probe(), WHOLE_CHAIN);
});
