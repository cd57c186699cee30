// The rows of the routing profiles' tables, with names in place of numbers.

import { type Fields, tableRows } from "../../abi/definition.js";
import { addressSize, formatAddress, isUnspecified } from "./address.js";
import { NEIGHBOUR_STATES, TREE_STATES, type TableName, decodeStruct } from "./structs.js";

export type RoutingTable = Exclude<TableName, "memberships">;

/** `interface` stands for the struct's link. An address that is zero is left out. */
export type Row = Record<string, string | number | string[]>;

/** For each table, the names of the values in its `state` field. */
export const STATES: Partial<Record<string, readonly string[]>> = {
  neighbours: NEIGHBOUR_STATES,
  trees: TREE_STATES,
};

export function describeRows(
  table: RoutingTable,
  rows: Uint8Array[],
  names: readonly string[],
): Row[] {
  const fields: Fields = tableRows[table];
  return rows.map((bytes) => {
    const { link, ...values } = decodeStruct(fields, bytes) as Record<string, number | Uint8Array>;
    const row: Row = { interface: names[Number(link) >> 1] ?? "" };
    for (const [name, value] of Object.entries(values)) {
      if (typeof value !== "number") {
        if (!isUnspecified(value))
          row[name] = formatAddress(value.subarray(0, addressSize(Number(link) % 2 === 1)));
      } else if (fields[name]?.[0] === "interfaces")
        row[name] = names.filter((_, index) => (value >> index) & 1);
      else row[name] = name === "state" ? (STATES[table]?.[value] ?? value) : value;
    }
    return row;
  });
}
