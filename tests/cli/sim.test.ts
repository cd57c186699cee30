import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { Ajv } from "ajv";
import { parse } from "smol-toml";
import { ROOT } from "../../toolchain/system/paths.js";
import { fails, file, folder, replayed, succeeds, tshark } from "../support/command.js";

const example = (name) => join(ROOT, "examples/sim", name);
const simulated = (...args) => JSON.parse(succeeds(["sim", ...args, "--json"]));
const NODE = 'duration = 10\n[node.a.interface.lan]\nipv4 = "192.0.2.1/24"\n';

describe("sim", () => {
  it("plays timed events, holds a sensor's stream, and saves the packets", () => {
    const { events, streams, findings } = simulated(
      example("silent-sensor.toml"),
      "--pcap",
      "sim.pcapng",
    );
    const verdicts = events
      .filter(({ event }) => event.startsWith("source-"))
      .map(({ time, node, event }) => `${time} ${node} ${event}`);
    // One query of a second follows the last member's leave.
    assert.deepEqual(verdicts, [
      "60 sensor source-start",
      "181 sensor source-stop",
      "480 sensor source-start",
    ]);
    assert.equal(streams[0].sent + streams[0].held, 721);
    // From 1 s, every 10 s, until the power goes at 300 s.
    assert.deepEqual(streams[1].receivers, { logger: { received: 30, duplicates: 0 } });
    assert.deepEqual(
      findings.map(({ finding }) => finding),
      ["silent-host", "expired-while-flowing"],
    );
    assert.deepEqual(replayed("sim.pcapng").findings, findings);
  });

  it("loses packets as it is told, and the same way each time", () => {
    const [first, second] = [1, 2].map(() => simulated(example("failover.toml")));
    assert.deepEqual(first, second);
    const { sent, receivers } = first.streams[0];
    // The other querier is missed after 3 × 20 + 5 s at most, and 2% are lost.
    assert.ok(
      receivers.valve.received < sent - 45 && receivers.valve.received > 0.95 * (sent - 65),
    );
    assert.equal(receivers.valve.duplicates, 0);
  });

  it("has an example of each routing profile", () => {
    const [pim, hpim, dvmrp] = ["pim", "hpim", "dvmrp"].map(
      (name) => simulated(example(`${name}.toml`)).streams[0],
    );
    // From the join at 60 s to the leave at 180 s, and the sensor stops a second later.
    assert.deepEqual(
      [pim.sent, pim.receivers],
      [121, { logger: { received: 120, duplicates: 0 } }],
    );
    // A neighbour is missed after 40 s in the one, and after 240 s in the other.
    for (const [{ sent, receivers }, longest] of [
      [hpim, 40],
      [dvmrp, 240],
    ]) {
      const lost = sent - receivers.logger.received;
      assert.ok(lost > longest / 2 && lost <= longest, `${lost}`);
    }
  });

  it("finds nothing in the other examples, but for the proxy that loses power", () => {
    const kindsOf = (name) =>
      simulated(example(`${name}.toml`)).findings.map(({ finding }) => finding);
    assert.deepEqual(["pim", "hpim", "dvmrp", "failover"].map(kindsOf), [
      [],
      [],
      [],
      ["silent-host"],
    ]);
  });

  it("says why a member with a mistyped address gets nothing", () => {
    const text = readFileSync(example("silent-sensor.toml"), "utf8");
    assert.match(
      succeeds(["sim", file("subnet.toml", text.replace("192.0.2.9/", "192.0.3.9/"))]),
      /off-link: .*\n.* lan: at gateway, .* 192.0.3.9 .*accept_off_link/,
    );
  });

  it("names what is wrong in a topology", () => {
    const refuses = (text, message) => fails(["sim", file("bad.toml", NODE + text)], 2, message);
    refuses(
      '[[event]]\nat = 1\nnode = "b"\npower = false',
      /bad.toml:6: event\[1\].node is not in the topology; the nearest is a/,
    );
    refuses('[[event]]\nat = 1\nnode = "a"', /event\[1\] must have a node and one of join/);
    refuses("[link.lan]\nloss = 5", /link.lan.loss is 5, and must be a number from 0 to 1/);
    refuses('[[event]]\nat = 1\nnode = "a"\nleave = "239.1.1.1"', /node a at 1s: not-found/);
  });
});

describe("the JSON Schemas", () => {
  const compile = (name) =>
    new Ajv({ strict: false }).compile(JSON.parse(readFileSync(join(ROOT, "docs", name), "utf8")));
  const [config, topology] = ["config.schema.json", "topology.schema.json"].map(compile);

  it("take every example", () => {
    const files = ["examples", "boards"]
      .flatMap((each) =>
        readdirSync(join(ROOT, each), { recursive: true }).map((name) => join(ROOT, each, name)),
      )
      .filter((name) => name.endsWith(".toml"));
    assert.ok(files.length > 5);
    for (const path of files) {
      const validate = path.includes("examples/sim") ? topology : config;
      assert.ok(
        validate(parse(readFileSync(path, "utf8"))),
        `${path}: ${JSON.stringify(validate.errors)}`,
      );
    }
  });

  it("refuse an unknown key and a wrong type", () => {
    for (const lan of [{ query_intervall: 5 }, { role: "king" }, { mrd: "yes" }])
      assert.equal(config({ interface: { lan } }), false);
  });
});

describe("the Wireshark dissector", () => {
  const script = ["-X", `lua_script:${join(ROOT, "wireshark/msnip.lua")}`];
  const topology = `duration = 5
[node.sensor.interface.lan]
ipv4 = "192.0.2.7/24"
ipv6 = "2001:db8::7"
publish = ["232.1.1.1", "ff35::8000:1"]
[node.router.interface.lan]
ipv4 = "192.0.2.1/24"
ipv6 = "2001:db8::1"
role = "querier"
ssm_range = ["232.0.0.0/8", "239.232.0.0/14"]
msnip_always_advertise = true
join = ["192.0.2.7,232.1.1.1", "2001:db8::7,ff35::8000:1"]`;

  it("shows both messages and both options, and leaves IGMP and MLD as they were", async () => {
    succeeds(["sim", file("msnip.toml", topology), "--pcap", "msnip.pcapng"]);
    const fields = ["type", "verdict", "group", "group6", "offered", "range"].flatMap((name) => [
      "-e",
      `msnip06.${name}`,
    ]);
    const lines = await tshark(
      join(folder, "msnip.pcapng"),
      ...script,
      "-T",
      "fields",
      ...["igmp.type", "icmpv6.type", "_ws.lua.error", "_ws.malformed"].flatMap((name) => [
        "-e",
        name,
      ]),
      ...fields,
      "-E",
      "separator=/s",
    );
    const seen = new Set(lines.map((line) => line.trim().replace(/ +/g, " ")));
    for (const line of [
      "0xf0",
      "0xc8",
      "0xf1 1 232.1.1.1",
      "0xc9 1 ff35::8000:1",
      "0x30 1 232.0.0.0/8,239.232.0.0/14",
      "134 1",
      "151 0x97 1",
      "0x11",
      "0x22",
      "130",
      "143",
    ])
      assert.ok(seen.has(line), `${line} in ${[...seen].join("; ")}`);
    assert.doesNotMatch(lines.join(), /Lua|Malformed/);
    assert.ok(
      (
        await tshark(
          join(folder, "msnip.pcapng"),
          ...script,
          "-Y",
          "msnip06.type == 0xf0 && msnip06.holdtime == 121",
        )
      ).length > 0,
    );
  });
});
