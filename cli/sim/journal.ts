// What a device's journal would note of a simulated node's drops.

import type { DroppedPacket } from "../../host/node/events.js";
import type { Row } from "../device/status.js";

/** The limit is for a topology with very many streams. Further ones are counted, and not named. */
const MOST_NOTES = 256;

interface Note extends DroppedPacket {
  first: number;
  last: number;
  count: number;
}

export class Journal {
  private readonly notes = new Map<string, Note>();

  get isEmpty(): boolean {
    return this.notes.size === 0;
  }

  note(time: number, dropped: DroppedPacket): void {
    const key = [dropped.interface, dropped.reason, dropped.source, dropped.group].join(" ");
    const { first = time, count = 0 } = this.notes.get(key) ?? {};
    if (count > 0 || this.notes.size < MOST_NOTES)
      this.notes.set(key, { ...dropped, first, last: time, count: count + 1 });
  }

  /** A datagram has reached an interface's link, so its stream is not kept from there. */
  forget(name: string, source: string, group: string): void {
    for (const reason of ["not-querier", "too-big", "ttl-expired"])
      this.notes.delete([name, reason, source, group].join(" "));
  }

  rows(now: number): Row[] {
    return [...this.notes.values()].map((note) => ({
      drop: note.reason,
      interface: note.interface,
      family: note.source.includes(":") ? "ipv6" : "ipv4",
      ...(note.group && { group: note.group }),
      address: note.source,
      value: note.hopLimit,
      count: note.count,
      first_ago: now - note.first,
      last_ago: now - note.last,
    }));
  }
}
