// What is special to a build without IPv6. The IPv4 timelines and routing chains run on it too.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { WITHOUT_IPV6 } from "../support/engines.js";
import { moduleImage } from "../support/images.js";
import { changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";
import { roles, timelines } from "../support/timeline.js";
import { tinyModule } from "../support/tiny-modules.js";

const timeline = timelines({ engines: WITHOUT_IPV6, family: 4 });

/** Where the module below keeps an IPv6 group, a Packet of ICMPv6, and the host's answers. */
const [GROUP, PACKET, RESULT] = [1700, 1800, 1900];
const DATA = `
  (data (i32.const ${GROUP}) "\\ff\\05\\00\\01")
  (data (i32.const ${PACKET + 32}) "\\08\\00\\00\\00\\3a")`;
/** By import: its arguments after the link, and the result that is due if it has one. */
const CALLS = {
  send: [[PACKET]],
  claim: [[58, 255]],
  subscribe: [[GROUP, 1]],
  event: [[8, GROUP, 0, 0]],
  drop: [[1]],
  admit: [[1]],
  forward: [[GROUP, 0, 1], 1],
  permits: [[GROUP, 0], 0],
  sweep: [[]],
  route: [[0, 0, RESULT], 0],
  count: [[GROUP, 0, RESULT]],
  write: [[PACKET, 0], 2],
  authenticate: [[PACKET, RESULT], 0],
};

/** A downstream router that makes every call for each of `links` when it hears a query. */
function callingOn(...links) {
  const imports = Object.entries(CALLS)
    .filter(([name]) => !["send", "claim"].includes(name))
    .map(([name, [args, result]]) => {
      const type = `(param i32 ${"i32 ".repeat(args.length)}) ${result === undefined ? "" : "(result i32)"}`;
      return `(import "host" "${name}" (func $${name} ${type}))`;
    });
  const calls = links.flatMap((link) =>
    Object.entries(CALLS).map(([name, [args, result]]) => {
      const call = `(call $${name} ${[link, ...args].map((each) => `(i32.const ${each})`).join(" ")})`;
      return result === undefined
        ? call
        : `(if (i32.ne ${call} (i32.const ${result})) (then (unreachable)))`;
    }),
  );
  return tinyModule({
    extra: imports.join("\n") + DATA,
    onPacket: calls.join("\n"),
    manifest: { roles: 0xff },
  });
}

const router = {
  module: "gateway",
  interfaces: roles("downstream", "downstream"),
  faults: { hasFilter: 1 },
};

timeline("no import minds an IPv6 link, or takes it for the IPv4 one", router, (t) => {
  t.node.load(callingOn(1, 7));
  t.skip();
  t.node.driverCalls.length = 0;
  t.inject("query");
  assert.deepEqual([t.events(), t.node.driverCalls, t.node.flows(), t.drops()], [[], [], [], {}]);
});

timeline("an IPv6 link past the last interface is still a fault", router, (t) => {
  t.node.load(callingOn(9));
  t.skip();
  t.mayTrap = true;
  t.inject("query");
  assert.deepEqual(t.events(/trapped/), ["module-trapped bad-import"]);
});

timeline("no IPv6 record of a configuration passes for an IPv4 one", router, (t) => {
  t.skip(5000);
  // Each begins with the bytes of a sound IPv4 address.
  t.node.join("a", "ef01:1::");
  t.refuses("invalid", () => t.node.addMember("a", "ef01:1::"));
  t.refuses("invalid", () => t.node.setAddresses("a", ["a00:1::/24"]));
  assert.equal(t.delivers("G"), false);
  t.silence();
});

for (const engine of WITHOUT_IPV6) {
  describe(engine.name, () => {
    it("the updater takes a module, and shows the tables", (t) => {
      const values = changed({
        lan: { ipv6: false, role: "upstream", join: ["239.9.9.9"] },
        sensors: { ipv6: false, role: "downstream" },
      });
      const node = managed(t, { engine, module: MODULES.gateway, values });
      node.inject("report ALLOW SSM1 S1", {}, "sensors");
      const shown = (table, ...keys) =>
        node.rows(table).map((row) => keys.map((key) => row[key]).join(" "));
      assert.deepEqual(shown("links", "interface", "family", "address"), [
        "lan ipv4 192.0.2.100",
        "sensors ipv4 198.51.100.100",
      ]);
      assert.deepEqual(shown("joins", "interface", "group"), ["lan 239.9.9.9"]);
      assert.deepEqual(shown("flows", "group", "source", "to"), ["232.1.0.1 10.1.0.1 sensors"]);
      node.install(moduleImage(MODULES.gateway, 1));
      assert.match(node.running, /^confirmed/);
    });
  });
}
