import type { Address } from "./address.js";

/** As in the C host: five ticks of 256 ms. */
const TICK = 256;
const SIGHTING_TICKS = 5;

/**
 * Keeps a datagram from being forwarded twice. A source that is on none of our links may come in by
 * any of them, so another gateway may bring its datagrams back. They then have a lower TTL than the
 * same channel had a moment ago.
 */
export class LoopGuard {
  /** By channel, with the oldest first. */
  private readonly sightings = new Map<string, { tick: number; hopLimit: number }>();

  /** Notes the datagram. False if it has come round. */
  admits(group: Address, source: Address, hopLimit: number, now: number): boolean {
    const tick = Math.floor(now / TICK);
    for (const [channel, sighting] of this.sightings) {
      if (tick - sighting.tick < SIGHTING_TICKS) break;
      this.sightings.delete(channel);
    }
    const channel = `${group.join()} ${source.join()}`;
    if (hopLimit < (this.sightings.get(channel)?.hopLimit ?? 0)) return false;
    this.sightings.delete(channel);
    this.sightings.set(channel, { tick, hopLimit });
    return true;
  }
}
