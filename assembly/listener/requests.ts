import { Status } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { addGroup, groups, hasRoomFor, releaseLeftovers, sourcePool } from "./group";

/**
 * Adds (1) or withdraws (-1) what one socket, or one of the module's own protocols, asks of a group
 * (RFC 3376 section 2). Only what was added with success may be withdrawn.
 */
export function request(
  address: Address,
  exclude: bool,
  sources: Address,
  count: u32,
  change: i32,
): Status {
  // RFC 4604 section 2.1
  if (change > 0 && exclude && address.isReportable && link.ssmRange.contains(address))
    return Status.SsmNeedsSource;
  return requestInAnyRange(address, exclude, sources, count, change);
}

/** The same for an application that knows nothing of SSM, and must fare as it would without it. */
export function requestInAnyRange(
  address: Address,
  exclude: bool,
  sources: Address,
  count: u32,
  change: i32,
): Status {
  if (!address.isReportable) return Status.Ok;
  if (change > 0) {
    let status = checkRoom(address, sources, count);
    if (status && releaseLeftovers()) status = checkRoom(address, sources, count);
    if (status) return status;
  }
  tally(address, exclude, sources, count, change);
  return Status.Ok;
}

function checkRoom(address: Address, source: Address, count: u32): Status {
  const group = groups.find(address);
  if (!group && !hasRoomFor(address)) return Status.GroupsFull;
  let room = sourcePool.available;
  for (; count > 0; count--, source = source.following) {
    if (!group || !group.sources.find(source)) room--;
  }
  return room < 0 ? Status.SourcesFull : Status.Ok;
}

function tally(address: Address, exclude: bool, named: Address, count: u32, change: i32): void {
  const group = groups.find(address) || addGroup(address);
  if (!group) return;
  if (exclude) group.excludeRequests += u16(change);
  for (; count > 0; count--, named = named.following) {
    let source = group.sources.find(named);
    if (!source) {
      source = group.sources.add(sourcePool, named);
      if (!source) break;
      source.wanted = group.exclude;
    }
    if (exclude) source.excludes += u16(change);
    else source.includes += u16(change);
  }
  group.wake();
}
