// A malformed packet changes nothing, and is counted by its reason.

import assert from "node:assert/strict";
import { SECOND, timelines } from "../support/timeline.js";

const timeline = timelines({
  module: "gateway",
  settings: { role: "querier" },
  watch: /query|report.* G/,
});

const cut = (length) => ({ edit: (body) => body.subarray(0, length) });
const setByte = (at, value) => (bytes) => void (bytes[at < 0 ? bytes.length + at : at] = value);
const flip = (at) => (bytes) => void (bytes[at < 0 ? bytes.length + at : at] ^= 1);

const REPORT = "report TO_IN G, TO_EX G2 S1";

/** Reason, what is wrong, the packet, and the family if it concerns only one. */
const CASES = [
  ["bad-checksum", "a flipped bit", REPORT, { damage: flip(-1) }],
  ["bad-checksum", "a flipped bit in the IP header", REPORT, { damage: flip(4) }, 4],
  ["bad-checksum", "a flipped bit in the pseudo-header", REPORT, { damage: flip(23) }, 6],
  ["bad-ip-header", "a header length below 20", REPORT, { damage: setByte(0, 0x44) }, 4],
  ["bad-ip-header", "an option of length 0", REPORT, { ipOptions: [148, 0, 0, 0] }, 4],
  ["bad-ip-header", "an option past the header", REPORT, { ipOptions: [1, 148, 4, 0] }, 4],
  ["bad-ip-header", "an option past the extension", REPORT, { ipOptions: [5, 2, 0, 0, 1, 1] }, 6],
  [
    "bad-ip-header",
    "an unknown option that says discard",
    REPORT,
    { ipOptions: [5, 2, 0, 0, 0x7e, 0] },
    6,
  ],
  ["bad-ip-header", "a multicast sender", REPORT, { from: "G" }],
  ["fragment", "a first fragment", REPORT, { fragment: 0x2000 }, 4],
  ["fragment", "a later fragment", REPORT, { fragment: 1 }, 4],
  ["truncated", "less than the IP length", REPORT, { damage: (packet) => packet.subarray(0, -1) }],
  ["truncated", "three bytes", REPORT, cut(3)],
  ["truncated", "a report of seven bytes", REPORT, cut(7)],
  ["truncated", "a last source cut short", REPORT, cut(-1)],
  ["truncated", "65,282 records claimed", REPORT, { edit: setByte(6, 0xff) }],
  ["truncated", "65,280 sources claimed", REPORT, { edit: setByte(10, 0xff) }],
  ["truncated", "auxiliary data claimed", REPORT, { edit: setByte(9, 0xff) }],
  ["truncated", "a short leave", "leave G", cut(-1)],
  ["truncated", "a short query", "v2-query", cut(-1)],
  ...[-1, -2, -3].map((length) => [
    "truncated",
    `a query ${-length} short of the newest form`,
    "query",
    cut(length),
  ]),
  ["truncated", "a query's source cut short", "query G S1", cut(-1)],
  [
    "too-long",
    "more than the buffer",
    REPORT,
    { edit: (body) => [...body, ...Buffer.alloc(1500)] },
  ],
  ["unhandled-type", "DVMRP", REPORT, { type: 0x13 }, 4],
  ["bad-group", "a unicast group in a record", `${REPORT}, TO_EX S1`, {}],
  ["bad-group", "a unicast group in an older report", "v2-report S1", { to: "G" }],
  ["bad-group", "a unicast group in a query", "query S1", { to: "G" }],
  ["bad-group", "a general query with sources", "query ANY S1", { to: "ALL_NODES" }],
  ["bad-source", "a multicast source in a record", `${REPORT} G3`, {}],
  ["bad-source", "an unspecified source in a record", `${REPORT} ANY`, {}],
  ["bad-destination", "a general query to another group", "query", { to: "G" }, 4],
  ["bad-ttl", "a forwarded report", REPORT, { ttl: 2 }],
  ["bad-ttl", "a forwarded query", "query", { ttl: 64 }],
  ["bad-ttl", "a forwarded Router Advertisement", "router-advertisement", { ttl: 254 }, 6],
  [
    "bad-option",
    "a Neighbor Discovery option of length 0",
    "router-advertisement",
    { edit: setByte(17, 0) },
    6,
  ],
  [
    "bad-option",
    "a Neighbor Discovery option past the end",
    "router-advertisement",
    { edit: setByte(17, 2) },
    6,
  ],
  ["no-router-alert", "an MLD report without it", REPORT, { alert: false }, 6],
  ["no-router-alert", "an MLD query without it", "query", { alert: false }, 6],
  ["off-link", "a report from another network", REPORT, { from: "OFF_LINK" }],
  ["off-link", "an MLD query from a global address", "query", { from: "SENSOR" }, 6],
  ["unspecified-source", "an MLDv2 report from ::", REPORT, { from: "ANY" }, 6],
  ["unspecified-source", "an MLDv1 report from ::", "v2-report G2", { from: "ANY" }, 6],
  ["unspecified-source", "an MLD query from ::", "query", { from: "ANY" }, 6],
];

for (const [reason, what, text, options, family] of CASES) {
  timeline(`${reason}: ${what}`, { family }, (t) => {
    t.join("G9");
    t.inject("report TO_EX G");
    t.skip(15 * SECOND);
    const before = t.node.memberships();
    t.inject(text, options);
    assert.deepEqual([t.drops(), t.events(), t.node.memberships()], [{ [reason]: 1 }, [], before]);
    t.silence(15 * SECOND);
    t.expect("query", 1250);
  });
}

timeline("RFC 3376 section 4.2.13: an IGMP report from 0.0.0.0 counts", { family: 4 }, (t) => {
  t.inject("report TO_EX G", { from: "ANY" });
  t.expectEvent("group-added G");
});

timeline(
  "reports from any subnet can be accepted",
  { family: 4, settings: { accept_off_link: true } },
  (t) => {
    t.inject("report TO_EX G", { from: "OFF_LINK" });
    t.expectEvent("group-added G");
  },
);
