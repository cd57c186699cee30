import { Action, Drop, TreeRow, TreeState } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { inside, strideOf } from "../core/memory";
import { Table } from "../core/table";
import { Kind, Task } from "../core/task";
import * as host from "../host";
import { memberships } from "../querier/membership";
import { selectFirst, selectNext } from "./links";
import { Neighbour } from "./neighbour";
import { LinkSet } from "./sets";

let table = changetype<Table<Tree>>(0);

/** The profile's one table. Each record is its subclass, and then `extra` bytes for its arrays. */
export function createTrees<T>(extra: u32): Table<T> {
  table = changetype<Table<Tree>>(Table.sized(Kind.Tree, MAX_TREES, strideOf<T>() + extra));
  return changetype<Table<T>>(table);
}

/**
 * A channel's state in a routing protocol. Its address is the group, and its link the one towards the
 * source, or any of the family. Handlers only note what they have heard and wake it, and its `poll`
 * works out all that follows.
 */
@unmanaged
export class Tree extends Task {
  private source0: u64;
  private source1: u64;
  upstream: Neighbour | null;
  state: TreeState;
  /** The incoming link of the host's forwarding entry. It is empty while there is no entry. */
  private input: LinkSet;
  /** The outgoing links of the host's forwarding entry. */
  outputs: LinkSet;
  /** The links on which another router forwards the channel. */
  lost: LinkSet;

  static find(group: Address, source: Address): Tree | null {
    const bucket = table.bucket(group);
    const key = source.lastWord;
    for (let tree = bucket.first; tree; tree = bucket.after(tree)) {
      if (tree.source.lastWord == key && tree.isOf(group) && tree.source.equals(source))
        return tree;
    }
    return null;
  }

  /** Null, and counted, if there is no room. */
  static findOrAdd(group: Address, source: Address): Tree | null {
    const tree = Tree.find(group, source) || table.add(group);
    if (tree) tree.source.set(source);
    else link.count(Drop.TreesFull);
    return tree;
  }

  /** These two walk the current family's trees, starting from null. */
  static nextOfGroup(group: Address, tree: Tree | null): Tree | null {
    tree = tree ? changetype<Tree | null>(tree.next) : table.bucket(group).first;
    while (tree && !tree.isOf(group)) tree = changetype<Tree | null>(tree.next);
    return tree;
  }

  static following(tree: Tree | null): Tree | null {
    do tree = table.afterOnAnyLink(tree);
    while (tree && !tree.link.isSameFamily(link));
    return tree;
  }

  private isOf(group: Address): bool {
    return this.link.isSameFamily(link) && this.equals(group);
  }

  get source(): Address {
    return inside<Address, Tree>(this, offsetof<Tree>("source0"));
  }

  /** Whether the current link's lists and boundaries let the channel cross. */
  get mayCross(): bool {
    return !link.check(this.address, this.source);
  }

  get sendsHere(): bool {
    return this.outputs.has(link);
  }

  get hasMembers(): bool {
    const membership = memberships.find(this.address);
    return membership != null && membership.wants(this.source);
  }

  /** Makes the host's entry so, and leaves the tree's own link selected. */
  install(input: LinkSet, outputs: LinkSet): void {
    const changed = input
      .symmetricDifference(this.input)
      .union(outputs.symmetricDifference(this.outputs));
    for (let more = selectFirst(); more; more = selectNext()) {
      if (!changed.has(link)) continue;
      const action = input.has(link)
        ? Action.Accept
        : outputs.has(link)
          ? Action.Send
          : Action.None;
      if (host.forward(link.id, changetype<usize>(this), changetype<usize>(this.source), action))
        continue;
      link.count(Drop.ForwardingFull);
      input = input.without(link);
      outputs = outputs.without(link);
    }
    this.input = input;
    this.outputs = outputs;
    this.link.select();
  }

  free(): void {
    this.install(LinkSet.empty, LinkSet.empty);
    table.remove(this);
  }
}

export function wakeTrees(): void {
  for (let tree = Tree.following(null); tree; tree = Tree.following(tree)) tree.wake();
}

export function wakeGroup(group: Address): void {
  for (let tree = Tree.nextOfGroup(group, null); tree; tree = Tree.nextOfGroup(group, tree))
    tree.wake();
}

/** With no source, all the trees of the group. */
export function wakeChannel(group: Address, source: Address | null): void {
  if (!source) return wakeGroup(group);
  const tree = Tree.find(group, source);
  if (tree) tree.wake();
}

export function writeTreeRow(row: TreeRow, cursor: u32): u32 {
  const tree = table.fromSlot(cursor);
  if (!tree) return 0;
  const upstream = tree.upstream;
  row.group.set(tree.address);
  row.source.set(tree.source);
  row.link = link.id;
  if (upstream) row.upstream.set(upstream.address);
  row.state = tree.state;
  row.to = tree.outputs.bits;
  row.lost = tree.lost.bits;
  return table.slotAfter(tree);
}
