// ECMP Redirect (RFC 6754): an upstream router steers a channel onto one of several parallel links.
//
//     | group | source | neighbour | Interface ID | preference | metric, 8 bytes |

import { Address, ipv6 } from "../core/address";
import { SECOND, after, remaining } from "../core/clock";
import { Link, link } from "../core/link";
import { settings } from "../core/routing-settings";
import { RoutingConfig } from "../core/structs";
import { selectFirst, selectNext } from "../routing/links";
import { putByte, putLong } from "../wire/cursor";
import { outbox } from "../wire/outbox";
import { HelloOption, PimType, beginPim, putGroup, putUnicast, sendPim } from "../wire/pim";
import { sendOwedHello } from "./hello";
import { Peer, PimTree, Redirect, allOffer, peers, pimLinks } from "./records";

/** Section 5.1 limits the rate. A tree sends at most one redirect in this time. */
const QUIET_TIME: u32 = SECOND;

/** Section 5.1: the Interface ID names the neighbour, unless its Router ID is zero. */
export function findRedirectTarget(address: Address, routerId: u32, localId: u32): Peer | null {
  for (let peer = peers.afterOnAnyLink(null); peer; peer = peers.afterOnAnyLink(peer)) {
    if (
      peer.link.isSameFamily(link) &&
      (routerId ? peer.routerId == routerId && peer.localId == localId : peer.equals(address))
    )
      return peer;
  }
  return null;
}

/** Section 5.2: a redirect replaces one from the same router, or a worse one from another. */
export function onRedirect(
  tree: PimTree,
  sender: Peer,
  target: Peer,
  preference: u32,
  metricHigh: u32,
  metricLow: u32,
): void {
  const best = tree.redirect;
  const isContested = best.target != null && !sender.isSameRouter(changetype<Peer>(best.sender));
  if (isContested && !beats(best, target, preference, metricHigh, metricLow)) return;
  best.target = target;
  best.sender = sender;
  best.preference = preference;
  best.metricHigh = metricHigh;
  best.metricLow = metricLow;
  tree.wake();
}

/**
 * The lower preference wins, then the lower metric, the higher Router ID and the higher address.
 */
function beats(best: Redirect, target: Peer, preference: u32, high: u32, low: u32): bool {
  const rival = changetype<Peer>(best.target);
  if (preference != best.preference) return preference < best.preference;
  if (high != best.metricHigh) return high < best.metricHigh;
  if (low != best.metricLow) return low < best.metricLow;
  if (target.routerId != rival.routerId) return target.routerId > rival.routerId;
  return rival.isLowerThan(target);
}

export function forgetRedirect(redirect: Redirect, gone: Peer): void {
  if (redirect.target == gone || redirect.sender == gone) redirect.target = redirect.sender = null;
}

/** Section 5.1, for a join from `joiner` on the current link, or with null for a datagram there. */
export function redirectIfUndesired(tree: PimTree, joiner: Peer | null): void {
  if (!settings().ecmpBundle || isQuiet(tree.redirect)) return;
  const home = link;
  const desired = findDesiredLink(tree, joiner);
  desired.select();
  const config = settings();
  home.select();
  if (desired == home) return;
  tree.redirect.quietTimer = after(QUIET_TIME);
  sendRedirect(tree, desired, config);
}

/** Nothing stops the timer, so one that seems further off than QUIET_TIME has wrapped around. */
function isQuiet(redirect: Redirect): bool {
  const left = remaining(redirect.quietTimer);
  return left > 0 && left <= QUIET_TIME;
}

/**
 * Returns the link of the current link's bundle that should carry the channel: one that carries it
 * already, or else the best. This may leave any link selected.
 */
function findDesiredLink(tree: PimTree, joiner: Peer | null): Link {
  const home = link;
  const bundle = settings().ecmpBundle;
  let desired: Link = home;
  let desiredCarries = tree.sendsHere;
  let best = settings();
  for (let more = selectFirst(); more; more = selectNext()) {
    const config = settings();
    if (config.ecmpBundle != bundle || !pimLinks.current.active) continue;
    // Section 5.4: every router on the bundle must understand redirects.
    if (!allOffer(HelloOption.Redirect)) return home;
    const carries = tree.sendsHere;
    if (link == tree.link || (joiner ? !isPresent(joiner) : !carries)) continue;
    // Of equal links that both carry the channel, the first wins, whichever of them we start from.
    const winsTie = carries && link.id < desired.id;
    const isBetter = carries == desiredCarries ? ranksHigher(config, best, winsTie) : carries;
    if (!isBetter) continue;
    desired = link;
    desiredCarries = carries;
    best = config;
  }
  return desired;
}

function ranksHigher(config: RoutingConfig, other: RoutingConfig, winsTie: bool): bool {
  if (config.ecmpPreference != other.ecmpPreference)
    return config.ecmpPreference < other.ecmpPreference;
  if (config.ecmpMetric != other.ecmpMetric) return config.ecmpMetric < other.ecmpMetric;
  return winsTie;
}

/**
 * Section 5.3: whether a router is on the current link too. Without a Router ID, any neighbour may
 * be it.
 */
function isPresent(router: Peer): bool {
  let peer = peers.after(null);
  while (peer && router.routerId && !peer.isSameRouter(router)) peer = peers.after(peer);
  return peer != null;
}

function sendRedirect(tree: PimTree, desired: Link, config: RoutingConfig): void {
  sendOwedHello();
  beginPim(PimType.Redirect);
  putGroup(tree.address);
  putUnicast(tree.source);
  outbox.appendAddress(desired.address);
  putLong(ipv6 ? bswap(config.routerId) : 0);
  putLong(ipv6 ? desired.id + 1 : 0);
  putByte(config.ecmpPreference);
  putLong(0);
  putLong(config.ecmpMetric);
  sendPim();
}
