// The listener beside stock lwIP. Each measurement checks that the work was done.

import assert from "node:assert/strict";
import { series } from "../support/addresses.js";
import { Script } from "./script.js";

const CYCLE = 125_000;
const GROUPS = (count) => series("G", 1, count).split(" ");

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

/** G1 is the oldest group, which stock lwIP finds last. */
export async function datagrams(contender, ipv6, count) {
  const script = settled(contender, ipv6, count, "query");
  for (const [label, group] of [
    ["deliver", "G1"],
    ["reject", "G999"],
  ]) {
    script.inject(`data ${group}`, { from: "SENSOR" });
    script.report(label);
  }
  const { deliver, reject } = await script.run(contender.program);
  assert.deepEqual([deliver.delivered, reject.delivered], [1, 0]);
  return { deliver: deliver.instructions, reject: reject.instructions };
}

/** 125 s that begin with a general query. Stock lwIP answers every version in the older one. */
export async function cycle(contender, ipv6, count, query) {
  const script = settled(contender, ipv6, count, query);
  script.inject(query);
  script.report("query");
  script.advance(CYCLE);
  script.report("rest");
  const { query: first, rest } = await script.run(contender.program);
  const reported = [...first.sent, ...rest.sent].flatMap(
    ({ read }) => read().text.match(/\bG\d+/g) ?? [],
  );
  assert.deepEqual(reported.sort(), GROUPS(count).sort());
  return {
    query: first.instructions,
    cycle: first.instructions + rest.instructions,
    wakeUps: rest.wakeUps,
  };
}
