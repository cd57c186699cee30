// A node of ours among real peers, with all that it says and sends kept for the test.

import assert from "node:assert/strict";
import { join } from "node:path";
import { BOARDS } from "../../cli/board/boards.js";
import { macOfInterface, wordsOf } from "../../cli/board/messages.js";
import { BoardNode } from "../../cli/board/node.js";
import { CaptureWriter } from "../../cli/capture/writer.js";
import { configSchema } from "../../cli/config/config.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { folder, tshark } from "./command.js";
import { PORT } from "./harness.js";
import { MODULES } from "./modules.js";
import { PROGRAMS } from "./programs.js";
import { atEnd, until } from "./waiting.js";

let captures = 0;

export const DESKTOP = {
  name: "desktop",
  launch: async (config) => ({
    command: [await buildProgram(await PROGRAMS.desktop())],
    module: MODULES[config.module],
  }),
};

export const MPS2 = {
  name: "Cortex-M3 in QEMU",
  launch: BOARDS["mps2-an385"].launch,
  hasModuleBuiltIn: true,
};

export class RealNode extends BoardNode {
  events = [];
  datagrams = [];
  frames = [];

  /** `values` are those of a configuration file. */
  static async start(t, board, namespace, values) {
    const config = configSchema(folder).parse(values);
    const launch = await board.launch(config);
    const node = new RealNode(
      { ...launch, command: namespace ? namespace.command(...launch.command) : launch.command },
      config,
    );
    node.macs = Object.entries(config.interface).map(([name, each]) =>
      Buffer.from(macOfInterface(name, each)),
    );
    node.on("event", (event) => node.events.push(event));
    node.on("datagram", (datagram) => node.datagrams.push(datagram));
    node.on("frame", (index, frame) => node.frames.push({ index, frame: Buffer.from(frame) }));
    atEnd(t, () => node.stop());
    await node.start();
    await node.ask({ kind: "bind", value: PORT });
    await node.sees({ event: "ready" });
    return node;
  }

  matching = (fields) =>
    this.events.filter((event) =>
      Object.entries(fields).every(([key, value]) => event[key] === value),
    );
  sees = (fields, count = 1) =>
    until(JSON.stringify(fields), () => this.matching(fields).length >= count);
  numbers = (group) =>
    this.datagrams
      .filter((each) => each.group === group)
      .map(({ data }) => parseInt(data.toString()));

  /** On the firmware: bytes of arena and of stack at their peak, and frames that the MAC let through. */
  async usage() {
    const [arena, stack, frames] = wordsOf((await this.ask({ kind: "measure" }))[0]);
    return { arena, stack, frames };
  }

  /** tshark has no remark on any IGMP or ICMPv6 that we sent, and finds each checksum right. */
  async assertCleanForTshark() {
    const file = join(folder, `${captures++}.pcapng`);
    const writer = new CaptureWriter(file, this.macs.map(String));
    for (const { index, frame } of this.frames)
      if (frame.subarray(6, 12).equals(this.macs[index])) writer.write(index, 0, frame);
    writer.close();
    const known =
      "(igmp.type in {0x11, 0x12, 0x16, 0x17, 0x22} or icmpv6.type in {130..134, 143, 151..153})";
    const checked = await tshark(
      file,
      "-o",
      "ip.check_checksum:TRUE",
      "-Y",
      known,
      "-T",
      "fields",
      "-e",
      "igmp.checksum.status",
      "-e",
      "icmpv6.checksum.status",
      "-e",
      "_ws.expert.message",
      "-e",
      "_ws.malformed",
    );
    assert.ok(checked.length > 0);
    // MSNIP's option has an experimental type, which tshark says that it does not know.
    const unknownOption =
      /Dissector for ICMPv6 Option \(253\) code not implemented, [^,]*supported/;
    assert.deepEqual(
      new Set(checked.map((line) => line.replace(unknownOption, "").trim())),
      new Set(["1"]),
    );
  }
}
