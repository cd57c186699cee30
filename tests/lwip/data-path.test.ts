// Forwarding and sending among drivers, wrappers and threads that a board may have. The cases
// handle lwIP's own structures, so they are in C.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { deviceRecord } from "../../cli/board/messages.js";
import { formatAddress, parseAddress } from "../../host/node/address.js";
import { readIp, writeIp } from "../../host/node/ip.js";
import { profileModule } from "../../toolchain/module/modules.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { LWIP } from "../support/engines.js";
import { BASE, managed } from "../support/managed-node.js";
import { PROGRAMS } from "../support/programs.js";
import { scratchFolder } from "../support/waiting.js";

const program = await buildProgram(await PROGRAMS["data-path"]());
const module = join(scratchFolder(), "module.wasm");
const run = (...args) => spawnSync(program, args, { encoding: "utf8", timeout: 60_000 });

for (const [number, line] of run().stdout.trim().split("\n").entries()) {
  const [profile, name] = line.split("\t");
  for (const family of profile === "dvmrp" || name.startsWith("IPv4") ? [4] : [4, 6]) {
    test(`IPv${family}: ${name}`, async () => {
      writeFileSync(module, await profileModule(profile));
      const { status, stderr } = run(String(number), String(family), module);
      assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
    });
  }
}

/** The test board, with Ethernet on its first interface. */
const onEthernet = {
  create(options) {
    const board = LWIP.at(-1).create(options);
    const command = board.command.bind(board);
    const device = deviceRecord(0, Buffer.of(2, 0, 0, 0, 0, 1), "ethernet", 1500);
    board.command = (record) =>
      command(record.kind === device.kind && record.link === device.link ? device : record);
    return board;
  },
};

test("a route carries CoAP's answers past the default router, and not lwIP's own", (t) => {
  const [ours, via, far] = ["2001:db8:1::100", "2001:db8:1::1", "2001:db8:9::9"];
  const node = managed(t, {
    engine: onEthernet,
    values: { ...BASE, route: [{ prefix: `${far}/128`, via }] },
  });
  const solicited = [];
  node.board.options.onSend = (_, frame) => {
    const payload = readIp(frame.subarray(14))?.payload;
    if (payload?.[0] === 135) solicited.push(formatAddress(payload.subarray(8, 24)));
  };
  /** Returns the neighbours that lwIP then looks for. */
  function receive(from, to, protocol, ...parts) {
    const [source, destination] = [parseAddress(from), parseAddress(to)];
    const payload = Buffer.concat(parts.map((each) => Buffer.from(each, "hex")));
    const packet = { source, destination, protocol, hopLimit: 255, payload };
    const ethernet = Buffer.from("33330000000102000000000286dd", "hex");
    solicited.length = 0;
    node.board.receive("lan", Buffer.concat([ethernet, writeIp(packet, protocol === 17 ? 6 : 2)]));
    return [...solicited];
  }
  node.wait(5000);
  // An advertisement with a lifetime, then an echo request.
  const routers = receive("fe80::2", "ff02::1", 58, "8600000000000708", "00".repeat(8));
  assert.deepEqual([...routers, ...receive(far, ours, 58, "8000000000000000")], ["fe80::2"]);
  const request = node.message("GET", "/status");
  const udp = Buffer.of(0x9c, 0x40, 0x16, 0x33, 0, 8 + request.length, 0, 0);
  assert.deepEqual(receive(far, ours, 17, udp, request), [via]);
});
