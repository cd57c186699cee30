// What is particular to lwIP and to the C host.

import assert from "node:assert/strict";
import { macOf } from "../../host/node/address.js";
import { series } from "../support/addresses.js";
import { LWIP, WITHOUT_IPV6 } from "../support/engines.js";
import { SECOND, timelines } from "../support/timeline.js";

const timeline = timelines({ engines: [...LWIP, ...WITHOUT_IPV6] });
const ETHERNET = { a: { ethernet: true } };

function injectFrame(t, text, options) {
  const packet = t.packet(text, options);
  const group = t.ipv6 ? packet.subarray(24, 40) : packet.subarray(16, 20);
  t.node.receive(
    "a",
    Buffer.concat([
      macOf(group),
      Buffer.of(2, 0, 0, 0, 0, 9),
      Buffer.from(t.ipv6 ? "86dd" : "0800", "hex"),
      packet,
    ]),
  );
}

timeline(
  "a tentative address: filter and report from :: before the probe, then all again from link-local",
  {
    family: 6,
    faults: { hasFilter: 1 },
    interfaces: { a: { ethernet: true, addresses: ["fe80::1:100/64"] } },
  },
  (t) => {
    const solicited = "ff02::1:ff01:100";
    t.join("G");
    t.node.driverCalls.length = 0;
    const sent = t.collect(10 * SECOND);
    const probe = sent.findIndex(({ text, from }) => text === "type 135" && from === "ANY");
    const recordsFrom = (sender, packets) =>
      packets.filter(({ from }) => from === sender).flatMap(({ records }) => records);
    assert.deepEqual(
      new Set(recordsFrom("ANY", sent.slice(0, probe))),
      new Set(["TO_EX G", `TO_EX ${solicited}`]),
    );
    assert.deepEqual(
      t.node.driverCalls.slice(t.node.driverCalls.indexOf(`+${solicited}`)).slice(0, 3),
      [`+${solicited}`, "sent", "sent"],
    );
    assert.deepEqual(recordsFrom("ME", sent).sort(), [
      "TO_EX G",
      "TO_EX G",
      `TO_EX ${solicited}`,
      `TO_EX ${solicited}`,
    ]);
  },
);

timeline(
  "lwIP's mDNS responder joins through the module, and answers",
  { interfaces: ETHERNET },
  (t) => {
    // The responder waits for an IPv4 address, whichever family asks.
    t.node.setAddresses("a", [...t.names.own("a"), "192.0.2.100/24"]);
    t.skip(10 * SECOND);
    t.node.startMdns("a", "sensor");
    assert.ok(t.texts(20 * SECOND).includes("report TO_EX MDNS"));
    const question = Buffer.from(
      "\0\0\0\0\0\x01\0\0\0\0\0\0\x06sensor\x05local\0\0\xff\0\x01",
      "latin1",
    );
    const port = [5353 >> 8, 5353 & 0xff];
    injectFrame(t, "data MDNS", {
      from: "HOST",
      ttl: 255,
      payload: question,
      edit: (body) => body.set([...port, ...port]),
    });
    const answer = t.collect(2 * SECOND).find(({ text }) => text === "data MDNS");
    assert.ok(answer.payload.includes(t.names.bytes("ME")));
  },
);

timeline("no 100 ms wake-up remains", (t) => {
  t.join("G");
  t.skip(10 * SECOND);
  const before = t.node.usage().wakeUps;
  t.skip(100 * SECOND);
  // lwIP's other timers all tick once a second, but for DHCP's at half that.
  assert.equal(t.node.usage().wakeUps - before, 200);
});

for (const piece of [1, 3, 64, 2000]) {
  timeline(
    `a message in pbufs of ${piece} bytes is read whole`,
    { module: "gateway", settings: { role: "querier" } },
    (t) => {
      t.node.piece = piece;
      t.inject(`report ALLOW G ${series("S", 1, 60)}, TO_EX G2`);
      assert.deepEqual(
        t.node.memberships().map(({ sources }) => sources.length),
        [60, 0],
      );
      assert.deepEqual(t.drops(), {});
    },
  );
}

timeline("RFC 3678: sources are joined and left one at a time", (t) => {
  t.join("G S1");
  t.expect("report ALLOW G S1");
  t.join("G S2");
  t.skip(5 * SECOND);
  t.leave("G S1");
  t.expect("report BLOCK G S1");
  t.refuses("not-found", () => t.leave("G S1"));
  assert.deepEqual([t.delivers("G", "S1"), t.delivers("G", "S2")], [false, true]);
});

timeline("RFC 3678: sources are blocked one at a time, and the modes do not mix", (t) => {
  const block = (group, source, isBlocked) =>
    t.node.block("socket", "a", t.names.address(group), t.names.address(source), isBlocked);
  block("G", "S1", true);
  t.expect("report TO_EX G S1");
  t.skip(5 * SECOND);
  t.refuses("not-found", () => block("G", "S2", false));
  block("G", "S1", false);
  t.expect("report ALLOW G S1");
  t.filter("G2 include S1");
  t.refuses("invalid", () => block("G2", "S2", true));
  assert.deepEqual([t.delivers("G2", "S1"), t.delivers("G2", "S2")], [true, false]);
});

timeline("groups may be joined before the module starts", { module: "none" }, (t) => {
  t.join("G");
  assert.ok(t.delivers("G"));
  t.inject("query");
  assert.deepEqual(t.drops(), { "no-module": 1 });
  t.load("listener");
  t.expect("report TO_EX G");
});

timeline("a module that does not fit the arena is refused, and the old one runs on", (t, again) => {
  const { arena } = t.node.usage();
  again({ arena }, (tight) => {
    tight.join("G");
    tight.skip(5 * SECOND);
    tight.refuses("no-memory", () => tight.load("sensor"));
    tight.expect("report TO_EX G");
  });
  for (const smaller of [arena - 8, arena >> 1, 100])
    t.refuses("no-memory", () => again({ arena: smaller }, () => undefined));
});

timeline(
  "an interface that is removed gives back all that it held",
  { module: "sensor", watch: /G|SSM/ },
  (t) => {
    for (let cycle = 0; cycle < 10; cycle++) {
      for (const group of series("G", 1, 30).split(" ")) t.join(group);
      t.filter(`SSM include ${series("S", 1, 30)}`);
      for (const group of series("SSM", 1, 8).split(" ")) t.publish(group);
      t.skip(5 * SECOND);
      t.node.removeInterface("a");
      t.node.addInterface("a");
      assert.ok(!t.delivers("G1"));
      t.inject("query");
      assert.deepEqual(
        t.texts(20 * SECOND).filter((text) => /IS_|TO_EX G|ALLOW/.test(text)),
        [],
      );
    }
  },
);
