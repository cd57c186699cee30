// push, against a desktop node whose configuration changes its port.

import assert from "node:assert/strict";
import { it } from "node:test";
import { configurationImage } from "../support/images.js";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { management, mcgateIn, pushIn } from "../support/update-suites.js";

const withPort = (port) => ({
  module: "listener",
  interface: { lan: { link: "tap:tap0", ipv4: "192.0.2.21/24" } },
  management: management({ port, trial: "3s" }),
});

it("push follows a configuration to its port", async (t) => {
  const lan = new Namespace(t);
  lan.bridge("mcast_snooping 0");
  const operator = lan.host("operator", "192.0.2.9/24");
  lan.tap("tap0");
  await RealNode.start(t, DESKTOP, lan, withPort(5700));
  const pushed = await pushIn(operator, configurationImage(withPort(5701), 1), "192.0.2.21:5700");
  assert.equal(pushed.status, 0, JSON.stringify(pushed));
  const read = await mcgateIn(operator, "status", "192.0.2.21:5701", "--json");
  assert.equal(JSON.parse(read.stdout).configuration.running, "confirmed");
});
