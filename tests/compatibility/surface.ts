// The names and numbers that programs can depend on, as sorted lists. A release's are in its folder.

import { mkdirSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../toolchain/system/paths.js";
import { running, succeeds, file, folder, freePorts } from "../support/command.js";
import { moduleImage } from "../support/images.js";
import { MODULES } from "../support/modules.js";
import { DESKTOP } from "../support/real-node.js";
import { mcgateIn, pushIn, underStream } from "../support/update-suites.js";
import { sleep } from "../support/waiting.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const sorted = (items) => [...new Set(items)].sort();
const matches = (text, pattern) =>
  [...text.matchAll(pattern)].map(([, ...parts]) => parts.join(" "));

/** Each command with its arguments, and each of its flags with its choices. */
function commands() {
  const names = matches(succeeds(["--help"]).split("Commands:")[1], /^ {2}(?!help)([a-z-]+)/gm);
  return names.flatMap((name) => {
    const help = succeeds([name, "--help"]);
    const choices = [...help.matchAll(/\(choices:([^)]*)/g)].flatMap(([, list]) =>
      matches(list, /"(.*?)"/g),
    );
    return [...matches(help, /(?<=^ {2}|, )(--?[a-z-]+)/gm), ...choices].map(
      (each) => `${name} ${each}`,
    );
  });
}

function keysOf(schema, path = "") {
  const { properties = {}, additionalProperties, items, anyOf = [], oneOf = [] } = schema;
  return [
    ...Object.entries(properties).flatMap(([key, each]) => [
      `${path}.${key}`,
      ...keysOf(each, `${path}.${key}`),
    ]),
    ...[additionalProperties, items].flatMap((each) => (each ? keysOf(each, `${path}.*`) : [])),
    ...[...anyOf, ...oneOf].flatMap((each) => keysOf(each, path)),
  ];
}

/** Constants with their values, and each field of a struct with its place in it. */
function declarations(header) {
  const text = read(header).replace(/\/\/.*/g, "");
  return [
    ...matches(text, /\b(MCG_\w+) = (\d+)/g),
    ...matches(text, /^#define (MCG_\w+)/gm),
    ...[...text.matchAll(/^struct (\w+) \{(.*?)^\};/gms)].flatMap(([, name, body]) =>
      body
        .split(/[;,](?![^(]*\))/)
        .slice(0, -1)
        .map((field, at) => `${name} ${at} ${field.trim().replace(/\s+/g, " ")}`),
    ),
  ];
}

const publicHeaders = () =>
  ["host/core", "host/lwip", "host/update", "boards/stm32", "boards/esp32/mcgate"].flatMap((each) =>
    readdirSync(join(ROOT, each))
      .filter((name) => /^mcgate.*\.h$/.test(name))
      .map((name) => `${each}/${name}`),
  );

/** What can be read without running a node. */
export function declared() {
  const cmake = read("host/mcgate.cmake");
  const lists = {
    commands: commands(),
    configuration: keysOf(JSON.parse(read("docs/config.schema.json"))),
    topology: keysOf(JSON.parse(read("docs/topology.schema.json"))),
    headers: publicHeaders(),
    calls: publicHeaders().flatMap((each) =>
      matches(read(each), /^([a-z][\w *]*[ *]mcg_\w+\([^;]*)/gm).map((call) =>
        call.replace(/\s+/g, " "),
      ),
    ),
    declarations: publicHeaders().flatMap(declarations),
    abi: [
      ...declarations("host/core/mcg_abi.h"),
      ...matches(read("host/core/mcg_abi.h"), /^ {2}X\((\w+, \d, \w+)\)/gm),
    ],
    options: matches(read("host/core/mcg_options.h"), /^#ifndef (MCG_\w+)/gm),
    cmake: [
      ...matches(cmake, /^function\((\w+)/gm),
      ...matches(/cmake_parse_arguments\(([^)]*)/.exec(cmake)[1], /(?<=[";])([A-Z_]+)/g),
    ],
    kconfig: matches(read("boards/esp32/mcgate/Kconfig"), /\bconfig (\w+)/g),
  };
  return Object.fromEntries(
    Object.entries(lists).map(([name, items]) => [
      name,
      sorted(items).filter((each) => !each.endsWith("_H")),
    ]),
  );
}

/** Each field's path and type. */
function fieldsOf(value, path) {
  if (Array.isArray(value)) return value.flatMap((each) => fieldsOf(each, `${path}[]`));
  if (typeof value !== "object" || value === null) return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, each]) => fieldsOf(each, `${path}.${key}`));
}

const linesOf = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

/** Of the commands that need no node. `release` is the folder with its files. */
export function offlineFields(release) {
  mkdirSync(join(folder, "fields"), { recursive: true });
  const json = (...args) => fieldsOf(JSON.parse(succeeds([...args, "--json"])), args[0]);
  return sorted([
    ...json("sim", join(release, "site.toml"), "--pcap", "fields/site.pcap"),
    ...json("replay", "fields/site.pcap"),
    ...json("inspect", join(release, "pim.img"), "--key", join(release, "release.pub")),
  ]);
}

/** Of those that do. `status` prints each CoAP resource as the node serves it. */
export async function onlineFields(t) {
  const channel = { source: "192.0.2.9", group: "232.1.1.1" };
  const { operator, far } = await underStream(t, DESKTOP, {}, channel);
  const pushed = await pushIn(operator, moduleImage(MODULES.pim, 1), "192.0.2.2", "--json");
  // Until the tree has its census.
  await sleep(3000);
  const trace = [
    "trace",
    channel.source,
    channel.group,
    "--via",
    "198.51.100.1",
    "--interval",
    "1",
  ];
  const traced = await mcgateIn(far, ...trace, "--json");
  const status = JSON.parse((await mcgateIn(operator, "status", "192.0.2.2", "--json")).stdout);

  const [local, peer] = await freePorts(2);
  const config = `[interface.lan]\nlink = "udp:${local},${peer}"\nipv4 = "192.0.2.1/24"\nrole = "querier"\njoin = "239.1.1.1"\n`;
  const run = running(t, ["run", file("fields.toml", config), "--json"]);
  const events = [];
  for (const event of ["querier-elected", "group-added", "ready"])
    events.push(JSON.parse(await run.says(new RegExp(`"event":"${event}"`))));
  await run.interrupt();

  // What these hold depends on what the neighbours happen to send.
  const steady = { ...status, drops: [], journal: [], findings: [] };
  return sorted([
    ...fieldsOf(linesOf(pushed.stdout), "push"),
    ...fieldsOf(JSON.parse(traced.stdout), "trace"),
    ...fieldsOf(steady, "status"),
    ...Object.keys(status).map((name) => `status has ${name}`),
    ...fieldsOf(events, "run"),
  ]);
}
