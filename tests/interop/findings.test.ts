// What `status` says of a desktop node, when Linux's own sockets are not served.

import assert from "node:assert/strict";
import { it } from "node:test";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { management, mcgateIn } from "../support/update-suites.js";
import { until } from "../support/waiting.js";

/** A node between a sensor and a LAN, with a member that is also the operator. */
async function site(t, module, role, keys) {
  const [lan, field] = [new Namespace(t), new Namespace(t)];
  lan.bridge("mcast_snooping 0");
  lan.tap("tap0");
  lan.ip("tuntap add tap1 mode tap");
  const operator = lan.host("operator", "192.0.2.9/24");
  await RealNode.start(t, DESKTOP, lan, {
    module,
    interface: {
      lan: { link: "tap:tap0", role, ipv4: "192.0.2.2/24", ipv6: false, ...keys },
      field: { link: "tap:tap1", role, ipv4: "198.51.100.1/24", ipv6: false },
    },
    management: management(),
  });
  lan.ip(`link set tap1 netns ${field.name}`);
  field.useDevice("tap1", "198.51.100.9/24");
  async function findings() {
    const { stdout } = await mcgateIn(operator, "status", "192.0.2.2", "--json");
    return JSON.parse(stdout)
      .findings.map(({ finding, addresses }) => [finding, ...addresses].join(" "))
      .sort();
  }
  async function finds(...expected) {
    const enough = async () => (await findings()).length >= expected.length;
    await until(expected.join(", "), enough);
    assert.deepEqual(await findings(), expected);
  }
  return { lan, finds, member: await operator.sockets(), sensor: await field.sockets() };
}

const from = "198.51.100.9";

it("datagrams that do not fit, a member of another subnet, and then a bridge that queries", async (t) => {
  const { lan, finds, member, sensor } = await site(t, "gateway", "downstream", { mtu: 1000 });
  await member.join("239.1.1.1");
  await member.join("239.1.1.2");
  await sensor.stream("239.1.1.1", { from });
  await until("the stream", async () => (await member.received("239.1.1.1")).length > 0);
  await finds();

  await sensor.stream("239.1.1.2", { from, size: 1200 });
  await (await lan.host("stranger", "192.0.3.9/24").sockets()).join("239.1.1.3");
  const faults = ["off-link 192.0.3.9", `too-big ${from} 239.1.1.2`];
  await finds(...faults);

  await sensor.stop("239.1.1.2");
  lan.ip(
    "address add 192.0.2.1/24 dev br0",
    "link set br0 type bridge mcast_snooping 1 mcast_igmp_version 3 mcast_mld_version 2 mcast_query_use_ifaddr 1 mcast_querier 1",
  );
  await finds(`not-querier ${from} 239.1.1.1`, ...faults);
});

it("an any-source member and sender under pim", async (t) => {
  const { finds, member, sensor } = await site(t, "pim", "router");
  await member.join("239.1.1.1");
  await sensor.stream("239.1.1.1", { from });
  await finds(`any-source ${from} 239.1.1.1`, "any-source 239.1.1.1");
});
