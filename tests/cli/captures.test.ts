// Captures as people have them. Each holds the same three packets, and must give the same story.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { gzipSync } from "node:zlib";
import { Names } from "../support/addresses.js";
import { ethernet, pcap } from "../support/capture-files.js";
import { fails, file, folder, mcgate, replayed, succeeds } from "../support/command.js";
import { writePacket } from "../support/packets.js";

const [v4, v6] = [new Names(false), new Names(true)];
const PACKETS = [
  [1000.25, writePacket(v4, "a", "report TO_EX G", { from: "OFF_LINK" })],
  [1001.5, writePacket(v6, "a", "report ALLOW SSM S1")],
  [1261, writePacket(v4, "a", "data G")],
];
const STORY = [
  "1000.25 group-added 239.1.0.1",
  "1001.5 group-added ff35::8000:1",
  "1260.25 group-removed 239.1.0.1",
];

const bytes = (hex) => Buffer.from(hex.replaceAll(" ", ""), "hex");
const typeOf = (packet) => (packet[0] >> 4 === 4 ? "0800" : "86dd");
const framed = (header) =>
  PACKETS.map(([time, packet]) => [time, Buffer.concat([bytes(header(packet)), packet])]);
const MACS = "01005e000016 020000000001";
const ETHERNET = PACKETS.map(([time, packet]) => [time, ethernet(packet)]);
const storyOf = ({ events }) =>
  events
    .filter(({ event }) => event.startsWith("group-"))
    .map(({ time, event, group }) => `${time} ${event} ${group}`);

function converted(tool, ...args) {
  execFileSync(tool, args, { cwd: folder });
  return readFileSync(join(folder, "converted"));
}

describe("replay reads", () => {
  const plain = file("plain.pcap", pcap(ETHERNET));
  const forms = {
    pcap: () => pcap(ETHERNET),
    "big-endian pcap": () => pcap(ETHERNET, { bigEndian: true }),
    nanoseconds: () => converted("editcap", "-F", "nsecpcap", plain, "converted"),
    pcapng: () => converted("editcap", "-F", "pcapng", plain, "converted"),
    gzip: () => gzipSync(pcap(ETHERNET)),
    VLAN: () => pcap(framed((packet) => `${MACS} 8100 0064 ${typeOf(packet)}`)),
    QinQ: () => pcap(framed((packet) => `${MACS} 88a8 0005 8100 0064 ${typeOf(packet)}`)),
    PPPoE: () =>
      pcap(
        framed((packet) => `${MACS} 8864 1100 0001 0000 ${packet[0] >> 4 === 4 ? "0021" : "0057"}`),
      ),
    "Linux cooked v1": () =>
      pcap(
        framed((packet) => `0002 0001 0006 0200000000010000 ${typeOf(packet)}`),
        { linkType: 113 },
      ),
    "Linux cooked v2": () =>
      pcap(
        framed((packet) => `${typeOf(packet)} 0000 00000002 0001 02 06 0200000000010000`),
        { linkType: 276 },
      ),
    "raw IP": () => pcap(PACKETS, { linkType: 101 }),
    "a cut-off last packet": () => pcap([...ETHERNET, ETHERNET[0]]).subarray(0, -9),
  };
  for (const [name, make] of Object.entries(forms)) {
    it(name, () => assert.deepEqual(storyOf(replayed(file("form", make()))), STORY));
  }

  it("standard input, gzipped or not", () => {
    for (const input of [pcap(ETHERNET), gzipSync(pcap(ETHERNET))])
      assert.deepEqual(storyOf(replayed("-", { input })), STORY);
  });

  it("timestamps out of order, without going back", () => {
    const { events } = replayed(file("form", pcap([ETHERNET[1], ETHERNET[0]])));
    assert.deepEqual(
      events.map(({ time }) => time),
      [1001.5, 1001.5],
    );
  });

  it("short snap lengths, counting what is cut", () => {
    const { events, dropped } = replayed(
      file("form", converted("editcap", "-s", "68", plain, "converted")),
    );
    assert.deepEqual(storyOf({ events }), [STORY[0], STORY[2]]);
    assert.deepEqual(dropped, { truncated: 1 });
  });

  it("VLANs and capture interfaces as separate links", () => {
    const tagged = file(
      "tagged.pcap",
      pcap([[1000, Buffer.concat([bytes(`${MACS} 8100 0064 0800`), PACKETS[0][1]])], ETHERNET[0]]),
    );
    const raw = file("raw.pcap", pcap([PACKETS[0]], { linkType: 101 }));
    const { groups } = replayed(
      file("form", converted("mergecap", "-w", "converted", tagged, raw)),
    );
    assert.deepEqual(groups.map((each) => each.interface).sort(), ["if0", "if0.100", "if1"]);
  });

  it("priority-tagged frames as the untagged link's", () => {
    const frames = ["", "8100 a000", "88a8 a000", "8100 a000 8100 0000"].map((tags) => [
      1000,
      Buffer.concat([bytes(`${MACS} ${tags} 0800`), PACKETS[0][1]]),
    ]);
    for (const frame of frames) {
      const { groups } = replayed(file("priority.pcap", pcap([frame])));
      assert.deepEqual(
        groups.map((each) => each.interface),
        ["if0"],
      );
    }
  });

  it("for people too", () => {
    assert.match(
      succeeds(["replay", plain]),
      /if0: group-added ff35::8000:1 from 2001:db8:50::1\n.*MLDv2.*Dropped: none/s,
    );
  });
});

describe("replay refuses", () => {
  it("a link type that it cannot read, by name", () => {
    fails(
      ["replay", file("wifi.pcap", pcap(ETHERNET, { linkType: 127 }))],
      2,
      /link type 127 \(IEEE 802.11 with radiotap\)/,
    );
  });

  it("what is no capture", () => {
    fails(["replay", file("text", "this is no capture")], 2, /neither pcap nor pcapng/);
    fails(["replay", file("empty", "")], 2, /is empty/);
    fails(["replay", folder], 2, /it is a folder/);
  });

  it("a damaged file, after printing what came before as whole JSON", () => {
    const { status, stdout, stderr } = mcgate([
      "replay",
      file("form", Buffer.concat([pcap(ETHERNET), Buffer.alloc(16, 0xff)])),
      "--json",
    ]);
    assert.deepEqual(storyOf(JSON.parse(stdout)), STORY);
    assert.match(stderr, /damaged at byte \d+/);
    assert.equal(status, 2);
  });
});
