// push, status and Debian's coap-client, against desktop nodes on a real network.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { buildDesktop } from "../../toolchain/native/desktop.js";
import { file } from "../support/command.js";
import { configurationImage, moduleImage } from "../support/images.js";
import { MODULES } from "../support/modules.js";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { MISDEEDS, tinyModule } from "../support/tiny-modules.js";
import { management, mcgateIn, pushIn, runIn, underStream } from "../support/update-suites.js";

/** Nodes at 192.0.2.21 and on, and an operator. */
async function fleet(t, count, changes = () => ({})) {
  const lan = new Namespace(t);
  lan.bridge("mcast_snooping 0");
  const operator = lan.host("operator", "192.0.2.9/24", "2001:db8::9/64");
  const valuesOf = (index) => ({
    module: "sensor",
    interface: {
      lan: {
        link: `tap:tap${index}`,
        ipv4: `192.0.2.${21 + index}/24`,
        ipv6: `2001:db8::${21 + index}`,
      },
    },
    management: management(changes(index)),
  });
  const start = (index) => RealNode.start(t, DESKTOP, lan, valuesOf(index));
  const nodes = await Promise.all(
    Array.from({ length: count }, (_, index) => (lan.tap(`tap${index}`), start(index))),
  );
  return { lan, operator, nodes, start, valuesOf };
}

describe("updates", { concurrency: 3 }, () => {
  it("100 under a numbered stream lose nothing, double nothing and take no more memory", async (t) => {
    // Without the sanitizers, whose quarantine grows by design.
    const board = {
      launch: async () => ({ command: [await buildDesktop()], module: MODULES.gateway }),
    };
    const { node, operator, assertNothingLost } = await underStream(t, board, { trial: "20ms" });
    const script = fileURLToPath(new URL("../support/push-many.ts", import.meta.url));
    async function update(first, last) {
      const paths = Array.from({ length: last - first + 1 }, (_, at) =>
        file(`many${first + at}.img`, moduleImage(MODULES.gateway, first + at)),
      );
      const { status, stderr } = await runIn(
        operator,
        process.execPath,
        "--import",
        import.meta.resolve("tsx"),
        script,
        "192.0.2.2",
        ...paths,
      );
      assert.equal(status, 0, stderr);
      return /VmData:\s+(\d+)/.exec(readFileSync(`/proc/${node.pid}/status`, "utf8"))[1];
    }
    const early = await update(1, 10);
    assert.equal(await update(11, 100), early);
    assert.equal(node.matching({ event: "update-confirmed" }).length, 100);
    t.diagnostic(`${await assertNothingLost()} datagrams crossed 100 updates`);
  });

  it("push tells each host's outcome, and a second push finishes what is left", async (t) => {
    const { operator } = await fleet(t, 3, (index) =>
      index === 2 ? { device_class: "pump" } : {},
    );
    const image = moduleImage(MODULES.gateway, 4);
    const first = await pushIn(
      operator,
      image,
      "192.0.2.99",
      "192.0.2.21",
      "2001:db8::22",
      "192.0.2.23",
      "--timeout",
      "4",
    );
    assert.deepEqual(first.stdout.trim().split("\n").sort(), [
      "192.0.2.21: confirmed: counter 4",
      "192.0.2.23: refused: wrong-class: It is for another class of device; this one is pump",
      "192.0.2.99: failed: no answer in 4 s",
      "2001:db8::22: confirmed: counter 4",
    ]);
    assert.match(first.stderr, /192.0.2.21: uploading.*192.0.2.21: on trial.*2 of 4 confirmed/s);
    assert.equal(first.status, 1);
    const second = await pushIn(operator, image, "192.0.2.21", "[2001:db8::22]:5683");
    assert.deepEqual([second.status, second.stdout.match(/had already/g).length], [0, 2]);
    assert.match(
      (await pushIn(operator, moduleImage(MODULES.gateway, 4), "192.0.2.21")).stdout,
      /refused: old-counter.*which is 4/,
    );
  });

  it("a revert on the first host stops the roll-out", async (t) => {
    const { operator, nodes } = await fleet(t, 2);
    const { status, stdout } = await pushIn(
      operator,
      moduleImage(tinyModule({ onStart: MISDEEDS["out-of-fuel"] }), 1),
      "192.0.2.21",
      "192.0.2.22",
      "--json",
    );
    const outcomes = stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    assert.deepEqual(
      outcomes.map(({ result, reason }) => [result, reason]),
      [
        ["reverted", "out-of-fuel"],
        ["skipped", undefined],
      ],
    );
    assert.deepEqual(
      [status, nodes[1].events.filter(({ event }) => event.startsWith("update"))],
      [1, []],
    );
  });

  it("push survives loss both ways, and the update a restart of the node", async (t) => {
    const storage = file("kept.bin", "");
    const { operator, nodes, start } = await fleet(t, 1, () => ({ storage }));
    for (const [hook, port] of [
      ["output", "dport"],
      ["input", "sport"],
    ])
      operator.run(
        "nft",
        `add table inet loss; add chain inet loss ${hook} { type filter hook ${hook} priority 0; }; add rule inet loss ${hook} udp ${port} 5683 numgen inc mod 7 0 drop`,
      );
    assert.equal((await pushIn(operator, moduleImage(MODULES.gateway, 1), "192.0.2.21")).status, 0);
    await nodes[0].stop();
    await start(0);
    const { module, links } = JSON.parse(
      (await mcgateIn(operator, "status", "192.0.2.21", "--json")).stdout,
    );
    assert.deepEqual(
      [module.profile, module.running, links[0].address],
      ["gateway", "confirmed", "192.0.2.21"],
    );
    assert.match(
      (await mcgateIn(operator, "status", "2001:db8::21")).stdout,
      /Module +gateway, confirmed.*lan +192.0.2.21 +host +up.*Findings: none/s,
    );
  });

  it("a configuration that cuts the node off comes back, and push says why", async (t) => {
    const { operator, valuesOf } = await fleet(t, 1);
    const values = valuesOf(0);
    values.interface.lan.ipv4 = "203.0.113.1/24";
    assert.match(
      (await pushIn(operator, configurationImage(values, 1), "192.0.2.21")).stdout,
      /reverted: unreachable/,
    );
  });

  it("coap-client uploads an image and reads the status, with datagrams dropped", async (t) => {
    const { operator, nodes } = await fleet(t, 1);
    const client = (...args) => runIn(operator, "coap-client-notls", "-B", "60", ...args);
    await client(
      "-m",
      "put",
      "-b",
      "512",
      "-l",
      "2,7",
      "-f",
      file("theirs.img", moduleImage(MODULES.gateway, 1)),
      "coap://192.0.2.21/update",
    );
    await nodes[0].sees({ event: "update-confirmed" });
    assert.equal(
      JSON.parse((await client("-b", "64", "-l", "2", "coap://[2001:db8::21]/status")).stdout)
        .module.profile,
      "gateway",
    );
    const refused = await client(
      "-m",
      "put",
      "-b",
      "1024",
      "-f",
      "theirs.img",
      "coap://192.0.2.21/update",
    );
    assert.match(refused.stderr, /4\.03 old-counter/);
  });
});
