// Limits on the work that one link can give the module, as host/core/mcg_limits.c has them.

import { type Address } from "./address.js";
import { asBuffer } from "./ip.js";

/** The burst that each rate limit allows, in milliseconds of its rate. */
const BURST = 5000;
const BYTES_PER_UNIT = 64;
const SENDER_PART = 4;
const SENDER_BITS = 2;
const FIXED_COSTS = { trace: 100, "no-entry": 50, "wrong-interface": 50 };

export type Work = "query" | "report" | "routing";

class Bucket {
  private fullAt = -Infinity;

  debt(now: number): number {
    return Math.max(this.fullAt - now, 0);
  }

  allows(now: number, cost: number): boolean {
    const debt = this.debt(now) + Math.min(cost, BURST);
    if (debt <= BURST) this.fullAt = now + debt;
    return debt <= BURST;
  }
}

export class Limits {
  /** Whether a report has been dropped by the limit since the last one that passed. */
  hasShed = false;
  private readonly kinds: Partial<Record<string, Bucket>> = {};
  private readonly senders: ({ key: number; bucket: Bucket } | undefined)[] = [];

  allow(kind: keyof typeof FIXED_COSTS, now: number): boolean {
    return (this.kinds[kind] ??= new Bucket()).allows(now, FIXED_COSTS[kind]);
  }

  admit(kind: Work, now: number, rate: number, source: Address, length: number): boolean {
    if (rate === 0) return true;
    const cost = Math.floor(1000 / rate) * (1 + Math.floor(length / BYTES_PER_UNIT));
    const passes =
      this.senderAllows(source, now, SENDER_PART * cost) &&
      (this.kinds[kind] ??= new Bucket()).allows(now, cost);
    if (kind === "report") this.hasShed = !passes;
    return passes;
  }

  /**
   * Applies the limit for one sender. Senders share a few hashed buckets. A newcomer takes one over
   * if less than half of its burst is used, and otherwise passes unchecked.
   */
  private senderAllows(source: Address, now: number, cost: number): boolean {
    const bytes = asBuffer(source);
    const key = bytes.readInt32LE(0) ^ (bytes.length === 16 ? bytes.readInt32LE(12) : 0);
    const slot = Math.imul(key ^ (key >>> 16), 0x9e3779b1) >>> (32 - SENDER_BITS);
    let holder = this.senders[slot];
    if (holder?.key !== key) {
      if (holder && holder.bucket.debt(now) >= BURST / 2) return true;
      this.senders[slot] = holder = { key, bucket: new Bucket() };
    }
    return holder.bucket.allows(now, cost);
  }
}
