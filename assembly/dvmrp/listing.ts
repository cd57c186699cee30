// The routing table as the host lists it.

import { link } from "../core/link";
import { LinkSet } from "../core/link-set";
import { PathRow } from "../core/structs";
import { selectFirst, selectNext } from "../routing/links";
import { dependants, isChild } from "./children";
import { paths } from "./records";

/**
 * Writes the first route from the cursor on. Returns the next cursor, or 0 if there is no route.
 */
export function writePathRow(row: PathRow, cursor: u32): u32 {
  const path = paths.fromSlot(cursor);
  if (!path) return 0;
  const via = path.via;
  row.link = link.id;
  row.prefix.set(path.address);
  row.length = path.length;
  if (via) row.via.set(via.address);
  row.metric = path.metric;
  let children = LinkSet.empty;
  let leaves = LinkSet.empty;
  for (let more = selectFirst(); more; more = selectNext()) {
    if (!isChild(path)) continue;
    children = children.with(link);
    if (dependants(path).isEmpty) leaves = leaves.with(link);
  }
  row.children = children.bits;
  row.leaves = leaves.bits;
  return paths.slotAfter(path);
}
