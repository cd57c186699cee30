// RFC 7761 section 4.3: the life of a neighbour, from its first hello until it times out.

import { Address, UNSPECIFIED, addressSize } from "../core/address";
import { earlier, isDue } from "../core/clock";
import { wakeTrees } from "../routing/tree";
import { nextOption, optionLength, optionType, optionValue } from "../wire/cursor";
import { inbox } from "../wire/message";
import { HelloOption, family } from "../wire/pim";
import { onNeighbourLost } from "./assert";
import { closeConnection } from "./connection";
import { triggerHello } from "./hello";
import { timerFor } from "./holdtime";
import { expireJoiners } from "./joiners";
import { chooseTransport, pollConnection } from "./port";
import { Peer, nextTree, pimLinks } from "./records";
import { forgetRedirect } from "./redirect";
import { onNeighbourRestart, onUpstreamLost } from "./upstream";

/** Default_Hello_Holdtime of section 4.11, in seconds. */
const DEFAULT_HOLDTIME: u32 = 105;

/** The cursor must be at the hello's options, and they must have been checked. */
export function onHello(peer: Peer, isNew: bool): void {
  const oldGeneration = peer.generation;
  const oldSecondary = peer.secondary.lastWord;
  const endpoint = readOptions(peer);
  const hasRestarted = isNew || oldGeneration != peer.generation;
  if (hasRestarted || !endpoint.equals(peer.endpoint)) closeConnection(peer);
  peer.endpoint.set(endpoint);
  chooseTransport(peer);
  // A route may name the neighbour by its secondary address.
  if (oldSecondary != peer.secondary.lastWord) wakeTrees();
  if (hasRestarted) onRestart(peer);
  pimLinks.current.wake();
  peer.wake();
}

/** A neighbour that is new or has a new Generation ID knows nothing of us, our joins or asserts. */
function onRestart(peer: Peer): void {
  triggerHello(pimLinks.current);
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    onNeighbourLost(tree.branch, peer);
    onNeighbourRestart(tree, peer);
    tree.wake();
  }
}

/** Returns the PORT endpoint unstored, because a connection to the old one must be closed first. */
function readOptions(peer: Peer): Address {
  peer.clearOptions();
  peer.routerId = peer.localId = 0;
  peer.secondary.set(UNSPECIFIED);
  peer.deadTimer = timerFor(DEFAULT_HOLDTIME);
  let endpoint = UNSPECIFIED;
  while (nextOption()) {
    if (!readOption(peer)) continue;
    peer.addOption(optionType);
    if (optionType == HelloOption.Tcp) endpoint = inbox.addressAt(optionValue + 4);
  }
  return endpoint;
}

/**
 * Returns true for a well-formed option whose presence the rules ask about. PIM over SCTP counts as
 * unknown, because we never use it.
 */
function readOption(peer: Peer): bool {
  const value = inbox.long(optionValue);
  const length = optionLength;
  switch (optionType) {
    case HelloOption.Holdtime:
      if (length == 2) peer.deadTimer = timerFor(value >> 16);
      return false;
    case HelloOption.LanPruneDelay:
      peer.propagationDelay = (value >> 16) & 0x7fff;
      peer.overrideInterval = value & 0xffff;
      return length == 4;
    case HelloOption.DrPriority:
      peer.priority = value;
      return length == 4;
    case HelloOption.GenerationId:
      if (length == 4) peer.generation = value;
      return false;
    case HelloOption.AddressList:
      if (length >= 2 + addressSize && value >> 16 == family() << 8)
        peer.secondary.set(inbox.addressAt(optionValue + 2));
      return false;
    case HelloOption.Tcp:
      return length == 4 + addressSize && value >> 16 == family();
    case HelloOption.InterfaceId:
      if (length != 8) return false;
      peer.routerId = value;
      peer.localId = inbox.long(optionValue + 4);
      return true;
    default:
      return (
        optionType == HelloOption.JoinAttribute ||
        optionType == HelloOption.PopCount ||
        optionType == HelloOption.Redirect
      );
  }
}

export function pollPeer(peer: Peer): void {
  if (isDue(peer.deadTimer)) {
    dropPeer(peer);
    return;
  }
  peer.announce(true);
  chooseTransport(peer);
  peer.wakeAt(earlier(peer.deadTimer, pollConnection(peer)));
}

/** Removes every reference to the neighbour, and frees it. Its link must be the current one. */
export function dropPeer(peer: Peer): void {
  closeConnection(peer);
  for (let tree = nextTree(null); tree; tree = nextTree(tree)) {
    onUpstreamLost(tree, peer);
    onNeighbourLost(tree.branch, peer);
    tree.portJoins = tree.portJoins.without(peer);
    forgetRedirect(tree.redirect, peer);
    expireJoiners(tree, peer);
    tree.wake();
  }
  pimLinks.current.wake();
  peer.free();
}
