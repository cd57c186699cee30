// The test board with its updater started, and an operator who speaks CoAP to it.

import assert from "node:assert/strict";
import { generate, parse } from "coap-packet";
import { startUpSteps } from "../../cli/board/messages.js";
import { configSchema } from "../../cli/config/config.js";
import { parseAddress } from "../../host/node/address.js";
import { readIp, writeIp } from "../../host/node/ip.js";
import { UPDATE_REASONS } from "../../host/node/structs.js";
import { folder } from "./command.js";
import { LWIP } from "./engines.js";
import { RELEASE } from "./images.js";
import { MODULES } from "./modules.js";
import { Names } from "./addresses.js";
import { packed } from "./packer.js";
import { writePacket } from "./packets.js";

export const TRIAL = 30_000;
const names = new Names(false);

export const BASE = {
  interface: {
    lan: { ipv4: "192.0.2.100/24", ipv6: "2001:db8:1::100" },
    sensors: { ipv4: "198.51.100.100/24" },
  },
  management: { interface: "lan", public_key: RELEASE.path },
};

/** BASE, with changes to its interfaces and its management. */
export const changed = ({ lan, sensors, management }) => ({
  interface: {
    lan: { ...BASE.interface.lan, ...lan },
    sensors: { ...BASE.interface.sensors, ...sensors },
  },
  management: { ...BASE.management, ...management },
});

export const uri = (path) => {
  const [segments, query] = path.split("?");
  const options = segments
    .split("/")
    .slice(1)
    .map((each) => ({ name: "Uri-Path", value: Buffer.from(each) }));
  return query ? [...options, { name: "Uri-Query", value: Buffer.from(query) }] : options;
};

export class ManagedNode {
  now = 0;
  events = [];
  sent = [];
  #messageId = 0;

  /**
   * `cut` makes the power fail as it starts. The error then has the `flash`. `option` is for
   * change_option in tests/harness/flash.c.
   */
  constructor({
    module = MODULES.listener,
    values = BASE,
    flash,
    cut = 0,
    option,
    arena = 1 << 19,
    engine = LWIP.at(-1),
  } = {}) {
    const config = configSchema(folder).parse(values);
    this.board = engine.create({
      interfaces: {},
      clock: () => this.now,
      onEvent: (event) => this.events.push(event),
      onSend: (name, packet) => this.sent.push({ name, ...readIp(Buffer.from(packet)) }),
    });
    this.board.names = Object.keys(config.interface);
    if (flash) this.board.command({ kind: "flash", data: flash, value: cut });
    try {
      const changes = {
        module: { value: arena },
        manage: option && { data: Buffer.from(`${option}\0`) },
      };
      for (const [, record] of startUpSteps(config, engine.isAheadOfTime ? module : packed(module)))
        this.board.command({ ...record, ...changes[record.kind] });
    } catch (error) {
      this.close();
      throw Object.assign(error, { flash: this.board.flashAtCut });
    }
  }

  wait(time) {
    this.now += time;
    this.board.poll();
  }

  /** Through the C calls. Returns the UpdateReason. */
  upload(image, piece = 500) {
    return UPDATE_REASONS[
      this.board.command({ kind: "upload", value: piece, data: image })[0].value
    ];
  }

  /** Until the module that was uploaded has been packed, and runs or not. Returns how long that took. */
  waitForPacking(eachMillisecond = () => undefined) {
    const [start, seen] = [this.now, this.events.length];
    const hasEnded = () => this.events.slice(seen).some(({ event }) => event.startsWith("update"));
    for (this.wait(0); !hasEnded(); this.wait(1)) {
      assert.ok(this.now - start < 1000, "the packing does not end");
      eachMillisecond();
    }
    return this.now - start;
  }

  install(image) {
    const seen = this.events.length;
    assert.equal(this.upload(image), "ok");
    if (!this.events.slice(seen).some(({ event }) => event.startsWith("update")))
      this.waitForPacking();
    this.wait(TRIAL);
  }

  /** "update-reverted trapped", and so on, since the last look. */
  updates = () =>
    this.events
      .splice(0)
      .filter(({ event }) => /^update|^fell/.test(event))
      .map(({ event, reason, counter }) => `${event} ${reason ?? counter}`);

  flash = () => this.board.command({ kind: "flash" })[0].data;
  inject = (text, options, link = "lan") =>
    this.board.receive(link, writePacket(names, link === "lan" ? "a" : "b", text, options));

  /** Sends a datagram to the CoAP port, and returns the answers. */
  exchange(
    bytes,
    {
      from = "192.0.2.9",
      to = "192.0.2.100",
      port = 40_000,
      toPort = 5683,
      link = "lan",
      patience = 0,
    } = {},
  ) {
    const payload = Buffer.concat([
      Buffer.of(
        port >> 8,
        port & 255,
        toPort >> 8,
        toPort & 255,
        (bytes.length + 8) >> 8,
        (bytes.length + 8) & 255,
        0,
        0,
      ),
      bytes,
    ]);
    this.sent.length = 0;
    this.board.receive(
      link,
      writeIp(
        {
          source: parseAddress(from),
          destination: parseAddress(to),
          protocol: 17,
          hopLimit: 64,
          payload,
        },
        6,
      ),
    );
    const answers = () => this.sent.filter(({ protocol }) => protocol === 17);
    for (let left = patience; left > 0 && answers().length === 0; left -= 10) this.wait(10);
    return answers().map((each) => parse(Buffer.from(each.payload.subarray(8))));
  }

  message(code, path, { options = [], ...rest } = {}) {
    return generate(
      {
        confirmable: true,
        code,
        messageId: ++this.#messageId,
        token: Buffer.of(7),
        options: [...uri(path), ...options],
        ...rest,
      },
      2000,
    );
  }

  get(path = "/status", where = {}) {
    const [answer] = this.exchange(this.message("GET", path), where);
    return answer && JSON.parse(answer.payload);
  }

  rows(table) {
    const rows = [];
    for (let from = 0; from !== undefined; this.wait(10)) {
      const page = this.get(`/status/${table}?from=${from}`);
      rows.push(...page.rows);
      from = page.next;
    }
    return rows;
  }

  /** What runs: "built-in 32", "confirmed 2", by its capacity for groups. */
  get running() {
    const { running, capacity } = this.get().module;
    return `${running} ${capacity.groups}`;
  }

  close = () => this.board.close();
}

export function managed(t, options) {
  const node = new ManagedNode(options);
  t.after(node.close);
  return node;
}
