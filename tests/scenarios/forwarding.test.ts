// The forwarding plane: where a datagram goes, what it looks like then, and what stops it.

import assert from "node:assert/strict";
import { roles, timelines } from "../support/timeline.js";

const timeline = timelines({
  module: "gateway",
  interfaces: roles("upstream", "downstream", "downstream"),
  watch: /data|type 2/,
});
const withB = (options) => ({
  interfaces: roles("upstream", { role: "downstream", ...options }, "downstream"),
});

function joinBoth(t, group = "G") {
  for (const where of "bc") t.inject(`${where}: report TO_EX ${group}`);
}

timeline("the first datagram after a join goes out, the same but for one hop", (t) => {
  assert.equal(t.forwards("G"), "");
  t.inject("b: report TO_EX G");
  t.inject("data G", { ttl: 8, damage: (packet) => Buffer.concat([packet, Buffer.alloc(9)]) });
  t.expect("b: data G", 0, { packet: t.packet("data G", { ttl: 7 }) });
  t.silence();
});

timeline("every member's link gets a copy of its own", (t) => {
  joinBoth(t);
  t.inject("data G");
  for (const where of "bc")
    t.expect(`${where}: data G`, 0, { packet: t.packet("data G", { ttl: 7 }) });
});

timeline("each link has its own source filter", (t) => {
  t.inject("b: report TO_EX G S1 S2");
  t.inject("c: report ALLOW G S2 S3");
  assert.deepEqual(
    ["S1", "S2", "S3", "S4"].map((from) => t.forwards("G", { from })),
    ["", "c", "b c", "b"],
  );
});

timeline(
  "RFC 4605 4.2: from downstream it goes up, and to the other members, but never back",
  (t) => {
    assert.equal(t.forwards("b: G", { from: "SENSOR" }), "a");
    joinBoth(t);
    assert.equal(t.forwards("b: G", { from: "SENSOR" }), "a c");
  },
);

timeline(
  "with no upstream, traffic follows membership alone",
  { interfaces: roles("downstream", "downstream", "querier", "host") },
  (t) => {
    assert.equal(t.forwards("G", { from: "SENSOR" }), "");
    for (const where of "abcd") t.inject(`${where}: report TO_EX G`);
    assert.deepEqual(
      [..."abcd"].map((where) => t.forwards(`${where}: G`, { from: "SENSOR" })),
      ["b", "a", "", ""],
    );
  },
);

timeline("a source on the wrong link, or with our own address, is not forwarded", (t) => {
  joinBoth(t);
  assert.equal(t.forwards("G", { from: "SENSOR@b" }), "");
  assert.equal(t.forwards("G", { from: "MINE" }), "");
  assert.equal(t.forwards("b: G", { from: "SENSOR@a" }), "");
  assert.deepEqual(
    [t.drops("a"), t.drops("b")],
    [{ "wrong-interface": 2 }, { "wrong-interface": 1 }],
  );
});

timeline(
  "the TTL must be above each link's threshold",
  withB({ settings: { ttl_threshold: 16 } }),
  (t) => {
    joinBoth(t);
    assert.deepEqual(
      [0, 1, 2, 16, 17].map((ttl) => t.forwards("G", { ttl })),
      ["", "", "c", "c", "b c"],
    );
    assert.deepEqual([t.drops("b"), t.drops("c")], [{ "ttl-expired": 4 }, { "ttl-expired": 2 }]);
  },
);

timeline("link-local groups and sources never leave", (t) => {
  joinBoth(t, "MDNS");
  joinBoth(t);
  for (const where of "ab")
    assert.equal(t.forwards(`${where}: MDNS`, { from: "SENSOR", ttl: 255 }), "");
  for (const from of t.ipv6
    ? ["fe80::7", "::", "::1"]
    : ["169.254.0.7", "0.0.0.0", "127.0.0.1", "255.255.255.255"])
    assert.equal(t.forwards("G", { from }), "");
  assert.deepEqual(t.drops(), { scoped: t.ipv6 ? 3 : 4 });
});

timeline(
  "IPv6 scopes up to the boundary stay on their side",
  { family: 6, ...withB({ settings: { ipv6_scope_boundary: 5 } }) },
  (t) => {
    const groups = ["ff03::7", "ff04::7", "ff15::7", "ff08::7"];
    for (const group of groups) joinBoth(t, group);
    assert.deepEqual(
      groups.map((group) => t.forwards(group)),
      ["", "c", "c", "b c"],
    );
    assert.deepEqual(
      groups.map((group) => t.forwards(`b: ${group}`, { from: "SENSOR" })),
      ["", "", "", "a c"],
    );
  },
);

timeline(
  "a boundary holds both ways, and the link may still use its groups",
  withB({ rules: { boundary: ["G1"] } }),
  (t) => {
    joinBoth(t, "G1");
    joinBoth(t, "G2");
    assert.deepEqual(
      [t.forwards("G1"), t.forwards("G2"), t.forwards("b: G1", { from: "SENSOR" })],
      ["c", "b c", ""],
    );
    assert.match(t.state("b: G1"), /EXCLUDE/);
  },
);

timeline(
  "a group that the lists refuse gets no state, and crosses in neither direction",
  withB({ rules: { "allow-groups": ["G1/"], "deny-groups": ["G2"] } }),
  (t) => {
    const groups = ["G1", "G2", t.ipv6 ? "ff08::9" : "239.9.9.9"];
    for (const group of groups) t.inject(`b: report TO_EX ${group}`);
    assert.deepEqual(
      groups.map((group) => t.state(`b: ${group}`) !== "none"),
      [true, false, false],
    );
    assert.deepEqual(
      groups.map((group) => t.forwards(group)),
      ["b", "", ""],
    );
    assert.deepEqual(
      groups.map((group) => t.forwards(`b: ${group}`, { from: "SENSOR" })),
      ["a", "", ""],
    );
    assert.deepEqual(t.drops("b"), { denied: 4 });
  },
);

timeline(
  "so does a source, even for a member of any source",
  withB({ rules: { "allow-sources": ["S1/"], "deny-sources": ["S2"] } }),
  (t) => {
    joinBoth(t);
    t.inject("b: report ALLOW SSM S1 S2 OFF_LINK");
    assert.deepEqual(
      ["S1", "S2", "OFF_LINK"].map((from) => t.forwards("G", { from })),
      ["b c", "c", "c"],
    );
    assert.equal(t.state("b: SSM"), "INCLUDE S1=260000");
  },
);

timeline(
  "an allow list of one family shuts out the other, but not the link's own groups",
  { family: 6, ...withB({ rules: { "allow-groups": ["239.0.0.0/8"] } }) },
  (t) => {
    t.inject("b: report TO_EX G, TO_EX MDNS");
    assert.deepEqual([t.state("b: G"), t.state("b: MDNS")], ["none", "EXCLUDE 260000"]);
  },
);

const narrow = withB({ mtu: 1280 });
const sized = (t, size) => ({
  payload: Buffer.from(Array.from({ length: size - (t.ipv6 ? 48 : 28) }, (_, at) => at % 251)),
});

timeline(
  "IPv4 is split for a narrow link, unless it says not to be",
  { family: 4, ...narrow },
  (t) => {
    joinBoth(t);
    assert.equal(t.forwards("G", sized(t, 1280)), "b c");
    t.inject("data G", sized(t, 1400));
    // RFC 791: (1280 - 20) / 8 is 157 whole units.
    const first = t.expect("b: data G", 0, { size: 1276, fragment: 0x2000, ttl: 7 });
    const second = t.expect("b: data G", 0, { size: 144, fragment: 157, ttl: 7 });
    assert.deepEqual(
      Buffer.concat([first.body, second.body]),
      t.expect("c: data G", 0, { size: 1400 }).body,
    );
    assert.equal(t.forwards("G", { ...sized(t, 1281), fragment: 0x4000 }), "c");
    assert.deepEqual(t.drops("b"), { "too-big": 1 });
    t.silence();
  },
);

timeline("a fragment is forwarded as it is", { family: 4 }, (t) => {
  joinBoth(t);
  assert.equal(t.forwards("G", { fragment: 0x2010 }), "b c");
});

timeline(
  "IPv6 tells the source of a narrow link, ten times a second at most",
  { family: 6, ...narrow },
  (t) => {
    t.inject("b: report TO_EX G");
    t.skip(1000);
    for (let count = 0; count < 2; count++)
      t.inject("data G", { ...sized(t, 1281), from: "SENSOR" });
    assert.equal(t.expect("type 2", 0, { from: "MINE", to: "SENSOR" }).body.readUInt32BE(4), 1280);
    t.silence(100);
    t.inject("data G", { ...sized(t, 1281), from: "SENSOR" });
    t.expect("type 2");
    assert.deepEqual(t.drops("b"), { "too-big": 3 });
  },
);

timeline("a damaged datagram is not forwarded", (t) => {
  joinBoth(t);
  assert.equal(t.forwards("G", { damage: (packet) => packet.subarray(0, -1) }), "");
  if (!t.ipv6) assert.equal(t.forwards("G", { damage: (packet) => void (packet[10] ^= 1) }), "");
});

timeline("our own application receives beside the forwarding, once", (t) => {
  t.inject("b: report TO_EX G");
  t.join("c: G");
  assert.equal(t.forwards("G"), "b c");
  assert.deepEqual(t.delivered(), ["c: G S1"]);
  t.join("G");
  assert.equal(t.forwards("G"), "b c");
  assert.deepEqual(t.delivered(), ["G S1"]);
});

timeline("our own datagrams are forwarded as any on their link", (t) => {
  t.inject("c: report TO_EX G");
  t.send("b: G", { hopLimit: 4 });
  assert.deepEqual(
    t.collect().map(({ text, ttl }) => `${text} ${ttl}`),
    ["data G 3", "c: data G 3", "b: data G 4"],
  );
});

timeline("entries and interfaces count what they forward", (t) => {
  t.inject("b: report TO_EX G S2");
  t.inject("c: report ALLOW G S1");
  for (const from of ["S1", "S1", "S2", "S3"]) t.forwards("G", { from });
  const [group, S1, S2] = ["G", "S1", "S2"].map((name) => t.names.address(name));
  assert.deepEqual(t.node.flows(), [
    { group, to: ["b"], excluded: [], packets: 3 },
    { group, source: S2, to: [], excluded: ["b"], packets: 0 },
    { group, source: S1, to: ["c"], excluded: [], packets: 2 },
  ]);
  assert.deepEqual(
    [..."abc"].map((where) => t.node.forwarded(where)),
    [
      { received: 3, sent: 0 },
      { received: 0, sent: 3 },
      { received: 0, sent: 2 },
    ],
  );
  t.skip(260_000);
  assert.deepEqual(t.node.flows(), []);
});

timeline("a link that is down, or has lost its role, carries nothing", (t) => {
  joinBoth(t);
  t.node.setCarrier("b", false);
  assert.equal(t.forwards("G"), "c");
  t.node.setCarrier("b", true);
  t.node.configure("c", { role: "host" });
  assert.equal(t.forwards("G"), "b");
  t.refuses("bad-settings", () => t.node.configure("c", { role: "upstream" }));
});
