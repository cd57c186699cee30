import { Address } from "../core/address";

/** The cost of a route to a source, as asserts compare it. */
@unmanaged
export class Metric {
  preference: u32;
  cost: u32;

  set(preference: u32, cost: u32): void {
    this.preference = preference;
    this.cost = cost;
  }

  equals(other: Metric): bool {
    return this.preference == other.preference && this.cost == other.cost;
  }

  isLowerThan(other: Metric): bool {
    return this.preference != other.preference
      ? this.preference < other.preference
      : this.cost < other.cost;
  }

  /** The higher address breaks a tie. */
  beats(ours: Address, other: Metric, theirs: Address): bool {
    return this.equals(other) ? theirs.isLowerThan(ours) : this.isLowerThan(other);
  }
}
