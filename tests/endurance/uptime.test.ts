// 120 days, in which the 32-bit clock wraps twice. Timers are slow, so that the test is not.

import assert from "node:assert/strict";
import { it } from "node:test";
import { seededRandom } from "../../host/node/network.js";
import { Names, series } from "../support/addresses.js";
import { ENGINES, NODE } from "../support/engines.js";
import { MINUTE, Mesh } from "../support/mesh.js";
import { writePacket } from "../support/packets.js";

const HOUR = 60 * MINUTE;
const DAYS = 120;
const SLOW = {
  query_interval: "30m",
  host_share: 100,
  link_share: 100,
  mrd: false,
  control_rate: 0,
  pim_hello_interval: "30m",
  pim_join_interval: "30m",
  hpim_hello_interval: "15m",
  hpim_source_lifetime: "3h",
  dvmrp_update_interval: "30m",
  dvmrp_hold_time: "3h",
};
const LINKS = { source: "S R1", first: "R1 R2", near: "R2 H1 H2", far: "R2 H3" };
const HOSTS = ["H1", "H2", "H3"];
const PROXY = {
  profile: "pim",
  modules: { R2: "gateway" },
  each: {
    "R2 first": { role: "upstream" },
    "R2 near": { role: "downstream" },
    "R2 far": { role: "downstream" },
  },
};

/** lwIP's own ticks, one a second, are slept through. */
function sleepy(engine) {
  return {
    create(options) {
      const node = ("near" in options.interfaces ? engine : NODE).create(options);
      const clock = node.options?.clock;
      if (node.close)
        node.options = {
          ...node.options,
          clock: () => ((node.isStalled ||= clock() - node.time > 2000), clock()),
        };
      return node;
    },
  };
}

function disturbances(m, pick, members) {
  const [r2, link] = [m.node("R2"), () => pick(["near", "far"])];
  const during = (start, end) => () => {
    const where = link();
    start(where);
    m.run(pick([100, 5000, HOUR]));
    end(where);
  };
  const addresses = (where) => m.simulation.nodes.get("R2").interfaces[where].addresses;
  function toggle() {
    const [host, number] = [pick(HOSTS), pick([1, 2, 3])];
    if (members.delete(`${host} ${number}`)) return m.leave(host, m.groupOf(number));
    members.add(`${host} ${number}`);
    m.join(host, m.groupOf(number));
  }
  return [
    toggle,
    toggle,
    toggle,
    during(
      (where) => m.apply({ link: where, loss: 0.5 }),
      (where) => (toggle(), m.run(5000), m.apply({ link: where, loss: 0 })),
    ),
    during(
      (where) => r2.setCarrier(where, false),
      (where) => r2.setCarrier(where, true),
    ),
    during(
      (where) =>
        r2.setAddresses(
          where,
          addresses(where).map((each) => each.replace(/2\//, "9/")),
        ),
      (where) => r2.setAddresses(where, addresses(where)),
    ),
    () => m.apply({ node: "R2", module: m.simulation.nodes.get("R2").config.module }),
    () => m.reboot("R1"),
  ];
}

/** A record that was never given back would leave no room for one of these. */
function assertRoomForAll(m) {
  const report = (records) =>
    m.network.inject(
      "near",
      writePacket(new Names(m.ipv6), "a", `report ${records}`, { from: m.address("H1") }),
    );
  for (let number = 1; number <= 32; number++) report(`ALLOW SSM${number} ${series("S", 1, 4)}`);
  for (let number = 1; number <= 32; number++) report(`TO_EX G${number}`);
  m.run(10);
  const [node, groups] = [m.node("R2"), m.node("R2").memberships()];
  const counts = [
    groups,
    groups.flatMap(({ sources }) => sources),
    node.table("members"),
    node.table("trees"),
  ].map(({ length }) => length);
  assert.deepEqual(counts, [
    64,
    128,
    128,
    node.table("neighbours").length > 0 && m.profile === "pim" ? 64 : 0,
  ]);
}

const RUNS = [
  ["gateway", ENGINES.at(-1), PROXY, false],
  ["gateway", NODE, PROXY, true],
  ["pim", NODE, { profile: "pim" }, true],
  ["hpim", NODE, { profile: "hpim" }, false],
  ["dvmrp", NODE, { profile: "dvmrp" }, false],
];

for (const [name, engine, options, ipv6] of RUNS) {
  it(`${name}, ${engine.name}: after ${DAYS} days of churn, loss, flaps, new addresses and restarts, all is given back`, (t) => {
    const m = new Mesh({ ...options, ipv6, links: LINKS, settings: SLOW, engine: sleepy(engine) });
    t.after(m.close);
    const [random, members] = [seededRandom(7), new Set()];
    const pick = (all) => all[Math.floor(random() * all.length)];
    m.run(2 * HOUR);
    const blocks = m.node("R2").usage?.().blocks;
    while (m.network.now < DAYS * 24 * HOUR) {
      for (let turn = 0; turn < 4; turn++) pick(disturbances(m, pick, members))();
      m.look(5 * HOUR);
      for (const number of [1, 2, 3]) {
        const wanting = HOSTS.filter((host) => members.has(`${host} ${number}`));
        assert.equal(
          m.probe({ group: m.groupOf(number) }).receivers,
          wanting.join(" "),
          `at ${m.network.now}`,
        );
      }
      m.events.length = 0;
    }
    assert.ok(m.network.now > 2 * 2 ** 32);
    for (const [host, number] of [...members].map((each) => each.split(" ")))
      m.leave(host, m.groupOf(number));
    m.run(12 * HOUR);
    for (const node of ["R1", "R2"].map(m.node))
      assert.deepEqual(
        [
          node.memberships().filter(({ group }) => /^(232|ff35)/.test(group)),
          node.table("trees"),
          node.flows(),
        ],
        [[], [], []],
      );
    assert.equal(m.node("R2").usage?.().blocks, blocks);
    assertRoomForAll(m);
  });
}
