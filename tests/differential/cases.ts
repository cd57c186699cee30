// What the named cases have in common.

import assert from "node:assert/strict";
import { describe } from "node:test";
import { PAIRS, callsOf, compare } from "./comparison.js";

export const [G4, G6] = ["239.1.1.1", "ff05::1:3"];
export const LARGE_POOLS = "pools 100 100";

export const start = (profile = "listener") => `mcgate start ${profile} roomy`;
export const joinBoth = (netif) => [`join ${netif} ${G4}`, `join ${netif} ${G6}`];
/** The second probe comes after the switch has forgotten all but the answers to its queries. */
export const PROBES = ["probe", "wait 300000", "probe"];

export function eachPair(define) {
  for (const pair of PAIRS) describe(pair.name, () => define(pair));
}

export const linesOf = ({ outcomes }) => outcomes.flatMap(({ lines }) => lines);
export const textsOf = (differences) => [...new Set(differences.map(({ text }) => text))];

export function assertPrinted(run, start) {
  const isPrinted = linesOf(run).some((line) => line.startsWith(start));
  assert.ok(isPrinted, `nothing was printed that begins "${start}"`);
}

/**
 * Compares a sequence in which stock lwIP refuses only the calls in `refused`, and takes in the
 * datagrams that `heard` names. Without that, doing as well as stock might mean nothing.
 */
export function contrast(
  pair,
  actions,
  { heard = [`${G4} on 0`, `${G6} on 0`], refused = [] } = {},
) {
  const comparison = compare(pair, actions.flat(Infinity));
  const failed = callsOf(comparison.stock).filter(({ result }) => result !== 0);
  assert.deepEqual(
    failed.map(({ command }) => command),
    refused,
    "the calls that stock lwIP refuses",
  );
  const arrived = comparison.stock.outcomes
    .filter(({ probe, passes, effects }) => probe && passes.filter && passes.switch && effects[0])
    .map(({ probe }) => `${probe.to} on ${probe.number}`);
  for (const each of heard) assert.ok(arrived.includes(each), `stock lwIP misses ${each}`);
  return comparison;
}

export function assertNoWorse(pair, actions, expectations) {
  const comparison = contrast(pair, actions, expectations);
  const { differences } = comparison;
  assert.ok(
    !differences[0],
    `${textsOf(differences).slice(0, 8).join("\n")}\n${differences[0]?.detail ?? ""}`,
  );
  return comparison;
}
