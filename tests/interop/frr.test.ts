// Linux host - FRR's pimd - the pim profile - Linux host.

import assert from "node:assert/strict";
import { it } from "node:test";
import { startFrr } from "../support/frr.js";
import { Namespace, isUnbroken } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { sleep, until } from "../support/waiting.js";

const SET_UP = `ip address add 192.0.2.1/24 dev eth0
ip address add 203.0.113.1/24 dev eth1
ip route add 198.51.100.0/24 via 203.0.113.2`;
const PIMD = "interface eth0\n ip pim\n ip igmp\ninterface eth1\n ip pim\n ip pim hello 2\n";

it("FRR and the pim profile become neighbours, and joins, data and prunes cross both ways", async (t) => {
  const middle = new Namespace(t);
  middle.bridge("mcast_snooping 0");
  for (const name of ["theirs", "ours"]) middle.tap(name);
  middle.ip("tuntap add west mode tap", "tuntap add east mode tap");
  const frr = await startFrr(t, middle, ["west", "theirs"], SET_UP, { pimd: PIMD });
  const node = await RealNode.start(t, DESKTOP, middle, {
    module: "pim",
    interface: {
      middle: {
        link: "tap:ours",
        role: "router",
        ipv4: "203.0.113.2/24",
        pim_hello_interval: "2s",
        pim_triggered_hello_delay: "500ms",
      },
      east: { link: "tap:east", role: "router", ipv4: "198.51.100.1/24" },
    },
    route: [{ prefix: "192.0.2.0/24", via: "203.0.113.1" }],
  });
  async function hostOn(tap, address) {
    const host = new Namespace(t);
    middle.ip(`link set ${tap} netns ${host.name}`);
    host.useDevice(tap, `${address}/24`);
    return { address, ...(await host.sockets()) };
  }
  const [west, east] = [await hostOn("west", "192.0.2.9"), await hostOn("east", "198.51.100.9")];
  await frr.says(/NEIGHBOR UP: neighbor 203.0.113.2/);

  await node.sees({ event: "neighbour-added", address: "203.0.113.1" });

  const crossing = (group) =>
    node.frames.filter(({ index, frame }) => index === 0 && frame.includes(Buffer.from(`${group}`)))
      .length;
  for (const [group, sender, receiver] of [
    ["232.1.1.1", west, east],
    ["232.1.1.2", east, west],
  ]) {
    const from = sender.address;
    await sender.stream(group, { from, label: group });
    await sleep(300);
    assert.equal(crossing(group), 0, `${group} before the join`);
    await receiver.join(group, from);
    await until(
      `datagrams for ${group}`,
      async () => (await receiver.received(group)).length >= 20,
    );
    assert.ok(isUnbroken((await receiver.received(group)).slice(5)));
    await receiver.leave(group);
    await until(`the prune of ${group}`, async () => {
      const before = crossing(group);
      await sleep(700);
      return before > 0 && crossing(group) === before;
    });
    await sender.stop(group);
  }
});
