import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { gunzipSync } from "node:zlib";
import { channelRecord, undoRecord } from "../../cli/board/messages.js";
import { DEFAULT_SETTINGS, encodeSettings } from "../../host/node/settings.js";
import { PROFILES } from "../../toolchain/module/profiles.js";
import { emulatorCommand } from "../../toolchain/native/mps2.js";
import { file, folder, freePorts, running, succeeds } from "../support/command.js";
import { Namespace } from "../support/namespaces.js";
import { MPS2, RealNode } from "../support/real-node.js";
import { UdpLink } from "../support/udp-link.js";
import { mcgateIn } from "../support/update-suites.js";
import { atEnd, until } from "../support/waiting.js";
import "../support/images.js";

function background(t, [program, ...args]) {
  const child = spawn(program, args, { stdio: ["pipe", "ignore", "inherit"] });
  const ended = once(child, "exit");
  atEnd(t, () => (child.stdin.end(), child.kill(), ended));
}

describe("the Cortex-M3 firmware", { concurrency: 2 }, () => {
  it("has the MAC stop frames for groups that are not joined", async (t) => {
    const link = await UdpLink.open(t);
    // The node's own address takes a bit of the hash too: 26, where G1 to G3 take 36, 51 and 41.
    const mac = "02:00:00:00:00:64";
    const node = await RealNode.start(t, MPS2, undefined, {
      module: "listener",
      interface: {
        lan: { link: link.name, mac, ipv4: "192.0.2.100/24", ipv6: false, join: "239.1.0.1" },
      },
    });
    // The joined group goes last, so that its arrival shows that the others have had their turn.
    async function framesPassed(group) {
      const [before, delivered] = [(await node.usage()).frames, node.datagrams.length];
      for (let count = 0; count < 20; count++) link.send(`data ${group}`);
      link.send("data G1");
      await until("the last frame", () =>
        node.datagrams.slice(delivered).some((each) => each.group === "239.1.0.1"),
      );
      return (await node.usage()).frames - before - 1;
    }
    const join = channelRecord("join", 0, { group: "239.1.0.2" });
    assert.equal(await framesPassed("G2"), 0);
    await node.ask(join);
    assert.deepEqual([await framesPassed("G2"), await framesPassed("G3")], [20, 0]);
    await node.ask(undoRecord(join));
    assert.equal(await framesPassed("G2"), 0);
  });

  for (const module of PROFILES) {
    it(`runs ${module}, which joins and answers a query`, async (t) => {
      const link = await UdpLink.open(t);
      const node = await RealNode.start(t, MPS2, undefined, {
        module,
        interface: {
          lan: { link: link.name, ipv4: "192.0.2.100/24", ipv6: false, join: "239.1.0.1" },
        },
      });
      // An IGMPv3 record of MODE_IS_EXCLUDE, which only answers have.
      const answer = Buffer.of(2, 0, 0, 0, 239, 1, 0, 1);
      const frames = [];
      link.socket.on("message", (frame) => frames.push(frame));
      link.send("query", { time: 100 });
      await until("the answer", () => frames.some((frame) => frame.includes(answer)));
      assert.deepEqual(node.matching({ event: "module-trapped" }), []);
    });
  }

  it("opens the flash file of release 472a8ca's board, and keeps its layout", async (t) => {
    const link = await UdpLink.open(t);
    const fixture = (name) => join(import.meta.dirname, "format-1", name);
    const storage = file("released.bin", gunzipSync(readFileSync(fixture("flash.bin.gz"))));
    const node = await RealNode.start(t, MPS2, undefined, {
      module: "listener",
      interface: { lan: { link: link.name, ipv4: "192.0.2.2/24", ipv6: false } },
      management: { interface: "lan", public_key: fixture("release.pub"), storage },
    });
    assert.deepEqual(node.matching({ event: "fell-back" }), []);
    // The confirmed module is a `gateway`, and takes a role that the built-in one lacks.
    await node.ask({
      kind: "settings",
      link: 0,
      data: encodeSettings({ ...DEFAULT_SETTINGS, role: "querier" }),
    });
    assert.equal(readFileSync(storage).length, 80 * 1024);
  });

  it("as mcgate build makes it, stands alone: it gets an address by DHCP and serves its status", async (t) => {
    const config = file(
      "alone.toml",
      '[interface.lan]\nipv4 = "dhcp"\nrole = "querier"\n[management]\ninterface = "lan"\npublic_key = "release.pub"\n',
    );
    succeeds(["build", "--board", "mps2-an385", "--config", config]);
    const binary = join(folder, "build/mps2-an385/mcgate.bin");
    assert.equal(
      readFileSync(binary).readUInt32LE() >>> 24,
      0x20,
      "it begins with the stack pointer",
    );
    const lan = new Namespace(t);
    lan.bridge("mcast_snooping 0");
    lan.tap("tap0");
    const server = lan.host("server", "192.0.2.9/24");
    const leases = file(
      "udhcpd.conf",
      `interface eth0\nstart 192.0.2.77\nend 192.0.2.77\nmax_leases 1\nlease_file ${file("leases", "")}\noption subnet 255.255.255.0\n`,
    );
    background(t, server.command("sh", "-c", 'exec busybox udhcpd -f "$0" 2>/dev/null', leases));
    background(t, lan.command(...(await emulatorCommand(binary, ["tap:tap0"]))));
    const { status, stdout, stderr } = await mcgateIn(
      server,
      "status",
      "192.0.2.77",
      "--timeout",
      "60",
    );
    assert.equal(status, 0, stderr);
    assert.match(stdout, /lan +192.0.2.77 +querier +up +this node/);
  });

  it("runs under mcgate run, with the desktop's events, and ends when it is interrupted", async (t) => {
    const [local, peer] = await freePorts(2);
    const config = file(
      "run.toml",
      `[interface.lan]\nlink = "udp:${local},${peer}"\nipv4 = "192.0.2.1/24"\nrole = "querier"\njoin = "239.1.1.1"\n`,
    );
    const command = running(t, ["run", config, "--board", "mps2-an385", "--json"]);
    for (const event of ["module-started", "group-added", "ready"])
      await command.says(new RegExp(`"event":"${event}"`));
    assert.equal(await command.interrupt(), 0);
    assert.doesNotMatch(command.errors, /qemu/);
  });
});
