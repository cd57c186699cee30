import { CONSOLE_BASE, RECORD, configurationRecords, consoleRecords } from "../../abi/records.js";
import { type Address, addressSize } from "../../host/node/address.js";
import { decodeStruct, encodeStruct, sizeOf } from "../../host/node/structs.js";

export type RecordKind = keyof typeof configurationRecords | keyof typeof consoleRecords;

export interface BoardRecord {
  kind: RecordKind;
  /** A record that concerns the whole node has no link. */
  link?: number;
  value?: number;
  group?: Address;
  address?: Address;
  data?: Uint8Array;
}

export type ReadRecord = Required<Omit<BoardRecord, "link">> & { link?: number };

const HEADER = sizeOf(RECORD);
const NO_LINK = 0xffffffff;
const KINDS = new Map([
  ...Object.keys(configurationRecords).map((name, index) => [index, name as RecordKind] as const),
  ...Object.keys(consoleRecords).map(
    (name, index) => [CONSOLE_BASE + index, name as RecordKind] as const,
  ),
]);
const NUMBERS = new Map([...KINDS].map(([number, name]) => [name, number]));

export const linkId = (index: number, ipv6 = false): number => 2 * index + Number(ipv6);

export function encodeRecord({
  kind,
  link = NO_LINK,
  data = new Uint8Array(),
  ...rest
}: BoardRecord): Buffer {
  const header = encodeStruct(RECORD, {
    ...rest,
    size: data.length,
    kind: NUMBERS.get(kind),
    link,
  });
  return Buffer.concat([header, data, Buffer.alloc(-data.length & 3)]);
}

/** Turns a stream of bytes into records. */
export class RecordReader {
  private pending: Buffer = Buffer.alloc(0);

  get isBetweenRecords(): boolean {
    return this.pending.length === 0;
  }

  *read(chunk: Uint8Array): Generator<ReadRecord> {
    this.pending = Buffer.concat([this.pending, chunk]);
    while (this.pending.length >= HEADER) {
      const {
        size,
        kind: number,
        link,
        value,
        group,
        address,
      } = decodeStruct(RECORD, this.pending);
      const span = HEADER + size + (-size & 3);
      const kind = KINDS.get(number);
      if (!kind) throw new Error(`unknown kind of record, ${number}`);
      if (this.pending.length < span) return;
      const data = this.pending.subarray(HEADER, HEADER + size);
      const width = addressSize(link % 2 === 1);
      this.pending = this.pending.subarray(span);
      yield {
        kind,
        link: link === NO_LINK ? undefined : link,
        value,
        group: group.subarray(0, width),
        address: address.subarray(0, width),
        data,
      };
    }
  }
}
