// The stack stands still while the module runs, so a burst of work is spread over several calls.
// What does not fit stays due, and `poll` asks to be called again at once.

// What each step costs, in units of about 500 interpreted operations.
export const TASK_EFFORT: i32 = 1;
/** A tree looks at every link. */
export const TREE_EFFORT: i32 = 3;
/** Writing one MSNIP record, or applying a group record whose update is put off. */
export const RECORD_EFFORT: i32 = 1;
/** A membership's change, with all that follows from it at once. */
export const CHANGE_EFFORT: i32 = 2;

/**
 * The effort allowed to one `poll` and the calls since the last. It grows with the tables, so that no timer is more
 * than some milliseconds late at any capacity.
 */
const ALLOWANCE: i32 = (max(MAX_GROUPS, 64) * 5) / 8;

let left: i32 = ALLOWANCE;

export function spend(effort: i32): void {
  left -= effort;
}

export function hasEffortLeft(): bool {
  return left > 0;
}

/**
 * The host polls twice in a row, so while work is left, what the first overspent is taken from the
 * second. The second always gets a quarter, or a flood of reports could starve the timers.
 */
export function renewEffort(isWorkLeft: bool): void {
  left = isWorkLeft ? max(left + ALLOWANCE, ALLOWANCE / 4) : ALLOWANCE;
}

/** For work that could not be done later. It holds until the next `poll` ends. */
export function liftEffortLimit(): void {
  left = i32.MAX_VALUE;
}
