import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { FAMILIES, OUR_ADDRESSES, besideLinux, msnipStory } from "../support/linux-suites.js";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { until } from "../support/waiting.js";

besideLinux(DESKTOP);
msnipStory(DESKTOP);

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
