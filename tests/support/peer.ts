// Linux's own sockets, run inside a namespace and told what to do by the test.

import { createSocket } from "node:dgram";
import { once } from "node:events";

const PORT = 5000;
/** No stream outlasts a test, whatever becomes of it. */
const MOST_DATAGRAMS = 20_000;

const device = process.argv[2];
const members = new Map();
const streams = new Map();

const isIpv6 = (group) => group.includes(":");
const deviceFor = (group) => (isIpv6(group) ? `::%${device}` : undefined);

async function open(group, port, address) {
  const socket = createSocket({
    type: isIpv6(group) ? "udp6" : "udp4",
    reuseAddr: true,
    recvBufferSize: 1 << 20,
  });
  await once(socket.bind(port, address), "listening");
  if (isIpv6(group)) socket.setMulticastInterface(deviceFor(group));
  return socket;
}

const methods = {
  async join(group, source) {
    const member = { socket: await open(group, PORT, group), numbers: [] };
    member.socket.on("message", (data) => member.numbers.push(parseInt(data.toString())));
    if (source) member.socket.addSourceSpecificMembership(source, group, deviceFor(group));
    else member.socket.addMembership(group, deviceFor(group));
    members.set(group, member);
  },
  leave: (group) => void members.get(group).socket.close(),
  received: (group) => members.get(group).numbers,

  async stream(group, { from, interval = 50, size = 0, label = "" } = {}) {
    const socket = await open(group, 0, from);
    socket.setMulticastTTL(8);
    const stream = { sent: 0 };
    stream.timer = setInterval(() => {
      if (stream.sent < MOST_DATAGRAMS)
        socket.send(`${stream.sent++} ${label}`.trim().padEnd(size), PORT, group);
    }, interval);
    streams.set(group, stream);
  },
  stop(group) {
    clearInterval(streams.get(group).timer);
    return streams.get(group).sent;
  },

  /** Sends one datagram and returns the answer, both in hex; null if none comes. */
  async ask(group, port, hex) {
    const socket = await open(group, 0);
    socket.setMulticastTTL(255);
    socket.send(Buffer.from(hex, "hex"), port, group);
    const [answer] = await once(socket, "message", { signal: AbortSignal.timeout(1000) }).catch(
      () => [],
    );
    socket.close();
    return answer?.toString("hex") ?? null;
  },
};

process.on("message", async ({ method, values }) => {
  try {
    process.send({ result: await methods[method](...values) });
  } catch (error) {
    process.send({ error: error.message });
  }
});
process.on("disconnect", () => process.exit());
process.send("ready");
