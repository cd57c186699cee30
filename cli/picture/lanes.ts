// Gathers what a picture shows. Memory is bounded by counting in time steps that widen as the
// capture grows.

import type { HostEvent } from "../../host/node/events.js";
import type { Message } from "../capture/messages.js";

export const MOST_LANES = 400;
const MOST_STEPS = 2000;
/** The lane of a link's general queries. */
export const ALL_GROUPS = "";

export type Mark = "query" | "report" | "leave" | "start" | "stop" | "data";

export interface Lane {
  link: string;
  group: string;
  /** For each kind of mark, the count in each time step. */
  marks: Map<Mark, Map<number, number>>;
  /** The periods in which the group had members on the link. The last may have no end yet. */
  spans: { from: number; to?: number }[];
  channels: number;
  isStarted?: boolean;
}

export class Lanes {
  start?: number;
  end = 0;
  /** Milliseconds. */
  step = 1;
  isCut = false;
  private readonly lanes = new Map<string, Lane>();

  get all(): Lane[] {
    return [...this.lanes.values()];
  }

  reach(time: number): void {
    this.start ??= time;
    this.end = Math.max(this.end, time);
    while (this.end - this.start > MOST_STEPS * this.step) this.widen();
  }

  mark(link: string, group: string, kind: Mark, time: number): void {
    const marks = this.lane(link, group)?.marks;
    if (!marks) return;
    this.reach(time);
    const counts = marks.get(kind) ?? new Map<number, number>();
    const at = Math.floor((time - (this.start ?? time)) / this.step);
    marks.set(kind, counts.set(at, (counts.get(at) ?? 0) + 1));
  }

  onMessage(link: string, time: number, { kind, records }: Message): void {
    if (kind === "query") this.mark(link, records[0]?.group ?? ALL_GROUPS, "query", time);
    for (const { group, wants } of records) {
      if (kind === "report") this.mark(link, group, wants ? "report" : "leave", time);
      if (kind === "verdicts") this.setStarted(link, group, wants, time);
    }
  }

  /** `interface` names the link. */
  onEvent(time: number, { event, interface: link = "", group }: HostEvent): void {
    const lane = group === undefined ? undefined : this.lane(link, group);
    if (!lane) return;
    const last = lane.spans.at(-1);
    if (event === "source-start" || event === "source-stop")
      this.setStarted(link, lane.group, event === "source-start", time);
    if (event === "group-removed" && --lane.channels === 0 && last) last.to = time;
    if (event !== "group-added" || lane.channels++ > 0) return;
    if (last && time - (last.to ?? time) < this.step) delete last.to;
    else lane.spans.push({ from: time });
  }

  private setStarted(link: string, group: string, isStarted: boolean, time: number): void {
    const lane = this.lane(link, group);
    if (!lane || lane.isStarted === isStarted) return;
    lane.isStarted = isStarted;
    this.mark(link, group, isStarted ? "start" : "stop", time);
  }

  private lane(link: string, group: string): Lane | undefined {
    const key = `${group} ${link}`;
    if (!this.lanes.has(key) && this.lanes.size < MOST_LANES)
      this.lanes.set(key, { link, group, marks: new Map(), spans: [], channels: 0 });
    this.isCut ||= !this.lanes.has(key);
    return this.lanes.get(key);
  }

  private widen(): void {
    this.step *= 2;
    for (const { marks } of this.lanes.values()) {
      for (const [kind, counts] of marks) {
        const merged = new Map<number, number>();
        for (const [at, count] of counts) merged.set(at >> 1, (merged.get(at >> 1) ?? 0) + count);
        marks.set(kind, merged);
      }
    }
  }
}
