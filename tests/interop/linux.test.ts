import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { FAMILIES, OUR_ADDRESSES, QUICK_QUERIER, besideLinux } from "../support/linux-suites.js";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { sleep, until } from "../support/waiting.js";

besideLinux(DESKTOP);

describe("a raw link receives from a Linux socket", { concurrency: 2 }, () => {
  for (const [family, { group, linux, length }] of Object.entries(FAMILIES)) {
    it(family, async (t) => {
      const lan = new Namespace(t);
      lan.bridge("mcast_snooping 0");
      const sender = await lan.host("sender", `${linux}/${length}`).sockets();
      const node = await RealNode.start(t, DESKTOP, lan.host("ours"), {
        interface: { lan: { link: "raw:eth0", join: group, ...OUR_ADDRESSES } },
      });
      await sender.stream(group, { from: linux });
      await until("datagrams", () => node.numbers(group).length >= 5);
      assert.deepEqual(node.numbers(group).slice(0, 5), [0, 1, 2, 3, 4]);
    });
  }
});

describe("MRD and MSNIP cross a snooping Linux bridge", { concurrency: 2 }, () => {
  for (const [family, { channel, linux, ours, length }] of Object.entries(FAMILIES)) {
    it(family, async (t) => {
      const lan = new Namespace(t);
      lan.bridge("mcast_igmp_version 3 mcast_mld_version 2");
      for (const name of ["gateway", "sensor"]) lan.tap(name);
      const subscriber = await lan.host("subscriber", `${linux}/${length}`).sockets();
      const gateway = await RealNode.start(t, DESKTOP, lan, {
        interface: {
          lan: {
            link: "tap:gateway",
            role: "querier",
            ipv4: "192.0.2.1/24",
            ipv6: "2001:db8::1",
            ...QUICK_QUERIER,
          },
        },
      });
      const sensor = await RealNode.start(t, DESKTOP, lan, {
        module: "sensor",
        interface: { lan: { link: "tap:sensor", publish: channel, ...OUR_ADDRESSES } },
      });
      await sensor.sees({ event: "router-added", family: family.toLowerCase() });
      await sleep(6000);
      assert.deepEqual(sensor.matching({ event: "source-start" }), []);
      await subscriber.join(channel, ours);
      await sensor.sees({ event: "source-start", group: channel, source: ours });
      await subscriber.leave(channel);
      await sensor.sees({ event: "source-stop", group: channel, source: ours });
      for (const node of [gateway, sensor]) node.assertCleanForTshark();
    });
  }
});
