// Turns a sequence of actions into the application's commands. An action is one of those commands
// (see application/main.c), or:
//
//   plug N [KIND]          adds a netif, with an IPv4 and a link-local address, and brings it up
//   in CALLBACK A; B       does B, and A from inside the first such callback
//   query N 4|6 TEXT JSON  the switch restarts and sends this query; see frames.ts
//   probe                  waits for reports, and then sends all that the application might take in
//   glance                 the same at once, so that no switch can be expected to know
//
// An action that lwIP's API forbids at that point is left out, so every part of a sequence is one.

import * as frames from "./frames.js";
import { QUERY_INTERVAL } from "./models.js";

/** Stock lwIP takes up to half a second to report after a link comes up. */
const TIME_TO_REPORT = 600;
const TIME_TO_ANSWER = 10_000;
const ON_A_NETIF =
  /^(remove|default|up|down|link-up|link-down|link-flag|reset|callbacks|slots|wrap|address|drop|port|join|leave|send|query|mcgate (role|route|pass-all)) (\d)/;

class Script {
  /** Each has a `command`, its `action`'s index, and the `time` at its start. */
  steps = [];
  action = 0;
  #time = 0;
  #netifs = new Map();
  #groups = new Set(["224.0.0.1", "ff02::1"]);

  #step(command, more) {
    this.steps.push({ command, action: this.action, time: this.#time, ...more });
  }

  /** Those that can receive, with the netif whose addresses they answer for. */
  #livePorts() {
    return [...this.#netifs.values()]
      .filter(({ kind, isUp, hasLink }) => kind !== "bridge" && isUp && hasLink)
      .map((port) => ({ port, owner: this.#netifs.get(port.bridge) ?? port }));
  }

  #inject({ port, owner }, message, more) {
    const hex =
      port.kind === "serial"
        ? message.packet.toString("hex")
        : frames.inEthernet(owner.number, message);
    this.#step(`frame ${port.number} ${hex}`, more);
  }

  #wait(time) {
    for (const end = this.#time + time; this.#time < end;) {
      const stretch = Math.min(end - this.#time, QUERY_INTERVAL - (this.#time % QUERY_INTERVAL));
      this.#step(`wait ${stretch}`);
      this.#time += stretch;
      if (this.#time % QUERY_INTERVAL === 0) this.#queryAll();
    }
  }

  #queryAll() {
    for (const live of this.#livePorts())
      for (const ipv6 of [false, true])
        this.#inject(live, frames.query(live.owner.number, ipv6, live.port.queries[+ipv6]));
  }

  #query(number, [family, ...words]) {
    const live = this.#livePorts().find(({ port }) => port.number === number);
    if (!live) return;
    const [text, options = "{}"] = words.join(" ").split(/ (?={)/);
    const [kind] = words;
    const ipv6 = family === "6";
    live.port.queries[+ipv6] = kind;
    // Stock lwIP answers IGMPv1 with IGMPv2, which every switch knows.
    const version = kind === "query" ? 3 : 2;
    const restart = { number, ipv6, version, answeredBy: this.#time + TIME_TO_ANSWER };
    this.#inject(live, frames.query(live.owner.number, ipv6, text, JSON.parse(options)), {
      restart,
    });
    this.#wait(TIME_TO_ANSWER);
  }

  /** The router makes itself known, so that nothing waits for its MAC address. */
  #introduce(live) {
    const { number, addresses } = live.owner;
    for (const address of live.port.kind === "serial" ? [] : addresses) {
      if (frames.isIpv6(address))
        this.#inject(live, frames.neighbourSolicitation(number, address, address));
      else this.#step(`frame ${live.port.number} ${frames.arpRequest(number, address)}`);
    }
  }

  #probe(isSettled) {
    for (const live of this.#livePorts()) {
      const { number, addresses } = live.owner;
      const send = (what, message) =>
        this.#inject(live, message, {
          probe: { what, number: live.port.number, to: message.to, isSettled },
        });
      this.#introduce(live);
      for (const group of this.#groups) send("datagram", frames.datagram(number, group));
      for (const to of [...addresses, "224.0.0.1", "ff02::1"])
        send("ping", frames.ping(number, to));
      for (const target of [...addresses].filter(frames.isIpv6)) {
        const group = frames.solicitedNode(target);
        send("solicitation", frames.neighbourSolicitation(number, target, group));
      }
    }
  }

  #plug(number, kind = "ethernet") {
    if (this.#netifs.has(number)) return;
    const { ipv4, local } = frames.ownAddresses(number);
    this.take(`add ${number} ${kind}`);
    for (const address of [ipv4, local]) this.take(`address ${number} ${address}`);
    for (const verb of ["up", "link-up"]) this.take(`${verb} ${number}`);
  }

  #isAllowed(action) {
    const [verb, number] = action.split(" ");
    const netif = this.#netifs.get(Number(ON_A_NETIF.exec(action)?.[3] ?? number));
    if (verb === "add") return !netif;
    if (!netif) return !ON_A_NETIF.test(action);
    if (verb === "callbacks") return netif.kind === "unfiltered" && !netif.hasCallbacks;
    return verb !== "wrap" || !netif.isWrapped;
  }

  #note(action) {
    const [verb, word, argument] = action.split(" ");
    const number = Number(word);
    const netif = this.#netifs.get(number);
    if (verb === "add" && argument !== "broken") {
      const fresh = { addresses: new Set(), queries: ["query", "query"] };
      this.#netifs.set(number, { number, kind: argument, ...fresh });
    }
    if (verb === "remove") this.#netifs.delete(number);
    if (verb === "up" || verb === "down") netif.isUp = verb === "up";
    if (verb.startsWith("link-")) netif.hasLink = verb !== "link-down";
    if (verb === "address") netif.addresses.add(argument);
    if (verb === "port") netif.bridge = Number(argument);
    if (verb === "callbacks") netif.hasCallbacks = true;
    if (verb === "wrap") netif.isWrapped = true;
    if (verb === "join") this.#groups.add(argument);
  }

  #defer(callback, words) {
    const [inner, outer] = words.join(" ").split("; ");
    if (callback !== "init" && !this.#isAllowed(inner)) return;
    this.#note(inner);
    this.#step(`in ${callback} ${inner}`);
    this.take(outer);
    this.#wait(1);
    this.#step("overdue");
  }

  take(action) {
    const [verb, first, ...rest] = action.split(" ");
    if (!this.#isAllowed(action)) return;
    if (verb === "plug") return this.#plug(Number(first), ...rest);
    if (verb === "in") return this.#defer(first, rest);
    if (verb === "query") return this.#query(Number(first), rest);
    if (verb === "wait") return this.#wait(Number(first));
    if (verb === "probe") this.#wait(TIME_TO_REPORT);
    if (verb === "probe" || verb === "glance") return this.#probe(verb === "probe");
    if (verb === "send") for (const live of this.#livePorts()) this.#introduce(live);
    this.#note(action);
    this.#step(action);
  }
}

/** Without `pools` at its start, a sequence has lwIP's default numbers of groups. */
export function stepsOf(actions) {
  const script = new Script();
  if (!actions[0]?.startsWith("pools")) script.take("pools 8 4");
  for (const [index, action] of actions.entries()) {
    script.action = index;
    script.take(action);
  }
  return script.steps;
}
