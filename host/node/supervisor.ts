import { Refusal } from "./errors.js";
import type { RawEvent } from "./events.js";
import {
  type CompiledModule,
  type ExportName,
  type Imports,
  Instance,
  ModuleTrap,
  compileModule,
} from "./instance.js";
import type { Link } from "./interface.js";
import { STATUSES, type Status, TRAPS, type Trap } from "./structs.js";

/** The first restart is immediate. A module that keeps trapping waits twice as long each time. */
const FIRST_BACK_OFF = 1000;
const MOST_DOUBLINGS = 6;
const HEALTHY_RUN = 60_000;
const LONGEST_SLEEP = 0x3fffffff;

export interface Surroundings {
  clock(): number;
  entropy(): number;
  imports: Imports;
  /** Gives a new instance every interface and request. */
  replay(): void;
  emit(event: RawEvent): void;
}

/** Keeps a module running: loads it, calls it, and restarts it with every request replayed. */
export class Supervisor {
  instance?: Instance;
  /** Loop iterations of all calls so far: a measure of work that does not depend on the machine. */
  work = 0;
  private module?: CompiledModule;
  private since = 0;
  /** How many traps there have been since the module last ran well for a while. */
  private strikes = 0;

  constructor(private readonly around: Surroundings) {}

  serves(link: Link): boolean {
    return link.id >> 1 < (this.instance?.manifest.interfaces ?? 0);
  }

  /** If the new module cannot start, the old one comes back at the next poll. */
  replace(bytes: Uint8Array): void {
    const module = compileModule(bytes);
    const { module: previous, since, strikes } = this;
    Object.assign(this, { module, strikes: 0 });
    try {
      this.start(module);
      if (!this.instance) throw new Refusal("bad-module");
    } catch (error) {
      Object.assign(this, { module: previous, since, strikes });
      throw error;
    }
  }

  /** Calls an export. Returns undefined if no module is running, or if the call trapped. */
  call(name: ExportName, args: number[], most: number, ...inbox: Uint8Array[]): number | undefined {
    const { instance } = this;
    if (!instance) return undefined;
    let offset = 0;
    for (const part of inbox) {
      instance.inbox.set(part, offset);
      offset += part.length;
    }
    try {
      return instance.call(name, [Math.floor(this.around.clock()) | 0, ...args], most);
    } catch (error) {
      if (!(error instanceof ModuleTrap)) throw error;
      this.fail(error.trap);
      return undefined;
    } finally {
      this.work += instance.fuelUsed;
    }
  }

  /**
   * Calls an export that returns a Status. While no module runs the result is "ok", as the request
   * is replayed to the next one.
   */
  request(name: ExportName, link: Link, argument: number, ...inbox: Uint8Array[]): Status {
    if (!this.instance) return "ok";
    if (!this.serves(link)) return "interfaces-full";
    if (!this.instance.has(name)) return "unsupported";
    return (
      STATUSES[this.call(name, [link.id, argument], STATUSES.length - 1, ...inbox) ?? -1] ??
      "bad-module"
    );
  }

  rows(table: number, size: number): Uint8Array[] {
    const rows: Uint8Array[] = [];
    for (let cursor: number | undefined = 0; this.instance?.has("list");) {
      cursor = this.call("list", [table, cursor], 0x7fffffff);
      if (!cursor) break;
      rows.push(this.instance.inbox.slice(0, size));
    }
    return rows;
  }

  /** Returns the milliseconds until there is more to do, or -1. */
  poll(): number {
    if (this.module && !this.instance && this.timeToRestart() === 0) this.start(this.module);
    return this.call("poll", [], LONGEST_SLEEP) ?? (this.module ? this.timeToRestart() : -1);
  }

  private start(module: CompiledModule): void {
    this.instance = undefined;
    this.instance = new Instance(module, this.around.imports);
    this.since = this.around.clock();
    this.call("seed", [this.around.entropy()], 0);
    this.around.replay();
    if (this.instance as Instance | undefined) this.around.emit({ kind: "module-started" });
  }

  private fail(trap: Trap): void {
    const now = this.around.clock();
    if (now - this.since >= HEALTHY_RUN) this.strikes = 0;
    this.strikes = Math.min(this.strikes + 1, 2 + MOST_DOUBLINGS);
    this.instance = undefined;
    this.since = now;
    this.around.emit({ kind: "module-trapped", value: TRAPS.indexOf(trap) });
  }

  private timeToRestart(): number {
    const pause = this.strikes < 2 ? 0 : FIRST_BACK_OFF << (this.strikes - 2);
    return Math.max(this.since + pause - this.around.clock(), 0);
  }
}
