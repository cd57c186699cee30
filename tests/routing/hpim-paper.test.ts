// The 17 tests of section 8 of the HPIM-DM paper. The text lacks its figures: the two networks are
// those of the test branches in the authors' repository, and agree with the prose.

import assert from "node:assert/strict";
import { MINUTE, SECOND, meshes } from "../support/mesh.js";
import { hpimOf } from "../support/hpim.js";

const pair = meshes({ profile: "hpim", links: { link: "R1 R2" } });
const FIGURE_57 = {
  source: "S R1",
  a: "R1 R2",
  b: "R1 R3",
  c: "R1 R4",
  shared: "R2 R3 R4 R5 R6",
  short: "R2 R7",
  long: "R5 R7",
  one: "R7 Client1",
  two: "R6 Client2",
};
const first = meshes({ profile: "hpim", links: FIGURE_57 });
/** As in section 8.4, R7 is served through the shared link. */
const shared = meshes({ profile: "hpim", links: FIGURE_57, costs: { short: 100 } });
/** R3 takes the tree from the link that R5 sends to. */
const looped = meshes({
  profile: "hpim",
  links: { source: "S R1", in: "R1 R2", shared: "R2 R3 R5", down: "R3 R4", back: "R4 R5" },
});

const said = (packets, ...types) =>
  hpimOf(packets)
    .filter(({ type }) => types.includes(type))
    .map(({ node, link, type }) => `${node} ${link} ${type}`);
const roots = (m, ...names) => names.map((name) => m.tree(name).split(" ").slice(1, 3).join(" "));

function flowing(m) {
  for (const name of m.names.filter((each) => each.startsWith("Client"))) m.join(name);
  m.look(15 * SECOND);
  const stop = m.stream();
  m.run(5 * SECOND);
  return stop;
}

function assertSynchronisation(packets) {
  const syncs = hpimOf(packets).filter(({ type }) => type === "Sync");
  const master = syncs[0].node;
  assert.deepEqual(
    syncs.map(({ node, isMaster, hasMore, round }) => [node === master, isMaster, hasMore, round]),
    [
      [true, true, false, 0],
      [false, false, false, 0],
      [true, true, false, 1],
      [false, false, false, 1],
    ],
  );
  assert.deepEqual(
    syncs.map(({ theirs }) => theirs),
    [0, syncs[0].ours, syncs[1].ours, syncs[0].ours],
  );
  assert.deepEqual(
    [syncs[0].theirBootTime, syncs[1].theirBootTime],
    [syncs[1].bootTime, syncs[0].bootTime],
  );
  return syncs;
}

pair("Test 1: two unknown routers become neighbours", (m) => {
  assertSynchronisation(m.look(6 * SECOND));
  assert.deepEqual([m.neighbours("R1"), m.neighbours("R2")], ["R2 up", "R1 up"]);
});

pair("Test 2: they do so again after one reboots", (m) => {
  const bootTime = (syncs) => syncs.find(({ node }) => node === "R2").bootTime;
  const before = bootTime(assertSynchronisation(m.look(15 * SECOND)));
  m.reboot("R2");
  assert.ok(bootTime(assertSynchronisation(m.look(6 * SECOND))) > before);
  assert.deepEqual([m.neighbours("R1"), m.neighbours("R2")], ["R2 up", "R1 up"]);
});

pair("Test 3: a neighbour that fails is gone 40 s after its last hello", (m) => {
  const { time } = hpimOf(m.look(30 * SECOND)).findLast(({ node }) => node === "R2");
  m.apply({ node: "R2", power: false });
  m.run(time + 40 * SECOND - m.network.now);
  assert.equal(m.neighbours("R1"), "R2 up");
  m.run(1);
  assert.equal(m.neighbours("R1"), "");
});

first("Test 4: the tree forms when the source starts", (m) => {
  flowing(m);
  assert.deepEqual(roots(m, "R2", "R3", "R4", "R5", "R6", "R7"), [
    "a R1",
    "b R1",
    "c R1",
    "shared R4",
    "shared R4",
    "short R2",
  ]);
  const metrics = hpimOf(m.look())
    .filter(({ type }) => type === "IamUpstream")
    .map(({ node, link, metric }) => `${node} ${link} ${metric}`);
  assert.deepEqual(metrics.sort(), [
    "R1 a 0",
    "R1 b 0",
    "R1 c 0",
    "R2 shared 10",
    "R2 short 10",
    "R3 shared 10",
    "R4 shared 10",
    "R5 long 20",
    "R7 long 20",
  ]);
  assert.equal(m.probe().receivers, "Client1 Client2");
});

first("Test 5: a change of cost changes the root interface", (m) => {
  flowing(m);
  m.look();
  m.apply({ link: "short", cost: 100 });
  assert.deepEqual(said(m.look(2 * SECOND), "IamUpstream", "IamNoLongerUpstream").sort(), [
    "R7 long IamNoLongerUpstream",
    "R7 short IamUpstream",
  ]);
  assert.deepEqual(roots(m, "R7"), ["long R5"]);
  m.run(2 * SECOND);
  assert.deepEqual(m.probe(), {
    path: "R1>c R4>shared R5>long R6>two R7>one",
    receivers: "Client1 Client2",
  });
});

shared("Test 6: the tree goes round a router that fails", (m) => {
  flowing(m);
  m.apply({ node: "R5", power: false });
  m.run(1010);
  assert.deepEqual([roots(m, "R7"), m.probe().receivers], [["short R2"], "Client1 Client2"]);
  m.run(40 * SECOND);
  assert.equal(m.neighbours("R7"), "R2 up");
});

function assertWinner(m, winner, link) {
  assert.deepEqual(roots(m, "R5", "R6"), [`shared ${winner}`, `shared ${winner}`]);
  assert.deepEqual(m.probe(), {
    path: `R1>${link} ${winner}>shared R5>long R6>two R7>one`,
    receivers: "Client1 Client2",
  });
}

function withoutR4(m) {
  flowing(m);
  m.apply({ node: "R4", power: false });
  m.run(41 * SECOND);
}

shared("Test 7: of equals, the highest address wins the assert", (m) => {
  flowing(m);
  assertWinner(m, "R4", "c");
});

shared("Test 8: the next takes over when the winner fails", (m) => {
  withoutR4(m);
  assertWinner(m, "R3", "b");
});

shared("Test 9: and when the winner's interface becomes its root", (m) => {
  withoutR4(m);
  m.apply({ link: "b", cost: 100 });
  m.run(4 * SECOND);
  assert.deepEqual(roots(m, "R3"), ["shared R2"]);
  assertWinner(m, "R2", "a");
});

/** The messages of interest on the shared link that follow a step, and whether it then has the data. */
function interestAfter(m, step) {
  m.look();
  step();
  return [
    said(m.look(3 * SECOND), "Interest", "NoInterest").filter((each) => each.includes("shared")),
    m.probe().path.includes("R4>shared"),
  ];
}

shared("Test 10: the link is forwarding while both clients are interested", (m) => {
  flowing(m);
  assert.deepEqual(
    interestAfter(m, () => m.run(MINUTE)),
    [[], true],
  );
});

shared("Test 11: it goes on when one root interface loses interest", (m) => {
  flowing(m);
  assert.deepEqual(
    interestAfter(m, () => m.leave("Client2")),
    [["R6 shared NoInterest"], true],
  );
});

shared("Test 12: it is pruned when the last does", (m) => {
  flowing(m);
  interestAfter(m, () => m.leave("Client2"));
  assert.deepEqual(
    interestAfter(m, () => m.leave("Client1")),
    [["R5 shared NoInterest"], false],
  );
  assert.equal(m.probe().path, "");
});

shared("Test 13: it forwards again when one regains interest", (m) => {
  flowing(m);
  for (const name of ["Client1", "Client2"]) interestAfter(m, () => m.leave(name));
  assert.deepEqual(
    interestAfter(m, () => m.join("Client2")),
    [["R6 shared Interest"], true],
  );
});

// The paper forces fragments with five trees to a message. Here the least MTU does, with more trees.
const TREES = 60;
const groupsOf = (m) => Array.from({ length: TREES }, (_, at) => m.groupOf(at + 1));

function restartOnShared(m, name) {
  flowing(m);
  for (const group of groupsOf(m).slice(1)) m.probe({ group });
  m.look(10 * SECOND);
  for (const up of [false, true]) m.node(name).setCarrier("shared", up);
  const syncs = hpimOf(m.look(20 * SECOND)).filter(({ type }) => type === "Sync");
  assert.equal(m.probe().receivers, "Client1 Client2");
  return (from, to) =>
    syncs
      .filter((each) => each.node === from && m.nameOf(each.destination) === to)
      .map(({ trees }) => trees.map((group) => m.nameOf(group)))
      .filter((trees) => trees.length > 0);
}

for (const [family, mtu, sizes] of [
  [4, 576, [33, 27]],
  [6, 1280, [30, 30]],
]) {
  shared(
    "Test 14: a non-root interface that reboots exchanges its trees in fragments",
    { family, settings: { mtu, ...(family === 4 && { ipv6: false }) } },
    (m) => {
      const told = restartOnShared(m, "R4");
      for (const [from, to] of [
        ["R2", "R4"],
        ["R3", "R4"],
        ["R4", "R5"],
      ]) {
        assert.deepEqual(
          told(from, to).map(({ length }) => length),
          sizes,
        );
        assert.deepEqual(told(from, to).flat().sort(), groupsOf(m).sort());
      }
      assert.deepEqual(told("R5", "R4"), []);
    },
  );

  shared(
    "Test 15: a root interface that reboots finds its parent again",
    { family, settings: { mtu, ...(family === 4 && { ipv6: false }) } },
    (m) => {
      const told = restartOnShared(m, "R5");
      assert.deepEqual([told("R4", "R5").flat().length, told("R5", "R4")], [TREES, []]);
      for (const group of groupsOf(m))
        assert.match(m.tree("R5", group), /^(joined|pruned) shared R4/);
    },
  );
}

function inLoop(m) {
  m.run(15 * SECOND);
  m.node("R5").setRoutes("shared", []);
  m.node("R5").setRoutes("back", [
    {
      prefix: m.ipv6 ? "2001:db8:1::/64" : "10.1.0.0/24",
      via: m.address("R4", "back"),
      metric: 40,
    },
  ]);
  m.node("R4").setRoutes("back", []);
  const stop = m.stream();
  m.run(5 * SECOND);
  return stop;
}

looped("Test 16: the tree forms through a loop", (m) => {
  inLoop(m);
  assert.deepEqual(roots(m, "R2", "R3", "R4", "R5"), ["in R1", "shared R2", "down R3", "back R4"]);
  assert.ok(said(m.look(), "IamUpstream").includes("R5 shared IamUpstream"));
});

looped("Test 17: and is removed from it when the source stops", (m) => {
  inLoop(m)();
  m.look(209 * SECOND);
  assert.match(m.tree("R5"), /^pruned/);
  assert.deepEqual(
    said(m.look(2 * SECOND), "IamNoLongerUpstream").map((each) => each.split(" ")[0]),
    ["R1", "R2", "R3", "R4", "R5"],
  );
  m.run(11 * SECOND);
  for (const name of ["R1", "R2", "R3", "R4", "R5"]) assert.equal(m.tree(name), "none");
});
