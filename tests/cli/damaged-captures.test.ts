// Properties of the capture reader, on seeded random files.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { Analysis } from "../../cli/analysis.js";
import { locatorFor } from "../../cli/capture/link-layer.js";
import { CaptureReader } from "../../cli/capture/reader.js";
import { CaptureWriter } from "../../cli/capture/writer.js";
import { seededRandom } from "../../host/node/network.js";
import { InputError } from "../../toolchain/system/errors.js";
import { Names } from "../support/addresses.js";
import { ethernet, pcap } from "../support/capture-files.js";
import { writePacket } from "../support/packets.js";
import { scratchFolder } from "../support/waiting.js";

const TEXTS = [
  "query",
  "query G S1",
  "report TO_EX G S1, ALLOW G2 S2",
  "v2-report G",
  "leave G",
  "data G",
  "advertisement",
  "interest",
];
const folder = scratchFolder();
const random = seededRandom(1);
const below = (limit) => Math.floor(random() * limit);

function randomCapture(form) {
  const frames = Array.from({ length: 1 + below(12) }, (_, at) => [
    10 * at + below(10),
    ethernet(writePacket(new Names(!below(2)), "a", TEXTS[below(TEXTS.length)])),
  ]);
  if (form < 2) return { frames, bytes: pcap(frames, { bigEndian: form === 1 }) };
  const path = join(folder, "random.pcapng");
  const writer = new CaptureWriter(path, ["one", "two"]);
  for (const [seconds, frame] of frames) writer.write(below(2), 1000 * seconds, frame);
  writer.close();
  return { frames, bytes: readFileSync(path) };
}

function read(bytes, onFrame) {
  const frames = [];
  const reader = new CaptureReader(
    "file",
    onFrame ?? ((_, time, frame) => frames.push([time / 1000, Buffer.from(frame)])),
  );
  for (let at = 0, size; at < bytes.length; at += size)
    reader.read(bytes.subarray(at, at + (size = 1 + below(200))));
  return { frames, isWhole: reader.end() };
}

it("any division into chunks gives the frames that were written", () => {
  for (let turn = 0; turn < 300; turn++) {
    const { frames, bytes } = randomCapture(turn % 3);
    assert.deepEqual(read(bytes), { frames, isWhole: true });
  }
});

it("a file that is cut anywhere gives its first frames, whole", () => {
  for (let turn = 0; turn < 300; turn++) {
    const { frames, bytes } = randomCapture(turn % 3);
    const found = read(bytes.subarray(0, 28 + below(bytes.length - 28))).frames;
    assert.ok(found.length < frames.length);
    assert.deepEqual(found, frames.slice(0, found.length));
  }
});

it("damage anywhere is read through or refused as input, and the diagnosis takes what comes", async () => {
  let refused = 0;
  for (let turn = 0; turn < 1500; turn++) {
    const { bytes } = randomCapture(turn % 3);
    for (let count = 1 + below(8); count > 0; count--)
      bytes[below(bytes.length)] = [0, 255, below(256)][below(3)];
    const analysis = turn % 10 === 0 ? await Analysis.create() : undefined;
    try {
      read(bytes, ({ name, linkType }, time, frame) => {
        const found = locatorFor(linkType)?.(frame);
        analysis?.advance(time);
        if (found) analysis?.receive(name, time, frame.subarray(found.offset));
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refused++;
    }
    analysis?.findings();
  }
  assert.ok(refused > 0 && refused < 1500);
});
