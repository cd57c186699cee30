import { structs } from "../../abi/definition.js";
import { type Address, addressSize, formatAddress, isUnspecified } from "./address.js";
import {
  DROPS,
  type Drop,
  type EventKind,
  STATUSES,
  type Status,
  TRAPS,
  type Trap,
  UPDATE_REASONS,
  type UpdateReason,
  decodeStruct,
} from "./structs.js";

export type Family = "ipv4" | "ipv6";

/** Each field but `event` is there only where it applies. */
export interface HostEvent {
  event: EventKind;
  interface?: string;
  family?: Family;
  group?: string;
  source?: string;
  /** A querier, a router or a member. */
  address?: string;
  /** The querier is this node. */
  self?: boolean;
  version?: number;
  /** Set if the group was removed by a timeout, and not by a leave. */
  expired?: true;
  /** The counter of the image that an update event is about. */
  counter?: number;
  /** The limit that an interface, or the number of groups, has met. */
  limit?: number;
  reason?: Trap | Status | UpdateReason;
}

export interface RawEvent {
  kind: EventKind;
  /** Left out for an event of the whole node. */
  link?: { name: string; ipv6: boolean };
  group?: Address;
  address?: Address;
  value?: number;
}

function meaningOf(kind: EventKind, value: number): Partial<HostEvent> {
  switch (kind) {
    case "module-trapped":
      return { reason: TRAPS[value] };
    case "request-refused":
      return { reason: STATUSES[value] };
    case "update-refused":
    case "update-reverted":
    case "fell-back":
      return { reason: UPDATE_REASONS[value] };
    case "update-on-trial":
    case "update-confirmed":
      return { counter: value };
    case "interface-refused":
    case "fewer-groups":
      return { limit: value };
    case "group-removed":
      return value === 1 ? { expired: true } : {};
    case "querier-elected":
      return { self: value === 1 };
    case "version-changed":
    case "version-mismatch":
      return { version: value };
    default:
      return {};
  }
}

export function describeEvent({ kind, link, group, address, value = 0 }: RawEvent): HostEvent {
  const event: HostEvent = { event: kind };
  const text = (bytes?: Address): string | undefined => {
    const own = bytes?.subarray(0, addressSize(link?.ipv6 ?? false));
    return own && !isUnspecified(own) ? formatAddress(own) : undefined;
  };
  const [groupText, addressText] = [text(group), text(address)];
  if (link) event.interface = link.name;
  if (groupText) event.group = groupText;
  else if (link) event.family = link.ipv6 ? "ipv6" : "ipv4";
  if (addressText)
    event[groupText && kind !== "member-expired" ? "source" : "address"] = addressText;
  return Object.assign(event, meaningOf(kind, value));
}

/** A router's state for one group on one interface. Timers are the milliseconds left, or 0. */
export interface Membership {
  interface: string;
  group: string;
  mode: "include" | "exclude";
  /** The group's compatibility mode, as an IGMP or MLD version. */
  version: number;
  timer: number;
  /** How many hosts want the group from any source, as far as explicit tracking knows. */
  members: number;
  /** In EXCLUDE mode, a source whose timer is 0 is blocked. */
  sources: { source: string; timer: number; members: number }[];
}

export function describeMemberships(rows: Uint8Array[], names: readonly string[]): Membership[] {
  const memberships: Membership[] = [];
  for (const row of rows.map((bytes) => decodeStruct(structs.MembershipRow, bytes))) {
    const text = (bytes: Address): string =>
      formatAddress(bytes.subarray(0, addressSize(row.link % 2 === 1)));
    if (!isUnspecified(row.source)) {
      memberships
        .at(-1)
        ?.sources.push({ source: text(row.source), timer: row.timer, members: row.members });
      continue;
    }
    memberships.push({
      interface: names[row.link >> 1] ?? "",
      group: text(row.group),
      mode: row.exclude ? "exclude" : "include",
      version: row.version,
      timer: row.timer,
      members: row.members,
      sources: [],
    });
  }
  return memberships;
}

/** A control message that was refused, or a datagram that was kept from a link. */
export interface DroppedPacket {
  interface: string;
  reason: Drop;
  source: string;
  /** Only a datagram has one. */
  group?: string;
  hopLimit: number;
}

/** Counts of dropped packets by reason. A reason whose count is 0 is left out. */
export type DropCounts = Partial<Record<Drop, number>>;

export function describeDrops(counts: ArrayLike<number>): DropCounts {
  return Object.fromEntries(
    DROPS.map((reason, at) => [reason, counts[at] ?? 0]).filter(([, count]) => count !== 0),
  ) as DropCounts;
}
