// Runs a sequence on stock lwIP and on mcgate, and finds where mcgate did less.

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { profileModule } from "../../toolchain/module/modules.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { packed } from "../support/packer.js";
import { sum } from "../support/packets.js";
import { application } from "../support/programs.js";
import { scratchFolder } from "../support/waiting.js";
import { MacFilter, SwitchPort, membershipsIn } from "./models.js";
import { stepsOf } from "./script.js";

export const PROFILES = ["listener", "sensor", "gateway"];

const folder = scratchFolder();
for (const profile of PROFILES) {
  const module = await profileModule(profile);
  writeFileSync(join(folder, profile), packed(module));
  writeFileSync(join(folder, `${profile}.wasm`), module);
}

const USUAL_BUILDS = "replaced-2.2.1,wrapped-2.2.1,hookless-2.1.3";

/** Each way of linking mcgate, with the stock build of the same lwIP. */
export const PAIRS = [];
for (const name of (process.env.MCGATE_BUILDS ?? USUAL_BUILDS).split(",")) {
  const [, linking, version] = /^(replaced|wrapped|hookless)-(2\.1\.3|2\.2\.1)$/.exec(name) ?? [];
  if (!linking) throw new Error(`MCGATE_BUILDS must be a list like ${USUAL_BUILDS}`);
  PAIRS.push({
    name,
    hasStock: linking !== "replaced",
    stock: await buildProgram(await application(version, "stock")),
    ours: await buildProgram(await application(version, linking)),
  });
}

/** The packet in a line "sent NETIF NEXT_HOP HEX". Empty for ARP. */
function packetIn([, , nextHop, hex]) {
  const bytes = Buffer.from(hex, "hex");
  if (nextHop !== "ethernet") return bytes;
  return bytes.subarray(bytes.readUInt16BE(12) === 0x0806 ? bytes.length : 14);
}

export const isReport = (words) =>
  words?.[0] === "sent" && membershipsIn(packetIn(words)).length > 0;

/** lwIP numbers all IPv4 packets from one counter, reports too. So the number is no difference. */
function withoutIdentification(words) {
  const packet = packetIn(words);
  if (packet[0] >> 4 !== 4) return words.join(" ");
  const isSound = sum(packet.subarray(0, (packet[0] & 15) * 4)) === 0;
  const head = words.join(" ").slice(0, -2 * packet.length);
  return `${head}${packet.fill(0, 4, 6).fill(0, 10, 12).toString("hex")}${isSound ? "" : " damaged"}`;
}

/** The netifs' filters and the switch's ports, as one program's output leaves them. */
class Surroundings {
  #filters = new Map();
  #ports = new Map();
  /** Groups of which mcgate's log has said that nothing reports them, since a module last started. */
  unreported = new Set();

  #port(number, ipv6) {
    const key = `${number} ${ipv6}`;
    if (!this.#ports.has(key)) this.#ports.set(key, new SwitchPort());
    return this.#ports.get(key);
  }

  before({ command, restart }) {
    const [verb, number, kind] = command.split(" ");
    if (verb === "add") this.#filters.set(number, new MacFilter(kind));
    if (verb === "add" || verb === "link-down")
      for (const ipv6 of [false, true]) this.#ports.delete(`${number} ${ipv6}`);
    if (restart) this.#ports.set(`${restart.number} ${restart.ipv6}`, new SwitchPort(restart));
  }

  see(words, time) {
    const [what, number, ...rest] = words;
    if (what === "filter") this.#filters.get(number).change(...rest);
    if (what === "pass-all") this.#filters.get(number).passAll(rest[0] === "1");
    if (what === "sent") {
      const packet = packetIn(words);
      this.#port(number, packet[0] >> 4 === 6).hear(packet, time);
    }
    if (what === "mcgate:" && number === "no-module") this.unreported.add(rest[1].toLowerCase());
    if (words.join(" ") === "mcgate start ok") this.unreported.clear();
  }

  filterPasses = (number, to) => this.#filters.get(String(number)).passes(to);
  switchPasses = (number, to, time) => this.#port(number, to.includes(":")).passes(to, time);
}

/** What the application did in each step, and whether a probe would have reached it. */
function run(program, steps) {
  const { stdout, stderr, status, error } = spawnSync(program, {
    input: steps.map(({ command }) => `${command}\n`).join(""),
    cwd: folder,
    env: { ASAN_OPTIONS: "detect_leaks=0" },
    encoding: "utf8",
    maxBuffer: 1 << 26,
    timeout: 60_000,
  });
  const parts = stdout.split(/^done (\S+)\n/m);
  const around = new Surroundings();
  const outcomes = steps.slice(0, parts.length >> 1).map((step, index) => {
    const { number, to } = step.probe ?? {};
    around.before(step);
    const passes = to && {
      filter: around.filterPasses(number, to),
      switch: around.switchPasses(number, to, step.time),
    };
    const lines = parts[2 * index].split("\n").slice(0, -1);
    const split = lines.map((line) => line.split(" "));
    for (const words of split) around.see(words, step.time);
    const effects = split
      .filter(([what]) => ["sent", "delivered", "tapped"].includes(what))
      .filter((words, at, all) => !isReport(words[0] === "tapped" ? all[at + 1] : words))
      .map((words) => (words[0] === "sent" ? withoutIdentification(words) : words.join(" ")));
    const memberships = split
      .filter(isReport)
      .flatMap((words) => membershipsIn(packetIn(words)).map((each) => JSON.stringify(each)));
    const result = Number(parts[2 * index + 1]);
    const isUnreported = around.unreported.has(to);
    return { ...step, lines, effects, memberships, result, passes, isUnreported };
  });
  return {
    outcomes,
    ranOut: parts.at(-1) === "ran out\n",
    crash: status === 0 ? undefined : `${error ?? ""}${stderr}`,
  };
}

/** The result of each command, with that of a command in a callback in the place of its `in`. */
export function callsOf({ outcomes }) {
  const deferred = outcomes.flatMap(({ lines }) => lines.filter((line) => /^deferred/.test(line)));
  return outcomes.map(({ command, action, result }) => ({
    command,
    action,
    result: command.startsWith("in ") ? Number(deferred.shift()?.split(" ")[1]) : result,
  }));
}

function lostIn(stock, ours, hasStock) {
  const { probe, command } = stock;
  if ((!probe && !command.startsWith("send")) || stock.passes?.filter === false) return undefined;
  const subject = probe ? `${probe.what} to ${probe.to} on ${probe.number}` : command;
  const missing = stock.effects.find((effect) => !ours.effects.includes(effect));
  if (missing)
    return { text: `${subject}: ${probe ? "ignored" : "sent otherwise"}`, detail: missing };
  if (!probe || stock.effects.length === 0) return undefined;
  if (!ours.passes.filter) return { text: `${subject}: stopped by the MAC filter` };
  // Where mcgate replaces lwIP's files, nothing can report while no module runs. It must say so.
  if (
    probe.isSettled &&
    (hasStock || !ours.isUnreported) &&
    stock.passes.switch &&
    !ours.passes.switch
  )
    return { text: `${subject}: stopped by the switch` };
}

/** `differences` has a `text` for each thing that stock lwIP did and mcgate did not. */
export function compare(pair, actions) {
  const steps = stepsOf(actions);
  const [stock, ours] = [pair.stock, pair.ours].map((program) => run(program, steps));
  if (stock.crash !== undefined) throw new Error(`stock lwIP crashed: ${stock.crash}`);
  const theirCalls = callsOf(stock);
  const differences = callsOf(ours)
    .flatMap(({ command, result }, at) => [
      theirCalls[at].result === 0 && result !== 0 && { text: `${command}: error ${result}` },
      lostIn(stock.outcomes[at], ours.outcomes[at], pair.hasStock),
    ])
    .filter(Boolean);
  if (ours.crash !== undefined) differences.unshift({ text: "crashed", detail: ours.crash });
  return { stock, ours, differences };
}

/**
 * The sequence less the joins that stock lwIP refuses. One on every netif may have failed half-way,
 * and any of them would take room in mcgate that stock still has for a later join.
 */
export function withinStock(pair, actions) {
  const refused = callsOf(run(pair.stock, stepsOf(actions)))
    .filter(({ command, result }) => /\bjoin/.test(command) && result !== 0)
    .map(({ action }) => action);
  if (refused.length === 0) return actions;
  return withinStock(
    pair,
    actions.filter((_, index) => !refused.includes(index)),
  );
}

/** Drops ever smaller runs of actions, for as long as the first difference stays. */
export function shortened(pair, actions) {
  const [{ text }] = compare(pair, actions).differences;
  let best = actions;
  for (let size = best.length >> 1; size > 0; size >>= 1) {
    for (let at = best.length - size; at >= 0; at -= size) {
      const candidate = withinStock(pair, best.toSpliced(at, size));
      if (compare(pair, candidate).differences.some((each) => each.text === text)) best = candidate;
    }
  }
  return best;
}
