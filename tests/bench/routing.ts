// The routing profiles on one simulated network, at their default timers.

import assert from "node:assert/strict";
import { MINUTE, Mesh, SECOND } from "../support/mesh.js";

const SQUARE = {
  source: "S R1",
  up2: "R1 R2",
  up3: "R1 R3",
  down2: "R2 R4",
  down3: "R3 R4",
  far: "R4 H",
};
export const ROUTED = {
  pim: { profile: "pim" },
  "pim-port": { profile: "pim", settings: { port: true } },
  hpim: { profile: "hpim" },
  dvmrp: { profile: "dvmrp" },
};

const isRouting = ({ protocol, payload }) =>
  [6, 103].includes(protocol) || (protocol === 2 && payload[0] === 0x13);
const isData = (node) => (packet) => packet.protocol === 17 && packet.node === node;

export function routed(options) {
  const m = new Mesh({ ...options, links: SQUARE });
  /** Milliseconds from a step to the first or last datagram that a router sends, of 100 a second. */
  function timed(step, patience, choose) {
    const stop = m.stream({ interval: 10 });
    m.look(5 * SECOND);
    const start = m.network.now;
    step();
    const { time } = choose(m.look(patience), start);
    stop();
    return time - start;
  }
  m.run(5 * MINUTE);
  const join = timed(
    () => m.join("H"),
    SECOND,
    (packets) => packets.find(isData("R4")),
  );
  const prune = timed(
    () => m.leave("H"),
    10 * SECOND,
    (packets) => packets.findLast(isData("R1")),
  );
  m.join("H");
  m.stream();
  m.look(10 * MINUTE);
  const control = m
    .look(60 * MINUTE)
    .filter(isRouting)
    .reduce((sum, { bytes }) => sum + bytes.length, 0);
  const [, used] = /(R[23])>down/.exec(m.probe().path);
  const recovery = timed(
    () => m.apply({ node: used, power: false }),
    5 * MINUTE,
    (packets, start) => packets.filter(isData("R4")).find(({ time }) => time > start + 10),
  );
  assert.equal(m.probe().receivers, "H");
  return { join, prune, recovery, control };
}
