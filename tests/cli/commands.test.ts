import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { compileModule } from "../../host/node/instance.js";
import {
  fails,
  file,
  folder,
  freePorts,
  replayed,
  running,
  succeeds,
  tshark,
} from "../support/command.js";
import { packed } from "../support/packer.js";

describe("usage", () => {
  it("every command has help with an example", () => {
    const names = [...succeeds(["--help"]).matchAll(/^ {2}([a-z-]+) /gm)]
      .map(([, name]) => name)
      .filter((name) => name !== "help");
    assert.ok(names.includes("replay"));
    for (const name of names)
      assert.match(succeeds([name, "--help"]), new RegExp(`Example:\\n  mcgate ${name}`));
  });

  it("a mistake gives status 2", () => {
    fails(["rn"], 2, /Did you mean run/);
    fails(["run"], 2, /missing required argument/);
    fails(["build", "--groups", "0"], 2, /from 1 to 16384/);
    fails(["run", "a.toml", "--board", "toaster"], 2, /desktop/);
  });
});

describe("build", () => {
  it("prints each module's size and memory, and takes capacities", () => {
    const output = succeeds(["build", "--profile", "listener", "--interfaces", "3", "-o", "out"]);
    const bytes = readFileSync(join(folder, "out/modules/listener.wasm"));
    const { memory, interfaces } = compileModule(bytes).manifest;
    assert.match(
      output,
      new RegExp(`listener.wasm +${bytes.length} +${packed(bytes).length} +${memory}`),
    );
    assert.equal(interfaces, 3);
  });
});

describe("run", () => {
  it("joins two nodes over loopback, prints events, saves frames, and leaves when interrupted", async (t) => {
    const ports = await freePorts(2);
    const querier = running(t, [
      "run",
      file(
        "querier.toml",
        `[interface.lan]\nlink = "udp:${ports}"\nipv4 = "192.0.2.1/24"\nrole = "querier"`,
      ),
      "--json",
      "--pcap",
      "lan.pcapng",
    ]);
    await querier.says(/"ready"/);
    const member = running(t, [
      "run",
      file(
        "member.toml",
        `module = "listener"\n[interface.lan]\nlink = "udp:${ports.toReversed()}"\nipv4 = "192.0.2.2/24"\njoin = ["192.0.2.9,232.1.1.1", "FF05:0::123"]`,
      ),
    ]);
    const { time, ...event } = JSON.parse(await querier.says(/232\.1\.1\.1/));
    assert.deepEqual(event, {
      event: "group-added",
      interface: "lan",
      group: "232.1.1.1",
      source: "192.0.2.9",
    });
    assert.ok(Math.abs(time - Date.now() / 1000) < 3600);
    await querier.says(/"group-added".*"ff05::123"/);
    await member.says(/ ready$/);
    assert.equal(await member.interrupt(), 0);
    await querier.says(/"group-removed".*"ff05::123"/);
    assert.equal(await querier.interrupt(), 0);
    assert.equal(JSON.parse(querier.lines[0]).event, "module-started");

    const capture = join(folder, "lan.pcapng");
    assert.notDeepEqual(
      await tshark(capture, "-Y", "igmp.saddr == 192.0.2.9 && ip.src == 192.0.2.2"),
      [],
    );
    assert.ok(replayed(capture).events.some(({ group }) => group === "ff05::123"));
  });

  it("names the key where only the module can tell that it is wrong", () => {
    const lan = '[interface.lan]\nlink = "udp:4000,4001"\nipv4 = "192.0.2.2/24"\n';
    fails(
      ["run", file("role.toml", `module = "listener"\n${lan}role = "querier"`)],
      2,
      /interface.lan.role querier: unsupported/,
    );
    fails(
      ["run", file("ssm.toml", `${lan}join = "232.1.1.1"`)],
      2,
      /interface.lan.join 232.1.1.1: ssm-needs-source/,
    );
  });

  it("says why a link cannot be opened", () => {
    fails(
      ["run", file("raw.toml", '[interface.lan]\nlink = "raw:no-such-device"')],
      1,
      /interface.lan: cannot open raw:no-such-device/,
    );
  });
});

describe("demo", () => {
  it("tells its story in order", () => {
    assert.match(
      succeeds(["demo"]),
      /is silent.*joins.*told to start.*reading.*leaves.*told to stop.*saved \d+ of \d+/s,
    );
  });
});
