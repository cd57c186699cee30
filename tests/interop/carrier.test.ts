// The desktop board follows its devices. The bridge has no querier that would ask, so it learns of a
// member only from one that noticed its link return. A Linux host is the control.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { FAMILIES, OUR_ADDRESSES } from "../support/linux-suites.js";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { sleep, until } from "../support/waiting.js";

const GROUPS = Object.values(FAMILIES).map(({ group }) => group);
/** Longer than the repeats of an unsolicited report. */
const QUIET = 2500;

/** In each, the bridge's port is `ours`. The new raw device even has the old one's index. */
const KINDS = {
  raw: {
    link: "raw:eth0",
    make: ["link add eth0 index 77 type veth peer name ours", "link set eth0 up"],
  },
  tap: { link: "tap:ours", make: ["tuntap add ours mode tap"] },
};
const PLUG_IN = "link set ours master br0 up";

const listener = (link) => ({
  module: "listener",
  interface: { lan: { link, join: GROUPS, ...OUR_ADDRESSES } },
});

function isKnown(lan, port, groups = GROUPS) {
  const table = lan.run("bridge", "mdb");
  return groups.every((group) => table.includes(`port ${port} grp ${group} `));
}

async function receives(node, groups = GROUPS) {
  const before = groups.map((group) => node.numbers(group).length);
  await until("datagrams", () =>
    groups.every((each, at) => node.numbers(each).length > before[at]),
  );
}

// Built first, so that the waits below are not spent on the compiler.
await DESKTOP.launch({ module: "listener" });

describe("a link", { concurrency: true }, () => {
  for (const [kind, { link, make }] of Object.entries(KINDS))
    it(`${kind}: reports again after a lost carrier, and on a new device`, async (t) => {
      const lan = new Namespace(t);
      lan.bridge();
      lan.ip(...make, PLUG_IN);
      const host = lan.host("control", "192.0.2.10/24");
      const control = await host.sockets();
      const sender = await lan.host("sender", "192.0.2.9/24", "2001:db8::9/64").sockets();
      const node = await RealNode.start(t, DESKTOP, lan, listener(link));
      for (const { group, linux } of Object.values(FAMILIES)) {
        await control.join(group);
        await sender.stream(group, { from: linux, interval: 200 });
      }
      await receives(node);

      await sleep(QUIET);
      lan.ip("link set ours down", "link set control down");
      assert.doesNotMatch(lan.run("bridge", "mdb"), /port (ours|control) /);
      // Linux may take a second to announce it.
      for (const side of kind === "raw" ? [host, lan] : [host])
        await until("the loss", () => /state \w*DOWN/.test(side.run("ip", "link", "show", "eth0")));
      lan.ip("link set ours up", "link set control up");
      // Linux does this in MLD alone. lwIP does it in IGMP too.
      await until("Linux's report", () => isKnown(lan, "control", [FAMILIES.IPv6.group]));
      await until("our reports", () => isKnown(lan, "ours"));
      await receives(node);

      await sleep(QUIET);
      lan.ip("link delete ours", ...make, PLUG_IN);
      await until("reports on the new device", () => isKnown(lan, "ours"));
      await receives(node);
    });

  it("notices a loss that was over before it could look", async (t) => {
    const lan = new Namespace(t);
    lan.bridge();
    lan.tap("ours");
    const node = await RealNode.start(t, DESKTOP, lan, listener("tap:ours"));
    await sleep(QUIET);
    node.child.kill("SIGSTOP");
    try {
      lan.ip("link set ours down", "link set ours up");
      assert.doesNotMatch(lan.run("bridge", "mdb"), /port ours /);
    } finally {
      node.child.kill("SIGCONT");
    }
    await until("reports", () => isKnown(lan, "ours"));
  });

  it("that starts without a carrier is ready once it has one", async (t) => {
    const lan = new Namespace(t);
    lan.bridge();
    lan.ip(...KINDS.raw.make);
    const starting = RealNode.start(t, DESKTOP, lan, listener("raw:eth0"));
    assert.equal(await Promise.race([starting, sleep(5000, "waiting")]), "waiting");
    lan.ip(PLUG_IN);
    await starting;
    await until("reports", () => isKnown(lan, "ours"));
  });

  it("goes on with a tap that is moved to another namespace", async (t) => {
    const [home, away] = [new Namespace(t), new Namespace(t)];
    const node = await RealNode.start(t, DESKTOP, home, listener("tap:ours"));
    home.ip(`link set ours netns ${away.name}`);
    away.useDevice("ours", "192.0.2.9/24");
    await (await away.sockets()).stream(FAMILIES.IPv4.group);
    await receives(node, [FAMILIES.IPv4.group]);
  });
});
