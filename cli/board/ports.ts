import { createSocket } from "node:dgram";
import { once } from "node:events";

/** UDP ports on loopback that nothing uses at the moment. */
export async function freePorts(count: number): Promise<number[]> {
  const sockets = Array.from({ length: count }, () => createSocket("udp4"));
  await Promise.all(sockets.map((socket) => once(socket.bind(0, "127.0.0.1"), "listening")));
  const ports = sockets.map((socket) => socket.address().port);
  await Promise.all(sockets.map((socket) => once(socket.close(), "close")));
  return ports;
}
