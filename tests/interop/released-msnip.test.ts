// MSNIP over IPv6 between today's modules and that of release 472a8ca, which keeps to the draft.

import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "node:test";
import { HEADER_SIZE, readImage } from "../../cli/update/image.js";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { sleep } from "../support/waiting.js";

const CHANNEL = { group: "ff35::8000:1", source: "2001:db8:1::2" };
const image = readImage(join(import.meta.dirname, "../compatibility/472a8ca/gateway.img"));
const RELEASED = {
  launch: async (config) => ({
    ...(await DESKTOP.launch(config)),
    module: image.bytes.subarray(HEADER_SIZE),
  }),
};

const advertisementsAt = (host) =>
  Number(/Icmp6InRouterAdvertisements\s+(\d+)/.exec(host.run("cat", "/proc/net/snmp6"))[1]);

/** The sensor transmits exactly while the host is a member. */
async function follows(sensor, host) {
  const member = await host.sockets();
  await sleep(8000);
  assert.equal(
    sensor.matching({ event: "source-start" }).length,
    sensor.matching({ event: "source-stop" }).length,
  );
  const before = sensor.matching({ event: "source-start" }).length;
  await member.join(CHANNEL.group, CHANNEL.source);
  await sensor.sees({ event: "source-start", ...CHANNEL }, before + 1);
  await member.leave(CHANNEL.group);
  await sensor.sees({ event: "source-stop", ...CHANNEL }, before + 1);
}

const publishing = {
  interface: { lan: { link: "tap:sensor", ipv6: CHANNEL.source, publish: CHANNEL.group } },
};

describe("a sensor is silent until it has a receiver", { concurrency: true }, () => {
  for (const [name, gateway, sensor] of [
    [
      "a released one under today's gateway, whose advertisements no other host gets",
      DESKTOP,
      RELEASED,
    ],
    ["today's under a released gateway", RELEASED, DESKTOP],
  ]) {
    it(name, async (t) => {
      const lan = new Namespace(t);
      lan.bridge("mcast_mld_version 2");
      for (const each of ["gateway", "sensor"]) lan.tap(each);
      const host = lan.host("host", "2001:db8:1::9/64");
      await RealNode.start(t, gateway, lan, {
        interface: { lan: { link: "tap:gateway", role: "querier", ipv6: "2001:db8:1::1" } },
      });
      await follows(await RealNode.start(t, sensor, lan, publishing), host);
      assert.equal(advertisementsAt(host) > 0, gateway === RELEASED);
    });
  }

  it("behind a released proxy, under today's router", async (t) => {
    const lan = new Namespace(t);
    lan.bridge("mcast_mld_version 2");
    for (const each of ["router", "outer"]) lan.tap(each);
    lan.ip("link add br1 type bridge mcast_snooping 0", "link set br1 up");
    for (const each of ["inner", "sensor"])
      lan.ip(`tuntap add ${each} mode tap`, `link set ${each} master br1 up`);
    const host = lan.host("host", "2001:db8::9/64");
    await RealNode.start(t, DESKTOP, lan, {
      interface: { lan: { link: "tap:router", role: "querier", ipv6: "2001:db8::1" } },
      route: [{ prefix: "2001:db8:1::/64", via: "2001:db8::2" }],
    });
    await RealNode.start(t, RELEASED, lan, {
      interface: {
        lan: { link: "tap:outer", role: "upstream", ipv6: "2001:db8::2" },
        sensors: { link: "tap:inner", role: "downstream", ipv6: "2001:db8:1::1" },
      },
    });
    await follows(await RealNode.start(t, RELEASED, lan, publishing), host);
    assert.equal(advertisementsAt(host), 0);
  });
});
