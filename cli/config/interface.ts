// The schema of an [interface.NAME] table.

import { z } from "zod";
import { enums } from "../../abi/definition.js";
import { describeRange } from "../../abi/describe.js";
import {
  FOREVER,
  type Setting,
  type SettingKey,
  settingEntries,
  specialValue,
} from "../../abi/settings.js";
import {
  formatAddress,
  isIpv6,
  isLinkLocal,
  isMulticast,
  isSource,
  parseAddress,
  parsePrefix,
  tryAddress,
  tryPrefix,
} from "../../host/node/address.js";
import { DEFAULT_SETTINGS, type Settings, settingFaults } from "../../host/node/settings.js";
import { type RuleOptions, isForSources } from "../../host/node/rules.js";
import { ROLES, RULE_LISTS, type RuleList } from "../../host/node/structs.js";
import {
  type Channel,
  channel,
  converted,
  durationInput,
  listOf,
  prefix,
  range,
  table,
  tryDuration,
  whole,
} from "./values.js";

/**
 * lwIP has a fixed number of IPv6 addresses for an interface, and the link-local one is among them.
 */
const MAX_IPV6_ADDRESSES = 4;

export interface InterfaceConfig {
  link?: string;
  mac?: string;
  mtu: number;
  /** An address with its prefix length, or "dhcp". */
  ipv4?: string;
  /** False turns IPv6 off. */
  ipv6: string[] | false;
  join: Channel[];
  publish: Channel[];
  members: Channel[];
  secret?: string;
  rules: RuleOptions;
  settings: Settings;
}

function settingSchema(key: SettingKey, { type, min, max }: Setting): z.ZodType {
  const allowed = describeRange(key);
  switch (type) {
    case "role":
      return converted(z.enum(ROLES), `one of ${allowed}`, (role) => role);
    case "switch":
      return converted(z.boolean(), allowed, (value) => value);
    case "address":
      return converted(z.string(), allowed, (value) =>
        tryAddress(value)?.length === 4 ? value : undefined,
      );
    case "prefixes":
      return listOf(
        prefix("an IPv4 multicast prefix", (address) => !isIpv6(address) && isMulticast(address)),
      );
    case "duration":
      return converted(durationInput, `a time from ${allowed}`, (value) => {
        const time = value === "forever" ? FOREVER : tryDuration(value);
        return time !== undefined && ((time >= min && time <= max) || time === specialValue(key))
          ? time
          : undefined;
      });
    default:
      return converted(z.int(), allowed, (value) => value);
  }
}

function readLink(text: string): string | undefined {
  if (/^(tap|raw):[^\s/:]{1,15}$/.test(text)) return text;
  const ports = /^udp:\s*(\d+)\s*,\s*(\d+)$/.exec(text)?.slice(1).map(Number);
  if (!ports || ports[0] === ports[1]) return undefined;
  return ports.every((port) => port >= 1 && port <= 0xffff) ? `udp:${ports.join(",")}` : undefined;
}

function readIpv4(text: string): string | undefined {
  const read = tryPrefix(text);
  if (read && !isIpv6(read.address) && isSource(read.address) && read.length > 0)
    return `${formatAddress(read.address)}/${read.length}`;
  return text.toLowerCase() === "dhcp" ? "dhcp" : undefined;
}

const ipv6Addresses = listOf(
  prefix(
    'an IPv6 address in a /64, such as "2001:db8::2/64"',
    (address, length) => isIpv6(address) && isSource(address) && length === 64,
  ),
);

export const keyOfList = (list: RuleList): string => list.replace("-", "_");

function ruleList(list: RuleList): z.ZodType<string[]> {
  const forSources = isForSources(list);
  const allowed = forSources
    ? 'a unicast address or prefix, such as "192.0.2.0/24"'
    : 'a group or a multicast prefix, such as "239.255.0.0/16"';
  return listOf(range(allowed, (address) => isMulticast(address) !== forSources))
    .default([])
    .describe(enums.RuleList[list]);
}

const MAX_SECRET_SIZE = 64;
const SECRET_RULE = `must be text of 1 to ${MAX_SECRET_SIZE} bytes`;

export const INTERFACE_KEYS = {
  link: converted(z.string(), "tap:NAME, raw:NAME or udp:LOCALPORT,PEERPORT", readLink)
    .optional()
    .describe(
      "What carries the frames: `tap:NAME`, `raw:NAME`, or `udp:LOCALPORT,PEERPORT` on loopback",
    ),
  mac: converted(z.string(), 'a unicast MAC address, such as "02:00:00:00:00:01"', (value) =>
    /^[\da-f][02468ace]([:-][\da-f]{2}){5}$/i.test(value)
      ? value.toLowerCase().replaceAll("-", ":")
      : undefined,
  )
    .optional()
    .describe("Its MAC address; by default one is derived from the link and the addresses"),
  mtu: whole(576, 9000).default(1500).describe("Largest IP packet; 1500 by default"),
  ipv4: converted(
    z.string(),
    'an address with its prefix length, such as "192.0.2.2/24", or "dhcp"',
    readIpv4,
  )
    .optional()
    .describe('An address with its prefix length, or `"dhcp"`'),
  ipv6: z
    .unknown()
    .meta({ type: ["array", "string", "boolean"] })
    .transform((value, context): string[] | false => {
      if (typeof value === "boolean") return value && [];
      const result = ipv6Addresses.safeParse(value);
      for (const issue of result.error?.issues ?? []) context.addIssue({ ...issue });
      return [...new Set(result.data)];
    })
    .default([])
    .describe(
      "Addresses, each in a /64. The link-local one is derived from the MAC unless given. `false` turns IPv6 off",
    ),
  join: listOf(channel).default([]).describe('Groups to receive: `"G"`, or `"S,G"` for one source'),
  publish: listOf(channel)
    .default([])
    .describe('MSNIP registrations: `"G"`, or `"S,G"` to pick one of our addresses'),
  members: listOf(channel)
    .default([])
    .describe('Static members of a downstream link: `"G"` or `"S,G"`'),
  // An error message must not show the secret.
  secret: z
    .string(SECRET_RULE)
    .refine((text) => text !== "" && Buffer.byteLength(text) <= MAX_SECRET_SIZE, SECRET_RULE)
    .optional()
    .describe("The key of HPIM-DM's HMAC, as text"),
  allow_groups: ruleList("allow-groups"),
  deny_groups: ruleList("deny-groups"),
  allow_sources: ruleList("allow-sources"),
  deny_sources: ruleList("deny-sources"),
  boundary: ruleList("boundary"),
};

const SETTING_KEYS = Object.fromEntries(
  settingEntries.map(([key, setting]) => [
    key,
    settingSchema(key, setting).optional().describe(setting.doc),
  ]),
);

export const hasLinkLocal = (addresses: readonly string[]): boolean =>
  addresses.some((each) => isLinkLocal(parsePrefix(each).address));

function* faultsOf({
  ipv6,
  mtu,
  join,
  publish,
  members,
  secret,
  settings,
}: InterfaceConfig): Generator<[string, string]> {
  yield* settingFaults(settings);
  if ((secret === undefined) !== (settings.hpim_key_id === 0))
    yield [secret ? "secret" : "hpim_key_id", "goes with both a secret and an hpim_key_id above 0"];
  if (ipv6 && ipv6.length + Number(!hasLinkLocal(ipv6)) > MAX_IPV6_ADDRESSES) {
    yield ["ipv6", `may hold ${MAX_IPV6_ADDRESSES} addresses, the link-local one included`];
  }
  if (ipv6 && mtu < 1280) yield ["mtu", "must be at least 1280, unless ipv6 is false"];
  if (members.length > 0 && settings.role !== "downstream" && settings.role !== "router")
    yield ["members", 'needs the role "downstream" or "router"'];
  for (const [key, channels] of Object.entries({ join, publish, members })) {
    if (!ipv6 && channels.some(({ group }) => isIpv6(parseAddress(group))))
      yield [key, "has an IPv6 group, but ipv6 is false"];
  }
}

const distinct = <T>(items: T[]): T[] => [
  ...new Map(items.map((item) => [JSON.stringify(item), item])).values(),
];

export function interfaceSchema(keys = INTERFACE_KEYS): z.ZodType<InterfaceConfig> {
  return table({ ...SETTING_KEYS, ...keys }).transform((values, context) => {
    const { link, mac, mtu, ipv4, ipv6, join, publish, members, secret } = values;
    const given: Record<string, unknown> = values;
    const changes = Object.fromEntries(
      Object.entries(given).filter(([key]) => key in SETTING_KEYS),
    );
    const rules = RULE_LISTS.map((list) => [list, distinct(given[keyOfList(list)] as string[])]);
    const config = {
      link,
      mac,
      mtu,
      ipv4,
      ipv6,
      join: distinct(join),
      publish: distinct(publish),
      members: distinct(members),
      secret,
      rules: Object.fromEntries(rules) as RuleOptions,
      settings: { ...DEFAULT_SETTINGS, ...changes },
    };
    for (const [key, message] of faultsOf(config))
      context.addIssue({ code: "custom", path: [key], message });
    return config;
  });
}
