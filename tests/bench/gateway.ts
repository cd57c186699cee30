// What only mcgate does: forwarding, the querier, and updates.

import assert from "node:assert/strict";
import { createPublicKey } from "node:crypto";
import { parse } from "coap-packet";
import { pointOf } from "../../cli/update/keys.js";
import { uploadPackets } from "../support/bench/coap.js";
import { Script } from "../support/bench/script.js";
import { RELEASE, moduleImage } from "../support/images.js";

/** The limits stay in the path, and let one host bring every group. */
const ONE_BUSY_HOST = { control_rate: 1000, host_share: 100, link_share: 100 };

/** An upstream link a, and a downstream link b with a member of each group. */
function proxy({ module }, ipv6, groups, report, settings = ONE_BUSY_HOST) {
  const script = new Script(ipv6);
  script.load(module);
  for (const [where, role] of [
    ["a", "upstream"],
    ["b", "downstream"],
  ]) {
    script.addInterface(where);
    script.configure(where, { role, ...settings });
  }
  for (let group = 1; group <= groups; group++) report(script, group);
  script.advance(5000);
  script.report();
  return script;
}

const anySource = (script, group) => script.inject(`report IS_EX G${group}`, {}, "b");

/** The mean over every entry, so that no lucky place in a bucket counts. */
export async function forwarding(contender, ipv6, entries) {
  const script = proxy(contender, ipv6, entries, anySource);
  for (let group = 1; group <= entries; group++) script.inject(`data G${group}`);
  script.report("all");
  const { all } = await script.run(contender.program);
  assert.equal(
    all.sent.filter(({ where, read }) => where === "b" && read().ttl === 7).length,
    entries,
  );
  return Math.round(all.instructions / entries);
}

/** Reports that refresh each group, 10 ms apart; then the timers that end them. */
export async function querier(contender, ipv6, groups) {
  const spaced = (script, group) => (anySource(script, group), script.advance(10));
  const script = proxy(contender, ipv6, groups, spaced);
  script.advance(100_000);
  script.report();
  for (let group = 1; group <= groups; group++) spaced(script, group);
  script.report("reports");
  script.advance(259_000 - 10 * groups);
  script.report();
  script.advance(1000 + 10 * groups);
  script.report("timers");
  const { reports, timers } = await script.run(contender.program);
  const left = new Set(timers.sent.flatMap(({ read }) => read().text.match(/TO_IN G\d+/g) ?? []));
  assert.equal(left.size, groups);
  return {
    report: Math.round(reports.instructions / groups),
    timer: Math.round(timers.instructions / groups),
  };
}

/** One second of 10,000 reports from 100 hosts, at the default limits, after their first burst. */
export async function flood(contender, ipv6) {
  const script = proxy(contender, ipv6, 8, anySource, {});
  const from = (count) => script.names.address("HOST", "b").replace(/11$/, 101 + (count % 100));
  const report = (count) =>
    script.inject(`report TO_EX G${1 + (count % 999)}`, { from: from(count) }, "b");
  for (let count = 0; count < 1100; count++) report(count);
  script.report();
  for (let count = 0; count < 10_000; count++) {
    report(count);
    if (count % 10 === 9) script.advance(1);
  }
  script.inject("data G1");
  script.report("second");
  const { second } = await script.run(contender.program);
  assert.equal(second.sent.filter(({ read }) => read().text === "data G1").length, 1);
  return second.instructions;
}

/** The longest time for which an update keeps the stack from its other work. */
export async function update({ program, module }) {
  const script = proxy({ module }, false, 8, anySource);
  script.step("manage", { data: pointOf(createPublicKey(RELEASE.key)) });
  script.step("neighbour", { data: script.names.bytes("HOST") });
  script.report();
  for (const [number, data] of uploadPackets(script.names, moduleImage(module, 1)).entries()) {
    script.step("inject", { data });
    if (number > 0) continue;
    script.advance(1000);
    script.report("signature");
  }
  script.report("digest");
  script.advance(1000);
  script.report("swap");
  const { signature, digest, swap } = await script.run(program);
  assert.equal(parse(digest.sent.at(-1).frame.subarray(42)).code, "2.04");
  assert.ok(
    swap.sent.some(({ where, read }) => where === "b" && read().text === "query"),
    "the new module asks its links",
  );
  return { signature, digest, swap };
}
