import { Action, Drop, TreeState } from "../abi";
import { Address } from "../core/address";
import { link } from "../core/link";
import { LinkSet } from "../core/link-set";
import { inside, strideOf } from "../core/memory";
import { TreeRow } from "../core/structs";
import { Table } from "../core/table";
import { Kind, Task } from "../core/task";
import * as host from "../host";
import { memberships } from "../querier/membership";
import { selectFirst, selectNext } from "./links";
import { Neighbour } from "./neighbour";

let table = changetype<Table<Tree>>(0);

/**
 * Creates the profile's one table. Each record is a T, followed by `extra` bytes of embedded
 * records.
 */
export function createTrees<T>(extra: u32): Table<T> {
  table = changetype<Table<Tree>>(Table.sized(Kind.Tree, MAX_TREES, strideOf<T>() + extra));
  return changetype<Table<T>>(table);
}

/**
 * A channel's state in a routing protocol. The task's address is the group. Its link is the one
 * towards the source or, without a route, any link of the family. Message handlers only record what
 * they have heard and wake the tree. The protocol's poll then works out the consequences.
 */
@unmanaged
export class Tree extends Task {
  /** The 16 bytes of `source`. They cannot follow the record, where the subclass has its fields. */
  private sourceHead: u64;
  private sourceTail: u64;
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

  /** If the table is full, this counts a drop and returns null. */
  static findOrAdd(group: Address, source: Address): Tree | null {
    const tree = Tree.find(group, source) || table.add(group);
    if (tree) tree.source.set(source);
    else link.count(Drop.TreesFull);
    return tree;
  }

  /** Walks a group's trees, starting from null. */
  static nextOfGroup(group: Address, tree: Tree | null): Tree | null {
    tree = tree ? changetype<Tree | null>(tree.next) : table.bucket(group).first;
    while (tree && !tree.isOf(group)) tree = changetype<Tree | null>(tree.next);
    return tree;
  }

  /** Walks the current family's trees, starting from null. */
  static following(tree: Tree | null): Tree | null {
    do tree = table.afterOnAnyLink(tree);
    while (tree && !tree.link.isSameFamily(link));
    return tree;
  }

  private isOf(group: Address): bool {
    return this.link.isSameFamily(link) && this.equals(group);
  }

  get source(): Address {
    return inside<Address, Tree>(this, offsetof<Tree>("sourceHead"));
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

  /**
   * Updates the host's forwarding entry to these links, and leaves the tree's own link selected.
   */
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

/** With no source, this wakes all the trees of the group. */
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
