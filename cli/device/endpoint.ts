import { type Socket, createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { isMulticast, tryAddress } from "../../host/node/address.js";
import { Failure, InputError } from "../../toolchain/system/errors.js";

export interface Endpoint {
  host: string;
  port: number;
}

/** A name or an address, with a port as in `host:5683` or `[2001:db8::2]:5683` if need be. */
export function parseEndpoint(text: string, defaultPort: number): Endpoint {
  const bare = text.trim().replace(/^coap:\/\/(.*?)\/?$/i, "$1");
  const [, bracketed, plain, digits] =
    /^(?:\[([^\]]+)\]|([\w.-]+))(?::(\d{1,5}))?$/.exec(bare) ?? [];
  const host = isIPv6(bare) ? bare : (bracketed ?? plain);
  const port = Number(digits ?? defaultPort);
  if (!host || port < 1 || port > 0xffff)
    throw new InputError(`${JSON.stringify(text)} is no host name or address`);
  const address = tryAddress(host);
  if (address && isMulticast(address)) throw new InputError(`${host} is a group, and no device`);
  return { host, port };
}

/** A UDP socket that hears this endpoint alone. */
export async function connectTo({ host, port }: Endpoint): Promise<Socket> {
  const { address, family } = await lookup(host).catch(() => {
    throw new Failure(`the name ${host} is not known`);
  });
  const socket = createSocket(family === 6 ? "udp6" : "udp4");
  socket.connect(port, address);
  await once(socket, "connect").catch((error: NodeJS.ErrnoException) => {
    socket.close();
    throw new Failure(`there is no route to it (${error.code ?? ""})`);
  });
  return socket;
}
