// A second gateway comes to links that are served already. The bridges and hosts are Linux's.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { Namespace, isUnbroken } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { sleep, until } from "../support/waiting.js";

const FAMILIES = {
  ipv4: { group: "239.1.1.1", far: "10.9.9.9", on: (link, last) => `192.168.${link}.${last}/24` },
  ipv6: {
    group: "ff05::101",
    far: "2001:db8:99::9",
    on: (link, last) => `2001:db8:${link}::${last}/64`,
  },
};
const LINKS = [1, 2];
/** A bridge has sent those of a new port by then. */
const FIRST_QUERIES = 4000;

/** Two bridges in one namespace, each with a Linux host, which also has a far address on the first. */
async function site(t, { on, far }) {
  const lan = new Namespace(t);
  const hosts = [];
  for (const link of LINKS) {
    const host = new Namespace(t);
    lan.ip(
      `link add br${link} type bridge mcast_snooping 0`,
      `link add host${link} type veth peer name eth0 netns ${host.name}`,
      `link set host${link} master br${link} up`,
      ...["x", "y"].flatMap((name) => [
        `tuntap add ${name}${link} mode tap`,
        `link set ${name}${link} master br${link} up`,
      ]),
      `link set br${link} up`,
    );
    host.useDevice("eth0", on(link, 9), ...(link === 1 ? [far] : []));
    hosts.push(await host.sockets());
  }
  return { lan, hosts };
}

/** The lower `last` wins a link's election, in IPv6 through its MAC address. */
function gateway(t, lan, name, ...links) {
  const interfaces = links.map(([role, last], index) => [
    `link${index + 1}`,
    {
      link: `tap:${name}${index + 1}`,
      mac: `02:00:00:00:0${index + 1}:${last}`,
      ipv4: FAMILIES.ipv4.on(index + 1, last),
      ipv6: [FAMILIES.ipv6.on(index + 1, last)],
      role,
    },
  ]);
  return RealNode.start(t, DESKTOP, lan, { interface: Object.fromEntries(interfaces) });
}

/** The next forty datagrams that the host gets. */
async function next(host, group) {
  const { length } = await host.received(group);
  await until("datagrams", async () => (await host.received(group)).length >= length + 40);
  return (await host.received(group)).slice(length);
}

for (const [family, addresses] of Object.entries(FAMILIES)) {
  const { group, far, on } = addresses;

  describe(family, { concurrency: true }, () => {
    for (const [outcome, last] of [
      ["loses", 30],
      ["wins", 10],
    ])
      it(`a second proxy that ${outcome} the election makes no loop`, async (t) => {
        const { lan, hosts } = await site(t, addresses);
        await gateway(t, lan, "x", ["upstream", 20], ["downstream", 20]);
        for (const host of hosts) await host.join(group);
        await hosts[0].stream(group, { from: far });
        await next(hosts[1], group);
        await gateway(t, lan, "y", ["upstream", last], ["downstream", last]);
        assert.ok(isUnbroken(await next(hosts[1], group)), "it is lost or doubled after `ready`");
        // The sender's own copy is all that it should get.
        assert.ok(isUnbroken(await hosts[0].received(group)), "a datagram came back upstream");
      });

    it("two gateways that each win one link carry both ways, once", async (t) => {
      const { lan, hosts } = await site(t, addresses);
      const groups = [group, group.replace(/1$/, "2")];
      for (const [index, host] of hosts.entries()) {
        await host.join(groups[1 - index]);
        await host.stream(groups[index], { from: on(index + 1, 9).split("/")[0] });
      }
      await gateway(t, lan, "x", ["downstream", 10], ["downstream", 20]);
      await gateway(t, lan, "y", ["downstream", 20], ["downstream", 10]);
      for (const [index, host] of hosts.entries())
        assert.ok(isUnbroken(await next(host, groups[1 - index])), `on link ${index + 1}`);
    });

    it("a newcomer learns of Linux's querier long before its next query", async (t) => {
      const lan = new Namespace(t);
      lan.ip(
        "link add br0 address 02:00:00:00:00:01 type bridge mcast_query_use_ifaddr 1 mcast_igmp_version 3 mcast_mld_version 2 mcast_startup_query_count 1",
        `address add ${FAMILIES.ipv4.on(1, 1)} dev br0`,
        "link set br0 up",
      );
      await lan.host("host", on(1, 9)).sockets();
      lan.ip("link set br0 type bridge mcast_querier 1");
      // A port that comes up is queried, so ours is behind one that is up already.
      lan.ip(
        "link add near type veth peer name x1",
        "link set near master br0 up",
        "link set x1 up",
      );
      const address = family === "ipv4" ? "192.168.1.1" : "fe80::ff:fe00:1";
      const knowsIt = (node) => node.matching({ event: "querier-elected", address }).length > 0;
      const start = (settings) => {
        const own = { mac: "02:00:00:00:01:20", ipv4: FAMILIES.ipv4.on(1, 20) };
        const values = { link: "raw:x1", role: "downstream", ...own, ...settings };
        return RealNode.start(t, DESKTOP, lan, { interface: { lan: values } });
      };
      await sleep(FIRST_QUERIES);
      const control = await start({ plain_election: true });
      assert.ok(!knowsIt(control), "the bridge queried by itself");
      await control.stop();
      const node = await start();
      await until("the election", () => knowsIt(node), 15_000);
    });
  });
}
