// A LAN whose router is FRR, the rendezvous point, is joined by the pim profile with a higher address.
//
//     west - FRR - LAN, with a member - pim - east

import assert from "node:assert/strict";
import { it } from "node:test";
import { startFrr } from "../support/frr.js";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { management, mcgateIn } from "../support/update-suites.js";
import { sleep, until } from "../support/waiting.js";

const FAMILIES = [
  {
    frr: "203.0.113.1",
    ours: "203.0.113.2",
    west: "192.0.2.9",
    east: "198.51.100.9",
    group: (number) => `239.1.1.${number}`,
    channel: (number) => `232.1.1.${number}`,
  },
  {
    frr: "fe80::5054:ff:fe00:1",
    ours: "fe80::f000:0:0:2",
    west: "2001:db8:1::9",
    east: "2001:db8:3::9",
    group: (number) => `ff05::10${number}`,
    channel: (number) => `ff35::8000:${number}`,
  },
];

const SET_UP = `ip address add 192.0.2.1/24 dev eth0
ip address add 203.0.113.1/24 dev eth1
ip address add 2001:db8:1::1/64 dev eth0
ip address add 2001:db8:2::1/64 dev eth1
ip route add 198.51.100.0/24 via 203.0.113.2
ip route add 2001:db8:3::/64 via ${FAMILIES[1].ours} dev eth1`;
const daemon = (ip, members, rendezvous) => `${ip} pim rp ${rendezvous}
debug ${ip === "ip" ? "pim" : "pimv6"} events
interface eth0
 ${ip} pim
interface eth1
 ${ip} pim
 ${ip} pim hello 2
 ${ip} ${members}
`;

const startPim = (t, lan, settings) =>
  RealNode.start(t, DESKTOP, lan, {
    module: "pim",
    interface: {
      lan: {
        link: "tap:ours",
        role: "router",
        ipv4: "203.0.113.2/24",
        ipv6: [FAMILIES[1].ours, "2001:db8:2::2"],
        ...settings,
      },
      east: { link: "tap:east", role: "router", ipv4: "198.51.100.1/24", ipv6: "2001:db8:3::1" },
    },
    management: management(),
  });

it("FRR stays the designated router, and serves every kind of join on the LAN", async (t) => {
  const [lan, beyond, far] = [new Namespace(t), new Namespace(t), new Namespace(t)];
  lan.bridge("mcast_snooping 0");
  for (const name of ["theirs", "ours"]) lan.tap(name);
  lan.ip("tuntap add west mode tap");
  const frr = await startFrr(t, lan, ["west", "theirs"], SET_UP, {
    pimd: daemon("ip", "igmp", "192.0.2.1 239.0.0.0/8"),
    pim6d: daemon("ipv6", "mld", "2001:db8:1::1 ff05::/16"),
  });
  lan.ip(`link set west netns ${beyond.name}`);
  beyond.useDevice("west", "192.0.2.9/24", "2001:db8:1::9/64");
  lan.ip("tuntap add east mode tap");
  const node = await startPim(t, lan);
  lan.ip(`link set east netns ${far.name}`);
  far.useDevice("east", "198.51.100.9/24", "2001:db8:3::9/64");
  const host = lan.host("member", "203.0.113.9/24", "2001:db8:2::9/64");
  const [west, east, member] = await Promise.all([beyond, far, host].map((each) => each.sockets()));

  const status = async (...flags) =>
    (await mcgateIn(host, "status", "203.0.113.2", ...flags)).stdout;
  const elected = async () =>
    JSON.parse(await status("--json")).links.map((link) => link.designated_router);
  const arrives = (group) =>
    until(
      `datagrams for ${group}`,
      async () => (await member.received(group)).length >= 10,
      60_000,
    );

  for (const each of FAMILIES) {
    await frr.says(new RegExp(`NEIGHBOR UP: neighbor ${each.ours}`));
    await node.sees({ event: "neighbour-added", address: each.frr });
  }
  const [ipv4, ipv6, eastern] = await elected();
  assert.deepEqual([ipv4, ipv6, eastern], [...FAMILIES.map((each) => each.frr), "198.51.100.1"]);
  const text = await status();
  assert.match(text, /Querier +Designated router +Forwarded from/);
  assert.match(text, /east +198.51.100.1 +router +up +this node +this node/);

  for (const { group, channel, ...from } of FAMILIES) {
    await member.join(group(1));
    await member.join(channel(1), from.west);
    await member.join(channel(2), from.east);
    await west.stream(group(1), { from: from.west });
    await west.stream(channel(1), { from: from.west });
    await east.stream(channel(2), { from: from.east });
  }
  for (const { group, channel } of FAMILIES)
    for (const each of [group(1), channel(1), channel(2)]) await arrives(each);

  // The control: with FRR's own priority the higher address wins, and FRR ignores the next join.
  await node.stop();
  lan.ip("tuntap add east mode tap");
  await startPim(t, lan, { pim_dr_priority: 1, pim_triggered_hello_delay: "100ms" });
  for (const each of FAMILIES) await frr.says(new RegExp(`DR was .* now is ${each.ours} `));
  assert.deepEqual(
    (await elected()).slice(0, 2),
    FAMILIES.map((each) => each.ours),
  );
  for (const { group, west: from } of FAMILIES) {
    await member.join(group(2));
    await west.stream(group(2), { from });
  }
  await sleep(3000);
  for (const { group } of FAMILIES) assert.deepEqual(await member.received(group(2)), [], group(2));
});
