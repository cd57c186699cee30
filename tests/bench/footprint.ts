// Memory and the longest call, with every table full and the largest packets.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { compileModule } from "../../host/node/instance.js";
import { series } from "../support/addresses.js";
import { Script } from "../support/bench/script.js";

const UNLIMITED = { control_rate: 0, host_share: 100, link_share: 100 };

export function sizesOf(program) {
  const [text, data, bss] = execFileSync("arm-none-eabi-size", [program], { encoding: "utf8" })
    .split("\n")[1]
    .trim()
    .split(/\s+/)
    .map(Number);
  return { flash: text + data, ram: data + bss };
}

function fillAsHost(script, { groups, sources }, publishes) {
  // Two solicited-node groups, or one that both addresses share, are lwIP's own.
  const ours = groups - 4;
  for (let group = 1; group <= ours; group++) {
    if (group <= sources / 32) script.filter(`G${group} ${series("S", 1, 32)}`);
    else script.join(`G${group}`);
  }
  for (let channel = 0; channel < 8 && publishes; channel++)
    script.publish(`SSM${channel + 1}`, channel);
  script.advance(5000);
  const most = script.names.ipv6 ? 89 : 366;
  for (const query of ["query", `query G1 ${series("S", 1, most)}`, "v2-query"]) {
    script.inject(query, { time: 1000 });
    script.advance(1000);
  }
  if (publishes) script.inject("advertisement");
  return ours;
}

function fillAsRouter(script, { groups }) {
  const inject = (text, options) => script.inject(text, options, "b");
  inject("interest");
  const records = Array.from({ length: groups }, (_, at) => `ALLOW SSM${at + 1} SENSOR S1`);
  // As many records as a packet holds.
  const most = script.names.ipv6 ? 27 : 91;
  for (let at = 0; at < groups; at += most)
    inject(`report ${records.slice(at, at + most).join(", ")}`);
  inject("interest");
  // The dense profiles make their trees from datagrams.
  for (let group = 1; group <= groups; group++)
    script.inject(`data SSM${group}`, { from: "SENSOR" });
  inject(`report TO_IN SSM1 ${series("S", 2, script.names.ipv6 ? 89 : 365)}`);
  script.advance(400_000);
}

export async function footprint({ program, module }) {
  const { manifest } = compileModule(module);
  const isRouter = manifest.members > 0;
  const runs = [];
  for (const ipv6 of [false, true]) {
    const script = new Script(ipv6);
    script.load(module);
    script.report("load");
    script.addInterface();
    if (isRouter) {
      script.addInterface("b");
      script.configure("b", { role: "downstream", ...UNLIMITED });
      script.configure("a", { role: "upstream", ...UNLIMITED });
      fillAsRouter(script, manifest);
    }
    const groups = fillAsHost(script, manifest, manifest.profile > 0);
    script.report("full");
    const { load, full } = await script.run(program);
    assert.equal(
      new Set(full.sent.flatMap(({ read }) => read().text.match(/\bG\d+/g) ?? [])).size,
      groups,
    );
    runs.push({
      load: load.instructions,
      arena: full.arena,
      stack: full.stack,
      longest: full.longest,
    });
  }
  return Object.fromEntries(
    Object.keys(runs[0]).map((key) => [key, Math.max(runs[0][key], runs[1][key])]),
  );
}
