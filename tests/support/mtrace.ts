// The command's Mtrace2 client, on a host of a simulated network.

import { runTrace } from "../../cli/trace/client.js";
import { Stranger, joined, word } from "./pim.js";

export const CLIENT_PORT = 40_000;

export function sayUdp(m, link, from, to, bytes, hopLimit = 64) {
  const datagram = joined(word(CLIENT_PORT), word(33435), word(8 + bytes.length), word(0), bytes);
  Object.assign(new Stranger({ ...m, address: () => from, run() {} }, link, 0), {
    address: from,
  }).say(datagram, { protocol: 17, to, hopLimit, checksumAt: 6 });
}

/** The payloads that have reached the client's port on a link. */
export function repliesOn(m, link) {
  const found = m
    .look()
    .filter(
      (each) =>
        each.link === link &&
        each.protocol === 17 &&
        Buffer.from(each.payload).readUInt16BE(2) === CLIENT_PORT,
    );
  return found.map(({ payload }) => Buffer.from(payload).subarray(8));
}

export function traceFrom(
  m,
  client,
  router,
  {
    link = m.linksOf(client)[0],
    to = m.address(router, link),
    source = m.global("S"),
    ...options
  } = {},
) {
  const waiting = [];
  const transport = {
    client: m.bytes(m.global(client)),
    port: CLIENT_PORT,
    now: () => m.network.now,
    send: (bytes) => sayUdp(m, link, m.global(client), to, bytes),
    async receive(deadline) {
      while (waiting.length === 0 && m.network.now < deadline) {
        m.run(Math.min(50, deadline - m.network.now));
        waiting.push(...repliesOn(m, link));
      }
      return waiting.shift();
    },
  };
  return runTrace(transport, {
    group: m.bytes(m.group),
    source: m.bytes(source),
    hops: 32,
    timeout: 1000,
    interval: 0,
    ...options,
  });
}
