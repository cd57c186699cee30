// Public captures, read by replay and by tshark. The expected table is worked out from tshark's fields.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { replayed, tshark } from "../support/command.js";

const FOLDER = process.env.MCGATE_CAPTURES;
const MEMBERSHIP_INTERVAL = 260;
const FIELDS = {
  time: "frame.time_epoch",
  from: "ipv6.src",
  alert: "ipv6.opt.router_alert",
  type4: "igmp.type",
  type6: "icmpv6.type",
  groups4: "igmp.maddr",
  records4: "igmp.record_type",
  counts4: "igmp.num_src",
  older6: "icmpv6.mld.multicast_address",
  groups6: "icmpv6.mldr.mar.multicast_address",
  records6: "icmpv6.mldr.mar.record_type",
  counts6: "icmpv6.mldr.mar.nb_sources",
};

async function decode(path) {
  const lines = await tshark(
    path,
    "-T",
    "fields",
    ...Object.values(FIELDS).flatMap((field) => ["-e", field]),
  );
  return lines.map((line) =>
    Object.fromEntries(line.split("\t").map((value, at) => [Object.keys(FIELDS)[at], value])),
  );
}

/** [group, whether it is wanted] for each record. */
function recordsOf(packet) {
  const type = Number(packet.type4 || packet.type6);
  if ([0x12, 0x16, 131].includes(type)) return [[packet.groups4 || packet.older6, true]];
  if ([0x17, 132].includes(type)) return [[packet.groups4 || packet.older6, false]];
  if (![0x22, 143].includes(type)) return [];
  const [groups, records, counts] = ["groups", "records", "counts"].map((name) =>
    (packet[`${name}4`] || packet[`${name}6`]).split(","),
  );
  return groups.map((group, at) => [
    group,
    ["2", "4"].includes(records[at]) || (records[at] !== "6" && counts[at] !== "0"),
  ]);
}

describe("replay agrees with tshark", () => {
  const names = readdirSync(FOLDER).filter((name) => /\.pcap(ng)?$/.test(name));
  it("has captures to read", () => assert.ok(names.length > 0));
  for (const name of names) {
    it(name, async () => {
      const packets = await decode(join(FOLDER, name));
      const { events, groups, dropped } = replayed(join(FOLDER, name));
      const reports = packets.filter((packet) => recordsOf(packet).length > 0);
      // RFC 3810 section 7.4
      const alertless = reports.filter(({ from, alert }) => from && alert === "");
      const anonymous = reports.filter((each) => each.from === "::" && !alertless.includes(each));
      assert.equal(dropped["no-router-alert"] ?? 0, alertless.length);
      assert.equal(dropped["unspecified-source"] ?? 0, anonymous.length);

      const [first, last, left] = [new Map(), new Map(), new Set()];
      for (const report of reports.filter(
        (each) => !alertless.includes(each) && !anonymous.includes(each),
      )) {
        for (const [group, isWanted] of recordsOf(report)) {
          if (!isWanted) left.add(group);
          else last.set(group, Number(report.time));
          if (isWanted && !first.has(group)) first.set(group, Number(report.time));
        }
      }
      const added = events.filter(({ event }) => event === "group-added");
      assert.deepEqual(new Set(added.map(({ group }) => group)), new Set(first.keys()));
      for (const [group, time] of first)
        assert.ok(Math.abs(added.find((each) => each.group === group).time - time) < 1e-3, group);
      // What follows a leave depends on the querier's queries, which the timelines cover.
      for (const [group, time] of [...last].filter(([each]) => !left.has(each))) {
        const isLive = Number(packets.at(-1).time) - time < MEMBERSHIP_INTERVAL;
        assert.equal(
          groups.some((each) => each.group === group),
          isLive,
          group,
        );
      }
    });
  }

  it("on the groups that are left after IGMPv2's leaves and queries", async () => {
    const path = join(FOLDER, "tcpdump-IGMP_V2.pcap");
    const removed = replayed(path).events.filter(({ event }) => event === "group-removed");
    assert.deepEqual(
      removed.map(({ group }) => group),
      await tshark(path, "-Y", "igmp.type == 0x17", "-T", "fields", "-e", "igmp.maddr"),
    );
  });
});
