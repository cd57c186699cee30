// What every board must do beside Linux's bridge and sockets.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { channelRecord, undoRecord } from "../../cli/board/messages.js";
import { macOf, parseAddress } from "../../host/node/address.js";
import { MODULES } from "./modules.js";
import { Namespace, isUnbroken } from "./namespaces.js";
import { RealNode } from "./real-node.js";
import { sleep, until } from "./waiting.js";

export const FAMILIES = {
  IPv4: {
    group: "239.1.1.1",
    other: "239.1.1.2",
    channel: "232.1.1.1",
    linux: "192.0.2.9",
    linux2: "192.0.2.10",
    ours: "192.0.2.2",
    length: 24,
  },
  IPv6: {
    group: "ff05::101",
    other: "ff05::102",
    channel: "ff35::8000:1",
    linux: "2001:db8::9",
    linux2: "2001:db8::10",
    ours: "2001:db8::2",
    length: 64,
  },
};

export const OUR_ADDRESSES = { ipv4: "192.0.2.2/24", ipv6: ["2001:db8::2/64"] };

/** Members must answer within 1 s, and are forgotten after 5 s. */
export const QUICK_BRIDGE =
  "mcast_querier 1 mcast_query_interval 200 mcast_startup_query_interval 100 mcast_query_response_interval 100 mcast_membership_interval 500";
export const QUICK_QUERIER = {
  query_interval: "2s",
  query_response_interval: "1s",
  last_member_interval: "500ms",
};
/** Datagrams 50 ms apart: more than two membership intervals. */
const LONG_ENOUGH = 220;

const VERSIONS = [
  ["IGMPv2", "IPv4", "mcast_igmp_version 2", { "ipv4/conf/eth0/force_igmp_version": 2 }],
  ["IGMPv3", "IPv4", "mcast_igmp_version 3"],
  ["MLDv1", "IPv6", "mcast_mld_version 1", { "ipv6/conf/eth0/force_mld_version": 1 }],
  ["MLDv2", "IPv6", "mcast_mld_version 2"],
];

const framesFor = (node, group) =>
  node.frames.filter(
    ({ frame }) =>
      frame.subarray(0, 6).equals(macOf(parseAddress(group))) &&
      !frame.subarray(6, 12).equals(node.macs[0]) &&
      frame.includes(Buffer.of(0x13, 0x88)),
  ).length;

async function behindBridge(t, board, [version, family, bridgeOption, isOlder]) {
  const { group, other, channel, linux, length } = FAMILIES[family];
  const lan = new Namespace(t);
  lan.bridge(`${QUICK_BRIDGE} ${bridgeOption}`);
  lan.tap("tap0");
  const sender = await lan.host("sender", `${linux}/${length}`).sockets();
  const joins = isOlder ? [{ group }] : [{ group }, { group: channel, source: linux }];
  const node = await RealNode.start(t, board, lan, {
    module: "listener",
    interface: { lan: { link: "tap:tap0", ...OUR_ADDRESSES } },
  });
  if (isOlder)
    await node.sees({
      event: "version-changed",
      family: family.toLowerCase(),
      version: Number(version.at(-1)),
    });
  for (const each of joins) await node.ask(channelRecord("join", 0, each));
  await until("the bridge to learn", () =>
    joins.every((each) => lan.run("bridge", "mdb").includes(`port tap0 grp ${each.group} `)),
  );
  for (const each of [...joins, { group: other }]) await sender.stream(each.group, { from: linux });

  for (const each of joins) {
    await until(
      `datagrams for ${each.group}`,
      () => node.numbers(each.group).length >= LONG_ENOUGH,
      60_000,
    );
    assert.ok(isUnbroken(node.numbers(each.group)));
    assert.equal(node.numbers(each.group)[0], 0);
  }
  // The bridge floods at first. That it no longer does shows that it is our reports that count.
  const flooded = framesFor(node, other);
  await node.ask(undoRecord(channelRecord("join", 0, { group })));
  await until(
    "the bridge to forget",
    () => !lan.run("bridge", "mdb").includes(`port tap0 grp ${group} `),
  );
  assert.equal(framesFor(node, other), flooded);
  await node.assertCleanForTshark();
}

async function asQuerier(t, board, [, family, , forcing]) {
  const { group, other, channel, linux, linux2, length } = FAMILIES[family];
  const lan = new Namespace(t);
  lan.bridge("mcast_snooping 0");
  lan.tap("tap0");
  const host = lan.host("host", `${linux}/${length}`);
  if (forcing) host.sysctl(forcing);
  const sockets = await host.sockets();
  // One join comes first, so that only our query can find it.
  await sockets.join(other);
  await sleep(forcing ? 0 : 2500);
  const node = await RealNode.start(t, board, lan, {
    interface: { lan: { link: "tap:tap0", role: "querier", ...OUR_ADDRESSES, ...QUICK_QUERIER } },
  });
  const joins = forcing ? [{ group }] : [{ group }, { group: channel, source: linux2 }];
  for (const each of joins) await sockets.join(each.group, each.source);
  for (const each of [...joins, { group: other }])
    await node.sees({ event: "group-added", source: undefined, ...each });

  await sleep(11_000);
  const removed = () =>
    [group, other, channel]
      .flatMap((each) => node.matching({ event: "group-removed", group: each }))
      .map((event) => event.group);
  assert.deepEqual(removed(), []);
  for (const each of joins) await sockets.leave(each.group);
  for (const each of joins) await node.sees({ event: "group-removed", ...each });
  assert.ok(!removed().includes(other));
  lan.ip("link set host nomaster");
  await node.sees({ event: "group-removed", group: other });
  await node.assertCleanForTshark();
}

export function besideLinux(board, concurrency = 4) {
  describe(
    `${board.name}: a Linux bridge that snoops and queries keeps delivering`,
    { concurrency },
    () => {
      for (const version of VERSIONS) it(version[0], (t) => behindBridge(t, board, version));
    },
  );
  describe(`${board.name}: our querier learns and forgets Linux's sockets`, { concurrency }, () => {
    for (const version of VERSIONS) it(version[0], (t) => asQuerier(t, board, version));
  });
}

/** Linux's sockets on both sides, and upstream a bridge that forwards only what is reported. */
async function betweenLinks(t, board, family) {
  const { group, other, channel, linux, length } = FAMILIES[family];
  const isIpv6 = family === "IPv6";
  const inside = isIpv6 ? "2001:db8:1::9" : "198.51.100.9";
  const lan = new Namespace(t);
  lan.bridge(`${QUICK_BRIDGE} mcast_igmp_version 3 mcast_mld_version 2`);
  lan.tap("tap0");
  const outer = await lan.host("outer", `${linux}/${length}`).sockets();
  const far = new Namespace(t);
  lan.ip("tuntap add tap1 mode tap");
  const node = await RealNode.start(t, board, lan, {
    interface: {
      lan: { link: "tap:tap0", role: "upstream", ...OUR_ADDRESSES },
      sensors: {
        link: "tap:tap1",
        role: "downstream",
        ipv4: "198.51.100.1/24",
        ipv6: "2001:db8:1::1",
        ...QUICK_QUERIER,
      },
    },
  });
  lan.ip(`link set tap1 netns ${far.name}`);
  far.useDevice("tap1", `${inside}/${length}`);
  const inner = await far.sockets();

  const joins = [{ group }, { group: channel, source: linux }];
  for (const each of joins) await inner.join(each.group, each.source);
  await outer.join(other);
  const isReported = (each) =>
    lan
      .run("bridge", "-d", "mdb")
      .includes(`port tap0 grp ${each.group} ${each.source ? `src ${each.source} ` : ""}`);
  await until("the bridge to learn", () => joins.every(isReported));
  for (const each of joins) await outer.stream(each.group, { from: linux });
  await inner.stream(other, { from: inside });

  const streams = [
    [inner, group],
    [inner, channel],
    [outer, other],
  ];
  const allHave = async (count) => {
    for (const [sockets, each] of streams)
      await until(
        `datagrams for ${each}`,
        async () => (await sockets.received(each)).length >= count,
        60_000,
      );
  };
  await allHave(LONG_ENOUGH / 4);
  await node.ask({ kind: "module", data: board.hasModuleBuiltIn ? undefined : MODULES.gateway });
  await node.sees({ event: "module-started" }, 2);
  await allHave(LONG_ENOUGH);
  for (const [sockets, each] of streams) {
    const numbers = await sockets.received(each);
    assert.ok(numbers[0] === 0 && isUnbroken(numbers), `${each}: ${numbers}`);
  }
  for (const each of joins) await inner.leave(each.group);
  await until("the bridge to forget", () => !joins.some(isReported));
  await node.assertCleanForTshark();
}

export function asProxy(board) {
  describe(
    `${board.name}: a proxy carries Linux's streams both ways, through a reload`,
    { concurrency: 2 },
    () => {
      for (const family of Object.keys(FAMILIES)) it(family, (t) => betweenLinks(t, board, family));
    },
  );
}

export function msnipStory(board) {
  describe(`${board.name}: MRD and MSNIP cross a snooping Linux bridge`, { concurrency: 2 }, () => {
    for (const [family, { channel, linux, ours, length }] of Object.entries(FAMILIES)) {
      it(family, async (t) => {
        const lan = new Namespace(t);
        lan.bridge("mcast_igmp_version 3 mcast_mld_version 2");
        for (const name of ["gateway", "sensor"]) lan.tap(name);
        const subscriber = await lan.host("subscriber", `${linux}/${length}`).sockets();
        const gateway = await RealNode.start(t, board, lan, {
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
        const sensor = await RealNode.start(t, board, lan, {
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
        for (const node of [gateway, sensor]) await node.assertCleanForTshark();
      });
    }
  });
}
