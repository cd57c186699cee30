// What our querier does to a snooping Linux bridge and to the Linux hosts behind it.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { FAMILIES, OUR_ADDRESSES } from "../support/linux-suites.js";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { sleep, until } from "../support/waiting.js";

/** No second general query comes in time to repair anything. */
const RARE_QUERIES = { query_response_interval: "1s", startup_query_count: 1 };
const LINUX_TIMES = "mcast_query_response_interval 100 mcast_startup_query_count 1";
const NEWEST = "mcast_igmp_version 3 mcast_mld_version 2";
/** Longer than a Linux host's repeat of its leave, and the Last Member Query Time after that. */
const AFTER_LEAVE = 5000;
const IDLE_HOSTS = 40;
const TABLE = 64;
const LINK_SCOPE = /^(ff02:|224\.0\.0\.)/;
const FORWARDED = /^(ff05:|239\.)/;

const addressesOf = (host) => [`192.0.2.${host}/24`, `2001:db8::${host}/64`];
const ANY_SOURCE = Object.values(FAMILIES).map(({ group, linux }) => ({ group, from: linux }));
const ONE_SOURCE = Object.values(FAMILIES).map(({ channel, linux }) => ({
  group: channel,
  from: linux,
  source: linux,
}));

function startQuerier(t, lan, settings) {
  lan.tap("tap0");
  const ours = { link: "tap:tap0", role: "querier", ...OUR_ADDRESSES, ...RARE_QUERIES };
  return RealNode.start(t, DESKTOP, lan, { interface: { lan: { ...ours, ...settings } } });
}

/** A bridge with a host that sends the streams. Without `settings`, the bridge is the querier. */
async function lanWith(t, bridgeOptions, settings, streams) {
  const lan = new Namespace(t);
  lan.bridge(`${bridgeOptions} ${LINUX_TIMES}`);
  const sender = await lan.host("sender", ...addressesOf(9)).sockets();
  if (settings) {
    await startQuerier(t, lan, settings);
  } else {
    await until("the bridge's own address", () =>
      lan.run("ip", "a", "show", "br0").includes("fe80"),
    );
    lan.ip("link set br0 type bridge mcast_querier 1");
  }
  // The bridge floods until the first query's time is up, and older hosts would hear each other.
  await sleep(1500);
  for (const { group, from } of streams) await sender.stream(group, { from });
  return lan;
}

/** Two hosts on a hub, behind the port "shared". */
function sharePort(lan, portOptions) {
  const hub = new Namespace(lan.t);
  hub.bridge("mcast_snooping 0");
  lan.ip(
    `link add shared type veth peer name uplink netns ${hub.name}`,
    "link set shared master br0 up",
    `link set shared type bridge_slave ${portOptions}`,
  );
  hub.ip("link set uplink master br0 up");
  return [20, 21].map((host) => hub.host(`host${host}`, ...addressesOf(host)));
}

function streamsOn(lan, port, streams) {
  const table = lan.run("bridge", "mdb");
  return streams.filter(({ group }) => table.includes(`port ${port} grp ${group} `));
}

/** Two hosts watch the streams, and one leaves. Returns those that the other goes on getting. */
async function oneLeaves(lan, hosts, port, streams) {
  const [leaver, stayer] = await Promise.all(hosts.map((host) => host.sockets()));
  const countOf = async ({ group }) => (await stayer.received(group)).length;
  for (const { group, source } of streams)
    for (const each of [leaver, stayer]) await each.join(group, source);
  await until("the bridge to learn", () => streamsOn(lan, port, streams).length === streams.length);
  for (const stream of streams) await until(stream.group, () => countOf(stream));
  // The hosts repeat their joins.
  await sleep(1500);
  for (const { group } of streams) await leaver.leave(group);
  await sleep(AFTER_LEAVE);
  const flowing = [];
  for (const stream of streams) {
    const before = await countOf(stream);
    await sleep(1000);
    if ((await countOf(stream)) > before) flowing.push(stream);
  }
  return flowing;
}

const QUERIERS = [
  ["Linux's own querier", undefined, true],
  ["ours", {}, true],
  ["ours with suppress_leave_queries", { suppress_leave_queries: true }, false],
];

describe("one of two members leaves, in both families", { concurrency: 4 }, () => {
  for (const [who, settings, asks] of QUERIERS) {
    const outcome = `the other ${asks ? "keeps" : "loses"} the stream`;

    it(`${who}: the leaver's port is ${asks ? "pruned" : "still flooded"}`, async (t) => {
      const lan = await lanWith(t, "", settings, ANY_SOURCE);
      const hosts = ["leaver", "stayer"].map((port, at) => lan.host(port, ...addressesOf(20 + at)));
      assert.deepEqual(await oneLeaves(lan, hosts, "leaver", ANY_SOURCE), ANY_SOURCE);
      assert.deepEqual(streamsOn(lan, "leaver", ANY_SOURCE), asks ? [] : ANY_SOURCE);
    });

    // In the newest versions the bridge lowers its timers at a leave, and counts on the querier to ask.
    it(`${who}: on a shared port of an IGMPv3 and MLDv2 bridge ${outcome}`, async (t) => {
      const streams = [...ANY_SOURCE, ...ONE_SOURCE];
      const lan = await lanWith(t, NEWEST, settings, streams);
      const hosts = sharePort(lan, "fastleave off");
      assert.deepEqual(await oneLeaves(lan, hosts, "shared", streams), asks ? streams : []);
    });

    // As the querier the bridge asks nobody on such a port, so it is no control here.
    if (!settings) continue;
    it(`${who}: on a shared port with fast leave ${outcome}`, async (t) => {
      const lan = await lanWith(t, "", settings, ANY_SOURCE);
      const hosts = sharePort(lan, "fastleave on");
      assert.deepEqual(await oneLeaves(lan, hosts, "shared", ANY_SOURCE), asks ? ANY_SOURCE : []);
    });
  }
});

describe(
  "forty idle IPv6 hosts, and a controller that joins a table's worth of groups",
  { concurrency: 2 },
  () => {
    for (const [strict_shares, room] of [
      [false, TABLE],
      [true, TABLE / 2],
    ]) {
      it(`strict_shares = ${strict_shares}: ${room} are kept`, async (t) => {
        const lan = new Namespace(t);
        lan.bridge(NEWEST);
        const node = await startQuerier(t, lan, { strict_shares });
        const held = (pattern) => {
          const count = (event) =>
            node.matching({ event }).filter(({ group }) => pattern.test(group)).length;
          return count("group-added") - count("group-removed");
        };
        // Each interface has its own MAC address, link-local address and solicited-node group.
        const idle = new Namespace(t);
        const ports = Array.from({ length: IDLE_HOSTS }, (_, at) => `idle${at}`);
        lan.ip(
          ...ports.flatMap((port) => [
            `link add ${port} type veth peer name ${port} netns ${idle.name}`,
            `link set ${port} master br0 up`,
          ]),
        );
        idle.ip(...ports.map((port) => `link set ${port} up`));
        await until(
          "the idle hosts' groups",
          () => held(LINK_SCOPE) >= (strict_shares ? room : IDLE_HOSTS),
        );

        const controller = await lan.host("controller", ...addressesOf(20)).sockets();
        for (let at = 1; at <= TABLE / 2; at++)
          for (const group of [`239.255.0.${at}`, `ff05::1:${at}`]) await controller.join(group);
        await until("the controller's groups", () => held(FORWARDED) >= room);
        await sleep(1500);
        assert.deepEqual([held(FORWARDED), held(LINK_SCOPE)], [room, TABLE - room]);
      });
    }
  },
);
