// What may cross an interface, in either direction: its lists of prefixes, and its scope boundary.

import {
  type Address,
  LINK_SCOPE,
  type Prefix,
  covers,
  isIpv6,
  isMulticast,
  parsePrefix,
  scopeOf,
} from "./address.js";
import { Refusal } from "./errors.js";
import { RULE_LISTS, type RuleList } from "./structs.js";

/** Prefixes with their lengths. An allow list of one family also shuts out the other. */
export type RuleOptions = Partial<Record<RuleList, readonly string[]>>;

export const isForSources = (list: RuleList): boolean => list.endsWith("sources");

export class Rules {
  private readonly lists = new Map<RuleList, Prefix[]>();

  constructor(options: RuleOptions = {}) {
    for (const list of RULE_LISTS) {
      const prefixes = (options[list] ?? []).map(parsePrefix);
      if (prefixes.some(({ address }) => isMulticast(address) === isForSources(list)))
        throw new Refusal("invalid", `${list} has a prefix of the wrong kind`);
      if (prefixes.length > 0) this.lists.set(list, prefixes);
    }
  }

  /** Whether a datagram may cross the interface. Without a source, only the group is checked. */
  check(
    group: Address,
    source: Address | undefined,
    scopeBoundary: number,
  ): "none" | "denied" | "scoped" {
    const scope = scopeOf(group);
    // Link-local groups never cross an interface, whatever the lists say.
    if (scope <= LINK_SCOPE) return "scoped";
    const has = (list: RuleList, address?: Address): boolean | undefined =>
      address && this.lists.get(list)?.some((prefix) => covers(prefix, address));
    if (has("deny-groups", group) || has("deny-sources", source)) return "denied";
    if (has("allow-groups", group) === false || has("allow-sources", source) === false)
      return "denied";
    return has("boundary", group) || (isIpv6(group) && scope <= scopeBoundary) ? "scoped" : "none";
  }
}
