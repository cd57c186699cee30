// What the routers on the current link settle from their hellos: the Designated Router (RFC 7761
// section 4.3.2) and the delays for overriding a prune (section 4.3.3).

import { link } from "../core/link";
import { settings } from "../core/routing-settings";
import { NeighbourSet } from "../routing/neighbour-set";
import { wakeTrees } from "../routing/tree";
import { HelloOption } from "../wire/pim";
import { Peer, PimLink, allOffer, peers } from "./records";

/** Propagation_delay_default and t_override_default of section 4.11. */
const DEFAULT_PROPAGATION_DELAY: u32 = 500;
const DEFAULT_OVERRIDE_INTERVAL: u32 = 2500;

/**
 * dr_is_better(a,b,I): the higher priority wins, and then the higher address. Priorities count only
 * if every neighbour has sent one. A `b` of null stands for this router.
 */
function drIsBetter(a: Peer, b: Peer | null, usesPriority: bool): bool {
  const priority = b ? b.priority : settings().pimDrPriority;
  if (usesPriority && a.priority != priority) return a.priority > priority;
  return (b ? b.address : link.address).isLowerThan(a.address);
}

/** DR(I). The trees are woken if our part or the set of neighbours has changed. */
export function electDesignatedRouter(pim: PimLink): void {
  const usesPriority = allOffer(HelloOption.DrPriority);
  let elected: Peer | null = null;
  for (let peer = peers.after(null); peer; peer = peers.after(peer)) {
    if (drIsBetter(peer, elected, usesPriority)) elected = peer;
    peer.isDesignated = false;
  }
  if (elected) elected.isDesignated = true;
  const isDesignated = elected == null;
  if (pim.isDesignated != isDesignated || pim.electors != NeighbourSet.here) wakeTrees();
  pim.isDesignated = isDesignated;
  pim.electors = NeighbourSet.here;
}

/** Effective_Propagation_Delay(I) and Effective_Override_Interval(I). */
export function agreeOnPruneDelays(pim: PimLink): void {
  if (!allOffer(HelloOption.LanPruneDelay)) {
    pim.propagationDelay = DEFAULT_PROPAGATION_DELAY;
    pim.overrideInterval = DEFAULT_OVERRIDE_INTERVAL;
    return;
  }
  pim.propagationDelay = settings().pimPropagationDelay;
  pim.overrideInterval = settings().pimOverrideInterval;
  for (let peer = peers.after(null); peer; peer = peers.after(peer)) {
    pim.propagationDelay = max(pim.propagationDelay, peer.propagationDelay);
    pim.overrideInterval = max(pim.overrideInterval, peer.overrideInterval);
  }
}
