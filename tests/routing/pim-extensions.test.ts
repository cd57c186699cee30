// ECMP Redirect (RFC 6754), Pop-Count (RFC 6807 and 5384) and PORT (RFC 6559).

import assert from "node:assert/strict";
import { CHAIN, MINUTE, SECOND, meshes } from "../support/mesh.js";
import { Stranger, hex, joined, long, option, optionsOf, pimOf, word } from "../support/pim.js";

const bundle = meshes({
  profile: "pim",
  links: { source: "S R1", left: "R1 R2", right: "R1 R2", far: "R2 H" },
  each: {
    R1: { router_id: "192.0.2.1" },
    "R1 left": { ecmp_bundle: 1, ecmp_preference: 2 },
    "R1 right": { ecmp_bundle: 1 },
  },
});

bundle("a redirect moves a flow to the preferred link, and it comes back if that fails", (m) => {
  m.look(15 * SECOND);
  m.join("H");
  const [redirect, ...others] = pimOf(m.look(10 * SECOND), "R1", "redirect");
  assert.deepEqual(
    [redirect.link, redirect.payload.length, others],
    ["left", m.ipv6 ? 75 : 39, []],
  );
  const stranger = new Stranger(m, "left", 9);
  const head = joined(
    stranger.masked(m.group),
    stranger.unicast(m.global("S")),
    m.bytes(m.address("R1", "right")),
  );
  assert.deepEqual(redirect.body.subarray(0, head.length), head);
  assert.deepEqual(m.probe(), { path: "R1>right R2>far", receivers: "H" });
  m.apply({ node: "R2", interface: "right", carrier: false });
  m.run(10);
  assert.deepEqual(m.probe().receivers, "H");
});

bundle("no redirect goes to a bundle where a neighbour lacks the option", (m) => {
  m.run(15 * SECOND);
  new Stranger(m, "right", 9).hello();
  m.join("H");
  assert.deepEqual(pimOf(m.look(3 * MINUTE), "R1", "redirect"), []);
  assert.equal(m.probe().path, "R1>left R2>far");
});

meshes({ profile: "pim", links: { source: "S R2 R3", lan: "R1 R2 R3", far: "R1 H" } })(
  "of two redirects the lower preference wins, then the lower metric, then the larger identifier",
  (m) => {
    m.join("H");
    m.run(15 * SECOND);
    const [first, second] = [8, 9].map((number) => new Stranger(m, "lan", number));
    for (const each of [first, second]) each.hello();
    function redirect(from, target, preference, metric) {
      from.send(
        11,
        from.masked(m.group),
        from.unicast(m.global("S")),
        m.bytes(target.includes("R") ? m.address(target, "lan") : target),
        Buffer.alloc(8),
        [preference],
        long(0),
        long(metric),
      );
      return m.tree("R1").split(" ")[2];
    }
    assert.equal(redirect(first, "R3", 5, 5), "R3");
    assert.equal(redirect(second, "R2", 6, 0), "R3");
    assert.equal(redirect(second, "R2", 5, 5), "R3");
    assert.equal(redirect(second, "R2", 5, 4), "R2");
    assert.equal(redirect(first, "R3", 5, 4), "R3");
    assert.equal(redirect(second, "R2", 4, 9), "R2");
    assert.equal(redirect(first, first.address.replace(/8$/, "77"), 0, 0), "R2");
    assert.deepEqual(m.drops("R1", "lan"), { "unknown-neighbour": 1 });
  },
);

const counted = meshes({
  profile: "pim",
  links: {
    source: "S R1",
    trunk: "R1 R2",
    own: "R2 H2",
    lan: "R2 R3 R4",
    near: "R3 H3",
    deep: "R4 R5",
    far: "R5 H5",
  },
  settings: { link_speed: 100_000 },
  each: {
    "R4 deep": { mtu: 1300, link_speed: 250 },
    "R1 trunk": { link_speed: 1_000_000 },
    "R5 deep": { domain_boundary: true },
    "R3 lan": { time_zone_boundary: true },
    "R4 lan": { time_zone_boundary: true },
  },
});
const kilobits = (code) => (code & 0x3ff) * 10 ** (code >> 10);

function census(m, name) {
  const [{ routers, diameter, transit, stub, mtu, domains, zones, flags, slowest, fastest }] = m
    .node(name)
    .table("census");
  return {
    routers,
    diameter,
    transit,
    stub,
    mtu,
    domains,
    zones,
    flags,
    speeds: [slowest, fastest].map(kilobits),
  };
}

counted("Pop-Count's totals match the topology, and follow it", (m) => {
  for (const name of ["H2", "H3", "H5"]) m.join(name);
  m.run(5 * MINUTE);
  assert.deepEqual(census(m, "R1"), {
    routers: 5,
    diameter: 4,
    transit: 3,
    stub: 3,
    mtu: 1300,
    domains: 1,
    zones: 2,
    flags: 0x11,
    speeds: [250, 1_000_000],
  });
  m.leave("H5");
  m.run(3 * MINUTE);
  assert.deepEqual(census(m, "R1"), {
    routers: 3,
    diameter: 3,
    transit: 2,
    stub: 2,
    mtu: 1500,
    domains: 0,
    zones: 1,
    flags: 0x11,
    speeds: [100_000, 1_000_000],
  });
});

const middle = meshes({
  profile: "pim",
  links: { source: "S R2", up: "R2 R1", lan: "R1 H" },
  settings: { link_speed: 155_000 },
});

/** What R1 passes upstream in its periodic join, after a stranger's join with these attributes. */
function passedOn(m, attributes) {
  m.run(15 * SECOND);
  const stranger = new Stranger(m, "lan", 9);
  stranger.hello(0xffff, option(26), option(29));
  stranger.join(m.address("R1", "lan"), { attributes });
  const [triggered, periodic] = pimOf(m.look(61 * SECOND), "R1", "join").map(({ body }) =>
    body.subarray(stranger.joinBody(stranger.address).length).toString("hex"),
  );
  return { triggered, periodic };
}

middle("a count with some options is added to, and an unknown flag is passed on", (m) => {
  // Stub links and nodes, as in the second example of section 3.2.
  assert.deepEqual(passedOn(m, hex("43 0b 0500 0112 4400 00000007 03")), {
    triggered: "",
    periodic: hex("43 16 0500 0112 ff00 00000001 00000007 0c9b 0c9b 00 04 01 00").toString("hex"),
  });
});

middle("a router that does not count makes the total incomplete", (m) => {
  assert.match(passedOn(m).periodic, /^431605dc0000/);
});

middle("an unknown attribute is passed on only if it is transitive", (m) => {
  assert.equal(passedOn(m, hex("21 01 aa e0 02 bbcc")).triggered, "e002bbcc");
});

middle("no attribute is sent where a neighbour could not read it", (m) => {
  new Stranger(m, "up", 9).hello();
  m.run(SECOND);
  new Stranger(m, "up", 9).hello();
  assert.deepEqual(passedOn(m, hex("e0 02 bbcc")), { triggered: "", periodic: "" });
});

const reliable = meshes({ profile: "pim", links: CHAIN, settings: { port: true } });
const streamOf = (packets, node, link) =>
  Buffer.concat(
    packets
      .filter((each) => each.protocol === 6 && each.node === node && each.link === link)
      .map(({ payload }) => payload.subarray((payload[12] >> 4) * 4)),
  );

reliable("the lower address connects to port 8471, and no join is ever repeated", (m) => {
  const opening = m.look(15 * SECOND);
  assert.equal(m.neighbours("R2"), "R1 reliable, R3 reliable");
  const syns = opening.filter(({ protocol, payload }) => protocol === 6 && payload[13] === 2);
  assert.deepEqual(
    [
      ...new Set(
        syns.map(
          ({ node, hopLimit, payload }) => `${node} ${hopLimit} ${payload[2] * 256 + payload[3]}`,
        ),
      ),
    ].sort(),
    ["R1 255 8471", "R2 255 8471"],
  );
  const options = optionsOf(
    pimOf(opening, "R3", "hello").find(({ link }) => link === "second").body,
  );
  assert.equal(
    options[27],
    joined(word(m.ipv6 ? 2 : 1), word(0), m.bytes(m.address("R3", "second"))).toString("hex"),
  );

  m.join("H");
  const message = streamOf(m.look(10), "R3", "second");
  assert.deepEqual(
    message.subarray(0, 20),
    joined(
      word(1),
      word(message.length - 4),
      long(0),
      hex(options[31]),
      word(m.ipv6 ? 2 : 1),
      word(message.length - 20),
    ),
  );
  assert.deepEqual(
    message.subarray(20),
    new Stranger(m, "first", 9).message(3, message.subarray(24), ["::", "::"]),
  );

  const hour = m.look(60 * MINUTE);
  assert.deepEqual([...pimOf(hour, "R2", "join"), ...pimOf(hour, "R3", "join")], []);
  assert.match(streamOf(hour, "R3", "second").toString("hex"), /^(0002000600000000003c){179,180}$/);
  assert.equal(m.probe().receivers, "H");
  m.leave("H");
  m.run(1100);
  assert.equal(m.probe().path, "");
});

reliable(
  "a neighbour without PORT gets datagrams as before",
  { each: { R1: { port: false } } },
  (m) => {
    m.join("H");
    const packets = m.look(5 * MINUTE);
    assert.equal(m.neighbours("R2"), "R1 up, R3 reliable");
    assert.deepEqual(
      ["R2", "R3"].map((name) => pimOf(packets, name, "join").length >= 4),
      [true, false],
    );
    assert.equal(m.probe().receivers, "H");
  },
);

reliable(
  "joins are tracked for each neighbour, so a prune needs no override",
  { links: { source: "S R1", lan: "R1 R2 R3", near: "R2 H2", far: "R3 H3" } },
  (m) => {
    for (const name of ["H2", "H3"]) m.join(name);
    m.look(15 * SECOND);
    m.leave("H2");
    assert.match(
      streamOf(m.look(2 * SECOND), "R3", "lan").toString("hex"),
      /^(0002000600000000003c)?$/,
    );
    assert.equal(m.probe().path, "R1>lan R3>far");
    m.leave("H3");
    m.run(1010);
    assert.equal(m.probe().path, "");
  },
);

const isLost = (link, { protocol }, m) => m.isCut && protocol === 6 && link === "second";

reliable(
  "after a lost connection the joins are sent again, and those that are not lapse",
  { isLost },
  (m) => {
    for (const number of [1, 2]) m.join("H", m.groupOf(number));
    m.run(15 * SECOND);
    m.isCut = true;
    m.run(70 * SECOND);
    assert.equal(m.neighbours("R2"), "R1 reliable, R3 connecting");
    m.leave("H", m.groupOf(2));
    m.join("H", m.groupOf(3));
    m.isCut = false;
    const reach = () =>
      [1, 2, 3].map((number) => m.probe({ group: m.groupOf(number) }).path.includes("R2>second"));
    m.run(MINUTE);
    assert.deepEqual(reach(), [true, true, true]);
    m.run(150 * SECOND);
    assert.deepEqual(reach(), [true, false, true]);
  },
);

reliable("a restarted neighbour gets all joins again, more than one segment holds", (m) => {
  for (let number = 1; number <= 30; number++) m.join("H", m.groupOf(number));
  m.run(15 * SECOND);
  m.reboot("R2");
  m.run(20 * SECOND);
  for (let number = 1; number <= 30; number++)
    assert.equal(m.probe({ group: m.groupOf(number) }).receivers, "H");
});

reliable("a new neighbour gets no datagram join", (m) => {
  m.join("H");
  const packets = m.look(30 * SECOND);
  assert.deepEqual(
    [...pimOf(packets, "R2", "join"), ...pimOf(packets, "R3", "join"), m.probe().receivers],
    ["H"],
  );
});

reliable("a join that found no room comes again", (m) => {
  m.run(15 * SECOND);
  const stranger = new Stranger(m, "source", 9);
  stranger.hello();
  for (let number = 2; number <= 65; number++)
    stranger.join(m.address("R1"), { group: m.groupOf(number), holdtime: 30 });
  m.join("H");
  m.run(SECOND);
  assert.equal(m.probe().receivers, "");
  m.run(65 * SECOND);
  assert.equal(m.probe().receivers, "H");
});

middle("a changed attribute is passed on at once", (m) => {
  passedOn(m, hex("e0 02 bbcc"));
  new Stranger(m, "lan", 9).join(m.address("R1", "lan"), { attributes: hex("e0 02 bbdd") });
  assert.ok(pimOf(m.look(10), "R1", "join")[0].body.includes(hex("02 bbdd")));
});
