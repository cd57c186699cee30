import { it } from "node:test";
import { FAMILIES, OUR_ADDRESSES } from "../support/linux-suites.js";
import { Namespace } from "../support/namespaces.js";
import { MPS2, RealNode } from "../support/real-node.js";
import { until } from "../support/waiting.js";

it("the emulator's switch carries on with a device that is made anew", async (t) => {
  const { group } = FAMILIES.IPv4;
  const lan = new Namespace(t);
  lan.bridge("mcast_snooping 0");
  lan.tap("tap0");
  const sender = await lan.host("sender", "192.0.2.9/24").sockets();
  const node = await RealNode.start(t, MPS2, lan, {
    module: "listener",
    interface: { lan: { link: "tap:tap0", join: group, ...OUR_ADDRESSES } },
  });
  lan.ip("link delete tap0");
  lan.tap("tap0");
  await sender.stream(group);
  await until("datagrams", () => node.numbers(group).length > 0);
});
