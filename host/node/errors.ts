import { enums } from "../../abi/definition.js";
import type { Status } from "./structs.js";

/** A request that was not carried out. Nothing has changed. */
export class Refusal extends Error {
  constructor(
    readonly status: Exclude<Status, "ok">,
    readonly detail: string = enums.Status[status],
  ) {
    super(`${status}: ${detail}`);
  }
}

export function insist(status: Status, detail?: string): void {
  if (status !== "ok") throw new Refusal(status, detail);
}
