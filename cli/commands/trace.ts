import { type Socket, createSocket } from "node:dgram";
import { once } from "node:events";
import { networkInterfaces } from "node:os";
import {
  type Address,
  formatAddress,
  isIpv6,
  isLinkLocal,
  isMulticast,
  isUnspecified,
  parseAddress,
  tryAddress,
} from "../../host/node/address.js";
import { Failure, InputError, progress } from "../../toolchain/system/errors.js";
import { connectTo, parseEndpoint } from "../device/endpoint.js";
import { type TraceOptions, type Transport, runTrace } from "../trace/client.js";
import { MTRACE_PORT } from "../trace/message.js";
import { traceText } from "../trace/report.js";

/** The limit on unread replies, which is needed because anyone can send to the port. */
const MOST_WAITING = 256;

interface Options extends Pick<TraceOptions, "hops" | "timeout" | "interval"> {
  via: string;
  json?: boolean;
}

function addressOf(text: string, isGroup: boolean): Address {
  const address = tryAddress(text);
  if (address && isMulticast(address) === isGroup && !isUnspecified(address)) return address;
  throw new InputError(
    `${JSON.stringify(text)} is no ${isGroup ? "group" : "source"} address; the order is SOURCE GROUP`,
  );
}

/**
 * Distant routers must reach the client too, so a link-local address is replaced by a routable one
 * of the same interface.
 */
function clientAddress(local: string): Address {
  const [text = "", device = ""] = local.split("%");
  const address = parseAddress(text);
  const others = (networkInterfaces()[device] ?? []).map((each) => parseAddress(each.address));
  return (
    (isLinkLocal(address) && others.find((each) => isIpv6(each) && !isLinkLocal(each))) || address
  );
}

function transportOn(
  socket: Socket,
  client: Address,
  router: { address: string; port: number },
): Transport {
  const waiting: Buffer[] = [];
  socket.on("message", (bytes) => waiting.length < MOST_WAITING && waiting.push(bytes));
  socket.on("error", () => undefined);
  return {
    client,
    port: socket.address().port,
    now: () => performance.now(),
    send(bytes) {
      socket.send(bytes, router.port, router.address);
    },
    async receive(deadline) {
      const left = Math.ceil(deadline - performance.now());
      if (left <= 0) return undefined;
      if (waiting.length === 0)
        await once(socket, "message", { signal: AbortSignal.timeout(left) }).catch(() => undefined);
      return waiting.shift();
    },
  };
}

export async function trace(
  sourceText: string,
  groupText: string,
  options: Options,
): Promise<void> {
  const [source, group] = [addressOf(sourceText, false), addressOf(groupText, true)];
  if (isIpv6(source) !== isIpv6(group))
    throw new InputError("the source and the group must be of one family");
  const probe = await connectTo(parseEndpoint(options.via, MTRACE_PORT)).catch((error: Error) => {
    throw error instanceof InputError ? error : new Failure(`${options.via}: ${error.message}`);
  });
  const [client, router] = [clientAddress(probe.address().address), probe.remoteAddress()];
  probe.close();
  if (isIpv6(client) !== isIpv6(group))
    throw new InputError(
      `--via must be the router's ${isIpv6(group) ? "IPv6" : "IPv4"} address, as the group is`,
    );

  const socket = createSocket(isIpv6(client) ? "udp6" : "udp4");
  try {
    await once(
      socket.bind(0, isLinkLocal(client) ? undefined : formatAddress(client)),
      "listening",
    );
    const channel = { source: formatAddress(source), group: formatAddress(group) };
    progress(`Tracing ${channel.source},${channel.group} back from ${options.via}`);
    const result = await runTrace(transportOn(socket, client, router), {
      ...options,
      source,
      group,
    });
    console.log(options.json ? JSON.stringify({ ...channel, ...result }) : traceText(result));
    process.exitCode = Number(result.outcome !== "source");
  } finally {
    socket.close();
  }
}
