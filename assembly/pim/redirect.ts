// RFC 6754: of parallel links, one carries a channel.
//
//     | group | source | neighbour | Interface ID | preference | metric, 8 bytes |

import { Drop } from "../abi";
import { Address, ipv6 } from "../core/address";
import { SECOND, Time, after, remaining } from "../core/clock";
import { Link, link } from "../core/link";
import { selectFirst, selectNext, settings } from "../routing/links";
import { Tree } from "../routing/tree";
import { putByte, putLong, readAddress, readByte, readLong } from "../wire/cursor";
import { outbox } from "../wire/outbox";
import {
  HelloOption,
  PimType,
  beginPim,
  faultSoFar,
  putGroup,
  putUnicast,
  readGroup,
  readUnicast,
  sendPim,
} from "../wire/pim";
import { Peer, allOffer, peers } from "./peer";
import { pimLinks } from "./pim-link";
import { PimTree } from "./tree";

/** The 24 bytes of a tree that have the best redirect that it has heard. */
@unmanaged
export class Redirect {
  target: Peer | null;
  sender: Peer | null;
  preference: u32;
  metricHigh: u32;
  metricLow: u32;
  /** Runs after one that we have sent, and keeps the next back. */
  quietTimer: Time;

  forget(peer: Peer): void {
    if (this.target == peer || this.sender == peer) this.target = this.sender = null;
  }
}

function findTarget(address: Address, routerId: u32, localId: u32): Peer | null {
  for (let peer = peers.afterOnAnyLink(null); peer; peer = peers.afterOnAnyLink(peer)) {
    if (
      peer.link.isSameFamily(link) &&
      (routerId ? peer.routerId == routerId && peer.localId == localId : peer.equals(address))
    )
      return peer;
  }
  return null;
}

/** Section 5.2 */
export function onRedirect(sender: Peer): Drop {
  const group = readGroup();
  const source = readUnicast();
  const target = findTarget(readAddress(), readLong(), readLong());
  const preference = readByte();
  const high = readLong();
  const low = readLong();
  if (faultSoFar() || !target) return faultSoFar() || Drop.UnknownNeighbour;
  const tree = group ? changetype<PimTree | null>(Tree.find(group, source)) : null;
  if (!tree) return Drop.None;

  const best = tree.redirect;
  const rival = best.target;
  if (rival && !sender.isSameRouter(changetype<Peer>(best.sender))) {
    const isLarger =
      target.routerId != rival.routerId
        ? target.routerId > rival.routerId
        : rival.isLowerThan(target);
    const wins =
      preference != best.preference
        ? preference < best.preference
        : high != best.metricHigh
          ? high < best.metricHigh
          : low != best.metricLow
            ? low < best.metricLow
            : isLarger;
    if (!wins) return Drop.None;
  }
  best.target = target;
  best.sender = sender;
  best.preference = preference;
  best.metricHigh = high;
  best.metricLow = low;
  tree.wake();
  return Drop.None;
}

/** Section 5.3: whether a router is on the current link too, as far as can be told. */
function isPresent(router: Peer): bool {
  let peer = peers.after(null);
  while (peer && router.routerId && !peer.isSameRouter(router)) peer = peers.after(peer);
  return peer != null;
}

/** Section 5.1, for a join from `joiner` or with none for a datagram, on the current link. */
export function redirectIfUndesired(tree: PimTree, joiner: Peer | null): void {
  const home = link;
  const bundle = settings().ecmpBundle;
  if (!bundle || remaining(tree.redirect.quietTimer) - 1 < SECOND) return;
  let desired: Link = home;
  let isUsed = tree.sendsHere;
  let best = settings();
  let isSupported = true;
  for (let more = selectFirst(); more; more = selectNext()) {
    const config = settings();
    if (config.ecmpBundle != bundle || !pimLinks.current.active) continue;
    if (!allOffer(HelloOption.Redirect)) isSupported = false;
    const carries = tree.sendsHere;
    if (link == tree.link || (joiner ? !isPresent(joiner) : !carries)) continue;
    // Between equals that both carry it, all must come to the same choice.
    const isBetter =
      config.ecmpPreference != best.ecmpPreference
        ? config.ecmpPreference < best.ecmpPreference
        : config.ecmpMetric != best.ecmpMetric
          ? config.ecmpMetric < best.ecmpMetric
          : carries && link.id < desired.id;
    if (carries == isUsed ? !isBetter : !carries) continue;
    desired = link;
    isUsed = carries;
    best = config;
  }
  home.select();
  if (desired == home || !isSupported) return;

  tree.redirect.quietTimer = after(SECOND);
  pimLinks.current.greetFirst();
  beginPim(PimType.Redirect);
  putGroup(tree.address);
  putUnicast(tree.source);
  outbox.appendAddress(desired.address);
  putLong(ipv6 ? bswap(best.routerId) : 0);
  putLong(ipv6 ? desired.id + 1 : 0);
  putByte(best.ecmpPreference);
  putLong(0);
  putLong(best.ecmpMetric);
  sendPim();
}
