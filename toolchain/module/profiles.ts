import { enums } from "../../abi/definition.js";

export type Profile = keyof typeof enums.Profile;
export const PROFILES = Object.keys(enums.Profile) as Profile[];

export function isProfile(name: string): name is Profile {
  return Object.hasOwn(enums.Profile, name);
}

export const CAPACITY_LIMITS = {
  interfaces: { min: 1, max: 32, doc: "interfaces" },
  groups: { min: 1, max: 16384, doc: "groups, in the listener and again in the querier" },
  sources: { min: 1, max: 32768, doc: "sources, likewise" },
  channels: { min: 1, max: 1024, doc: "channels that the node publishes" },
  publishers: { min: 1, max: 4096, doc: "MSNIP sources that a router serves" },
  members: { min: 1, max: 32768, doc: "pairs of host and channel that a router tracks" },
  neighbours: { min: 1, max: 32, doc: "neighbours of a routing profile" },
  trees: { min: 1, max: 8192, doc: "its trees" },
  paths: { min: 1, max: 8192, doc: "routes that DVMRP keeps" },
  mtu: { min: 1280, max: 65535, doc: "bytes in the largest control packet" },
} as const;

export type Capacities = Partial<Record<keyof typeof CAPACITY_LIMITS, number>>;
