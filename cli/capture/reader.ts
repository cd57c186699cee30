// Reads pcap and pcapng files, a chunk at a time.

import { InputError } from "../../toolchain/system/errors.js";

/** A length field above this is taken as a sign of a damaged file. */
const LARGEST_BLOCK = 16 << 20;

export interface CaptureInterface {
  name: string;
  linkType: number;
}

/** `time` is in milliseconds since 1970. `frame` lasts for the call only. */
export type FrameHandler = (from: CaptureInterface, time: number, frame: Buffer) => void;

interface Format {
  /** Bytes in the unit that begins at `at`; undefined while too few have come to tell. */
  sizeAt(bytes: Buffer, at: number): number | undefined;
  take(unit: Buffer): void;
}

const u16 = (bytes: Buffer, at: number, little: boolean): number =>
  little ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
const u32 = (bytes: Buffer, at: number, little: boolean): number =>
  little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);

const PCAP_HEADER = 24;
const PCAP_RECORD = 16;
/** Milliseconds in a unit of the timestamp's fraction, by magic number. */
const PCAP_UNITS = new Map([
  [0xa1b2c3d4, 1e-3],
  [0xa1b23c4d, 1e-6],
]);

class Pcap implements Format {
  private from?: CaptureInterface;

  constructor(
    private readonly little: boolean,
    private readonly unit: number,
    private readonly onFrame: FrameHandler,
  ) {}

  sizeAt(bytes: Buffer, at: number): number | undefined {
    if (!this.from) return PCAP_HEADER;
    return at + PCAP_RECORD <= bytes.length
      ? PCAP_RECORD + u32(bytes, at + 8, this.little)
      : undefined;
  }

  take(unit: Buffer): void {
    const { from, little } = this;
    if (from)
      this.onFrame(
        from,
        u32(unit, 0, little) * 1000 + u32(unit, 4, little) * this.unit,
        unit.subarray(PCAP_RECORD),
      );
    else this.from = { name: "if0", linkType: u32(unit, 20, little) & 0xffff };
  }
}

const SECTION = 0x0a0d0d0a;
const BYTE_ORDER = 0x1a2b3c4d;
const BLOCKS = { interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 } as const;
const OPTIONS = { name: 2, resolution: 9, offset: 14 } as const;
const SMALLEST_BLOCK = 12;
const MOST_INTERFACES = 4096;

interface PcapngInterface extends CaptureInterface {
  ticksPerSecond: number;
  offset: number;
}

class Pcapng implements Format {
  private little = true;
  private interfaces: PcapngInterface[] = [];
  private lastTime = 0;

  constructor(private readonly onFrame: FrameHandler) {}

  sizeAt(bytes: Buffer, at: number): number | undefined {
    if (at + SMALLEST_BLOCK > bytes.length) return undefined;
    if (bytes.readUInt32LE(at) === SECTION) this.little = bytes.readUInt32LE(at + 8) === BYTE_ORDER;
    const size = u32(bytes, at + 4, this.little);
    return size >= SMALLEST_BLOCK && size % 4 === 0 ? size : Infinity;
  }

  take(block: Buffer): void {
    const type = u32(block, 0, this.little);
    const body = block.subarray(8, -4);
    if (type === SECTION) this.interfaces = [];
    else if (type === BLOCKS.interface) this.addInterface(body);
    else if (type === BLOCKS.packet) this.takePacket(u32(body, 0, this.little), body);
    else if (type === BLOCKS.oldPacket) this.takePacket(u16(body, 0, this.little), body);
    else if (type === BLOCKS.simplePacket)
      this.onFrame(
        this.interfaceAt(0),
        this.lastTime,
        body.subarray(4, 4 + u32(body, 0, this.little)),
      );
  }

  private addInterface(body: Buffer): void {
    const { little, interfaces } = this;
    if (interfaces.length === MOST_INTERFACES) throw new RangeError();
    const added = {
      name: `if${interfaces.length}`,
      linkType: u16(body, 0, little),
      ticksPerSecond: 1e6,
      offset: 0,
    };
    for (let at = 8, size: number; at + 4 <= body.length; at += 4 + size + (-size & 3)) {
      size = u16(body, at + 2, little);
      const value = body.subarray(at + 4, at + 4 + size);
      const code = u16(body, at, little);
      if (code === OPTIONS.name) added.name = value.toString().replaceAll("\0", "") || added.name;
      if (code === OPTIONS.resolution)
        added.ticksPerSecond = (value.readUInt8() & 0x80 ? 2 : 10) ** (value.readUInt8() & 0x7f);
      if (code === OPTIONS.offset)
        added.offset = Number(little ? value.readBigInt64LE() : value.readBigInt64BE());
    }
    // A merged capture can have several interfaces of one name.
    if (interfaces.some(({ name }) => name === added.name)) added.name += `#${interfaces.length}`;
    interfaces.push(added);
  }

  private interfaceAt(index: number): PcapngInterface {
    const found = this.interfaces[index];
    if (!found) throw new RangeError();
    return found;
  }

  private takePacket(index: number, body: Buffer): void {
    const from = this.interfaceAt(index);
    const unit = 1000 / from.ticksPerSecond;
    this.lastTime =
      from.offset * 1000 +
      u32(body, 4, this.little) * 2 ** 32 * unit +
      u32(body, 8, this.little) * unit;
    this.onFrame(from, this.lastTime, body.subarray(20, 20 + u32(body, 12, this.little)));
  }
}

export class CaptureReader {
  private format?: Format;
  private pending: Buffer = Buffer.alloc(0);
  private offset = 0;

  constructor(
    private readonly name: string,
    private readonly onFrame: FrameHandler,
  ) {}

  read(chunk: Buffer): void {
    const bytes = this.pending.length > 0 ? Buffer.concat([this.pending, chunk]) : chunk;
    const format = (this.format ??= bytes.length >= 4 ? this.recognise(bytes) : undefined);
    let at = 0;
    for (let size; format && (size = format.sizeAt(bytes, at)) !== undefined; at += size) {
      if (size > LARGEST_BLOCK) throw this.damage(at);
      if (at + size > bytes.length) break;
      try {
        format.take(bytes.subarray(at, at + size));
      } catch (error) {
        throw error instanceof RangeError ? this.damage(at) : error;
      }
    }
    this.offset += at;
    this.pending = bytes.subarray(at);
  }

  /** False if the file stops in the middle of a packet. */
  end(): boolean {
    if (this.offset === 0)
      throw new InputError(
        `${this.name} is ${this.pending.length > 0 ? "too short to be a capture" : "empty"}`,
      );
    return this.pending.length === 0;
  }

  private recognise(bytes: Buffer): Format {
    if (bytes.readUInt32LE() === SECTION) return new Pcapng(this.onFrame);
    for (const little of [true, false]) {
      const unit = PCAP_UNITS.get(u32(bytes, 0, little));
      if (unit) return new Pcap(little, unit, this.onFrame);
    }
    throw new InputError(`${this.name} is neither pcap nor pcapng`);
  }

  private damage(at: number): InputError {
    return new InputError(`${this.name} is damaged at byte ${this.offset + at}`);
  }
}
