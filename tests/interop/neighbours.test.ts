// A default node of each profile joins a working LAN, and leaves again. Its neighbours notice nothing.
//
//     router, host - switch - switch - host, our nodes

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { PROFILES } from "../../toolchain/module/profiles.js";
import { Namespace, isUnbroken } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { atEnd, scratchFolder, sleep, until } from "../support/waiting.js";

/** The profile, its settings on the LAN, and the role of a second link. */
const NODES = [
  ["listener", { join: ["239.1.1.1", "ff05::101"] }],
  ["sensor", { publish: ["232.9.9.9", "ff35::8000:9"] }],
  ["gateway", { role: "querier", ipv6: [] }],
  ["gateway", { role: "upstream" }, "downstream"],
  ["gateway", { role: "downstream" }, "upstream"],
  ["pim", { role: "router" }, "router"],
  ["hpim", { role: "router" }, "router"],
  ["dvmrp", { role: "router" }, "router"],
];

const SWITCHES = {
  "that flood, for want of a querier": "",
  "that query in IGMPv2 and MLDv1": "mcast_querier 1 mcast_query_response_interval 100",
  "that query in IGMPv3 and MLDv2":
    "mcast_querier 1 mcast_query_response_interval 100 mcast_igmp_version 3 mcast_mld_version 2",
};

/** Linux's include/uapi/linux/if_link.h and include/net/if_inet6.h */
const [RTM_NEWLINK, AF_INET6, IFLA_PROTINFO, IFLA_AF_SPEC, IFLA_INET6_FLAGS] = [16, 10, 12, 26, 1];
const MANAGED_AND_OTHER = 0xc0;

function daemon(t, namespace, ...words) {
  const [program, ...args] = namespace.command(...words);
  const child = spawn(program, args, { stdio: "ignore" });
  const ended = once(child, "exit");
  atEnd(t, () => (child.kill(), ended));
}

function attribute(bytes, type) {
  for (let at = 0; at < bytes?.length; at += (bytes.readUInt16LE(at) + 3) & ~3)
    if (bytes.readUInt16LE(at + 2) === type)
      return bytes.subarray(at + 4, at + bytes.readUInt16LE(at));
}

/** Returns a reader of each value that the host's M and O flags have had. `ip` does not print them. */
function watchFlags(t, host) {
  const log = join(scratchFolder(), "netlink");
  const [{ ifindex }] = JSON.parse(host.run("ip", "-j", "link", "show", "eth0"));
  daemon(t, host, "rtmon", "file", log);
  return () => {
    const [bytes, values] = [existsSync(log) ? readFileSync(log) : Buffer.of(), []];
    for (let at = 0; at < bytes.length; at += (bytes.readUInt32LE(at) + 3) & ~3) {
      const message = bytes.subarray(at, at + bytes.readUInt32LE(at));
      if (message.readUInt16LE(4) !== RTM_NEWLINK || message.readUInt32LE(20) !== ifindex) continue;
      const all = message.subarray(32);
      const ipv6 =
        message[16] === AF_INET6
          ? attribute(all, IFLA_PROTINFO)
          : attribute(attribute(all, IFLA_AF_SPEC), AF_INET6);
      const flags = attribute(ipv6, IFLA_INET6_FLAGS);
      if (flags) values.push(flags.readUInt32LE() & MANAGED_AND_OTHER);
    }
    return values;
  };
}

const addressesOf = (host) =>
  JSON.parse(host.run("ip", "-j", "address", "show", "eth0"))[0].addr_info;

function stateOf(host, router) {
  const routers = addressesOf(router).map(({ local }) => local);
  const ip = (...words) => JSON.parse(host.run("ip", "-j", ...words));
  return {
    addresses: addressesOf(host).map(({ local, prefixlen, deprecated, dadfailed }) => ({
      local,
      prefixlen,
      deprecated,
      dadfailed,
    })),
    routes: ["-4", "-6"].flatMap((family) =>
      ip(family, "route", "show", "table", "all").map((route) => ({
        ...route,
        expires: undefined,
      })),
    ),
    // The true router's entry is only cached, and may go at any time.
    falseRouters: ip("neighbour", "show", "nud", "all").filter(
      (each) => "router" in each && !routers.includes(each.dst),
    ),
    parameters: host.run(
      "sh",
      "-c",
      "cd /proc/sys/net/ipv6; cat conf/eth0/hop_limit conf/eth0/mtu neigh/eth0/*_time_ms",
    ),
  };
}

async function workingLan(t, options) {
  const [near, far] = [new Namespace(t), new Namespace(t)];
  far.bridge(options);
  near.bridge(options.replace("mcast_querier 1", ""));
  near.ip(`link add trunk type veth peer name trunk netns ${far.name}`);
  for (const each of [near, far]) each.ip("link set trunk master br0 up");

  const router = far.host("router", "192.0.2.254/24", "2001:db8::fe/64");
  router.sysctl({ "ipv6/conf/all/forwarding": 1 });
  daemon(
    t,
    router,
    "dnsmasq",
    "--no-daemon",
    "--conf-file=/dev/null",
    "--port=0",
    "--leasefile-ro",
    "--enable-ra",
    "--dhcp-range=2001:db8::1000,2001:db8::2000,slaac",
  );
  const hosts = [near, far].map((each, at) =>
    each.host("host", `192.0.2.20${at}/24`, `2001:db8::20${at}/64`),
  );
  const flags = hosts.map((host) => watchFlags(t, host));
  await until("the router's advertisement", () =>
    flags.every((read) => read().at(-1) === MANAGED_AND_OTHER),
  );
  const sockets = await Promise.all(hosts.map((host) => host.sockets()));

  const streams = [];
  for (const [at, sender] of sockets.entries()) {
    const member = sockets[1 - at];
    for (const [from, group, channel] of [
      [`192.0.2.20${at}`, `239.1.1.${at + 1}`, `232.1.1.${at + 1}`],
      [`2001:db8::20${at}`, `ff05::10${at + 1}`, `ff35::8000:${at + 1}`],
    ]) {
      await member.join(group);
      await member.join(channel, from);
      for (const each of [group, channel]) {
        await sender.stream(each, { from, interval: 100 });
        streams.push([each, () => member.received(each)]);
      }
    }
  }
  return { near, router, hosts, flags, streams };
}

function addNode(t, lan, [module, settings, secondRole], index) {
  // Each has a lower address than any before it, and so wins whatever election it enters.
  const number = 20 - index;
  lan.tap(`lan${index}`);
  const on = (name, ipv4, ipv6) => ({
    link: `tap:${name}${index}`,
    ipv4: `${ipv4}.${number}/24`,
    ipv6: [`fe80::${number}`, `${ipv6}::${number}`],
  });
  return RealNode.start(t, DESKTOP, lan, {
    module,
    interface: {
      lan: { ...on("lan", "192.0.2", "2001:db8"), ...settings },
      ...(secondRole && {
        other: { ...on("other", `10.0.${index}`, `2001:db8:${number}`), role: secondRole },
      }),
    },
  });
}

describe("addresses, routes, flags and streams stay as they were", { concurrency: true }, () => {
  it("every profile takes part", () =>
    assert.deepEqual(new Set(NODES.map(([profile]) => profile)), new Set(PROFILES)));

  for (const [kind, options] of Object.entries(SWITCHES)) {
    it(`behind switches ${kind}`, async (t) => {
      const { near, router, hosts, flags, streams } = await workingLan(t, options);
      const allStates = () => hosts.map((host) => stateOf(host, router));
      const counts = async () => {
        const all = [];
        for (const [, received] of streams) all.push((await received()).length);
        return all;
      };
      async function allFlow() {
        const before = await counts();
        await until("every stream to flow", async () =>
          (await counts()).every((count, at) => count >= before[at] + 10),
        );
        return before;
      }
      await allFlow();
      const [start, states] = [await allFlow(), allStates()];
      const flagsSeen = flags.map((read) => read().length - 1);

      async function assertUnchanged() {
        await allFlow();
        assert.deepEqual(allStates(), states);
        for (const [at, read] of flags.entries())
          assert.deepEqual(new Set(read().slice(flagsSeen[at])), new Set([MANAGED_AND_OTHER]));
        for (const [at, [group, received]] of streams.entries()) {
          const numbers = (await received()).slice(start[at]);
          assert.ok(isUnbroken(numbers), `${group}: ${numbers}`);
        }
      }

      const nodes = [];
      for (const [index, node] of NODES.entries()) nodes.push(await addNode(t, near, node, index));
      // A switch that hears a new querier floods until the hosts have had their 10 s to answer.
      await sleep(12_000);
      await assertUnchanged();
      for (const node of nodes) await node.stop();
      await assertUnchanged();
    });
  }
});
