// Whole sites in virtual time.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { MODULES } from "../support/modules.js";
import { writePacket } from "../support/packets.js";
import { Site } from "../support/site.js";

const downstream = { settings: { role: "downstream" } };
const upstream = { settings: { role: "upstream" } };

/** sensor -b- proxy -a- router -c- subscriber */
function chain(ipv6, seed, routerSettings = {}) {
  const site = new Site(ipv6, seed);
  const routes = [{ prefix: site.addresses("b", 0).at(-1), via: site.names.address("ME") }];
  const settings = { role: "downstream", ...routerSettings };
  const nodes = {
    router: site.add("router", "gateway", 1, { a: { settings, routes }, c: { settings } }),
    proxy: site.add("proxy", "gateway", 100, { a: upstream, b: downstream }),
    sensor: site.add("sensor", "sensor", 50, { b: { settings: { msnip_startup_hold: 10_000 } } }),
    subscriber: site.add("subscriber", "listener", 11, { c: {} }),
  };
  const [group, source] = [site.names.address("SSM"), site.names.address("SENSOR@b")];
  nodes.sensor.publish("b", group);
  return {
    ...nodes,
    site,
    run: (time) => site.network.run(time),
    listen: (on) => nodes.subscriber.setFilter("socket", "c", group, "include", on ? [source] : []),
    verdicts: () =>
      site.events
        .splice(0)
        .filter(({ event }) => /^source-st/.test(event))
        .map(({ event }) => event),
  };
}

for (const ipv6 of [false, true]) {
  describe(ipv6 ? "IPv6" : "IPv4", () => {
    it("a sensor behind a proxy sends only while a receiver beyond the router listens", () => {
      const { site, run, listen, verdicts } = chain(ipv6, 1);
      run(200_000);
      assert.deepEqual(verdicts(), []);
      listen(true);
      run(0);
      assert.deepEqual(verdicts(), ["source-start"]);
      assert.deepEqual(site.probe("b", "SSM", "SENSOR"), ["a", "c"]);
      run(600_000);
      listen(false);
      run(1000);
      assert.deepEqual(verdicts(), ["source-stop"]);
    });

    it("it floods if the router has no MSNIP", () => {
      const { run, verdicts } = chain(ipv6, 1, { msnip: false });
      run(600_000);
      assert.deepEqual(verdicts(), ["source-start"]);
    });

    it("no restart of any node stops and starts it, or starts it for nobody", () => {
      for (let seed = 1; seed <= 6; seed++) {
        const { site, run, listen, verdicts, ...nodes } = chain(ipv6, seed);
        for (const isWanted of [false, true]) {
          listen(isWanted);
          run(60_000);
          verdicts();
          for (const name of ["proxy", "router", "sensor", "proxy", "proxy"]) {
            nodes[name].load(MODULES[name === "sensor" ? "sensor" : "gateway"]);
            run(seed * 23_000);
            assert.deepEqual(verdicts(), [], `${name}, seed ${seed}, at ${site.network.now}`);
          }
        }
      }
    });

    it("after a restart a new receiver starts it as soon as the router has queried twice", () => {
      const { router, run, listen, verdicts } = chain(ipv6, 1);
      run(280_000);
      router.load(MODULES.gateway);
      run(12_000);
      listen(true);
      run(0);
      assert.deepEqual(verdicts(), ["source-start"]);
    });

    it("500 hosts on 256 groups are all tracked and served, and leave without a query too many", () => {
      const site = new Site(ipv6, 1);
      // Hundreds leave in the same instant, which the default rate takes for a flood.
      const crowded = { settings: { role: "downstream", control_rate: 1000 } };
      const gateway = site.add("gateway", "large", 1, { a: upstream, b: crowded, c: crowded });
      const groupsOf = (host) =>
        [0, 1, 2, 3].map((each) => `G${1 + ((host * 7 + each * 64) % 256)}`);
      const hosts = Array.from({ length: 500 }, (_, host) => {
        const link = host < 250 ? "b" : "c";
        // The gateway is 1 on each link.
        const node = site.add(`host${host}`, "listener", 2 + (host % 250), {
          [link]: { settings: { mrd: false } },
        });
        for (const group of groupsOf(host)) node.join(link, site.names.address(group));
        return { node, link, groups: groupsOf(host) };
      });
      function assertServed(present) {
        const wanted = new Map(Array.from({ length: 256 }, (_, at) => [`G${at + 1}`, new Set()]));
        for (const { link, groups } of present)
          for (const group of groups) wanted.get(group).add(link);
        for (const [group, links] of wanted)
          assert.deepEqual(site.probe("a", group, "S1"), [...links].sort(), group);
        assert.equal(
          gateway.memberships().reduce((sum, { members }) => sum + members, 0),
          4 * present.length,
        );
      }
      site.network.run(270_000);
      assertServed(hosts);
      for (const { node, link, groups } of hosts.slice(40))
        for (const group of groups) node.leave(link, site.names.address(group));
      site.network.run(1000);
      assertServed(hosts.slice(0, 40));
      for (const link of "abc") assert.deepEqual(gateway.drops(link), {});
    });

    it("the work for a report does not grow with the tables", (t) => {
      const workWith = (groups) => {
        const site = new Site(ipv6, 1);
        const gateway = site.add("gateway", "large", 1, { a: upstream, b: downstream });
        const reports = Array.from({ length: 4 * groups }, (_, at) =>
          writePacket(site.names, "b", `report IS_EX G${1 + (at % groups)}`, {
            from: site.addresses("b", 2 + (at % 247))[0].split("/")[0],
          }),
        );
        for (const report of reports) gateway.receive("b", report);
        site.network.run(100_000);
        const before = gateway.work;
        for (const report of reports) gateway.receive("b", report);
        return (gateway.work - before) / reports.length;
      };
      const [few, many] = [workWith(16), workWith(640)];
      t.diagnostic(
        `loop iterations for a report: ${few.toFixed(1)} with 16 groups, ${many.toFixed(1)} with 640`,
      );
      assert.ok(many < 1.5 * few);
    });
  });
}
