// What a configuration says to a board, and what the board's records mean.

import { createHash } from "node:crypto";
import { COST, FLOW } from "../../abi/records.js";
import {
  formatAddress,
  isIpv6,
  isUnspecified,
  parseAddress,
  parsePrefix,
} from "../../host/node/address.js";
import { type HostEvent, describeEvent } from "../../host/node/events.js";
import { type Flow, describeFlow } from "../../host/node/flows.js";
import { asBuffer } from "../../host/node/ip.js";
import { type RouteOptions, parseRoute } from "../../host/node/routes.js";
import { encodeStoredSettings } from "../../host/node/settings.js";
import {
  EVENT_KINDS,
  RULE_LISTS,
  type RuleList,
  decodeStruct,
  encodeStruct,
} from "../../host/node/structs.js";
import type { Datagram, OutgoingDatagram } from "../../host/node/udp.js";
import type { Config } from "../config/config.js";
import { type InterfaceConfig, hasLinkLocal, keyOfList } from "../config/interface.js";
import { type Channel, formatChannel } from "../config/values.js";
import { type BoardRecord, type ReadRecord, encodeRecord, linkId } from "./records.js";

/** A record, and the part of the configuration that it stands for. */
export type Step = [key: string, record: BoardRecord];

/** A locally administered MAC address that is the same from run to run. */
export function macOfInterface(
  name: string,
  { mac, link, ipv4, ipv6 }: InterfaceConfig,
): Uint8Array {
  if (mac) return Buffer.from(mac.replaceAll(":", ""), "hex");
  const digest = createHash("sha256")
    .update(JSON.stringify([name, link, ipv4, ipv6]))
    .digest();
  return Uint8Array.of(0x02, ...digest.subarray(0, 5));
}

/** The link-local address that is derived from a MAC address (RFC 4291 appendix A). */
export function linkLocalOf([first = 0, ...rest]: Uint8Array): string {
  const id = [first ^ 2, ...rest.slice(0, 2), 0xff, 0xfe, ...rest.slice(2)];
  return `${formatAddress(Uint8Array.of(0xfe, 0x80, 0, 0, 0, 0, 0, 0, ...id))}/64`;
}

/** "::" stands for the link-local address that a device derives from its own MAC. */
export function addressesOf({ ipv4, ipv6 }: InterfaceConfig): string[] {
  const derived = ipv6 && !hasLinkLocal(ipv6) ? ["::/64"] : [];
  return [...(ipv4 && ipv4 !== "dhcp" ? [ipv4] : []), ...derived, ...(ipv6 || [])];
}

export function deviceRecord(
  index: number,
  mac: Uint8Array,
  link: string,
  mtu: number,
): BoardRecord {
  return {
    kind: "device",
    link: linkId(index),
    value: mtu,
    data: Buffer.concat([mac, Buffer.from(link)]),
  };
}

export function addressRecord(index: number, text: string): BoardRecord {
  const { address, length } = parsePrefix(text);
  return { kind: "address", link: linkId(index, isIpv6(address)), address, value: length };
}

export function channelRecord(
  kind: BoardRecord["kind"],
  index: number,
  channel: Channel,
): BoardRecord {
  const group = parseAddress(channel.group);
  return {
    kind,
    link: linkId(index, isIpv6(group)),
    group,
    address: channel.source ? parseAddress(channel.source) : undefined,
  };
}

export function ruleRecord(index: number, list: RuleList, prefix: string): BoardRecord {
  const record = addressRecord(index, prefix);
  return { ...record, kind: "rule", value: RULE_LISTS.indexOf(list) * 256 + (record.value ?? 0) };
}

export function routeRecord(index: number, options: RouteOptions): BoardRecord {
  const route = parseRoute(options);
  const link = linkId(index, isIpv6(route.via));
  return {
    kind: "route",
    link,
    value: route.length,
    group: route.address,
    address: route.via,
    data: encodeStruct(COST, route),
  };
}

export function sendRecord(
  index: number,
  { group, port, data, hopLimit = 1 }: OutgoingDatagram,
): BoardRecord {
  return { ...channelRecord("send", index, { group }), value: port + (hopLimit << 16), data };
}

export function undoRecord(record: BoardRecord): BoardRecord {
  return { kind: "undo", link: record.link, data: encodeRecord(record) };
}

const CHANNEL_LISTS = [
  ["join", "join"],
  ["publish", "publish"],
  ["members", "member"],
] as const;

/** `setUp` comes before the interfaces are enabled, and `requests` after. */
export function configurationSteps(config: Config): { setUp: Step[]; requests: Step[] } {
  const setUp: Step[] = [];
  const requests: Step[] = [];
  for (const [index, [name, each]] of Object.entries(config.interface).entries()) {
    const key = `interface.${name}`;
    const link = linkId(index);
    setUp.push([key, { kind: "interface", link, data: Buffer.from(name) }]);
    setUp.push([
      `${key}.role ${each.settings.role}`,
      { kind: "settings", link, data: encodeStoredSettings(each.settings) },
    ]);
    if (each.secret)
      setUp.push([`${key}.secret`, { kind: "secret", link, data: Buffer.from(each.secret) }]);
    for (const address of addressesOf(each))
      setUp.push([`${key} address ${address}`, addressRecord(index, address)]);
    for (const list of RULE_LISTS) {
      for (const prefix of each.rules[list] ?? [])
        setUp.push([`${key}.${keyOfList(list)} ${prefix}`, ruleRecord(index, list, prefix)]);
    }
    for (const route of config.route.filter((route) => route.interface === name))
      setUp.push([`route ${route.prefix}`, routeRecord(index, route)]);
    if (each.ipv4 === "dhcp") requests.push([`${key}.ipv4 dhcp`, { kind: "dhcp", link }]);
    for (const [list, kind] of CHANNEL_LISTS) {
      for (const channel of each[list])
        requests.push([
          `${key}.${list} ${formatChannel(channel)}`,
          channelRecord(kind, index, channel),
        ]);
    }
  }
  if (config.management) {
    const { interface: name, port, public_key, device_class, trial } = config.management;
    const link = linkId(Object.keys(config.interface).indexOf(name));
    requests.push([
      "management",
      { kind: "management", link, value: trial, data: Buffer.from(device_class) },
    ]);
    if (port) requests.push(["management.port", { kind: "port", link, value: port }]);
    for (const data of public_key)
      requests.push(["management.public_key", { kind: "key", link, data }]);
  }
  return { setUp, requests };
}

/** The steps that take a board from reset to service. Without `module` it runs its built-in one. */
export function startUpSteps(config: Config, module?: Uint8Array): Step[] {
  const { setUp, requests } = configurationSteps(config);
  const interfaces = Object.entries(config.interface);
  const { storage } = config.management ?? {};
  const manage: Step = [
    storage ? "management.storage" : "management",
    { kind: "manage", data: Buffer.from(storage ? `${storage}\0` : "") },
  ];
  return [
    ["module", { kind: "module", data: module }],
    ...interfaces.map(([name, each], index): Step => [
      `interface.${name}: cannot open ${each.link ?? "it"}`,
      deviceRecord(index, macOfInterface(name, each), each.link ?? "", each.mtu),
    ]),
    ...setUp,
    ...interfaces.map(([name], index): Step => [
      `interface.${name}`,
      { kind: "enable", link: linkId(index), value: 1 },
    ]),
    ...requests,
    ...(config.management ? [manage] : []),
  ];
}

export function eventOf(
  { link, value, group, address, data }: ReadRecord,
  names: readonly string[],
): HostEvent {
  const kind = EVENT_KINDS[value];
  if (!kind) throw new Error(`unknown kind of event, ${value}`);
  const place =
    link === undefined ? undefined : { name: names[link >> 1] ?? "", ipv6: link % 2 === 1 };
  return describeEvent({ kind, link: place, group, address, value: asBuffer(data).readUInt32LE() });
}

export function datagramOf(
  { link = 0, value, group, address, data }: ReadRecord,
  names: readonly string[],
): Datagram {
  return {
    interface: names[link >> 1] ?? "",
    group: formatAddress(group),
    source: formatAddress(address),
    port: value,
    data,
  };
}

export function flowOf({ group, address, data }: ReadRecord, names: readonly string[]): Flow {
  return describeFlow(
    { group, source: isUnspecified(address) ? undefined : address },
    decodeStruct(FLOW, data),
    names,
  );
}

export function wordsOf({ data }: ReadRecord): number[] {
  return Array.from({ length: data.length >> 2 }, (_, at) => asBuffer(data).readUInt32LE(at * 4));
}
