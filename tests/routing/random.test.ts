// Random networks with loss, reordering, reboots and changes of cost. MCGATE_SEEDS runs more of them.

import assert from "node:assert/strict";
import { it } from "node:test";
import { seededRandom } from "../../host/node/network.js";
import { MINUTE, Mesh, SECOND } from "../support/mesh.js";

const SEEDS = Number(process.env.MCGATE_SEEDS ?? 6);
/** The longest that a protocol's own timers keep what is out of date. */
const SETTLING = { pim: 8 * MINUTE, hpim: MINUTE, dvmrp: 10 * MINUTE };
const HOSTS = ["H1", "H2", "H3", "H4", "H5"];

/** A tree of links, some of them shared, then links that close loops, then hosts anywhere. */
function randomLinks(count, pick) {
  const links = [["R1"]];
  const routers = ["R1"];
  const hasRoom = (name) => links.filter((link) => link.includes(name)).length < 4;
  const other = (link) => pick(routers.filter((name) => hasRoom(name) && !link.includes(name)));
  for (let number = 2; number <= count; number++) {
    const link = pick([pick(links.filter(({ length }) => length < 4)), undefined, undefined]);
    if (link) link.push(`R${number}`);
    else links.push([other([]), `R${number}`]);
    routers.push(`R${number}`);
  }
  for (let extra = 0; extra < count / 3; extra++) {
    const link = [other([])];
    links.push([...link, other(link)].filter(Boolean));
  }
  for (const host of ["S", ...HOSTS]) {
    const router = pick([other([]), undefined]);
    if (router) links.push([router, host]);
    else pick(links.filter(({ length }) => length > 0)).push(host);
  }
  return Object.fromEntries(
    links.filter(({ length }) => length > 0).map((link, at) => [`l${at}`, link.join(" ")]),
  );
}

/** The links that carry a datagram which no member and no router there has a use for. */
function needless(m, path, members) {
  const copies = path
    .split(" ")
    .filter(Boolean)
    .map((each) => each.split(">"));
  const isUsed = (link) =>
    m.links[link]
      .split(" ")
      .some(
        (name) =>
          members.has(name) ||
          (copies.some(([sender]) => sender === name) && m.tree(name).split(" ")[1] === link),
      );
  assert.equal(
    new Set([...copies.map(([, link]) => link), m.linksOf("S")[0]]).size,
    copies.length + 1,
    `a link has it twice: ${path}`,
  );
  return copies.filter(([, link]) => !isUsed(link)).map((copy) => copy.join(">"));
}

function shake(m, pick, members) {
  const [links, routers] = [Object.keys(m.links), m.names.filter((name) => name.startsWith("R"))];
  const steps = [
    () => m.reboot(pick(routers)),
    () => {
      const [router, cost] = [pick(routers), pick([1, 2, 3])];
      const link = pick(m.linksOf(router));
      if (m.profile === "dvmrp")
        m.node(router).configure(link, { role: "router", dvmrp_metric: cost, dvmrp_infinity: 64 });
      else m.apply({ link, cost: 10 * cost });
    },
    () => {
      const host = pick(HOSTS);
      if (members.delete(host)) m.leave(host);
      else m.join(host, void members.add(host));
    },
  ];
  for (const link of links) m.apply({ link, loss: 0.1, jitter: 40 });
  for (let turn = 0; turn < 30; turn++) {
    pick(steps)();
    m.look(pick([10, 500, 3000, 15_000]));
  }
  for (const link of links) m.apply({ link, loss: 0, jitter: 0 });
}

for (const profile of Object.keys(SETTLING)) {
  for (let seed = 1; seed <= SEEDS; seed++) {
    const [count, ipv6] = [[30, 5, 8, 12, 20, 6][seed % 6], profile !== "dvmrp" && seed % 4 > 1];
    it(`${profile}, seed ${seed}, ${count} routers: each member gets each datagram once, and no other link has it`, () => {
      const random = seededRandom(seed);
      const pick = (all) => all[Math.floor(random() * all.length)];
      const m = new Mesh({
        profile,
        ipv6,
        seed,
        links: randomLinks(count, pick),
        settings: { dvmrp_infinity: 64 },
      });
      const members = new Set(["H1", "H2"]);
      for (const host of members) m.join(host);
      m.stream({ interval: 2 * SECOND });
      shake(m, pick, members);
      // A host that lost its leave is forgotten after 260 s.
      m.look(Math.max(SETTLING[profile], 270 * SECOND));
      const waste = [];
      for (let turn = 0; turn < 5; turn++) {
        // A DVMRP report that has lapsed is sent again when the next datagram comes.
        assert.equal(m.probe({ time: 300 }).receivers, [...members].sort().join(" "));
        const { path, receivers } = m.probe({ time: 7 * SECOND });
        assert.equal(receivers, [...members].sort().join(" "), path);
        waste.push(...needless(m, path, members));
      }
      // One may lapse between the two.
      assert.deepEqual(waste, profile === "dvmrp" ? [...new Set(waste)] : []);
    });
  }
}
