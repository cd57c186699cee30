// What the benchmark's board is to do, and what it counted. See tests/bench/board/bench.h.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { execFile } from "node:child_process";
import { DEFAULT_SETTINGS, encodeSettings } from "../../../host/node/settings.js";
import { qemuCommand } from "../../../toolchain/native/mps2.js";
import { INTERFACES, Names } from "../addresses.js";
import { packed } from "../packer.js";
import { readPacket, writePacket } from "../packets.js";
import { scratchFolder } from "../waiting.js";

const OPERATIONS = [
  "end",
  "interface",
  "join",
  "inject",
  "advance",
  "report",
  "onDemand",
  "module",
  "configure",
  "filter",
  "publish",
  "manage",
  "neighbour",
  "restart",
];
const TALLY = ["ticks", "longest", "wakeUps", "delivered", "failures", "arena", "stack"];
/** With a shift of 7 an instruction takes 128 ns, and the board's clock ticks every 40. */
const ICOUNT = ["-icount", "shift=7,sleep=off"];
const TICKS_PER_INSTRUCTION = 3.2;
/** sizeof(ip_addr_t), and where its type is. */
const IP_ADDR = { size: 24, type: 20 };

const folder = scratchFolder();
let runs = 0;

const onMps2 = (program, path) => [
  ...qemuCommand(program),
  ...ICOUNT,
  "-no-reboot",
  "-device",
  `loader,file=${path},addr=0x21000000,force-raw=on`,
];

export class Script {
  #steps = [];
  #labels = [];

  /** Stock lwIP's timer of this family keeps ticking, unless `ticks` is false. */
  constructor(ipv6, { ticks = true } = {}) {
    this.names = new Names(ipv6);
    this.family = ipv6 ? 6 : 4;
    this.step("end", { value: ticks ? this.family : 0 });
  }

  step(operation, { where = "a", value = 0, data = Buffer.alloc(0) } = {}) {
    const head = Uint32Array.of(
      OPERATIONS.indexOf(operation),
      INTERFACES.indexOf(where),
      value,
      data.length,
    );
    this.#steps.push(Buffer.from(head.buffer), data, Buffer.alloc(-data.length & 3));
  }

  /** With "restart" its link first goes down and up, and it is removed. */
  addInterface(where = "a", operation = "interface") {
    const ipv6 = this.names.ipv6 ? ["ME", "MINE"].map((name) => this.names.bytes(name, where)) : [];
    this.step(operation, {
      where,
      data: Buffer.concat([new Names(false).bytes("ME", where), ...ipv6]),
    });
  }

  #ipAddresses(text, where) {
    return Buffer.concat(
      text
        .split(" ")
        .map((name) =>
          Buffer.concat([this.names.bytes(name, where)], IP_ADDR.size).fill(
            this.names.ipv6 ? 6 : 0,
            IP_ADDR.type,
            IP_ADDR.type + 1,
          ),
        ),
    );
  }

  /** As a built-in module is: packed, outside the arena. */
  load = (module) => this.loadWasm(packed(module));
  loadWasm = (data) => this.step("module", { data });
  join = (group, where = "a") => this.step("join", { where, data: this.names.bytes(group) });
  filter = (text, where = "a") =>
    this.step("filter", { where, data: this.#ipAddresses(text, where) });
  publish = (group, value, where = "a") =>
    this.step("publish", { where, value, data: this.#ipAddresses(group, where) });
  configure = (where, changes) =>
    this.step("configure", { where, data: encodeSettings({ ...DEFAULT_SETTINGS, ...changes }) });
  inject = (text, options, where = "a") =>
    this.step("inject", { where, data: writePacket(this.names, where, text, options) });
  advance = (value) => this.step("advance", { value });

  /** Names all that has happened since the last report. */
  report(label = "") {
    this.#labels.push(label);
    this.step("report");
  }

  /**
   * By label: the tally, with `instructions`, `longest`, all `frames` and the family's packets `sent`.
   * `program` is a file for the mps2-an385, or makes another emulator's command from the script's file.
   */
  async run(program, extra = []) {
    const path = join(folder, `${runs++}.script`);
    writeFileSync(path, Buffer.concat([...this.#steps, Buffer.alloc(16)]));
    const command = typeof program === "string" ? onMps2(program, path) : program(path);
    const [qemu, ...args] = [...command, ...extra];
    const { stdout } = await promisify(execFile)(qemu, args, {
      encoding: "buffer",
      maxBuffer: 1 << 28,
      timeout: 120_000,
    });
    const results = {};
    let at = 0;
    for (const label of this.#labels) {
      const [frames, sent] = [[], []];
      for (let size; (size = stdout.readUInt32LE(at)) !== 0; at += 8 + size) {
        const [where, frame] = [
          INTERFACES[stdout.readUInt32LE(at + 4)],
          stdout.subarray(at + 8, at + 8 + size),
        ];
        frames.push({ where, frame });
        if (frame.readUInt16BE(12) === (this.names.ipv6 ? 0x86dd : 0x0800))
          sent.push({
            where,
            read: () => readPacket(this.names, where, frame.subarray(14)),
            frame,
          });
      }
      const { ticks, longest, failures, ...tally } = Object.fromEntries(
        TALLY.map((name, index) => [name, stdout.readUInt32LE(at + 4 + 4 * index)]),
      );
      at += 4 + 4 * TALLY.length;
      assert.equal(failures, 0, `steps failed before the report "${label}"`);
      assert.notEqual(tally.arena, 0xffffffff, `the module trapped before the report "${label}"`);
      const [instructions, most] = [ticks, longest].map((each) =>
        Math.round(each / TICKS_PER_INSTRUCTION),
      );
      results[label] = { ...tally, instructions, longest: most, frames, sent };
    }
    return results;
  }
}
