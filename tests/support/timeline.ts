// A test is a short timeline: do this, and within this window expect that. Each runs for both
// families, on Node's engine, on wasm3 inside both versions of lwIP, and compiled ahead of time.
// For IPv4 it also runs on a build without IPv6.
//
// Text may begin with an interface, as in "b: query". Without one it concerns "a".

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { INTERFACES, Names } from "./addresses.js";
import { ENGINES, NODE, WITHOUT_IPV6 } from "./engines.js";
import { PORT } from "./harness.js";
import { MODULES } from "./modules.js";
import { readPacket, writePacket } from "./packets.js";

export const SECOND = 1000;
/** RFC 3376 section 8.4, at the defaults. */
export const MEMBERSHIP_INTERVAL = 260 * SECOND;

const place = (text) => (/^[a-d]: /.test(text) ? [text[0], text.slice(3)] : ["a", text]);
const placed = (where, text) => (where === "a" ? text : `${where}: ${text}`);

export class Timeline {
  #sent = [];
  #events = [];
  #delivered = [];

  /** `watch` picks the packets that count; the rest are checked for their form only. */
  constructor(
    engine,
    ipv6,
    {
      module = "listener",
      settings,
      interfaces = { a: {} },
      watch = /./,
      start = 0,
      seed = 1,
      ...rest
    },
  ) {
    Object.assign(this, {
      ipv6,
      watch,
      now: start,
      mayTrap: module === "faulty",
      names: new Names(ipv6),
      isLwip: engine !== NODE,
    });
    const complete = ([where, each]) => [
      where,
      {
        addresses: this.names.own(where),
        ...each,
        settings: { ...settings, ...each.settings },
        rules: Object.fromEntries(
          Object.entries(each.rules ?? {}).map(([list, all]) => [list, all.map(this.prefix)]),
        ),
        routes: each.routes?.map((route) => this.route(route, where)),
      },
    ];
    this.node = engine.create({
      ...rest,
      module: MODULES[module],
      interfaces: Object.fromEntries(Object.entries(interfaces).map(complete)),
      seed,
      clock: () => this.now,
      onSend: (where, packet) =>
        this.#onSend(where, interfaces[where].ethernet ? packet.subarray(14) : packet),
      onEvent: (event) => this.#onEvent(event),
      onDatagram: (each) =>
        this.#delivered.push(
          placed(
            each.interface,
            `${this.names.name(each.group)} ${this.names.name(each.source, each.interface)}`,
          ),
        ),
    });
    this.node.poll();
  }

  /** "S1" is that address alone, and "SENSOR@b/" its subnet. */
  prefix = (text) => {
    if (/\/\d/.test(text)) return text;
    const length = text.endsWith("/") ? [24, 64] : [32, 128];
    return `${this.names.address(text.replace("/", ""))}/${length[+this.ipv6]}`;
  };

  route = ({ prefix, via, ...cost }, where) => ({
    prefix: this.prefix(prefix),
    via: this.names.address(via, where),
    ...cost,
  });

  #onSend(where, packet) {
    if (packet[0] >> 4 !== (this.ipv6 ? 6 : 4)) return;
    const read = readPacket(this.names, where, packet);
    const text = placed(where, read.text);
    if (this.watch.test(text)) this.#sent.push({ ...read, text, at: this.now });
  }

  #onEvent({
    event,
    interface: where = "a",
    family,
    group,
    source,
    address,
    self,
    version,
    reason,
  }) {
    assert.ok(event !== "module-trapped" || this.mayTrap, `the module trapped: ${reason}`);
    const isIpv6 = family ? family === "ipv6" : group?.includes(":");
    if (isIpv6 !== undefined && isIpv6 !== this.ipv6 && event !== "request-refused") return;
    const names = [group, source, address]
      .filter(Boolean)
      .map((each) => this.names.name(each, where));
    // Versions go by IGMP's numbers in both families.
    this.#events.push(
      placed(
        where,
        [event, ...names, self && "self", version && `v${version + +this.ipv6}`, reason]
          .filter(Boolean)
          .join(" "),
      ),
    );
  }

  #call(method, text) {
    const [where, rest] = place(text);
    return this.node[method](
      where,
      ...rest.split(" ").map((name) => this.names.address(name, where)),
    );
  }

  join = (text) => this.#call("join", text);
  leave = (text) => this.#call("leave", text);
  publish = (text) => this.#call("publish", text);
  unpublish = (text) => this.#call("unpublish", text);
  addMember = (text) => this.#call("addMember", text);
  removeMember = (text) => this.#call("removeMember", text);
  load = (module = "gateway") => this.node.load(MODULES[module]);

  /** "G include S1 S2" */
  filter(text, owner = "socket") {
    const [where, rest] = place(text);
    const [group, mode, ...sources] = rest.split(" ");
    this.node.setFilter(
      owner,
      where,
      this.names.address(group),
      mode,
      sources.map((each) => this.names.address(each, where)),
    );
  }

  send(text, options) {
    const [where, group] = place(text);
    this.node.send(where, {
      group: this.names.address(group),
      port: PORT,
      data: Buffer.from("reading"),
      ...options,
    });
  }

  packet(text, options) {
    return writePacket(this.names, ...place(text), options);
  }

  inject(text, options) {
    this.node.receive(place(text)[0], this.packet(text, options));
  }

  #runUntil(end, isDone) {
    while (!isDone() && this.now < end) {
      this.now = Math.min(Math.max(this.node.deadline ?? end, this.now), end);
      this.node.poll();
    }
  }

  /** The next packet, which must come `window` after the last step: a time, or [earliest, latest]. */
  expect(text, window = 0, fields = {}) {
    const [earliest, latest] = Array.isArray(window) ? window : [window, window];
    const start = this.now;
    this.#runUntil(start + latest, () => this.#sent.length > 0);
    const packet = this.#sent.shift();
    assert.ok(packet, `nothing was sent within ${latest} ms; expected ${text}`);
    if (text instanceof RegExp) assert.match(packet.text, text);
    else assert.equal(packet.text, text);
    assert.ok(
      packet.at - start >= earliest,
      `${text} came after ${packet.at - start} ms, not ${earliest}`,
    );
    for (const [field, value] of Object.entries(fields))
      assert.deepEqual(packet[field], value, field);
    return packet;
  }

  /** Lets time pass, and returns what was sent. */
  collect(time = 0) {
    this.#runUntil(this.now + time, () => false);
    return this.#sent.splice(0);
  }

  texts = (time) => this.collect(time).map(({ text }) => text);

  silence(time = 0) {
    assert.deepEqual(this.texts(time), []);
  }

  /** Lets time pass, and forgets what it brought. */
  skip(time = 0) {
    this.collect(time);
    this.#events.length = 0;
  }

  /** The processor sleeps through its deadlines. */
  oversleep(time) {
    this.now += time;
    this.node.isStalled = true;
    this.node.poll();
  }

  /** The events since the last look, of those that match. */
  events = (pattern = /./) => this.#events.splice(0).filter((text) => pattern.test(text));

  /** The next such event comes exactly `time` from now. */
  expectEvent(text, time = 0) {
    const kind = new RegExp(`\\b${place(text)[1].split("-")[0]}-`);
    if (time > 0) {
      this.#runUntil(this.now + time - 1, () => false);
      assert.deepEqual(this.events(kind), [], `before ${text} was due`);
      this.#runUntil(this.now + 1, () => false);
    }
    assert.deepEqual(this.events(kind), [text]);
  }

  /** Whether a datagram reaches the application. */
  delivers(group, from = "S1") {
    this.inject(group.replace(/\S+$/, "data $&"), { from });
    return this.#delivered.splice(0).length > 0;
  }

  /** The interfaces that a datagram leaves by, as "b c". It needs `watch` to match data. */
  forwards(text, options) {
    this.inject(text.replace(/\S+$/, "data $&"), options);
    const copies = this.#sent.filter((packet) => packet.text.includes("data "));
    this.#sent = this.#sent.filter((packet) => !copies.includes(packet));
    return copies.map((packet) => place(packet.text)[0]).join(" ");
  }

  delivered = () => this.#delivered.splice(0);

  /** "EXCLUDE 260000 S1=0 S2=1000": a router's mode, group timer and source timers. */
  state(text) {
    const [where, group] = place(text);
    const found = this.node
      .memberships()
      .find((each) => each.interface === where && each.group === this.names.address(group));
    if (!found) return "none";
    const sources = found.sources.map(
      ({ source, timer }) => `${this.names.name(source, where)}=${timer}`,
    );
    return [
      found.mode === "exclude" ? `EXCLUDE ${found.timer}` : "INCLUDE",
      ...sources.sort(),
    ].join(" ");
  }

  drops = (where = INTERFACES[0]) => this.node.drops(where);

  refuses(status, action) {
    assert.throws(action, { status });
  }
}

/** Runs `body` on a timeline of its own, and returns its result. */
export function play(engine, ipv6, options, body) {
  const t = new Timeline(engine, ipv6, options);
  try {
    return body(t);
  } finally {
    t.node.close?.();
  }
}

/** A `timeline` with these options as its defaults. `family` is 4 or 6 for a test of only one. */
export function timelines(defaults = {}) {
  return (name, ...rest) => {
    const [body, given = {}] = rest.toReversed();
    const {
      family,
      engines = [...ENGINES, ...WITHOUT_IPV6],
      ...options
    } = { ...defaults, ...given, settings: { ...defaults.settings, ...given.settings } };
    describe(name, () => {
      for (const version of family ? [family] : [4, 6]) {
        for (const engine of engines.filter(({ lacksIpv6 }) => version === 4 || !lacksIpv6)) {
          const again = (changes, other) =>
            play(engine, version === 6, { ...options, ...changes }, other);
          it(`IPv${version}, ${engine.name}`, () => again({}, (t) => void body(t, again)));
        }
      }
    });
  };
}

/** Interfaces by role, as in `roles("upstream", { role: "downstream", mtu: 1280 })`. */
export function roles(...each) {
  const options = (given) => {
    const { role, settings, ...rest } = typeof given === "string" ? { role: given } : given;
    return { ...rest, settings: { role, ...settings } };
  };
  return Object.fromEntries(each.map((given, index) => [INTERFACES[index], options(given)]));
}
