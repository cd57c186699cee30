// 10,000 control packets a second, in simulated time. The benchmark has what they cost.

import assert from "node:assert/strict";
import { it } from "node:test";
import { readIp } from "../../host/node/ip.js";
import { seededRandom } from "../../host/node/network.js";
import { Names, series } from "../support/addresses.js";
import { ENGINES } from "../support/engines.js";
import { moduleImage } from "../support/images.js";
import { changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";
import { writePacket } from "../support/packets.js";

const SECONDS = 16;
const BLOCK = 512;
const names = new Names(false);

/** From any address of the link but the lowest, which would be elected querier. */
function junk(count) {
  const random = seededRandom(1);
  const pick = (most) => 1 + Math.floor(random() * most);
  const kinds = [
    () => `report TO_EX G${1 + pick(999)}`,
    () => `report ALLOW G${1 + pick(999)} ${series("S", 1, pick(100))}`,
    () => "report TO_IN G1",
    () => `v2-report G${1 + pick(999)}`,
    () => "query",
    () => "solicitation",
    () => "interest",
    () => "advertisement",
  ];
  return Array.from({ length: count }, (_, at) =>
    writePacket(names, "b", kinds[at % kinds.length](), { from: `198.51.100.${100 + pick(150)}` }),
  );
}

it("under a flood, datagrams are forwarded, queries leave on time, the member stays, and an update completes", (t) => {
  const values = changed({
    lan: { role: "upstream" },
    sensors: {
      role: "downstream",
      query_interval: "2s",
      query_response_interval: "1s",
      startup_query_count: 1,
    },
    management: { trial: "2s" },
  });
  // Ahead of time, it has no sanitizers to wait for.
  const node = managed(t, { module: MODULES.gateway, values, engine: ENGINES.at(-1) });
  const [packets, image] = [junk(2000), moduleImage(MODULES.gateway, 1)];
  const [queries, answers] = [[], []];
  let [forwarded, block, isWaiting, updatedAt] = [0, 0, false];
  node.board.piece = 2000;
  node.board.options.onSend = (name, bytes) => {
    const { protocol, payload, destination } = readIp(Buffer.from(bytes));
    if (name === "sensors" && protocol === 17) forwarded++;
    if (name === "sensors" && protocol === 2 && payload[0] === 0x11) {
      if (destination[3] === 1 && destination[0] === 224) queries.push(node.now);
      answers.push(node.now + 50);
    }
    if (name === "lan" && protocol === 17 && payload[9] >> 5 === 2)
      [block, isWaiting] = [block + 1, false];
  };

  node.wait(100);
  node.inject("report TO_EX G1", {}, "sensors");
  for (let tick = 0; tick < SECONDS * 100; tick++) {
    for (let at = 0; at < 100; at++)
      node.board.receive("sensors", packets[(100 * tick + at) % packets.length]);
    node.inject("data G1");
    while (answers[0] <= node.now) node.inject("report IS_EX G1", void answers.shift(), "sensors");
    if (node.now > 11_000 && !isWaiting && block * BLOCK < image.length) {
      const number = (block << 4) + ((block + 1) * BLOCK < image.length ? 8 : 0) + 5;
      isWaiting = true;
      updatedAt = node.now;
      node.exchange(
        node.message("PUT", "/update", {
          payload: image.subarray(block * BLOCK, (block + 1) * BLOCK),
          options: [{ name: "Block1", value: Buffer.of(number >> 8, number & 255) }],
        }),
      );
    }
    node.wait(10);
  }

  assert.equal(forwarded, SECONDS * 100);
  assert.deepEqual(
    queries.filter((time) => time < updatedAt),
    [2000, 4000, 6000, 8000, 10_000],
  );
  assert.deepEqual(
    node.events.filter(
      ({ event, group }) =>
        event === "module-trapped" || (event === "group-removed" && group === "239.1.0.1"),
    ),
    [],
  );
  assert.deepEqual(node.updates(), ["update-on-trial 1", "update-confirmed 1"]);
  assert.ok(node.board.drops("sensors")["rate-limited"] > 0.95 * SECONDS * 10_000);
});
