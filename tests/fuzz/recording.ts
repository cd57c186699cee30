// What the test board hears as the middle router of a busy chain. It is the fuzzer's set-up and seeds.

import { configurationSteps } from "../../cli/board/messages.js";
import { configSchema } from "../../cli/config/config.js";
import { Host } from "../../host/node/host.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { HarnessNode } from "../support/harness.js";
import { RELEASE } from "../support/images.js";
import { Mesh, SECOND } from "../support/mesh.js";
import { traceFrom } from "../support/mtrace.js";
import { Stranger, hex, long, option } from "../support/pim.js";
import { PROGRAMS } from "../support/programs.js";

export const FUZZED = ["gateway", "pim", "hpim", "dvmrp"];

const LINKS = {
  source: "S R1",
  first: "R1 R2 R4",
  second: "R2 R3 R4 H2 Old",
  far: "R3 H",
  plug: "R2",
};
const SETTINGS = { ecmp_bundle: 1, link_speed: 100, query_interval: "20s", pim_dr_priority: 1 };
const OLDER = { igmp_version: 2, mld_version: 1 };

function optionsFor(profile) {
  const each = {
    Old: OLDER,
    "R2 plug": { role: "host" },
    "R1 first": { port: true },
    "R2 first": { port: true },
    "R3 second": { port: true },
    "R2 second": { port: true },
    R4: { pim_dr_priority: 0 },
  };
  if (profile !== "gateway") return { profile, each };
  return {
    profile: "pim",
    modules: { R2: profile },
    each: { ...each, "R2 first": { role: "upstream" }, "R2 second": { role: "downstream" } },
  };
}

async function story(m) {
  const stranger = new Stranger(m, "second", 9);
  const any = m.ipv6 ? "ff05::1" : "239.1.1.1";
  m.run(12 * SECOND);
  for (const node of ["H2", "R2"]) m.apply({ node, publish: { group: m.groupOf(2) } });
  m.join("R2");
  m.join("R2", any, "");
  m.join("H");
  m.join("H2");
  m.join("Old", any, "");
  for (const source of ["H2", "R2"]) m.join("S", m.groupOf(2), source);
  for (const from of ["S", "S", "H2"]) m.probe({ from, time: SECOND });
  await traceFrom(m, "H2", "R2");
  if (m.profile === "pim") {
    stranger.hello(100, option(26), option(29), option(32));
    stranger.join(m.address("R2", "second"), {
      attributes: hex("a0 01 aa 43 0b 0500 0112 4400 00000007 03"),
    });
    stranger.assert(5, 5);
    stranger.send(
      11,
      stranger.masked(m.group),
      stranger.unicast(m.global("S")),
      m.bytes(stranger.address),
      long(0),
      long(0),
      [1],
      long(0),
      long(0),
    );
  }
  for (const host of ["H", "H2"]) m.leave(host);
  m.leave("Old", any, "");
  m.run(3 * SECOND);
  for (const table of ["memberships", "members", "neighbours", "trees", "census", "paths"])
    m.node("R2").rows(table);
  m.reboot("R1");
  m.run(6 * SECOND);
}

/** The records that set the board up for both families, and those of a story in each. */
export async function record(profile) {
  const program = await buildProgram(await PROGRAMS["harness-2.2.1"]());
  const stories = [];
  for (const ipv6 of [false, true]) {
    const records = [];
    const onBoard = (options) =>
      new HarnessNode([program], { ...options, seed: 0, onRecord: (each) => records.push(each) });
    const create = (options) =>
      "plug" in options.interfaces
        ? onBoard({
            ...options,
            interfaces: {
              ...options.interfaces,
              plug: { ...options.interfaces.plug, ethernet: true },
            },
          })
        : new Host(options);
    const m = new Mesh({
      ...optionsFor(profile),
      ipv6,
      links: LINKS,
      settings: SETTINGS,
      engine: { create },
    });
    await story(m);
    m.close();
    const end = records.findLastIndex(({ kind }) => kind === "enable") + 1;
    stories.push({
      setUp: records.slice(0, end),
      steps: records
        .slice(end)
        .filter(({ kind, data }) => kind !== "inject" || data[0] >> 4 === (ipv6 ? 6 : 4)),
    });
  }
  const [ipv4, ipv6] = stories;
  const isIpv6Address = ({ kind, link }) => kind === "address" && link % 2 === 1;
  const { setUp: names, requests: management } = configurationSteps(
    configSchema(".").parse({
      interface: { first: {}, second: {}, plug: {} },
      management: { interface: "first", public_key: RELEASE.path, trial: "1s" },
    }),
  );
  const setUp = [
    ...ipv4.setUp.filter(
      (each) => !["module", "enable", "capture"].includes(each.kind) && !isIpv6Address(each),
    ),
    ...ipv6.setUp.filter(isIpv6Address),
    ...[...names, ...management]
      .map(([, each]) => each)
      .filter(({ kind }) => ["interface", "management", "key"].includes(kind)),
    ...ipv4.setUp.filter(({ kind }) => kind === "enable"),
  ];
  return { setUp, stories: stories.map(({ steps }) => steps) };
}
