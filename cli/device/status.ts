// A device's status, as docs/status.md gives it. What it sends is checked, and unknown fields are kept.

import { z } from "zod";
import { STATES } from "../../host/node/tables.js";
import { Failure } from "../../toolchain/system/errors.js";
import type { CoapClient } from "./coap.js";

/** The limit keeps a faulty device from making us read for ever. */
const MOST_PAGES = 10_000;

const ROUTED_ROLES = new Set<unknown>(["router", "upstream", "downstream"]);

const image = {
  running: z.string(),
  counter: z.number(),
  id: z.string().optional(),
  fault: z.string().optional(),
};
const SUMMARY = z.looseObject({
  device_class: z.string(),
  trial: z.number(),
  arena_size: z.number(),
  module: z.looseObject({
    ...image,
    profile: z.string().optional(),
    arena_used: z.number().optional(),
    capacity: z.record(z.string(), z.number()).optional(),
  }),
  configuration: z.looseObject(image),
  update: z.looseObject({
    phase: z.string(),
    reason: z.string().optional(),
    kind: z.string().optional(),
    counter: z.number().optional(),
    trial_left: z.number().optional(),
  }),
  tables: z.array(z.string().regex(/^\w{1,20}$/)),
});
const PAGE = z.object({
  rows: z.array(z.record(z.string(), z.json())),
  next: z.number().optional(),
});

export type Summary = z.output<typeof SUMMARY>;
export type Row = z.output<typeof PAGE>["rows"][number];
export type DeviceStatus = Omit<Summary, "tables"> &
  Pick<Summary, "module" | "configuration" | "update" | "device_class" | "arena_size"> & {
    tables: Record<string, Row[]>;
  };

async function read<T>(client: CoapClient, path: string, schema: z.ZodType<T>): Promise<T> {
  const { code, payload } = await client.request({ code: "GET", path });
  try {
    if (code === "2.05") return schema.parse(JSON.parse(payload.toString()));
  } catch {
    throw new Failure(`its ${path} is not mcgate's`);
  }
  throw new Failure(`it answered ${code} for ${path}; is it an mcgate node?`);
}

export const readSummary = (client: CoapClient): Promise<Summary> =>
  read(client, "/status", SUMMARY);

/** The device knows the module's states only as numbers. */
function withStateNamed(table: string, row: Row): Row {
  const state =
    Object.hasOwn(STATES, table) && typeof row.state === "number" && STATES[table]?.[row.state];
  return state ? { ...row, state } : row;
}

async function readTable(client: CoapClient, name: string): Promise<Row[]> {
  const rows: Row[] = [];
  for (let pages = 0, from: number | undefined = 0; from !== undefined; pages++) {
    if (pages === MOST_PAGES) throw new Failure(`its table ${name} does not end`);
    const page: z.output<typeof PAGE> = await read(client, `/status/${name}?from=${from}`, PAGE);
    rows.push(...page.rows.map((row) => withStateNamed(name, row)));
    from = page.next;
  }
  return rows;
}

/** A node that runs PIM is the designated router of each link on which no neighbour is. */
function withDesignatedRouter(link: Row, neighbours: Row[]): Row {
  if (!link.up || !link.address || !ROUTED_ROLES.has(link.role)) return link;
  const elected = neighbours.find(
    (each) => each.designated && each.interface === link.interface && each.family === link.family,
  );
  return { ...link, designated_router: elected?.address ?? link.address };
}

export async function readStatus(client: CoapClient): Promise<DeviceStatus> {
  const summary = await readSummary(client);
  const entries: [string, Row[]][] = [];
  for (const name of summary.tables) entries.push([name, await readTable(client, name)]);
  const tables = Object.fromEntries(entries);
  if (summary.module.profile === "pim" && tables.links)
    tables.links = tables.links.map((link) => withDesignatedRouter(link, tables.neighbours ?? []));
  return { ...summary, tables };
}
