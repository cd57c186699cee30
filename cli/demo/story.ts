import { Failure } from "../../toolchain/system/errors.js";
import type { NodeEvent } from "../board/node.js";
import type { NodeName, Site } from "./site.js";

const PATIENCE = 8000;

/** Prints what happens with its time, and fails when something does not. */
export class Story {
  private readonly start = performance.now();

  constructor(private readonly site: Site) {}

  get elapsed(): number {
    return performance.now() - this.start;
  }

  tell(who: string, what: string): void {
    console.log(`${(this.elapsed / 1000).toFixed(1).padStart(5)} s  ${who.padEnd(10)}  ${what}`);
  }

  /** `listen` calls back when the step has happened. */
  step<T>(what: string, listen: (done: (value: T) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        reject(new Failure(`the demo waited ${PATIENCE / 1000} s in vain for ${what}`));
      }, PATIENCE);
      listen((value) => {
        clearTimeout(timer);
        resolve(value);
      });
    });
  }

  /** Waits for the node's next event of a kind. */
  event(node: NodeName, kind: NodeEvent["event"]): Promise<void> {
    return this.step(kind, (done) => {
      const look = (name: NodeName, { event }: NodeEvent): void => {
        if (name !== node || event !== kind) return;
        this.site.events.off("event", look);
        done();
      };
      this.site.events.on("event", look);
    });
  }

  /**
   * Prints each line once its step has happened. The order is kept even if the processes report out
   * of order.
   */
  async chain(...lines: [step: Promise<unknown>, who: string, what: string][]): Promise<void> {
    for (const [step] of lines) step.catch(() => undefined);
    for (const [step, who, what] of lines) {
      await step;
      this.tell(who, what);
    }
  }
}
