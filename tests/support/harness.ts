// The test board behind the interface of the TypeScript host, so that one test runs on both.
// Pipes that block make each call synchronous.

import assert from "node:assert/strict";
import { closeSync, readSync, writeFileSync } from "node:fs";
import {
  addressRecord,
  channelRecord,
  datagramOf,
  deviceRecord,
  eventOf,
  flowOf,
  routeRecord,
  ruleRecord,
  sendRecord,
  undoRecord,
  wordsOf,
} from "../../cli/board/messages.js";
import { RecordReader, encodeRecord, linkId } from "../../cli/board/records.js";
import { formatAddress, isUnspecified, parseAddress } from "../../host/node/address.js";
import { insist } from "../../host/node/errors.js";
import { describeDrops, describeMemberships } from "../../host/node/events.js";
import { DEFAULT_SETTINGS, encodeSettings } from "../../host/node/settings.js";
import { STATUSES, TABLES } from "../../host/node/structs.js";
import { describeRows } from "../../host/node/tables.js";
import { launch } from "./launcher.js";

export const PORT = 5000;
export const harnessMac = (index) => Uint8Array.of(2, 0, 0, 0, index, 0x64);

const NO_FAULTS = {
  slots: 1000,
  hasFilter: 0,
  hasPassAll: 0,
  refusesPassAll: 0,
  restarts: 0,
  refusesOutput: 0,
  failingAllocation: 0,
  flashFails: 0,
  isUnhealthy: 0,
  meddles: 0,
  isPointToPoint: 0,
};
const scratch = Buffer.alloc(1 << 16);

export class HarnessNode {
  /** What the driver's filter was asked: "+G", "-G", "+all", "-all", and "sent" for each frame. */
  driverCalls = [];
  /** How each load in steps has ended. */
  loads = [];
  /** Frames are cut into pieces of this size, as a driver with small buffers would. */
  piece = 7;
  deadline;
  #process;
  #reader = new RecordReader();
  #callbacks = [];
  #owners = [];
  #addresses = {};
  #routes = {};
  #faults = { ...NO_FAULTS };

  /** Beside a host's options: `arena` in bytes, `faults`, `onRecord`, and for an interface `ethernet`. */
  constructor(command, options) {
    this.options = options;
    this.names = Object.keys(options.interfaces);
    this.time = options.clock();
    this.#process = launch([
      ...command,
      String(this.time >>> 0),
      String((options.seed ?? 0) >>> 0),
    ]);
    try {
      this.#setUp();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #setUp() {
    const { module, arena = 1 << 19, faults, interfaces } = this.options;
    this.#ask({ kind: "capture", value: 1 });
    this.#ask({ kind: "bind", value: PORT });
    if (faults) this.#misbehave(undefined, faults);
    if (module) this.#ask({ kind: "module", data: module, value: arena });
    for (const [name, each] of Object.entries(interfaces)) this.#addDevice(name, each);
    this.deadline = this.time;
  }

  #addDevice(
    name,
    { ethernet, mtu = 1500, settings, addresses = [], rules = {}, routes = [], secret },
  ) {
    const index = this.names.indexOf(name);
    this.#addresses[name] = addresses;
    this.#ask(deviceRecord(index, harnessMac(index), ethernet ? "ethernet" : "ip", mtu));
    this.#ask(this.#settingsRecord(name, settings));
    if (secret) this.#ask({ kind: "secret", link: linkId(index), data: Buffer.from(secret) });
    for (const address of addresses) this.#ask(addressRecord(index, address));
    for (const [list, prefixes] of Object.entries(rules))
      for (const prefix of prefixes) this.#ask(ruleRecord(index, list, prefix));
    for (const route of routes) this.#ask(routeRecord(index, route));
    this.#routes[name] = routes;
    this.#ask({ kind: "enable", link: linkId(index), value: 1 });
  }

  #link = (name) => linkId(this.names.indexOf(name));

  #settingsRecord(name, changes) {
    return {
      kind: "settings",
      link: this.#link(name),
      data: encodeSettings({ ...DEFAULT_SETTINGS, ...changes }),
    };
  }

  #exchange(record) {
    this.options.onRecord?.(record);
    writeFileSync(this.#process.input, encodeRecord(record));
    const answers = [];
    while (answers.at(-1)?.kind !== "result") {
      const size = readSync(this.#process.output, scratch);
      assert.ok(size > 0, `the test board died:\n${size > 0 || this.#process.errors()}`);
      for (const each of this.#reader.read(scratch.subarray(0, size)))
        if (!this.#take(each)) answers.push(each);
    }
    return answers;
  }

  #ask(record) {
    const answers = this.#exchange(record);
    const status = STATUSES[answers.pop().value];
    if (status === "busy") this.flashAtCut = answers.find(({ kind }) => kind === "flash")?.data;
    insist(status);
    return answers;
  }

  #take(record) {
    const { onSend, onEvent, onDatagram } = this.options;
    const { kind, link, value, group, data } = record;
    if (kind === "frame") {
      this.driverCalls.push("sent");
      this.#callbacks.push(() => onSend?.(this.names[link >> 1], data));
    } else if (kind === "event") this.#callbacks.push(() => onEvent?.(eventOf(record, this.names)));
    else if (kind === "datagram")
      this.#callbacks.push(() => onDatagram?.(datagramOf(record, this.names)));
    else if (kind === "mac-filter")
      this.driverCalls.push(
        `${value ? "+" : "-"}${isUnspecified(group) ? "all" : formatAddress(group)}`,
      );
    else if (kind === "module-in-steps") this.loads.push(STATUSES[value]);
    else if (kind === "deadline")
      this.deadline = value === 0xffffffff ? undefined : this.time + value;
    else return kind === "clock";
    return true;
  }

  #catchUp() {
    const value = this.options.clock() - this.time;
    this.time += value;
    this.#ask({ kind: this.isStalled ? "stall" : "advance", value });
    this.isStalled = false;
  }

  poll() {
    if (this.isStalled) this.#catchUp();
    this.#catchUp();
    for (let next; (next = this.#callbacks.shift());) next();
  }

  /** Sends a record at the clock's time, and returns those that answer it. */
  command(record) {
    if (this.options.clock() !== this.time) this.#catchUp();
    try {
      return this.#ask(record);
    } finally {
      if (!this.flashAtCut) this.poll();
    }
  }

  /** Ends the process, and fails if a sanitizer has spoken. */
  close() {
    if (!this.#process) return;
    const { input, output, errors, release } = this.#process;
    this.#process = undefined;
    closeSync(input);
    while (readSync(output, scratch) > 0);
    release();
    assert.equal(errors(), "");
  }

  #channel = (kind, name, group, source) =>
    channelRecord(kind, this.names.indexOf(name), { group, source });

  #owner(owner) {
    if (!this.#owners.includes(owner)) this.#owners.push(owner);
    return 2 * (1 + this.#owners.indexOf(owner));
  }

  loadInSteps = (module) => this.command({ kind: "module-in-steps", data: module });
  load = (module) => this.command({ kind: "module", data: module, value: this.options.arena });
  configure = (name, changes) => this.command(this.#settingsRecord(name, changes));
  setCarrier = (name, up) => this.command({ kind: "carrier", link: this.#link(name), value: +up });
  setEnabled = (name, up) => this.command({ kind: "enable", link: this.#link(name), value: +up });
  join = (name, group, source) => this.command(this.#channel("join", name, group, source));
  leave = (name, group, source) =>
    this.command(undoRecord(this.#channel("join", name, group, source)));
  publish = (name, group, source) => this.command(this.#channel("publish", name, group, source));
  unpublish = (name, group, source) =>
    this.command(undoRecord(this.#channel("publish", name, group, source)));
  send = (name, datagram) => this.command(sendRecord(this.names.indexOf(name), datagram));
  receive = (name, data) =>
    this.command({ kind: "inject", link: this.#link(name), value: this.piece, data });
  addMember = (name, group, source) => this.command(this.#channel("member", name, group, source));
  removeMember = (name, group, source) =>
    this.command(undoRecord(this.#channel("member", name, group, source)));
  #counts = (name) => wordsOf(this.command({ kind: "count-drops", link: this.#link(name) })[0]);
  drops = (name) => describeDrops(this.#counts(name));
  flows = () => this.command({ kind: "list-flows" }).map((record) => flowOf(record, this.names));
  rows = (table) =>
    this.command({ kind: "list", value: TABLES.indexOf(table) }).map(({ data }) => data);
  memberships = () => describeMemberships(this.rows("memberships"), this.names);
  table = (name) => describeRows(name, this.rows(name), this.names);
  removeInterface = (name) => this.command({ kind: "remove-device", link: this.#link(name) });
  startMdns = (name, host) =>
    this.command({ kind: "mdns", link: this.#link(name), data: Buffer.from(host) });

  forwarded(name) {
    const [received, sent] = this.#counts(name).slice(-2);
    return { received, sent };
  }

  setRoutes(name, routes) {
    const index = this.names.indexOf(name);
    const isKept = (old) =>
      routes.some((each) => each.prefix === old.prefix && each.via === old.via);
    for (const route of routes) this.command(routeRecord(index, route));
    for (const route of this.#routes[name].filter((old) => !isKept(old)))
      this.command(undoRecord(routeRecord(index, route)));
    this.#routes[name] = routes;
  }

  addInterface(name) {
    this.poll();
    this.#addDevice(name, this.options.interfaces[name]);
    this.poll();
  }

  setAddresses(name, addresses) {
    const [index, old] = [this.names.indexOf(name), this.#addresses[name]];
    this.#addresses[name] = addresses;
    for (const added of addresses.filter((each) => !old.includes(each)))
      this.command(addressRecord(index, added));
    for (const gone of old.filter((each) => !addresses.includes(each)))
      this.command(undoRecord(addressRecord(index, gone)));
  }

  setFilter(owner, name, group, mode, sources) {
    const data = Buffer.concat(sources.map((source) => Buffer.concat([parseAddress(source)], 16)));
    this.command({
      ...this.#channel("filter", name, group),
      value: this.#owner(owner) + +(mode === "exclude"),
      data,
    });
  }

  block(owner, name, group, source, isBlocked) {
    this.command({
      ...this.#channel("block", name, group, source),
      value: this.#owner(owner) + +isBlocked,
    });
  }

  usage() {
    const [arena, wakeUps, blocks, allocationsToFailure] = wordsOf(
      this.command({ kind: "measure" })[0],
    );
    return { arena, wakeUps, blocks, allocationsToFailure };
  }

  #misbehave(link, changes) {
    Object.assign(this.#faults, { restarts: 0, failingAllocation: 0, meddles: 0 }, changes);
    this.#ask({
      kind: "fault",
      link,
      data: Buffer.from(Uint32Array.from(Object.values(this.#faults)).buffer),
    });
  }

  /** See struct driver_faults. */
  misbehave(name, changes) {
    this.poll();
    this.#misbehave(this.#link(name), changes);
    this.poll();
  }
}
