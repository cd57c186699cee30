// RFC 7252 and RFC 7959, against a second implementation of the message format.

import assert from "node:assert/strict";
import { it } from "node:test";
import { series } from "../support/addresses.js";
import { moduleImage } from "../support/images.js";
import { BASE, changed, managed } from "../support/managed-node.js";
import { MODULES } from "../support/modules.js";
import { tinyModule } from "../support/tiny-modules.js";

const IMAGE = moduleImage(tinyModule({ mark: 9 }), 1);
const option = (name, ...bytes) => ({ name, value: Buffer.from(bytes) });
const valueOf = ({ options }, name) => options.find((each) => each.name === name)?.value;

/** The blocks of an upload, 64 bytes each. */
function blocks(node, image = IMAGE) {
  return Array.from({ length: Math.ceil(image.length / 64) }, (_, number) => {
    const more = (number + 1) * 64 < image.length ? 8 : 0;
    return node.message("PUT", "/update", {
      options: [option("Block1", number * 16 + more + 2)],
      payload: image.subarray(number * 64, (number + 1) * 64),
    });
  });
}

function put(node, block, where) {
  const [{ code, payload }] = node.exchange(block, { patience: 1000, ...where });
  return `${code} ${payload}`.trim();
}

for (const where of [{}, { from: "2001:db8:1::9", to: "2001:db8:1::100" }]) {
  it(`blocks that come twice, or late, do no harm: ${where.to ? "IPv6" : "IPv4"}`, (t) => {
    const node = managed(t);
    const all = blocks(node);
    for (const block of all.slice(0, -1))
      for (const each of [block, block, all[0]]) assert.equal(put(node, each, where), "2.31");
    for (const each of [all.at(-1), all.at(-1)]) assert.equal(put(node, each, where), "2.04");
    assert.deepEqual([node.updates(), node.running], [["update-on-trial 1"], "trial 9"]);
  });
}

it("a small image may come in one request", (t) => {
  const node = managed(t);
  assert.equal(put(node, node.message("POST", "/update", { payload: IMAGE })), "2.04");
});

it("the signature is checked in steps, between which the node serves others", (t) => {
  const node = managed(t);
  assert.deepEqual(node.exchange(node.message("PUT", "/update", { payload: IMAGE })), []);
  node.wait(5);
  assert.equal(node.get("/status", { port: 40_001 }).update.phase, "none");
  node.wait(1000);
  assert.equal(node.running, "trial 9");
});

it("a refusal has a code and its reason", (t) => {
  const node = managed(t);
  const whole = (image) => put(node, node.message("PUT", "/update", { payload: image }));
  assert.equal(whole(Buffer.from(IMAGE).fill(1, 96, 100)), "4.03 bad-signature");
  assert.equal(whole(IMAGE.subarray(0, -1)), "4.08 truncated");
  const [first, , third] = blocks(node);
  assert.deepEqual([put(node, first), put(node, third)], ["2.31", "4.08 out-of-order"]);
  assert.deepEqual([whole(IMAGE), whole(IMAGE)], ["2.04", "5.03 in-trial"]);
});

it("a verified upload keeps others out until it falls silent", (t) => {
  const node = managed(t);
  const [ours, theirs] = [blocks(node), blocks(node)];
  const other = { from: "192.0.2.66" };
  for (const block of ours.slice(0, 3)) put(node, block);
  assert.deepEqual(
    [put(node, theirs[0], other), put(node, theirs[3], other), put(node, ours[3])],
    ["5.03 again", "4.08 out-of-order", "2.31"],
  );
  node.wait(10_000);
  assert.equal(put(node, theirs[0], other), "2.31");
});

it("nothing is answered on another interface, to a group, or without [management]", (t) => {
  const node = managed(t, { values: changed({ lan: { join: "224.0.1.187" } }) });
  const elsewhere = ["198.51.100.100", "192.0.2.100"].map((to) => ({
    link: "sensors",
    from: "198.51.100.9",
    to,
  }));
  const groups = ["224.0.1.187", "224.0.0.1", "192.0.2.255", "255.255.255.255"].map((to) => ({
    to,
  }));
  for (const where of [...elsewhere, ...groups, { from: "2001:db8:1::9", to: "ff02::1" }])
    assert.equal(node.get("/status", where), undefined);
  assert.equal(managed(t, { values: { interface: BASE.interface } }).get(), undefined);
});

it("only /update takes anything but GET", (t) => {
  const node = managed(t);
  const codeOf = (code, path, rest) => node.exchange(node.message(code, path, rest))[0]?.code;
  assert.deepEqual(
    ["PUT", "POST", "DELETE"].map((code) => codeOf(code, "/status")),
    ["4.05", "4.05", "4.05"],
  );
  assert.deepEqual(
    [
      codeOf("GET", "/update"),
      codeOf("GET", "/status/none"),
      codeOf("GET", `/${"status".repeat(20)}`),
    ],
    ["4.05", "4.04", "4.04"],
  );
  const withOption = (...given) => codeOf("GET", "/status", { options: [option(...given)] });
  assert.deepEqual(
    [
      withOption("If-Match", 1),
      withOption("Proxy-Uri", 65),
      withOption("Accept", 60),
      withOption("Block2", 7),
      withOption("Size1", 1),
      withOption("Uri-Port", 1),
    ],
    ["4.02", "5.05", "4.06", "4.00", "2.05", "2.05"],
  );
  assert.match(
    node.exchange(node.message("GET", "/.well-known/core"))[0].payload.toString(),
    /<\/update>.*<\/status\/links>;ct=50/,
  );
});

it("a ping or a malformed message is reset if it is confirmable, and ignored otherwise", (t) => {
  const node = managed(t);
  for (const hex of [
    "40000001",
    "49010002",
    "40010003f0",
    "40010004ff",
    "40010005b5",
    "40450006",
  ]) {
    const bytes = Buffer.from(hex, "hex");
    assert.deepEqual(
      node.exchange(bytes).map(({ reset, messageId }) => [reset, messageId]),
      [[true, bytes[3]]],
    );
    assert.deepEqual(node.exchange(Buffer.of(bytes[0] | 0x10, ...bytes.subarray(1))), []);
  }
  for (const hex of ["", "4001", "80010001", "60000001"])
    assert.deepEqual(node.exchange(Buffer.from(hex, "hex")), []);
});

it("long tables come in pages, and a page in blocks if asked", (t) => {
  const node = managed(t, {
    module: MODULES.gateway,
    values: changed({ lan: { role: "querier", host_share: 100 } }),
  });
  for (const group of series("G", 1, 60).split(" ")) node.inject(`report ALLOW ${group} S1`);
  assert.ok(node.get("/status/memberships").next);
  assert.equal(node.rows("memberships").length, 120);
  const { timer, ...last } = node.rows("members").at(-1);
  assert.deepEqual(last, {
    interface: "lan",
    family: "ipv4",
    group: "239.1.0.60",
    source: "10.1.0.1",
    host: "192.0.2.11",
  });
  assert.ok(timer > 250_000);
  let text = "";
  for (let number = 0, more = true; more; number++) {
    node.wait(1000);
    const [answer] = node.exchange(
      node.message("GET", "/status/members", { options: [option("Block2", number * 16 + 3)] }),
    );
    text += answer.payload;
    more = valueOf(answer, "Block2")[0] & 8;
  }
  assert.equal(new Set(JSON.parse(text).rows.map(({ timer }) => timer)).size, 1);
});

it("answers are limited to 100 a second, after a burst of as many", (t) => {
  const node = managed(t);
  const answered = (count) =>
    Array.from({ length: count }, () => node.get()).filter(Boolean).length;
  assert.equal(answered(150), 100);
  node.wait(100);
  assert.equal(answered(50), 10);
});
