// The module takes the release's place beside the HPIM-DM authors' daemon, version 1.5.1.

import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { describe, it } from "node:test";
import { formatAddress, parseAddress } from "../../host/node/address.js";
import { writeDatagram } from "../../host/node/udp.js";
import { hpimOf } from "../support/hpim.js";
import { StandIn, peerCapture } from "../support/peer-captures.js";
import { joined, long } from "../support/pim.js";

const KEY = { id: 7, secret: "correct_horse" };
const HOLD_TIME = 40_000;
/** `near` is a source on our other link, and `far` is the prefix behind the daemon. */
const FAMILIES = {
  IPv4: {
    size: 4,
    length: 24,
    inner: ["10.3.0.1/24"],
    near: "10.3.0.9",
    groups: ["239.3.3.3", "239.3.3.4"],
    far: "10.1.0.0/24",
  },
  IPv6: {
    size: 16,
    length: 64,
    inner: ["fe80::3/64", "fd00:3::1/64"],
    near: "fd00:3::9",
    groups: ["ff05::3:3", "ff05::3:4"],
    far: "fd00:1::/64",
  },
};
const TREE_MESSAGES = ["IamUpstream", "IamNoLongerUpstream", "Interest", "NoInterest"];

const bodyOf = ({ payload }) => Buffer.from(payload.subarray(8 + payload[7]));
const hmacIn = ({ payload }) => Buffer.from(payload.subarray(8, 40));

/** Whether its HMAC is right, if `field` stood in the HMAC's place when it was signed. */
const isSigned = (message, field = Buffer.alloc(32)) =>
  createHmac("sha256", KEY.secret)
    .update(joined(message.source, message.destination, message.payload.subarray(0, 8)))
    .update(joined(field, bodyOf(message)))
    .digest()
    .equals(hmacIn(message));

/** The daemon's messages in one family, and a router with the release's address and BootTime. */
async function meeting(file, family, { key, cost = { preference: 3 } } = {}) {
  const { size, length, inner, near, groups, far } = FAMILIES[family];
  const all = hpimOf(await peerCapture(file)).filter(({ source }) => source.length === size);
  const release = all.find(({ from }) => /[.:]2$/.test(from));
  const messages = all.filter(({ from }) => from !== release.from);
  const daemon = messages[0].from;
  const lan = {
    addresses: [`${release.from}/${length}`],
    routes: [{ prefix: far, via: daemon, ...cost }],
    secret: key?.secret,
    settings: { role: "router", hpim_key_id: key?.id ?? 0 },
  };
  const router = new StandIn(
    "hpim",
    { lan, inner: { addresses: inner, settings: { role: "router" } } },
    { stamp: () => release.bootTime },
  );
  for (const group of groups) {
    const datagram = { port: 5000, data: Buffer.of(0), hopLimit: 8 };
    const bytes = writeDatagram(parseAddress(near), parseAddress(group), datagram);
    router.hear({ bytes }, "inner");
  }
  return { router, messages, daemon, size };
}

const neighboursOf = ({ host }) =>
  host.table("neighbours").map(({ address, state, timer }) => ({ address, state, timer }));
const treeOf = ({ host }, group) => host.table("trees").find((tree) => tree.group === group);

/** Checks that a message about a tree is acknowledged, and leaves the tree as it says. */
function assertObeyed({ router, daemon, size }, message, sync, answers) {
  const body = bodyOf(message);
  const [channel, number] = [body.subarray(0, 2 * size), body.subarray(2 * size, 2 * size + 4)];
  assert.deepEqual(answers.filter(({ type }) => type === "Ack").map(bodyOf), [
    joined(channel, long(message.bootTime), long(sync.ours), long(sync.theirs), number),
  ]);
  const tree = treeOf(router, formatAddress(channel.subarray(size)));
  assert.deepEqual(
    [tree.source, tree.upstream, tree.to],
    [
      formatAddress(channel.subarray(0, size)),
      message.type === "IamUpstream" ? daemon : undefined,
      message.type === "Interest" ? ["lan"] : [],
    ],
  );
}

describe("each message is taken as it was meant", () => {
  for (const [file, key] of [
    ["hpim-plain-first-contact"],
    ["hpim-sync-mcgate-master"],
    ["hpim-sync-python-master"],
    ["hpim-hmac", KEY],
  ])
    for (const family of Object.keys(FAMILIES))
      it(`${file}, ${family}`, async () => {
        const met = await meeting(file, family, { key });
        const { router, messages, daemon } = met;
        const syncs = messages.filter(({ type }) => type === "Sync");
        const [lastSync, obeyed] = [syncs.at(-1), new Set()];
        let refused = 0;
        for (const [at, message] of messages.entries()) {
          const answers = hpimOf(router.hear(message));
          if (key && !isSigned(message)) {
            refused++;
            assert.deepEqual(answers, []);
          } else if (message === lastSync) {
            assert.deepEqual(
              router.host
                .table("trees")
                .flatMap(({ upstream, group }) => (upstream === daemon ? [group] : []))
                .sort(),
              syncs.flatMap(({ trees }) => trees.map(formatAddress)).sort(),
            );
          } else if (TREE_MESSAGES.includes(message.type) && at > messages.indexOf(lastSync)) {
            assertObeyed(met, message, lastSync, answers);
            obeyed.add(message.type);
          }
          if (at >= messages.indexOf(lastSync))
            assert.deepEqual(neighboursOf(router), [
              { address: daemon, state: "up", timer: HOLD_TIME },
            ]);
        }
        assert.ok(obeyed.size > 0, "the daemon speaks of trees");
        // The daemon's one retransmission under a key.
        assert.equal(refused, key && family === "IPv6" ? 1 : 0);
        assert.deepEqual(router.host.drops("lan"), refused ? { "bad-authentication": 1 } : {});
        if (key)
          assert.ok(
            hpimOf(router.sent).every((each) => isSigned(each)),
            "we sign as the daemon does",
          );
      });
});

it("a retransmission, signed with the old HMAC still in its field, is refused", async () => {
  const { router, messages } = await meeting("hpim-hmac-retransmit", "IPv4", { key: KEY });
  const latest = new Map();
  let repeats = 0;
  for (const message of messages) {
    const body = bodyOf(message).toString("hex");
    const earlier = message.type === "Interest" && latest.get(body);
    latest.set(body, message);
    assert.ok(isSigned(message, earlier ? hmacIn(earlier) : undefined), `at ${message.time} ms`);
    repeats += Number(Boolean(earlier));
    router.hear(message);
    assert.deepEqual(router.host.drops("lan"), repeats ? { "bad-authentication": repeats } : {});
  }
  assert.equal(repeats, 4);
});

it("with another secret or key ID, or no HMAC, nothing is taken", async () => {
  for (const family of Object.keys(FAMILIES))
    for (const [file, key] of [
      ["hpim-hmac", { ...KEY, secret: "correct_house" }],
      ["hpim-hmac", { ...KEY, id: 8 }],
      ["hpim-plain-first-contact", KEY],
    ]) {
      const { router, messages } = await meeting(file, family, { key });
      for (const message of messages) router.hear(message);
      assert.deepEqual(router.host.drops("lan"), { "bad-authentication": messages.length });
      assert.deepEqual(neighboursOf(router), []);
    }
});

it("the daemon's Ack ends our repeats", async () => {
  for (const hearsAck of [true, false]) {
    const { router, messages } = await meeting("hpim-default-preference", "IPv4");
    router.host.addMember("inner", "239.1.7.7");
    for (const message of messages) if (hearsAck || message.type !== "Ack") router.hear(message);
    const repeats = hpimOf(router.wait(3500)).filter(({ type }) => type === "Interest");
    assert.equal(repeats.length, hearsAck ? 0 : 1);
  }
});

it("a route must cost more than the daemon's connected one, which has preference 2", async () => {
  for (const [file, family, group, metric] of [
    ["hpim-default-preference", "IPv4", "239.1.7.7", 0],
    ["hpim-sync-python-master", "IPv6", "ff05::1:1", 256],
  ])
    for (const [cost, state] of [
      [{}, "unsure"],
      [{ preference: 2, metric }, "unsure"],
      [{ preference: 2, metric: metric + 1 }, "joined"],
      [{ preference: 3 }, "joined"],
    ]) {
      const { router, messages } = await meeting(file, family, { cost });
      router.host.addMember("inner", group);
      for (const message of messages) router.hear(message);
      assert.equal(treeOf(router, group).state, state, `${family} ${JSON.stringify(cost)}`);
    }
});
