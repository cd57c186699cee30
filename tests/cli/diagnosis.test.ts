// What `replay` finds in a capture. Each story has one fault, and is told in both families.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { Analysis } from "../../cli/analysis.js";
import { Names } from "../support/addresses.js";
import { ethernet, pcap } from "../support/capture-files.js";
import { file, replayed, succeeds } from "../support/command.js";
import { writePacket } from "../support/packets.js";

/** Lines of [seconds, text, options], every `step` seconds. */
const every = (step, first, last, ...line) =>
  Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, at) => [
    first + at * step,
    ...line,
  ]);
const queries = (last = 700, ...rest) => every(125, 0, last, rest[0] ?? "query", rest[1]);
const answers = (last = 700, text = "report IS_EX G") => every(125, 3, last, text);
const END = [700, "data G99"];
const HEALTHY = [...queries(), ...answers(), ...every(5, 0, 700, "data G")];

const packetsOf = (names, lines) =>
  lines
    .toSorted(([a], [b]) => a - b)
    .map(([time, text, options]) => [time, writePacket(names, "a", text, options)]);

const STORIES = {
  "a healthy link": [HEALTHY, []],
  "a member that leaves": [
    [
      ...queries(),
      ...answers(200),
      [210, "report TO_IN G"],
      [210, "query G", { time: 1000 }],
      ...every(5, 0, 700, "data G"),
    ],
    [],
  ],
  "a second router that starts, hears the querier and yields": [
    [...HEALTHY, ...every(31, 130, 161, "query", { from: "HIGH" })],
    [],
  ],
  "an older host among newer ones": [[...HEALTHY, ...answers(700, "v2-report G2")], []],
  "link-local groups, which need no querier": [[[0, "report TO_EX MDNS"], END], []],
  "no querier at all": [[[10, "report TO_EX G"], END], ["10 no-querier"]],
  "a querier that goes": [[...queries(130), ...answers(130), END], ["125 no-querier LOW"]],
  "the stream that stops after four minutes": [
    [[0, "report TO_EX G"], ...every(1, 0, 259, "data G"), END],
    ["0 no-querier", "260 expired-while-flowing G"],
  ],
  "two queriers": [
    [...HEALTHY, ...every(60, 20, 700, "query", { from: "HIGH" })],
    ["260 competing-queriers LOW HIGH"],
  ],
  "queriers of two versions": [
    [...HEALTHY, [126, "v2-query", { from: "HIGH" }], [126.5, "query"]],
    ["126 version-mismatch HIGH LOW"],
  ],
  "a host that does not fall back": [
    [...queries(700, "v2-query"), ...answers()],
    ["3 version-mismatch HOST LOW"],
  ],
  "an older host in the SSM range": [
    [...HEALTHY, [9, "v2-report SSM2"]],
    ["9 version-mismatch HOST SSM2"],
  ],
  "a host that stops answering": [
    [...HEALTHY, ...every(125, 4, 130, "report IS_EX G", { from: "HOST2" })],
    ["389 silent-host HOST2 G"],
  ],
  "an older host that stops, under its stream": [
    [...queries(), ...answers(130, "v2-report G"), ...every(5, 0, 700, "data G")],
    ["388 silent-host HOST G", "388 expired-while-flowing G"],
  ],
  "no Router Alert": [
    [...HEALTHY, [7, "report TO_IN G2", { alert: false }]],
    ["7 no-router-alert HOST"],
  ],
  "a wrong TTL": [[...HEALTHY, [7, "report TO_EX G2", { ttl: 64 }]], ["7 bad-ttl HOST"]],
  "a bad checksum": [
    [
      ...HEALTHY,
      [7, "report TO_EX G2", { damage: (packet) => void (packet[packet.length - 1] ^= 1) }],
    ],
    ["7 bad-checksum HOST"],
  ],
  "58 of a gateway's 64 groups": [
    [[0, "query"], ...Array.from({ length: 58 }, (_, at) => [1 + at, `report TO_EX G${at + 1}`])],
    ["58 table-nearly-full"],
  ],
};

async function findingsOf(names, lines) {
  const analysis = await Analysis.create();
  for (const [time, packet] of packetsOf(names, lines))
    analysis.receive("lan", time * 1000, packet);
  return analysis
    .findings()
    .map(({ time, finding, addresses }) =>
      [Math.round(time), finding, ...addresses.map((each) => names.name(each))].join(" "),
    );
}

for (const ipv6 of [false, true]) {
  describe(ipv6 ? "IPv6" : "IPv4", () => {
    for (const [name, [lines, expected]] of Object.entries(STORIES))
      it(name, async () => assert.deepEqual(await findingsOf(new Names(ipv6), lines), expected));

    it("groups that share a MAC address", async () => {
      const twin = ipv6 ? "ff05:1::1:1" : "238.129.0.1";
      assert.deepEqual(
        await findingsOf(new Names(ipv6), [
          [1, "report TO_EX G"],
          [2, `report TO_EX ${twin}`],
        ]),
        [`2 shared-mac G ${twin}`],
      );
    });
  });
}

it("a thousand faulty hosts give a list of bounded length, and are all counted", async () => {
  const analysis = await Analysis.create();
  for (let host = 1; host <= 1000; host++)
    analysis.receive(
      "lan",
      host,
      writePacket(new Names(false), "a", "leave G", { ttl: 2, from: `S${host}` }),
    );
  assert.deepEqual(
    analysis.findings().map(({ count }) => count),
    [...Array(50).fill(1), 950],
  );
});

it("the command explains, with times and addresses, in text and in JSON", () => {
  const path = file(
    "stops.pcap",
    pcap(
      packetsOf(new Names(false), STORIES["a querier that goes"][0]).map(([time, packet]) => [
        time,
        ethernet(packet),
      ]),
    ),
  );
  assert.match(
    succeeds(["replay", path]),
    /no-querier: Snooping switches.*\n +1970-01-01 00:02:05.000 if0: no IGMP query in the 4m20s .* from 192.0.2.2\n/,
  );
  assert.deepEqual(
    replayed(path).findings.map(({ finding, time, addresses }) => [finding, time, addresses]),
    [["no-querier", 125, ["192.0.2.2"]]],
  );
});
