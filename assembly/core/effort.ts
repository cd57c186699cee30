// The stack stands still while the module runs, so a burst of work is spread over several calls.
// What does not fit stays due, and `poll` asks to be called again at once.

/** What a step costs, in units of about 500 interpreted operations. */
export const enum Effort {
  Task = 1,
  /** One group in an MSNIP report. */
  Record = 1,
  /** A membership's change, with all that follows from it at once. */
  Change = 2,
  /** On top of its task: a tree looks at every link. */
  Tree = 2,
}

/**
 * For one `poll` and the calls since the last. It grows with the tables, so that no timer is more
 * than some milliseconds late at any capacity.
 */
const ALLOWANCE: i32 = (max(MAX_GROUPS, 64) * 5) / 8;

let left: i32 = ALLOWANCE;

export function spend(effort: Effort): void {
  left -= effort;
}

export function hasEffortLeft(): bool {
  return left > 0;
}

export function renewEffort(): void {
  left = ALLOWANCE;
}

/** For work that could not be done later. It holds until the next `poll` ends. */
export function liftEffortLimit(): void {
  left = i32.MAX_VALUE;
}
