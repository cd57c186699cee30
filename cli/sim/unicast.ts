// Stands in for a unicast routing protocol: every shortest path from each router to each link.

import {
  formatAddress,
  isIpv6,
  isLinkLocal,
  networkOf,
  parsePrefix,
} from "../../host/node/address.js";
import type { RouteOptions } from "../../host/node/routes.js";

/** An interface that is in service. */
export interface Attachment {
  node: string;
  name: string;
  link: string;
  addresses: string[];
  isRouter: boolean;
  cost: number;
}

function prefixesOf(attachments: Attachment[]): Map<string, boolean> {
  const prefixes = attachments
    .flatMap(({ addresses }) => addresses.map(parsePrefix))
    .filter(({ address }) => !isLinkLocal(address));
  return new Map(
    prefixes.map((each) => [
      `${formatAddress(networkOf(each))}/${each.length}`,
      isIpv6(each.address),
    ]),
  );
}

function nextHopOf({ addresses }: Attachment, ipv6: boolean): string | undefined {
  const found = addresses
    .map(parsePrefix)
    .find(({ address }) => (ipv6 ? isLinkLocal(address) : !isIpv6(address)));
  return found && formatAddress(found.address);
}

/** Bellman-Ford, over pairs of interfaces that share a link. */
function distancesTo(
  link: string,
  all: Attachment[],
  pairs: [Attachment, Attachment][],
): Map<string, number> {
  const distances = new Map(all.filter((each) => each.link === link).map(({ node }) => [node, 0]));
  for (let hasChanged = true; hasChanged;) {
    hasChanged = false;
    for (const [ours, theirs] of pairs) {
      const distance = (distances.get(theirs.node) ?? Infinity) + ours.cost;
      if (distance >= (distances.get(ours.node) ?? Infinity)) continue;
      distances.set(ours.node, distance);
      hasChanged = true;
    }
  }
  return distances;
}

/** For each interface of a router, the routes whose next hops are on it. */
export function shortestPaths(all: Attachment[]): Map<Attachment, RouteOptions[]> {
  const routers = all.filter(({ isRouter }) => isRouter);
  const pairs = routers.flatMap((ours) =>
    routers
      .filter(({ link, node }) => link === ours.link && node !== ours.node)
      .map((theirs): [Attachment, Attachment] => [ours, theirs]),
  );
  const routes = new Map(routers.map((each): [Attachment, RouteOptions[]] => [each, []]));
  for (const link of new Set(all.map((each) => each.link))) {
    const distances = distancesTo(link, all, pairs);
    const prefixes = prefixesOf(all.filter((each) => each.link === link));
    for (const [ours, theirs] of pairs) {
      const metric = (distances.get(theirs.node) ?? Infinity) + ours.cost;
      if (metric !== distances.get(ours.node)) continue;
      for (const [prefix, ipv6] of prefixes) {
        const via = nextHopOf(theirs, ipv6);
        if (via) routes.get(ours)?.push({ prefix, via, metric });
      }
    }
  }
  return routes;
}
