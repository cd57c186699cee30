// Starting, running and stopping PIM on a link.

import { LinkState, Role } from "../abi";
import { WellKnown } from "../core/address";
import { STOPPED, earlier } from "../core/clock";
import { link } from "../core/link";
import { randomWord } from "../core/random";
import { settings } from "../core/routing-settings";
import * as host from "../host";
import { OwnGroup } from "../listener/own-groups";
import { isRouted } from "../routing/links";
import { wakeTrees } from "../routing/tree";
import { ROUTING_PROTOCOL } from "../wire/message";
import { PORT, TCP } from "../wire/port";
import { agreeOnPruneDelays, electDesignatedRouter } from "./election";
import { pollHellos, sendGoodbye, triggerHello } from "./hello";
import { dropPeer } from "./peer";
import { PimLink, peers, pimLinks } from "./records";

const allPimRouters = OwnGroup.of(WellKnown.PimRouters);

export function configurePim(): void {
  const isRouter = link.role == Role.Router;
  allPimRouters.listen(isRouter && link.isUp);
  if (isRouter) host.claim(link.id, ROUTING_PROTOCOL, 0);
  if (isRouter && settings().port) host.claim(link.id, TCP, PORT);
  for (let peer = peers.after(null); peer; peer = peers.after(peer)) peer.wake();
  pimLinks.current.wake();
}

export function pollPimLink(pim: PimLink): void {
  // A change of address is a stop under the old address and a start under the new one.
  if (pim.active && !(isRouted() && pim.address.equals(link.address))) stop(pim);
  if (!pim.active && isRouted()) start(pim);
  if (pim.active) {
    pollHellos(pim);
    electDesignatedRouter(pim);
    agreeOnPruneDelays(pim);
  }
  pim.wakeAt(earlier(pim.helloTimer, pim.triggeredHelloTimer));
}

function start(pim: PimLink): void {
  pim.address.set(link.address);
  pim.active = true;
  pim.generation = randomWord();
  triggerHello(pim);
  wakeTrees();
}

function stop(pim: PimLink): void {
  if (link.state != LinkState.Down) sendGoodbye(pim);
  for (let peer = peers.after(null); peer; peer = peers.after(peer)) dropPeer(peer);
  pim.active = false;
  pim.helloTimer = pim.triggeredHelloTimer = STOPPED;
  wakeTrees();
}
