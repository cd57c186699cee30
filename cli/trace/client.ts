// RFC 8487 section 5: finds the path, and measures it with a second trace.

import { randomInt } from "node:crypto";
import { type Hop, type Query, readReply, writeQuery } from "./message.js";

/** The search ends after this many hops in a row without an answer. */
const MOST_SILENT = 2;
const CLOCK_WRAP = 65536;

/** A UDP port, or what stands for one in a simulation. */
export interface Transport extends Pick<Query, "client" | "port"> {
  now(): number;
  send(bytes: Buffer): void;
  /** Returns the next datagram, or undefined if none has come by the deadline. */
  receive(deadline: number): Promise<Buffer | undefined>;
}

export interface TraceOptions extends Pick<Query, "group" | "source" | "hops"> {
  /** Milliseconds to wait for a reply, and between the two traces; 0 for one trace. */
  timeout: number;
  interval: number;
}

export interface MeasuredHop extends Hop {
  /** The channel's rate, in datagrams a second. */
  rate?: number;
  /**
   * The datagrams that the upstream router forwarded and this one did not, as a count and as a
   * share.
   */
  lost?: number;
  loss?: number;
}

export interface Trace {
  /** The hops in order from the receiver to the source. */
  hops: MeasuredHop[];
  outcome: "source" | "stopped" | "hop-limit" | "silence";
  /** The numbers of the hops, from 1, that sent no reply in the search. */
  silent: number[];
}

/** Whether the trace ends at this hop (section 5.8). */
const isEnd = ({ upstream, code }: Hop): boolean =>
  !upstream ||
  [
    "FATAL_ERROR",
    "ADMIN_PROHIB",
    "UNKNOWN_QUERY",
    "WRONG_IF",
    "WRONG_LAST_HOP",
    "RPF_IF",
    "NO_MULTICAST",
  ].includes(code);

/**
 * Sends one query. A path too long for one packet comes back in several replies, perhaps out of
 * order (section 5.9).
 */
async function ask(transport: Transport, options: TraceOptions, hops: number): Promise<Hop[]> {
  const query = {
    ...options,
    client: transport.client,
    port: transport.port,
    hops,
    id: randomInt(0x10000),
  };
  const [parts, deadline] = [new Map<number, Hop[]>(), transport.now() + options.timeout];
  const path: Hop[] = [];
  transport.send(writeQuery(query));
  while (path.length === 0 || path.at(-1)?.code === "NO_SPACE") {
    const bytes = await transport.receive(deadline);
    if (!bytes) return [];
    const reply = readReply(bytes, query);
    if (reply) parts.set(reply.earlier, reply.hops);
    for (let part; (part = parts.get(path.length));) path.push(...part);
  }
  return path;
}

/** Finds the path by asking for one more hop each time (sections 5.2 and 5.6). */
async function search(
  transport: Transport,
  options: TraceOptions,
  silent: number[],
): Promise<Hop[]> {
  let path: Hop[] = [];
  for (
    let hops = 1;
    hops <= options.hops && hops <= path.length + MOST_SILENT && !path.slice(-1).some(isEnd);
    hops++
  ) {
    const found = await ask(transport, options, hops);
    if (found.length === 0) silent.push(hops);
    else path = found;
  }
  return path;
}

/**
 * Works out loss and rate from two traces (sections 7.3 and 7.4). Counters of 32 bits may have
 * wrapped.
 */
function compare(first: Hop[], second: Hop[]): MeasuredHop[] {
  const counts = second.map(({ packets }, at) => {
    const before = first[at]?.packets;
    const count = packets === undefined || before === undefined ? -1 : (packets - before) | 0;
    return count < 0 ? undefined : count;
  });
  return second.map((hop, at) => {
    const [count, above] = [counts[at], counts[at + 1]];
    const seconds = (hop.time - (first[at]?.time ?? 0) + CLOCK_WRAP) % CLOCK_WRAP;
    if (count === undefined || seconds === 0) return hop;
    const rate = Math.round((100 * count) / seconds) / 100;
    return above
      ? {
          ...hop,
          rate,
          lost: above - count,
          loss: Math.round((1000 * (above - count)) / above) / 1000,
        }
      : { ...hop, rate };
  });
}

export async function runTrace(transport: Transport, options: TraceOptions): Promise<Trace> {
  const silent: number[] = [];
  let hops = await ask(transport, options, options.hops);
  if (hops.length === 0) hops = await search(transport, options, silent);
  const last = hops.at(-1);
  if (!last) return { hops, outcome: "silence", silent };

  if (options.interval > 0) {
    for (const end = transport.now() + options.interval; await transport.receive(end););
    let again: Hop[] = [];
    for (let tries = 0; tries < MOST_SILENT && again.length === 0; tries++)
      again = await ask(transport, options, hops.length);
    const route = (path: Hop[]): string =>
      path.map(({ router, incoming }) => [router, incoming]).join();
    if (route(again) === route(hops)) hops = compare(hops, again);
  }
  const isAtSource =
    last.incoming !== undefined && !last.upstream && !isEnd({ ...last, upstream: "any" });
  return {
    hops,
    silent,
    outcome: isAtSource
      ? "source"
      : isEnd(last)
        ? "stopped"
        : hops.length >= options.hops
          ? "hop-limit"
          : "silence",
  };
}
