// Section 5.2.4 and figure 23: whether a tree's source is active, as its datagrams show.

import { SECOND, STOPPED, after, isDue } from "../core/clock";
import { link } from "../core/link";
import { CHANNEL_ENTRY, counts, findCounts } from "../core/route";
import { settings } from "../core/routing-settings";
import { HpimTree } from "./records";

/** Section 5.4: how long we forward datagrams that arrive before their tree has formed. */
const INITIAL_FLOOD_TIME: u32 = 15 * SECOND;

/** "Receive multicast data and SAT not running: Set SAT". Other routers begin the initial flood. */
export function onFirstDatagram(tree: HpimTree, isOriginator: bool): void {
  tree.dataTimer = after(isOriginator ? settings().hpimSourceLifetime : INITIAL_FLOOD_TIME);
  tree.isOriginator = isOriginator;
}

/**
 * "Multicast data received and SAT running: Reset SAT", and "SAT expires". The host notes the time
 * of each datagram, so the reset is put off until the timer is due. The root interface is selected.
 */
export function updateDataTimer(tree: HpimTree, isOriginator: bool): void {
  if (isOriginator != tree.isOriginator) tree.dataTimer = STOPPED;
  tree.isOriginator = isOriginator;
  if (!isDue(tree.dataTimer)) return;
  findCounts(link, tree.address, tree.source);
  const lifetime = settings().hpimSourceLifetime;
  const isStillSending = isOriginator && counts.entry == CHANNEL_ENTRY && counts.idle < lifetime;
  tree.dataTimer = isStillSending ? after(lifetime - counts.idle) : STOPPED;
}
