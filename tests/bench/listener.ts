// The listener beside stock lwIP. Each measurement checks that the work was done.

import assert from "node:assert/strict";
import { Script } from "../support/bench/script.js";

const CYCLE = 125_000;
const GROUPS = (count, first = 1) => Array.from({ length: count }, (_, at) => `G${first + at}`);
const OTHER_GROUPS = (count) => GROUPS(count, 1001);

/** A host with `count` groups that has settled under a querier of this version. */
function settled(contender, ipv6, count, query) {
  const script = new Script(ipv6, { ticks: !contender.isOnDemand });
  if (contender.isOnDemand) script.step("onDemand", { value: script.family });
  if (contender.module) script.load(contender.module);
  script.addInterface();
  for (const group of GROUPS(count)) script.join(group);
  script.inject(query);
  script.advance(CYCLE);
  script.report();
  return script;
}

const groupsIn = (...tallies) =>
  tallies.flatMap(({ sent }) => sent.flatMap(({ read }) => read().text.match(/\bG\d+/g) ?? []));
/** Over as many groups as are joined, so that no place in a list or a bucket counts more. */
const mean = ({ instructions }, count) => Math.round(instructions / count);

export async function datagrams(contender, ipv6, count) {
  const script = settled(contender, ipv6, count, "query");
  for (const [label, groups] of [
    ["deliver", GROUPS(count)],
    ["reject", OTHER_GROUPS(count)],
  ]) {
    for (const group of groups) script.inject(`data ${group}`, { from: "SENSOR" });
    script.report(label);
  }
  const { deliver, reject } = await script.run(contender.program);
  assert.deepEqual([deliver.delivered, reject.delivered], [count, 0]);
  return { deliver: mean(deliver, count), reject: mean(reject, count) };
}

/** The call that joins a group, with its first report. */
export async function joining(contender, ipv6, count) {
  const script = settled(contender, ipv6, 0, "query");
  for (const group of GROUPS(count)) script.join(group);
  script.report("joins");
  const { joins } = await script.run(contender.program);
  assert.deepEqual(groupsIn(joins), GROUPS(count));
  return { join: mean(joins, count) };
}

/** The worst of a driver's restart and an application's joins, where they may not run the module. */
export async function fromOtherThread(contender, ipv6) {
  const script = settled(contender, ipv6, 8, "query");
  script.addInterface("a", "restart");
  for (const group of OTHER_GROUPS(8)) script.join(group);
  script.report("calls");
  script.advance(CYCLE);
  script.report("after");
  const { calls, after } = await script.run(contender.program);
  assert.deepEqual(new Set(groupsIn(calls, after)), new Set(OTHER_GROUPS(8)));
  return { stack: calls.stack, longest: calls.longest };
}

/** Another host answers an IGMPv2 query first: for groups that we have not joined, or for ours. */
export async function hearing(contender, ipv6, count) {
  const script = settled(contender, ipv6, count, "v2-query");
  for (const [label, groups] of [
    ["other", OTHER_GROUPS(count)],
    ["joined", GROUPS(count)],
  ]) {
    script.inject("v2-query");
    script.report();
    // From several hosts, so that all are within the rate limit.
    for (const [at, group] of groups.entries())
      script.inject(`v2-report ${group}`, { from: ["HOST", "HOST2", "HOST3"][at % 3] });
    script.report(label);
    script.advance(CYCLE);
    script.report(`after-${label}`);
  }
  const results = await script.run(contender.program);
  assert.deepEqual(groupsIn(results["after-other"]).sort(), GROUPS(count).sort());
  assert.deepEqual(groupsIn(results["after-joined"]), []);
  return { other: mean(results.other, count), joined: mean(results.joined, count) };
}

/** 125 s that begin with a general query. Stock lwIP answers every version in the older one. */
export async function cycle(contender, ipv6, count, query) {
  const script = settled(contender, ipv6, count, query);
  script.inject(query);
  script.report("query");
  script.advance(CYCLE);
  script.report("rest");
  const { query: first, rest } = await script.run(contender.program);
  assert.deepEqual(groupsIn(first, rest).sort(), GROUPS(count).sort());
  return {
    query: first.instructions,
    cycle: first.instructions + rest.instructions,
    wakeUps: rest.wakeUps,
  };
}
