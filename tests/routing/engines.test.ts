// Routers on real wasm3 and lwIP, and what the two hosts must do alike.

import assert from "node:assert/strict";
import { describe } from "node:test";
import { LWIP, ON_NODE, WITHOUT_IPV6 } from "../support/engines.js";
import { CHAIN, SECOND, meshes } from "../support/mesh.js";
import { traceFrom } from "../support/mtrace.js";
import { Stranger, hex, joined, long, option, word } from "../support/pim.js";
import { TcpPeer } from "../support/tcp-peer.js";

const CHAINS = {
  pim: { profile: "pim" },
  "pim with PORT": { profile: "pim", settings: { port: true }, state: "reliable" },
  "hpim with HMAC": { profile: "hpim", settings: { hpim_key_id: 1, secret: "correct horse" } },
  dvmrp: { profile: "dvmrp", family: 4 },
  "dvmrp through a tunnel": {
    profile: "dvmrp",
    family: 4,
    each: { "R1 first": { dvmrp_tunnel: "10.2.0.2" }, "R2 first": { dvmrp_tunnel: "10.2.0.1" } },
  },
};

/** A neighbour of R5 that offers PORT and, having the lower address, is the one to connect. */
function portNeighbour(m) {
  m.run(10 * SECOND);
  const [stranger, us, family] = [
    new Stranger(m, "lan", 2),
    m.address("R5", "lan"),
    m.ipv6 ? 2 : 1,
  ];
  const id = hex("00000000 00000007");
  stranger.hello(
    0xffff,
    option(27, joined(word(family), word(0), m.bytes(stranger.address))),
    option(31, id),
  );
  return { stranger, us, family, id, connect: (how) => new TcpPeer(stranger, us, 8471, how) };
}

for (const engine of [...ON_NODE, ...LWIP, ...WITHOUT_IPV6]) {
  describe(engine.name, () => {
    const mesh = meshes({ links: CHAIN, engine });
    for (const [name, { state = "up", ...options }] of Object.entries(CHAINS)) {
      mesh(
        `a chain of three routers with ${name} joins, forwards, answers a trace and prunes`,
        options,
        async (m) => {
          m.run(25 * SECOND);
          assert.equal(m.neighbours("R2"), `R1 ${state}, R3 ${state}`);
          m.stream();
          m.run(5 * SECOND);
          assert.equal(m.probe().path, "");
          m.join("H");
          m.run(50);
          assert.deepEqual(m.probe(), { path: "R1>first R2>second R3>far", receivers: "H" });
          const { outcome, hops } = await traceFrom(m, "H", "R3", { interval: 4 * SECOND });
          assert.deepEqual(
            [
              outcome,
              ...hops.map(({ router, code, lost }) => `${m.nameOf(router)} ${code} ${lost}`),
            ],
            ["source", "R3 NO_ERROR 0", "R2 NO_ERROR 0", "R1 NO_ERROR undefined"],
          );
          m.leave("H");
          m.run(3 * SECOND);
          assert.equal(m.probe().path, "");
        },
      );
    }

    mesh(
      "each routing profile can take the place of each other",
      { profile: "pim", family: 4 },
      (m) => {
        m.join("H");
        for (const module of ["dvmrp", "hpim", "pim", "hpim", "dvmrp", "pim"]) {
          for (const node of ["R1", "R2", "R3"]) m.apply({ node, module });
          m.run(40 * SECOND);
          assert.equal(m.probe().receivers, "H", module);
        }
      },
    );

    const options = {
      profile: "pim",
      links: { source: "S R5", lan: "R1 R5" },
      modules: { R1: "sensor" },
      each: { R1: { role: "host" } },
      settings: { port: true },
    };
    mesh(
      "PORT reads messages in any pieces, skips bad ones, and ends a silent connection",
      options,
      (m) => {
        const { stranger, us, family, id, connect } = portNeighbour(m);
        const tcp = connect();
        const join = (number, ...more) =>
          option(
            1,
            joined(
              long(0),
              id,
              option(
                family,
                stranger.message(3, stranger.joinBody(us, { group: m.groupOf(number) }), [
                  "::",
                  "::",
                ]),
              ),
              ...more,
            ),
          );
        tcp.write(join(1), 1);
        tcp.write(
          joined(
            join(2, option(0x8000, [1])),
            option(77, [1, 2, 3]),
            join(3, option(0x7fff)),
            option(1, Buffer.alloc(2000)),
            join(4),
            hex("0002 0006 00000000 0005"),
          ),
          333,
        );
        stranger.join(us, { group: m.groupOf(5) });
        assert.deepEqual(
          [1, 2, 3, 4, 5].map((number) => m.probe({ group: m.groupOf(number) }).path),
          ["R5>lan", "R5>lan", "", "R5>lan", ""],
        );
        assert.deepEqual(m.drops("R5", "lan"), {
          "unhandled-type": 2,
          malformed: 1,
          "too-long": 1,
        });
        m.run(4 * SECOND);
        assert.match(m.neighbours("R5"), /reliable/);
        m.run(SECOND);
        assert.match(m.neighbours("R5"), /connecting/);
      },
    );

    mesh("PORT notices a reset at once, and takes the next connection", options, (m) => {
      const connect = portNeighbour(m).connect;
      const first = connect();
      assert.match(m.neighbours("R5"), /reliable/);
      first.reset();
      assert.match(m.neighbours("R5"), /connecting/);
      connect({ from: 50_001 });
      assert.match(m.neighbours("R5"), /reliable/);
    });

    mesh("PORT listens again after a restart with a connection half open", options, (m) => {
      portNeighbour(m).connect({ isHalfOpen: true });
      m.apply({ node: "R5", module: "pim" });
      m.run(60 * SECOND);
      portNeighbour(m).connect({ from: 50_001 });
      assert.match(m.neighbours("R5"), /reliable/);
    });
  });
}
