// Up to four gateways on the same links, which start and restart in any order and with any address.
// MCGATE_SEEDS runs more of them.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { seededRandom } from "../../host/node/network.js";
import { LWIP, ON_NODE } from "../support/engines.js";
import { Site } from "../support/site.js";
import { SECOND } from "../support/timeline.js";

const SEEDS = Number(process.env.MCGATE_SEEDS ?? 25);
const STARTS = 8;
const LAYOUTS = {
  "a proxy's two links": { a: "upstream", b: "downstream" },
  "two downstream links": { a: "downstream", b: "downstream" },
  "an upstream and two downstream links": { a: "upstream", b: "downstream", c: "downstream" },
  "three downstream links": { a: "downstream", b: "downstream", c: "downstream" },
};

const isQuery = (packet) => (packet[0] >> 4 === 4 ? packet[24] === 0x11 : packet[48] === 130);

/** A gateway that hears no query, and so always thinks that it is elected. */
const deaf = (engine) => ({
  create(options) {
    const node = engine.create(options);
    const receive = node.receive.bind(node);
    node.receive = (name, packet) => isQuery(packet) || receive(name, packet);
    return node;
  },
});

function play(engine, ipv6, layout, seed, { isDeaf = false, settings = {} } = {}) {
  const [site, random] = [new Site(ipv6, seed), seededRandom(seed)];
  const below = (limit) => Math.floor(random() * limit);
  const links = Object.keys(layout);
  const gateways = new Map();
  for (const link of links)
    site.add(link, "listener", 250, { [link]: {} }).join(link, site.names.address("G"));

  function start(number) {
    gateways.get(number)?.close?.();
    site.network.remove(`gateway ${number}`);
    // Each has addresses of its own to choose from, which fall between the others'.
    const interfaces = links.map((link) => [
      link,
      {
        settings: { role: layout[link], ...settings },
        addresses: site.addresses(link, 10 + 4 * below(8) + number),
      },
    ]);
    const kind = isDeaf ? deaf(engine) : engine;
    gateways.set(
      number,
      site.add(`gateway ${number}`, "gateway", 0, Object.fromEntries(interfaces), kind),
    );
  }

  function probe(isSettled) {
    for (const [index, link] of links.entries())
      for (const from of ["SENSOR", `S${index + 1}`]) {
        const copies = site.probe(link, "G", from, { ttl: 64 });
        const others = links.filter((each) => each !== link);
        const what = `seed ${seed}, from ${from} on ${link} at ${site.network.now} ms: ${copies}`;
        assert.ok(!copies.includes(link), `a datagram came back; ${what}`);
        assert.ok(copies.length <= others.length * gateways.size, `too many copies; ${what}`);
        if (isSettled && !isDeaf) assert.deepEqual(copies, others, what);
      }
  }

  try {
    const count = 2 + below(3);
    for (let turn = 0; turn < STARTS; turn++) {
      start(below(count));
      const end = site.network.now + 3 * SECOND;
      // A third of them are followed at once by the next.
      const stay = below(3) === 0 ? below(500) : Infinity;
      for (let left = Math.min(stay, 3 * SECOND); left > 0; left -= 400) {
        probe(false);
        site.network.run(Math.min(left, 400));
      }
      if (site.network.now < end) continue;
      probe(true);
      site.network.run(below(3) * 150 * SECOND);
      probe(true);
    }
  } finally {
    for (const each of gateways.values()) each.close?.();
  }
}

for (const engine of [...ON_NODE, ...LWIP.slice(0, 1)]) {
  const seeds = Array.from({ length: LWIP.includes(engine) ? 2 : SEEDS }, (_, at) => at + 1);
  for (const ipv6 of [false, true])
    describe(`IPv${ipv6 ? 6 : 4}, ${engine.name}`, () => {
      for (const [name, layout] of Object.entries(LAYOUTS)) {
        it(`${name}: nothing circulates, and after 3 s each link gets each datagram once`, () => {
          for (const seed of seeds) play(engine, ipv6, layout, seed);
        });

        it(`${name}: nothing circulates while all think that they are elected`, () => {
          for (const seed of seeds.slice(0, 5)) play(engine, ipv6, layout, seed, { isDeaf: true });
        });
      }

      it("without the guard it does", () => {
        const options = { isDeaf: true, settings: { loop_guard: false } };
        assert.throws(
          () => play(engine, ipv6, LAYOUTS["a proxy's two links"], 1, options),
          /came back/,
        );
      });
    });
}
