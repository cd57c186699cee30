// RFC 8487, with the command's client.

import assert from "node:assert/strict";
import { traceText } from "../../cli/trace/report.js";
import { CHAIN, SECOND, meshes } from "../support/mesh.js";
import { CLIENT_PORT, repliesOn, sayUdp, traceFrom } from "../support/mtrace.js";
import { hex, joined, long, word } from "../support/pim.js";

const chain = meshes({ profile: "pim", links: CHAIN });
const edge = meshes({ profile: "pim", links: { source: "S R1", far: "R1 H" } });

async function codes(m, router = "R3", options = {}, client = "H") {
  const { hops, outcome } = await traceFrom(m, client, router, options);
  return [...hops.map(({ code }) => code), outcome].join(" ");
}

function flowing(m) {
  m.join("H");
  m.run(20 * SECOND);
}

let id = 0;
const header = (
  m,
  { type = 1, hops = 8, group = m.group, source = m.global("S"), client = m.global("H") } = {},
) =>
  joined(
    [type],
    word(m.ipv6 ? 56 : 20),
    [hops],
    ...[group, source, client].map(m.bytes),
    word(++id),
    word(CLIENT_PORT),
  );

function ask(m, bytes, hopLimit) {
  sayUdp(m, "far", m.global("H"), m.address("R1", "far"), bytes, hopLimit);
  m.run(110);
  return repliesOn(m, "far");
}

edge("a reply has the fields of section 3.2.4 and 3.2.5, with real counts", (m) => {
  flowing(m);
  for (let count = 0; count < 5; count++) m.probe();
  const query = header(m);
  const arrival = m.network.now + 1;
  const [reply] = ask(m, query);
  const five = joined(long(0), long(5));
  const ends = m.ipv6
    ? joined(long(1), long(2), m.bytes(m.global("R1", "source")), Buffer.alloc(16))
    : joined(m.bytes("10.1.0.1"), m.bytes("10.2.0.1"), long(0));
  const block = joined(
    [4],
    word(m.ipv6 ? 80 : 52),
    [0],
    long(Math.floor(arrival * 65.536)),
    ends,
    five,
    five,
    five,
    word(2),
    word(8),
    m.ipv6 ? [0, 0, 64, 0] : [1, 0, 24, 0],
  );
  assert.deepEqual(reply, joined([3], query.subarray(1), block));
});

chain("two traces find the lossy link, and give the rate", async (m) => {
  flowing(m);
  m.stream({ interval: 20 });
  m.network.at(m.network.now + SECOND, () => m.apply({ link: "first", loss: 0.2 }));
  m.network.at(m.network.now + 19 * SECOND, () => m.apply({ link: "first", loss: 0 }));
  const trace = await traceFrom(m, "H", "R3", { interval: 20 * SECOND });
  const [last, middle, first] = trace.hops;
  // A datagram may pass between one hop and the next.
  assert.deepEqual(
    [trace.outcome, Math.abs(last.lost) <= 1, Math.round(first.rate), first.loss],
    ["source", true, 50, undefined],
  );
  // A fifth of 900 of the 1,000 datagrams, within four standard deviations.
  assert.ok(Math.abs(middle.lost - 180) < 48, `${middle.lost}`);
  assert.match(traceText(trace), /^2 .* pim +\d+ +4\d\.\d\/s +\d+ \(\d\d\.\d%\) +NO_ERROR$/m);
});

chain("with no receiver the routers say NOT_FORWARDING, and the trace goes on", async (m) => {
  m.run(15 * SECOND);
  assert.equal(await codes(m), "NOT_FORWARDING NOT_FORWARDING NOT_FORWARDING source");
});

chain("an any-source member is not told that nobody has joined", async (m) => {
  const group = m.ipv6 ? "ff05::1:1" : "239.1.1.1";
  m.node("H").join("far", group);
  m.run(15 * SECOND);
  const text = traceText(await traceFrom(m, "H", "R3", { group: m.bytes(group) }));
  assert.match(text, /^Hop 1: .*an any-source member gets nothing/m);
  assert.doesNotMatch(text, /nobody/);
});

chain(
  "it ends at the hop limit, where there is no route, and where it is prohibited",
  { each: { "R1 first": { mtrace: false } } },
  async (m) => {
    flowing(m);
    assert.equal(await codes(m, "R3", { hops: 2 }), "NO_ERROR NO_ERROR hop-limit");
    assert.equal(await codes(m), "NO_ERROR NO_ERROR ADMIN_PROHIB stopped");
    assert.deepEqual((await traceFrom(m, "H", "R3")).hops[2].router, undefined);
    assert.equal(
      await codes(m, "R3", { source: m.ipv6 ? "2001:db8:99::1" : "10.99.0.1" }),
      "NO_ROUTE stopped",
    );
  },
);

chain(
  "a list that stops the group gives SCOPED",
  { each: { "R2 first": { deny_groups: ["232.1.1.0/24", "ff35::/16"] } } },
  async (m) => {
    flowing(m);
    assert.equal(await codes(m), "NO_ERROR SCOPED NOT_FORWARDING source");
  },
);

chain(
  "the wrong router says so to a unicast query, and nothing to a multicast one",
  { links: { source: "S R1 R2", far: "R1 R2 H" } },
  async (m) => {
    flowing(m);
    assert.equal(await codes(m, "R1"), "WRONG_LAST_HOP stopped");
    const { hops } = await traceFrom(m, "H", "R1", { to: m.ipv6 ? "ff02::2" : "224.0.0.2" });
    assert.deepEqual(
      hops.map(({ router }) => m.nameOf(router)),
      ["R2"],
    );
    assert.deepEqual((m.run(SECOND), repliesOn(m, "far")), []);
  },
);

edge(
  "a request from the source's side gets RPF_IF, and one on a querier's link NO_MULTICAST",
  {
    links: { source: "S R1", far: "R1 H", side: "R1 H2" },
    each: { "R1 side": { role: "querier" } },
  },
  async (m) => {
    flowing(m);
    sayUdp(
      m,
      "source",
      m.global("S"),
      m.address("R1"),
      header(m, { type: 2, client: m.global("S") }),
      255,
    );
    m.run(10);
    assert.equal(repliesOn(m, "source")[0].at(-1), 0x09);
    assert.equal(await codes(m, "R1", {}, "H2"), "NO_MULTICAST stopped");
  },
);

for (const profile of ["hpim", "dvmrp"]) {
  chain(`${profile} tells of prunes sent and received`, { profile, family: 4 }, async (m) => {
    m.run(30 * SECOND);
    m.stream();
    m.run(5 * SECOND);
    assert.equal(await codes(m), "PRUNE_SENT PRUNE_SENT PRUNE_RCVD source");
  });
}

const isLost = (link, { protocol, payload }, m) => protocol === 17 && m.loses(link, payload[8]);

chain("the search finds a router that does not answer", { isLost }, async (m) => {
  m.loses = (link, type) => link === "first" && type === 2;
  flowing(m);
  const trace = await traceFrom(m, "H", "R3");
  assert.deepEqual([trace.hops.length, trace.outcome, trace.silent], [2, "silence", [3, 4]]);
  assert.ok(
    traceText(trace).endsWith(
      `Hop 3, ${m.address("R1", "first")}, does not answer: it has no Mtrace2, or no route back to this host.`,
    ),
  );
});

chain("the search goes on past a router whose own reply is lost", { isLost }, async (m) => {
  let replies = 0;
  // That of the whole trace, and R2's.
  m.loses = (link, type) => link === "second" && type === 3 && ++replies <= 2;
  flowing(m);
  const { hops, outcome, silent } = await traceFrom(m, "H", "R3");
  assert.deepEqual([hops.length, outcome, silent], [3, "source", [2]]);
});

const LONG = {
  source: "S R1",
  ...Object.fromEntries(Array.from({ length: 29 }, (_, at) => [`l${at}`, `R${at + 1} R${at + 2}`])),
  far: "R30 H",
};

chain("a path too long for one packet continues after NO_SPACE", { links: LONG }, async (m) => {
  flowing(m);
  const { hops, outcome } = await traceFrom(m, "H", "R30");
  assert.deepEqual(
    [outcome, ...hops.map(({ router }) => m.nameOf(router))],
    ["source", ...Array.from({ length: 30 }, (_, at) => `R${30 - at}`)],
  );
  // 1,280 bytes hold 14 IPv6 blocks, and 1,500 hold 27 of IPv4.
  assert.deepEqual(
    hops.flatMap(({ code }, at) => (code === "NO_SPACE" ? [at + 1] : [])),
    m.ipv6 ? [14, 28] : [27],
  );
});

const PROXIED = {
  modules: { R3: "gateway" },
  each: { "R3 second": { role: "upstream" }, "R3 far": { role: "downstream" } },
};

chain(
  "a proxy passes the trace to whichever router serves its upstream link",
  PROXIED,
  async (m) => {
    flowing(m);
    // The proxy's link is not in the unicast routing of the simulation.
    const prefix = m.ipv6 ? "2001:db8:4::/64" : "10.4.0.0/24";
    m.node("R1").setRoutes("first", [{ prefix, via: m.address("R2", "first") }]);
    m.node("R2").setRoutes("second", [{ prefix, via: m.address("R3", "second") }]);
    const { hops, outcome } = await traceFrom(m, "H", "R3");
    assert.deepEqual(
      [outcome, ...hops.map(({ protocol, code }) => `${protocol} ${code}`)],
      ["source", "proxy NO_ERROR", "pim NO_ERROR", "pim NO_ERROR"],
    );
  },
);

for (const isOpen of [false, true]) {
  chain(
    `a client on another link is ${isOpen ? "served with mtrace_any_client" : "refused"}`,
    { settings: { mtrace_any_client: isOpen } },
    async (m) => {
      flowing(m);
      sayUdp(m, "second", m.global("H"), m.address("R2", "second"), header(m));
      m.run(10);
      assert.deepEqual(
        [repliesOn(m, "far").length, m.drops("R2", "second")],
        isOpen ? [1, {}] : [0, { "unknown-neighbour": 1 }],
      );
    },
  );
}

edge("an unknown extended query is refused unless it is transitive", (m) => {
  flowing(m);
  assert.deepEqual(
    ["00", "01"].map((flag) =>
      ask(m, joined(header(m), hex(`06 0008 ${flag} 0063 0000`)))[0].at(-1),
    ),
    [0x0d, 0],
  );
});

edge("what is malformed, repeated, from afar or too frequent gets no reply", (m) => {
  flowing(m);
  const none = m.ipv6 ? "::" : "255.255.255.255";
  const query = header(m);
  assert.equal(ask(m, query).length, 1);
  for (const bytes of [
    query,
    query.subarray(0, -1),
    joined(header(m), hex("09 0008 00 00000000")),
    header(m, { group: none, source: none }),
    header(m, { client: m.group }),
    header(m, { client: none }),
    header(m, { hops: 0 }),
    header(m, { type: 2 }),
  ])
    assert.deepEqual(ask(m, bytes), []);
  assert.deepEqual(m.drops("R1", "far"), {
    truncated: 1,
    malformed: 1,
    "bad-group": 1,
    "bad-source": 2,
    "bad-ttl": 1,
  });
  m.run(10 * SECOND);
  for (let count = 0; count < 200; count++)
    sayUdp(m, "far", m.global("H"), m.address("R1", "far"), header(m));
  m.run(10);
  assert.deepEqual([repliesOn(m, "far").length, m.drops("R1", "far")["rate-limited"]], [50, 150]);
});

edge("a router with no route keeps quiet about a multicast query", async (m) => {
  flowing(m);
  assert.equal(
    await codes(m, "R1", {
      to: m.ipv6 ? "ff02::2" : "224.0.0.2",
      source: m.ipv6 ? "2001:db8:99::1" : "10.99.0.1",
    }),
    "silence",
  );
});
