// MCGATE_ENGINES, such as "node" or "node,2.2.1", runs the timelines on only those.

import { Host } from "../../host/node/host.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { HarnessNode } from "./harness.js";
import { PROGRAMS } from "./programs.js";

const isChosen = (kind) => process.env.MCGATE_ENGINES?.split(",").includes(kind) ?? true;

async function onLwip(name, kind, prefix = []) {
  if (!isChosen(kind)) return [];
  const program = await buildProgram(await PROGRAMS[`harness-${kind}`]());
  return [{ name, create: (options) => new HarnessNode([...prefix, program], options) }];
}

export const NODE = { name: "Node", create: (options) => new Host(options) };
export const ON_NODE = isChosen("node") ? [NODE] : [];
const NEWER = await onLwip("wasm3, lwIP 2.2.1", "2.2.1");
// The search for leaks takes longer than most tests do, and once is enough.
const IGNORING_LEAKS = ["env", "ASAN_OPTIONS=detect_leaks=0"];
const OLDER = await onLwip("wasm3, lwIP 2.1.3", "2.1.3", IGNORING_LEAKS);

/** For IPv4 tests, beside the engines below. */
export const WITHOUT_IPV6 = (await onLwip("wasm3, lwIP without IPv6", "ipv4", IGNORING_LEAKS)).map(
  (engine) => ({ ...engine, lacksIpv6: true }),
);

/** For tests of the binding. */
export const LWIP = [...NEWER, ...OLDER];
/** For tests of the protocols: each engine once, and each lwIP once. */
export const ENGINES = [
  ...ON_NODE,
  ...NEWER,
  ...(await onLwip("ahead of time, lwIP 2.1.3", "native")).map((engine) => ({
    ...engine,
    isAheadOfTime: true,
  })),
];
