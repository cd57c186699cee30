// RFC 4605: memberships on downstream links become forwarding entries, and requests upstream.

import { Admission, Drop, Role, Status } from "../abi";
import { Address, WellKnown, wellKnown } from "../core/address";
import { Link, MAX_LINKS, link, linkAt, setUpstreamLink, upstreamLink } from "../core/link";
import { findOwnPrefix, findRoute, route } from "../core/route";
import * as host from "../host";
import { request } from "../listener/requests";
import { Membership } from "../querier/membership";
import { queriers } from "../querier/querier";
import { Standing } from "../querier/source-record";
import { forgetMemberships } from "../querier/update";
import { Code } from "../wire/mtrace";

/** Notes whether the current link has become, or has ceased to be, the upstream link. */
export function configureProxy(): void {
  const configured = link;
  const isUpstream = link.role == Role.Upstream;
  if (isUpstream == (upstreamLink() == link)) return;
  // What was asked of the old upstream link is withdrawn, and learnt again for the new one.
  for (let id = link.id & 1; id < MAX_LINKS; id += 2) {
    linkAt(id).select();
    if (link.role == Role.Downstream || link == configured) forgetMemberships();
  }
  setUpstreamLink(isUpstream ? configured : null);
  configured.select();
}

function isForwarder(): bool {
  return queriers.current.isElected || link.forwardAsNonQuerier;
}

/** Section 3: the querier election also elects a link's one forwarder. */
export function updateAdmission(): void {
  let admission = Admission.Closed;
  if (link.role == Role.Upstream) admission = Admission.Upstream;
  if (link.role == Role.Downstream && isForwarder()) admission = Admission.Members;
  host.admit(link.id, link.isUp ? admission : Admission.Closed);
}

/** The proxy's Follower: it sets the forwarding entry, and changes the request on the upstream link. */
export function followAsProxy(
  membership: Membership,
  source: Address | null,
  followed: Standing,
  standing: Standing,
): Standing {
  const group = membership.address;
  const home = link;
  if (home.role != Role.Downstream || home.check(group, source)) standing = Standing.None;
  if (!host.forward(home.id, changetype<usize>(group), changetype<usize>(source), standing)) {
    home.count(Drop.ForwardingFull);
    standing = Standing.None;
  }

  const upstream = upstreamLink();
  if (!upstream) return standing;
  // A source can only be excluded from a request for all of them.
  if (upstream.check(group, source) || (standing == Standing.Blocked && !membership.followed))
    standing = Standing.None;
  if (ask(upstream, group, source, standing, 1)) {
    home.count(Drop.UpstreamRefused);
    standing = Standing.None;
  }
  ask(upstream, group, source, followed, -1);
  home.select();
  return standing;
}

/** Section 4.1: the listener merges links as it merges sockets, so each link makes its requests. */
function ask(
  upstream: Link,
  group: Address,
  source: Address | null,
  standing: Standing,
  change: i32,
): Status {
  upstream.select();
  if (standing == Standing.None) return Status.Ok;
  if (!source) return request(group, true, group, 0, change);
  const isBlocked = standing == Standing.Blocked;
  const status = request(group, isBlocked, source, 1, change);
  // The exclusion belongs to the link's request for all sources, and must not count as another.
  return isBlocked && !status ? request(group, true, group, 0, -change) : status;
}

/** RFC 8487 section 6.3. A source that is not on a downstream link is upstream. */
export function judgeAsProxy(_group: Address, source: Address): Code {
  const upstream = upstreamLink();
  const isRouted = findRoute(source);
  if (!isRouted || !linkAt(route.link).isForwarding) {
    if (!upstream) return Code.NoRoute;
    findOwnPrefix(upstream);
    route.length = 0;
    route.via.set(wellKnown(WellKnown.AllRouters));
  }
  if (!link.isForwarding) return Code.NoMulticast;
  if (route.link == link.id) return link == upstream ? Code.WrongIf : Code.RpfIf;
  return link == upstream || isForwarder() ? Code.NoError : Code.WrongLastHop;
}
