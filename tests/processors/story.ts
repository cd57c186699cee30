// A gateway's life as one script: it works, refuses a forged update, takes a signed one while
// datagrams flow, and works again. Link a is upstream, and b downstream.

import { createPublicKey } from "node:crypto";
import { generate, parse } from "coap-packet";
import { pointOf } from "../../cli/update/keys.js";
import { writeIp } from "../../host/node/ip.js";
import { profileModule } from "../../toolchain/module/modules.js";
import { coapPacket, uploadPackets } from "../support/bench/coap.js";
import { Script } from "../support/bench/script.js";
import { RELEASE, keyPair, moduleImage } from "../support/images.js";

/** It flows from before the update until after it. */
export const STREAM = "G9";
/** The groups of the two working parts: one that the gateway joins, and one that a host on b does. */
export const GROUPS = { before: ["G1", "G2"], after: ["G3", "G4"] };
/** They tell the new module from the built-in one. The benchmark builds it too. */
export const NEXT_CAPACITIES = { groups: 648, members: 648 };

const BUILT_IN = await profileModule("gateway");
const NEXT = await profileModule("gateway", { capacities: NEXT_CAPACITIES });
const FORGER = keyPair("forger");
const TRIAL = 30_000;

/** So that the answers to the operator need not wait for an address. */
function introduceOperator(script) {
  const [source, destination] = ["HOST", "ME"].map((name) => script.names.bytes(name));
  if (!script.names.ipv6) return script.step("neighbour", { data: source });
  const [solicitation, linkAddress] = [
    Buffer.of(135, 0, 0, 0, 0, 0, 0, 0),
    Buffer.of(1, 1, 2, 0, 0, 0, 0, 11),
  ];
  const payload = Buffer.concat([solicitation, destination, linkAddress]);
  script.step("inject", {
    data: writeIp({ source, destination, protocol: 58, hopLimit: 255, payload }, 2),
  });
}

function work(script, when) {
  const [ours, theirs] = GROUPS[when];
  const part = (name, milliseconds) => (
    script.advance(milliseconds),
    script.report(`${when} ${name}`)
  );
  const datagrams = () => [ours, theirs, "G99"].forEach((group) => script.inject(`data ${group}`));
  script.join(ours);
  part("join", 3000);
  script.inject(`report TO_EX ${theirs}`, {}, "b");
  part("member", 3000);
  script.inject("query", { time: 1000 });
  part("query", 1000);
  datagrams();
  part("datagrams", 0);
  script.inject(`report TO_IN ${theirs}`, {}, "b");
  part("leave", 5000);
  datagrams();
  part("left", 0);
}

/** `streamed` has the payload of each datagram of the stream. */
export function story(ipv6, engine, next = NEXT) {
  const [script, streamed] = [new Script(ipv6), []];
  const stream = (count, gap) => {
    for (let left = count; left > 0; left--) {
      // Of every length modulo four, as alignment is where processors differ.
      streamed.push(`${streamed.length}`.padEnd(4 + (streamed.length % 61), "."));
      script.inject(`data ${STREAM}`, { payload: Buffer.from(streamed.at(-1)) });
      script.advance(gap);
    }
  };
  const send = (data) => script.step("inject", { data });

  if (engine === "packed") script.load(BUILT_IN);
  else script.loadWasm(BUILT_IN);
  script.report("load");
  for (const [where, role] of Object.entries({ a: "upstream", b: "downstream" })) {
    script.addInterface(where);
    script.configure(where, { role });
  }
  script.step("manage", { data: pointOf(createPublicKey(RELEASE.key)) });
  introduceOperator(script);
  script.inject(`report TO_EX ${STREAM}`, {}, "b");
  script.advance(5000);
  script.report("start");
  work(script, "before");

  send(uploadPackets(script.names, moduleImage(next, 1, { key: FORGER.key }))[0]);
  stream(50, 20);
  script.report("forged");
  const [first, ...rest] = uploadPackets(script.names, moduleImage(next, 1), 1);
  send(first);
  stream(50, 20);
  script.report("signature");
  for (const block of rest) {
    stream(1, 1);
    send(block);
  }
  script.report("upload");
  stream(500, 2);
  script.report("swap");
  script.inject(`report IS_EX ${STREAM}`, {}, "b");
  stream(100, TRIAL / 100);
  script.report("trial");
  const options = [{ name: "Uri-Path", value: Buffer.from("status") }];
  send(
    coapPacket(
      script.names,
      generate({ confirmable: true, messageId: 1000, token: Buffer.of(7), options }),
    ),
  );
  script.report("status");

  work(script, "after");
  return { script, streamed, blocks: 1 + rest.length };
}

export const sentOn = (link, ...parts) =>
  parts.flatMap(({ sent }) => sent.filter(({ where }) => where === link).map(({ read }) => read()));

export const answersIn = (...parts) =>
  sentOn("a", ...parts)
    .filter(({ text }) => text === "data HOST")
    .map(({ payload }) => parse(payload));

/** What the gateway said once the trial was over. */
export const statusIn = (parts) => JSON.parse(answersIn(parts.status)[0].payload);
