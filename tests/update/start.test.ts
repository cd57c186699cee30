// What mcg_update_start refuses, and the port that it serves on.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { it } from "node:test";
import { startUpSteps } from "../../cli/board/messages.js";
import { RecordReader, encodeRecord } from "../../cli/board/records.js";
import { configSchema } from "../../cli/config/config.js";
import { STATUSES } from "../../host/node/structs.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { folder } from "../support/command.js";
import { PORT as APPLICATION_PORT } from "../support/harness.js";
import { configurationImage } from "../support/images.js";
import { BASE, TRIAL, changed, managed } from "../support/managed-node.js";
import { PROGRAMS } from "../support/programs.js";
import { tinyModule } from "../support/tiny-modules.js";

const BOARD = await buildProgram(await PROGRAMS["harness-2.2.1"]());
const SET_UP = startUpSteps(configSchema(folder).parse(BASE), tinyModule())
  .map(([, record]) => record)
  .slice(0, -1);
const manage = (option) => ({ kind: "manage", data: Buffer.from(option ? `${option}\0` : "") });

/** What the console answers to the last of these. */
function resultOf(records) {
  const input = Buffer.concat(records.map(encodeRecord));
  const output = execFileSync(BOARD, ["0", "0"], { input });
  const { value, data } = [...new RecordReader().read(output)].at(-1);
  return `${STATUSES[value]}: ${Buffer.from(data)}`;
}

for (const [option, text] of Object.entries({
  "bytes 1": /flash.bytes .* aligned to 4/,
  "erase 0": /flash.erase/,
  "sector_size 0": /flash.sector_size .* 64/,
  "sector_size 96": /flash.sector_size .* 64/,
  "size 8960": /flash.size must be at least/,
  "interfaces 0": /interfaces must have a name and a netif/,
  "interface_count 99": /interface_count .* MCG_MAX_INTERFACES/,
  "interface_count 1": /a name that is not in interfaces/,
  "configuration_size 50": /configuration has a damaged record/,
}))
  it(`with ${option} it says what is invalid`, () => {
    const result = resultOf([...SET_UP, manage(option)]);
    assert.match(result, /^invalid: /);
    assert.match(result, text);
  });

it("it says that it came too early, or twice", () => {
  assert.equal(resultOf([manage()]), "invalid: mcg_start must come first");
  assert.match(resultOf([...SET_UP, manage(), manage()]), /^invalid: .* started already/);
});

it("it says that the port is taken, and then starts on another", () => {
  const refused = [...SET_UP, { kind: "bind", value: 5683 }, manage()];
  assert.match(resultOf(refused), /^invalid: the UDP port for CoAP is taken/);
  assert.equal(resultOf([...refused, manage("port 5700")]), "ok: ");
});

const portsOf = (node) => [5683, 5700, 5701].filter((toPort) => node.get("/status", { toPort }));
const withPort = (port, counter) => configurationImage(changed({ management: { port } }), counter);

it("the firmware's port stands while no configuration names one", (t) => {
  const node = managed(t, { option: "port 5700" });
  assert.deepEqual(portsOf(node), [5700]);
  node.install(configurationImage(changed({ lan: { join: "239.0.0.1" } }), 1));
  assert.deepEqual([node.updates().at(-1), portsOf(node)], ["update-confirmed 1", [5700]]);
});

it("a new port is reverted unless someone reaches the node there, and outlasts a reset", (t) => {
  const node = managed(t);
  node.install(withPort(5701, 1));
  assert.deepEqual([node.updates().at(-1), portsOf(node)], ["update-reverted unreachable", [5683]]);
  node.upload(withPort(5701, 1));
  assert.deepEqual(portsOf(node), [5701]);
  node.wait(TRIAL);
  assert.deepEqual(portsOf(managed(t, { flash: node.flash() })), [5701]);
});

it("a configuration whose port is taken is reverted, and the node stays in reach", (t) => {
  const node = managed(t);
  node.install(withPort(APPLICATION_PORT, 1));
  assert.deepEqual(
    [node.updates(), portsOf(node)],
    [["update-reverted bad-configuration"], [5683]],
  );
});

it("a port is a number from 1 to 65535", () => {
  for (const port of [0, 65_536, 1.5, "coap"])
    assert.throws(() => withPort(port, 1), /a port from 1 to 65535/);
});
