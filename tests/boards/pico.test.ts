// The Pico W starter as `mcgate init` writes it, on this machine and a model of the SDK's driver.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, it } from "node:test";
import { macOf } from "../../host/node/address.js";
import { sourceFolder } from "../../toolchain/native/sources.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { execute } from "../../toolchain/system/tools.js";
import { Names } from "../support/addresses.js";
import { folder, succeeds } from "../support/command.js";
import { readPacket, writePacket } from "../support/packets.js";

const PROJECT = join(folder, "sensor");
const BUILD = join(PROJECT, "build");
const [SSID, PASSWORD] = ['Café "5"', "a;b$c#d\\e ${f}"];
const OPTIONS = [
  `-DPICO_SDK_PATH=${join(ROOT, "tests/boards/pico-sdk")}`,
  `-DLWIP_DIR=${await sourceFolder("lwip-2.2.1")}`,
  `-DWIFI_SSID=${SSID}`,
  `-DWIFI_PASSWORD=${PASSWORD}`,
  "-DCMAKE_C_FLAGS=-Wall -Wextra -Werror",
];
const NAMES = [new Names(false), new Names(true)];

succeeds(["init", PROJECT, "--board", "pico"]);

async function build(...options) {
  await execute("cmake", ["-S", PROJECT, "-B", BUILD, ...OPTIONS, ...options]);
  await execute("cmake", ["--build", BUILD, "--parallel", "2"]);
}

/** The model's commands are in model.c. A number stands for that many seconds. */
function run(...script) {
  const input = script
    .flat(Infinity)
    .map((line) => `${typeof line === "number" ? `wait ${1000 * line}` : line}\n`)
    .join("");
  const { stdout, stderr } = spawnSync(join(BUILD, "sensor"), {
    input,
    encoding: "utf8",
    timeout: 60_000,
  });
  assert.equal(stderr, "");
  return stdout;
}

/** The address that the model's MAC gives in each family, and the router's prefix. */
const OWN = ["192.0.2.100", "2001:db8:1::ff:fe00:64"];
const prefixOption = (subnet) =>
  Buffer.from(`030440c0000100000001000000000000` + `20010db8000${subnet}`.padEnd(32, "0"), "hex");

function frame(ipv6, text, options) {
  const packet = writePacket(NAMES[+ipv6], "a", text, options);
  const to = text.startsWith("receivers")
    ? Buffer.from("020000000064", "hex")
    : Buffer.from(macOf(ipv6 ? packet.subarray(24, 40) : packet.subarray(16, 20)));
  return `${to.toString("hex")}020000000002${ipv6 ? "86dd" : "0800"}${packet.toString("hex")}`;
}

const routerAdvertisement = (subnet = 1) =>
  `frame ${frame(true, "router-advertisement", { edit: (body) => Buffer.concat([body, prefixOption(subnet)]) })}`;
const advertisements = [false, true].map(
  (ipv6) => `frame ${frame(ipv6, "advertisement", { interval: 180 })}`,
);
const ROUTER = [routerAdvertisement(), advertisements, routerAdvertisement()];
/** The repeats stand for a router's answers to solicitations. Then every hold at start-up ends. */
const ONLINE = [2, `address ${OWN[0]}`, Array(8).fill([ROUTER, 1]), 12];

const packetsIn = (output) =>
  [...output.matchAll(/^sent (\d+) .{24}(0800|86dd)(.*)/gm)].map(([, time, type, digits]) => ({
    time: Number(time),
    ...readPacket(NAMES[+(type === "86dd")], "a", Buffer.from(digits, "hex")),
  }));
const readingsIn = (output) => packetsIn(output).filter(({ text }) => text.startsWith("data"));
/** What was printed during each wait. */
const waitsIn = (output) => output.split(/^script \d+ wait\n/m).slice(1);

function publishes(ipv6) {
  const verdict = (word) => `frame ${frame(ipv6, `receivers ${word} SSM`, { to: OWN[+ipv6] })}`;
  const [TRANSMIT, HOLD] = [verdict("TRANSMIT"), verdict("HOLD")];

  it("sends a reading each second between TRANSMIT and HOLD, and logs both", () => {
    const output = run(ONLINE, TRANSMIT, 4.5, HOLD, 30);
    assert.equal(readingsIn(waitsIn(output).at(-2)).length, 5);
    assert.equal(readingsIn(output).length, 5);
    for (const { from, to, ttl, body, payload } of readingsIn(output)) {
      assert.deepEqual(
        [NAMES[+ipv6].address(from), to, ttl, body.readUInt16BE(2)],
        [OWN[+ipv6], "SSM", 8, 5000],
      );
      // The RP2040's datasheet has this example: 891 is 20.1 degrees.
      assert.deepEqual(JSON.parse(payload), { celsius: 20.1 });
    }
    const channel = `group ${NAMES[+ipv6].address("SSM")} address ${OWN[+ipv6]}`;
    assert.deepEqual(output.toLowerCase().match(/^mcgate: source.*/gm), [
      `mcgate: source-start ${channel}`,
      `mcgate: source-stop ${channel}`,
    ]);
  });

  for (const [how, loss] of [
    ["between readings", ["network 0"]],
    ["while a reading is sent", ["fade", 1, "network 0"]],
  ]) {
    it(`loses Wi-Fi ${how}, is silent, registers again and carries on`, () => {
      const outage = [loss, 40, "network 1", 16];
      const output = run(ONLINE, TRANSMIT, 2.5, outage, ROUTER, 5, HOLD, 5);
      const [away, back, wanted, unwanted] = waitsIn(output).slice(-4);
      assert.doesNotMatch(away, /^(lost|sensor:)/m);
      assert.ok(
        packetsIn(back).some(({ text }) => text === "interest"),
        "it asks the router again",
      );
      assert.deepEqual([readingsIn(wanted).length, readingsIn(unwanted).length], [5, 0]);
    });
  }
}

describe("the Pico W starter", () => {
  before(() => build(`-DSENSOR_GROUP=${NAMES[0].address("SSM")}`));
  publishes(false);

  it("sends all the time where no router has MSNIP", () => {
    const output = run(2, `address ${OWN[0]}`, 20.5, 10);
    assert.equal(readingsIn(waitsIn(output).at(-1)).length, 10);
  });

  it("tries every 15 s until it has joined, with the name and passphrase as given", () => {
    const output = run("network 0", 40, "network 1", 60, `address ${OWN[0]}`, 60);
    const attempts = [...output.matchAll(/^connect (\d+) (.*)/gm)];
    assert.deepEqual(
      attempts.map(([, time, login]) => [Math.floor(time / 1000), login]),
      [0, 15, 30, 45].map((second) => [second, `${SSID} ${PASSWORD}`]),
    );
    assert.match(output, /is not in range.*waiting for an address.*up, as 192.0.2.100/s);
  });

  const filtersIn = (output) =>
    output.match(/(?<=^filter ).*/gm).map((each) => each.split(" ").sort());
  const macs = (...groups) =>
    groups
      .map((group) => Buffer.from(macOf(NAMES[+group.includes(":")].bytes(group))).toString("hex"))
      .sort();
  const STOCK = ["224.0.0.1", "ff02::1", "ff02::1:ff00:64"];
  const SNOOPERS = ["224.0.0.106", "ff02::6a"];
  const GROUPS = [
    "239.1.1.2",
    "ff05::3",
    "239.1.1.4",
    "ff05::5",
    "239.1.1.6",
    "ff05::7",
    "239.1.1.8",
  ];
  const each = (command, groups) => groups.map((group) => `${command} ${group}`);

  it("takes five filter entries, with more prefixes and after a lost link too", () => {
    const again = ["network 0", 5, "network 1", 20];
    const output = run(ONLINE, "filter", routerAdvertisement(2), 5, "filter", again, "filter");
    assert.deepEqual(filtersIn(output), Array(3).fill(macs(...STOCK, ...SNOOPERS)));
  });

  it("leaves five for joins, gives up its own for two more, and says so", () => {
    const [five, two] = [GROUPS.slice(0, 5), GROUPS.slice(5)];
    const output = run(
      [ONLINE, each("join", five), 1, "filter", each("join", two), 1, "filter"],
      ["join 239.1.1.9", 1, "filter", each("leave", GROUPS), 1, "filter"],
    );
    assert.deepEqual(filtersIn(output), [
      macs(...STOCK, ...SNOOPERS, ...five),
      macs(...STOCK, ...GROUPS),
      macs(...STOCK, ...GROUPS),
      macs(...STOCK, ...SNOOPERS, "239.1.1.9"),
    ]);
    assert.deepEqual(
      new Set(output.toLowerCase().match(/(?<=filter-refused group ).*/g)),
      new Set([...SNOOPERS, "239.1.1.9"]),
    );
  });

  it("keeps an entry that another group shares, although the driver counts nothing", () => {
    const twins = ["239.0.0.106", "ff05::1"];
    const output = run(ONLINE, each("join", twins), each("leave", twins), 1, "filter");
    assert.deepEqual(filtersIn(output), [macs(...STOCK, ...SNOOPERS)]);
  });

  it("answers a query that the driver delivers in the middle of a join", () => {
    const output = run(ONLINE, `meanwhile ${frame(false, "query")}`, "join 239.1.1.2", 15);
    const records = packetsIn(waitsIn(output).at(-1)).flatMap(({ records }) => records ?? []);
    assert.ok(records.includes("IS_EX ALL_SNOOPERS"), records.join());
  });

  // docs/boards.md has what the SDK and interrupts add, which is less than that.
  it("has room for the module's peak on Cortex-M0, and as much again for the SDK", () => {
    const recorded = JSON.parse(readFileSync(join(ROOT, "tests/bench/recorded.json"), "utf8"));
    const [, stack] = /STACK_SIZE=(\d+)/.exec(
      readFileSync(join(PROJECT, "CMakeLists.txt"), "utf8"),
    );
    assert.ok(2 * recorded["stack-m0-sensor"].mcgate <= stack, "the stack is large enough");
    assert.ok(stack <= 4096, "the SDK's linker script has no more");
  });
});

describe("the Pico W starter with an IPv6 channel", () => {
  before(() => build(`-DSENSOR_GROUP=${NAMES[1].address("SSM")}`));
  publishes(true);
});

describe("the Pico W starter's settings", () => {
  it("an open network needs no passphrase", async () => {
    await build("-DWIFI_PASSWORD=");
    assert.match(run(1), /^connect .* \(open\)$/m);
  });

  it("what cannot work is named", async () => {
    await assert.rejects(build("-DPICO_SDK_PATH="), /Name the Pico SDK's folder/);
    await assert.rejects(build("-DWIFI_SSID="), /Name the network/);
    await assert.rejects(build("-DWIFI_PASSWORD=1234567"), /WIFI_PASSWORD has 8 to 64 bytes/);
    await build("-DSENSOR_GROUP=192.0.2.1");
    assert.match(run(1), /^the sensor on 192.0.2.1 cannot start: /m);
  });
});
