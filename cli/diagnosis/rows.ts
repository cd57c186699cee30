// The rows of a node's tables, as far as the findings read them.

import { z } from "zod";
import { tryAddress } from "../../host/node/address.js";
import type { Row } from "../device/status.js";
import { jsonTime } from "../format.js";
import { type Finding, type Sighting, findingOf } from "./findings.js";

export type Tables = Record<string, Row[]>;

export const address = z.string().refine(tryAddress);
export const place = { interface: z.string(), family: z.string() };
export const GROUP = z.object({ ...place, group: address, source: address.optional() });
export const DROP = z.object({ interface: z.string(), reason: z.string(), count: z.number() });
export const NOTE = z.object({
  ...z.object({ ...place, event: z.string(), drop: z.string(), group: address, address }).partial()
    .shape,
  value: z.number(),
  count: z.number(),
  first_ago: z.number(),
  last_ago: z.number(),
});

export type Note = z.output<typeof NOTE>;

/** Returns a table's rows, without those whose shape a later release has changed. */
export const rowsOf = <T>(tables: Tables, table: string, schema: z.ZodType<T>): T[] =>
  (tables[table] ?? []).flatMap((row) => schema.safeParse(row).data ?? []);

/** A finding with the place, the times and the count of a journal's note. */
export const notedFinding = (
  sighting: Omit<Sighting, "time">,
  note: Note,
  now: number,
): Finding => ({
  ...findingOf({ ...sighting, link: note.interface, time: now - note.first_ago }),
  last: jsonTime(now - note.last_ago),
  count: note.count,
});
