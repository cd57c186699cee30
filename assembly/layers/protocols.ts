// A profile is a list of protocols. The list is a type, so the compiler unrolls it into direct calls.

import { Drop } from "../abi";
import { Kind, Task } from "../core/task";
import { Message } from "../wire/message";
import { membershipProtocol } from "../wire/outbox";

/**
 * What a folder offers to a profile: a class without fields, in its protocol.ts. Every protocol in
 * a list is given every call, in order, with the link selected. It marks `receive` and `poll` as
 * `@inline`, so that what is not its own costs it only a comparison.
 */
export interface Protocol {
  /** The link's state or settings have changed. With `announce`, groups are to be reported again. */
  configure(announce: bool): void;
  /**
   * Returns the verdict on a message. That begins as Drop.UnhandledType, and a protocol passes it on
   * unless the message is its own. Drop.None says that an earlier protocol has checked the message.
   */
  receive(message: Message, verdict: Drop): Drop;
  /** A task is due. An earlier protocol may have run it and freed it, so `kind` is given apart. */
  poll(task: Task, kind: Kind): void;
}

/** A protocol has no fields, so any address serves as its instance. */
export function instance<P>(): P {
  return changetype<P>(0);
}

/** Fills the unused places of a list. It is global because `asc` looks a default up where the list is written. */
@global
@unmanaged
class NoProtocol {
  @inline configure(_announce: bool): void {}

  @inline receive(_message: Message, verdict: Drop): Drop {
    return verdict;
  }

  @inline poll(_task: Task, _kind: Kind): void {}
}

/** Up to six protocols. A list is a protocol too, so lists nest. */
@unmanaged
export class Protocols<
  A extends Protocol,
  B extends Protocol,
  C extends Protocol = NoProtocol,
  D extends Protocol = NoProtocol,
  E extends Protocol = NoProtocol,
  F extends Protocol = NoProtocol,
> {
  configure(announce: bool): void {
    instance<A>().configure(announce);
    instance<B>().configure(announce);
    instance<C>().configure(announce);
    instance<D>().configure(announce);
    instance<E>().configure(announce);
    instance<F>().configure(announce);
  }

  @inline receive(message: Message, verdict: Drop): Drop {
    verdict = instance<A>().receive(message, verdict);
    verdict = instance<B>().receive(message, verdict);
    verdict = instance<C>().receive(message, verdict);
    verdict = instance<D>().receive(message, verdict);
    verdict = instance<E>().receive(message, verdict);
    return instance<F>().receive(message, verdict);
  }

  @inline poll(task: Task, kind: Kind): void {
    instance<A>().poll(task, kind);
    instance<B>().poll(task, kind);
    instance<C>().poll(task, kind);
    instance<D>().poll(task, kind);
    instance<E>().poll(task, kind);
    instance<F>().poll(task, kind);
  }
}

/** Gives `P` only messages of IGMP or ICMPv6, so that it may tell them apart by their first byte. */
@unmanaged
export class OverIgmp<P extends Protocol> {
  configure(announce: bool): void {
    instance<P>().configure(announce);
  }

  // This is not inlined, because a router also calls it with its own messages.
  receive(message: Message, verdict: Drop): Drop {
    if (message.protocol != membershipProtocol()) return verdict;
    return instance<P>().receive(message, verdict);
  }

  @inline poll(task: Task, kind: Kind): void {
    instance<P>().poll(task, kind);
  }
}
