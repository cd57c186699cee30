// Every figure of the benchmark, by name. The trailing number of a name is the count of groups.

import { profileModule } from "../../toolchain/module/modules.js";
import { PROFILES } from "../../toolchain/module/profiles.js";
import { buildProgram, inParallel } from "../../toolchain/native/native.js";
import { PROCESSORS } from "../processors/processors.js";
import { BUILDS } from "../support/bench/programs.js";
import { packed } from "../support/packer.js";
import { PROGRAMS } from "../support/programs.js";
import { footprint, sizesOf } from "./footprint.js";
import { flood, forwarding, querier, update } from "./gateway.js";
import { cycle, datagrams, fromOtherThread, hearing, joining } from "./listener.js";
import { intoArena, intoFlash } from "./packing.js";
import { ROUTED, routed } from "./routing.js";
import { stackPeaks } from "./stack.js";

const QUERIES = { v3: "query", v2: "v2-query" };
const built = async (name) => buildProgram(await BUILDS[name]());

async function besideStock(figures, jobs, ipv6) {
  const prefix = ipv6 ? "ipv6-" : "";
  const module = await profileModule("listener", { capacities: { groups: 264 } });
  const stock = { program: await built("stock") };
  const [ours, native] = [
    { program: await built("roomy"), module },
    { program: await built("roomyNative"), module },
  ];
  const compare = (measure, names, mcgate = ours, lwip = stock) =>
    jobs.push(async () => {
      const [first, second] = [await measure(mcgate), await measure(lwip)];
      for (const [key, name] of Object.entries(names))
        figures[prefix + name] = { mcgate: first[key], lwip: second[key] };
    });

  for (const count of [8, 256])
    compare((each) => datagrams(each, ipv6, count), {
      deliver: `deliver-${count}`,
      reject: `reject-${count}`,
    });
  compare((each) => joining(each, ipv6, 8), { join: "join-8" });
  compare(
    (each) => fromOtherThread(each, ipv6),
    { stack: "other-thread-stack", longest: "other-thread-longest" },
    { program: await built("otherThread"), module: await profileModule("gateway") },
    { program: await built("otherThreadStock") },
  );
  for (const count of [8, 64])
    compare((each) => hearing(each, ipv6, count), {
      other: `hear-other-${count}`,
      joined: `hear-joined-${count}`,
    });
  for (const [version, query] of Object.entries(QUERIES)) {
    for (const count of [8, 64]) {
      const [measure, name] = [(each) => cycle(each, ipv6, count, query), `${version}-${count}`];
      compare(measure, {
        cycle: `cycle-${name}`,
        query: `query-${name}`,
        wakeUps: `wake-ups-${name}`,
      });
      compare(measure, { cycle: `on-demand-cycle-${name}` }, ours, { ...stock, isOnDemand: true });
      compare(measure, { cycle: `cycle-${name}-aot`, query: `query-${name}-aot` }, native);
    }
  }
}

async function asGateway(figures, jobs, ipv6) {
  const prefix = ipv6 ? "ipv6-" : "";
  const gateway = {
    program: await built("roomy"),
    module: await profileModule("gateway", { capacities: { groups: 648, members: 648 } }),
  };
  for (const count of [8, 256])
    jobs.push(
      async () =>
        (figures[`${prefix}forward-${count}`] = { mcgate: await forwarding(gateway, ipv6, count) }),
    );
  const standard = { program: await built("usual"), module: await profileModule("gateway") };
  jobs.push(
    async () => (figures[`${prefix}flood-second`] = { mcgate: await flood(standard, ipv6) }),
  );
  for (const count of [64, 640]) {
    jobs.push(async () => {
      for (const [key, mcgate] of Object.entries(await querier(gateway, ipv6, count)))
        figures[`${prefix}querier-${key}-${count}`] = { mcgate };
    });
  }
}

async function memory(figures, jobs) {
  const note = (suffix, values) =>
    Object.entries(values).forEach(([key, mcgate]) => (figures[`${key}-${suffix}`] = { mcgate }));
  const bare = sizesOf(await built("bare"));
  const overBare = (program, extra = 0) => ({
    flash: sizesOf(program).flash - bare.flash + extra,
    static: sizesOf(program).ram - bare.ram,
  });
  const [program, hostOnly, withoutTailCalls, managed] = [
    await built("usual"),
    await built("hostOnly"),
    await built("withoutTailCalls"),
    await built("updater"),
  ];
  for (const profile of PROFILES) {
    const module = await profileModule(profile);
    const isHost = ["listener", "sensor"].includes(profile);
    note(profile, {
      module: module.length,
      packed: packed(module).length,
      ...overBare(isHost ? hostOnly : program, packed(module).length),
    });
    jobs.push(async () => note(profile, await intoArena({ program, module })));
    jobs.push(async () => note(profile, await intoFlash({ program: managed, module })));
    jobs.push(async () => note(profile, await footprint({ program, module })));
    jobs.push(async () =>
      note(profile, {
        "flat-stack": (await footprint({ program: withoutTailCalls, module })).stack,
      }),
    );
  }
  note("gateway-ipv4", {
    static: sizesOf(await built("usualIpv4")).ram - sizesOf(await built("bareIpv4")).ram,
  });
  const listener = await profileModule("listener");
  note("listener-fixed", { flash: overBare(await built("fixed"), packed(listener).length).flash });
  note("listener-aot", overBare(await built("leastNative")));
  note("stock", overBare(await built("leastStock")));
  const firmware = sizesOf(await buildProgram(await PROGRAMS.firmware()));
  note("firmware", { flash: firmware.flash, static: firmware.ram });

  const updater = { program: managed, module: await profileModule("gateway") };
  jobs.push(async () => {
    for (const [step, { longest, stack }] of Object.entries(await update(updater)))
      note(`update-${step}`, { longest, stack });
  });
}

export async function measure() {
  const [figures, jobs] = [{}, []];
  for (const ipv6 of [false, true]) {
    await besideStock(figures, jobs, ipv6);
    await asGateway(figures, jobs, ipv6);
  }
  await memory(figures, jobs);
  for (const processor of Object.keys(PROCESSORS))
    jobs.push(async () => {
      for (const [name, mcgate] of Object.entries(await stackPeaks(processor)))
        figures[`stack-${processor}-${name}`] = { mcgate };
    });
  for (const [name, options] of Object.entries(ROUTED))
    for (const [key, mcgate] of Object.entries(routed(options)))
      figures[`routing-${key}-${name}`] = { mcgate };
  await inParallel(jobs, (job) => job());
  return Object.fromEntries(
    Object.entries(figures).sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true })),
  );
}
