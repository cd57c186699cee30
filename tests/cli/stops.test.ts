// Each way in which a stream can stop has a finding in `sim`, and the key that it names is the cure.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { topologySchema } from "../../cli/sim/topology.js";
import { Inspector } from "../../cli/sim/inspector.js";
import { Simulation } from "../../cli/sim/simulation.js";
import { MODULES } from "../support/modules.js";

function simulate(values) {
  const topology = topologySchema(".").parse({ duration: "60s", ...values });
  const onPacket = (transmission) => inspectors[0]?.onPacket(transmission);
  const inspectors = [];
  const simulation = new Simulation(topology, { modules: MODULES, onPacket });
  inspectors.push(new Inspector(simulation, topology, MODULES));
  simulation.network.run(topology.duration);
  return { findings: inspectors[0].findings, streams: simulation.streams };
}

function finds(values, expected, key) {
  const { findings } = simulate(values);
  assert.deepEqual(
    findings.map(({ finding, node, interface: link }) => `${finding} ${node} ${link}`),
    expected,
  );
  for (const { message } of findings) assert.match(message, key);
}

function works(values) {
  const { findings, streams } = simulate(values);
  assert.deepEqual(findings, []);
  assert.ok(streams[0].receivers.member?.received > 30, JSON.stringify(streams));
}

for (const ipv6 of [false, true]) {
  const LINKS = ["field", "lan", "middle"];
  const address = (link, host) =>
    ipv6 ? `2001:db8:${LINKS.indexOf(link) + 1}::${host}` : `10.${LINKS.indexOf(link)}.0.${host}`;
  const on = (link, host, keys) => ({
    [link]: {
      ...(ipv6
        ? { ipv6: [`fe80::${host}`, address(link, host)] }
        : { ipv4: `${address(link, host)}/24`, ipv6: false }),
      ...keys,
    },
  });
  const node = (module, ...interfaces) => ({ module, interface: Object.assign({}, ...interfaces) });
  const group = ipv6 ? "ff05::1:1" : "239.1.1.1";
  const site = (nodes, { join = group, ...stream } = {}) => ({
    node: {
      sensor: node("listener", on("field", 9)),
      member: node("listener", on("lan", 9, { join })),
      ...nodes,
    },
    stream: [{ node: "sensor", group, start: "15s", ...stream }],
  });
  const between = (module, role, host, lan) =>
    node(module, on("field", host, { role }), on("lan", host, { role, ...lan }));
  const gateway = (lan, host = 2) => between("gateway", "downstream", host, lan);
  const router = (module, lan, host = 2) => between(module, "router", host, lan);

  describe(ipv6 ? "IPv6" : "IPv4", () => {
    it("a querier that does not forward, unlike a second gateway", () => {
      const querier = node("gateway", on("lan", 1, { role: "querier" }));
      finds(site({ querier, a: gateway() }), ["not-querier a lan"], /forward_as_non_querier/);
      works(site({ querier, a: gateway({ forward_as_non_querier: true }) }));
      works(site({ a: gateway(), b: gateway({}, 3) }));
    });

    it("a TTL that is too small, but not that of service discovery", () => {
      finds(site({ a: gateway() }, { ttl: 1 }), ["ttl-expired a lan"], /TTL of 1.*ttl_threshold/);
      finds(site({ a: gateway({ ttl_threshold: 64 }) }), ["ttl-expired a lan"], /TTL of 64/);
      works(site({ a: gateway({ ttl_threshold: 63 }) }));
      const ssdp = ipv6 ? "ff05::c" : "239.255.255.250";
      finds(site({ a: gateway() }, { ttl: 1, group: ssdp, join: ssdp }), []);
    });

    it("a TTL of 1 going upstream, unless the stream has members on its own link", () => {
      const a = node(
        "gateway",
        on("field", 2, { role: "downstream" }),
        on("lan", 2, { role: "upstream" }),
      );
      const member = node("listener", on("field", 8, { join: group }));
      finds(site({ a }, { ttl: 1 }), ["ttl-expired a lan"], /sender's ttl/);
      finds(site({ a, member }, { ttl: 1 }), []);
    });

    it("datagrams that are a byte too big", () => {
      const [a, size] = [gateway({ mtu: 1280 }), 1280 - (ipv6 ? 48 : 28)];
      finds(site({ a }, { size: size + 1 }), ["too-big a lan"], /mtu/);
      works(site({ a }, { size }));
      assert.throws(() => simulate(site({ a }, { size: size + 221 })), /by the sender's mtu/);
    });

    it("a host past its share", () => {
      const join = Array.from({ length: 12 }, (_, at) => `${group}${at}`);
      const keys = { host_share: 10, strict_shares: true };
      finds(site({ a: gateway(keys) }, { join }), ["over-share a lan"], /host_share/);
      finds(site({ a: gateway() }, { join }), []);
    });

    it("an any-source member and sender under pim", () => {
      const both = ["any-source a field", "any-source a lan"];
      finds(site({ a: router("pim") }), both, /module = "hpim"/);
      works(site({ a: router("hpim") }));
      works(site({ a: router("pim") }, { join: `${address("field", 9)},${group}` }));
    });

    it("under pim, link-local groups and the router's own do not count, but a second member does", () => {
      const quiet = { start: "1h", join: ipv6 ? "ff02::fb" : "224.0.0.251" };
      const a = router("pim", { join: group });
      finds(site({ a }, quiet), []);
      finds(site({ a }, { start: "1h" }), ["any-source a lan"], /a member wants/);
    });

    it("under pim, only the designated router answers for a link", () => {
      const nodes = { a: router("pim"), b: router("pim", {}, 3) };
      finds(site(nodes, { start: "1h" }), ["any-source b lan"], /a member wants/);
    });

    const chain = ({ near, far, preference = 1 }) => {
      const role = "router";
      const route = {
        prefix: ipv6 ? "2001:db8:1::/64" : "10.0.0.0/24",
        via: ipv6 ? "fe80::1" : address("middle", 1),
        interface: "middle",
        preference,
        metric: preference,
      };
      return site({
        a: node("hpim", on("field", 1, { role }), on("middle", 1, { role, ...near })),
        b: {
          ...node("hpim", on("middle", 2, { role, ...far }), on("lan", 2, { role })),
          route: [route],
        },
      });
    };

    it("a route that is no worse than the parent's", () => {
      finds(chain({ preference: 0 }), ["tree-unsure b middle"], /preference/);
      works(chain({}));
    });

    it("a wrong key", () => {
      const near = { hpim_key_id: 7, secret: "correct horse" };
      const both = ["bad-authentication a middle", "bad-authentication b middle"];
      finds(chain({ near, far: { ...near, secret: "wrong horse" } }), both, /secret/);
      works(chain({ near, far: near }));
    });

    if (ipv6) return;
    it("a member of another subnet, also if it has left by the end", () => {
      const member = node("listener", { lan: { ipv4: "10.9.0.9/24", ipv6: false, join: group } });
      const event = [{ at: "30s", node: "member", leave: group }];
      const values = { ...site({ a: gateway(), member }), event };
      finds(values, ["off-link a lan"], /10.9.0.9.*accept_off_link/);
      works(site({ a: gateway({ accept_off_link: true }), member }));
    });
  });
}
