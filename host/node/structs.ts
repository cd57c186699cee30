import { type FieldType, type Fields, enums, flags, structs } from "../../abi/definition.js";

export type Values<F extends Fields> = {
  [Name in keyof F]: F[Name][0] extends "address" ? Uint8Array : number;
};
export type Manifest = Values<typeof structs.Manifest>;

const SIZES = { u32: 4, interfaces: 4, address: 16 } as const;

interface Layout {
  members: { name: string; offset: number; type: FieldType; doc: string }[];
  size: number;
}

/** Layouts are cached, because every packet passes through a struct. */
const layouts = new WeakMap<Fields, Layout>();

export function layoutOf(fields: Fields): Layout {
  let layout = layouts.get(fields);
  if (!layout) {
    layouts.set(fields, (layout = { members: [], size: 0 }));
    for (const [name, [type, doc]] of Object.entries(fields)) {
      layout.members.push({ name, offset: layout.size, type, doc });
      layout.size += SIZES[type];
    }
  }
  return layout;
}

export const sizeOf = (fields: Fields): number => layoutOf(fields).size;

/** Fields that are left out are zero. */
export function encodeStruct<F extends Fields>(fields: F, values: Partial<Values<F>>): Uint8Array {
  const { members, size } = layoutOf(fields);
  const bytes = Buffer.alloc(size);
  for (const { name, offset } of members) {
    const value = values[name];
    if (typeof value === "number") bytes.writeUInt32LE(value >>> 0, offset);
    else if (value) bytes.set(value, offset);
  }
  return bytes;
}

/** Addresses come back as copies of all 16 bytes. */
export function decodeStruct<F extends Fields>(fields: F, bytes: Uint8Array): Values<F> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values: Record<string, Uint8Array | number> = {};
  for (const { name, offset, type } of layoutOf(fields).members) {
    values[name] =
      type === "address"
        ? new Uint8Array(bytes.subarray(offset, offset + SIZES.address))
        : view.getUint32(offset, true);
  }
  return values as Values<F>;
}

/** An ABI enum: its names in order, so that a name's index is its value. */
function namesOf<Members extends object>(members: Members): (keyof Members)[] {
  return Object.keys(members) as (keyof Members)[];
}

export const ROLES = namesOf(enums.Role);
export const LINK_STATES = namesOf(enums.LinkState);
export const STATUSES = namesOf(enums.Status);
export const DROPS = namesOf(enums.Drop);
export const EVENT_KINDS = namesOf(enums.EventKind);
export const TRAPS = namesOf(enums.Trap);
export const TABLES = namesOf(enums.Table);
export const ADMISSIONS = namesOf(enums.Admission);
export const ACTIONS = namesOf(enums.Action);
export const RULE_LISTS = namesOf(enums.RuleList);
export const IMAGE_KINDS = namesOf(enums.ImageKind);
export const UPDATE_REASONS = namesOf(enums.UpdateReason);
export const NOTICES = namesOf(enums.Notice);
export const STREAM_STEPS = namesOf(enums.StreamStep);
export const STREAM_RESULTS = namesOf(enums.StreamResult);
export const NEIGHBOUR_STATES = namesOf(enums.NeighbourState);
export const TREE_STATES = namesOf(enums.TreeState);

function bitsOf<Members extends object>(members: Members): Record<keyof Members, number> {
  return Object.fromEntries(namesOf(members).map((name, bit) => [name, 1 << bit])) as Record<
    keyof Members,
    number
  >;
}

export const PACKET_FLAGS = bitsOf(flags.PacketFlag);
export const LINK_FLAGS = bitsOf(flags.LinkFlag);

export type Role = (typeof ROLES)[number];
export type LinkState = (typeof LINK_STATES)[number];
export type Status = (typeof STATUSES)[number];
export type Drop = (typeof DROPS)[number];
export type EventKind = (typeof EVENT_KINDS)[number];
export type Trap = (typeof TRAPS)[number];
export type Admission = (typeof ADMISSIONS)[number];
export type Action = (typeof ACTIONS)[number];
export type RuleList = (typeof RULE_LISTS)[number];
export type ImageKind = (typeof IMAGE_KINDS)[number];
export type UpdateReason = (typeof UPDATE_REASONS)[number];
export type UpdatePhase = keyof typeof enums.UpdatePhase;
export type Notice = (typeof NOTICES)[number];
export type StreamStep = (typeof STREAM_STEPS)[number];
export type StreamResult = (typeof STREAM_RESULTS)[number];
export type TableName = (typeof TABLES)[number];
