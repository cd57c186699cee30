import { closeSync, openSync, writeFileSync } from "node:fs";
import { fileError } from "../../toolchain/system/errors.js";

const ETHERNET = 1;
const SNAP_LENGTH = 0x40000;

function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

const padded = (bytes: Uint8Array): Buffer =>
  Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);

function block(type: number, ...body: Buffer[]): Buffer {
  const size = 12 + Buffer.concat(body).length;
  return Buffer.concat([words(type, size), ...body, words(size)]);
}

function interfaceBlock(name: string, linkType: number): Buffer {
  const text = Buffer.from(name);
  return block(1, words(linkType, SNAP_LENGTH, 2 + (text.length << 16)), padded(text), words(0));
}

/** A name that ends in .pcap gets that format, which cannot tell interfaces apart. Any other gets pcapng. */
export class CaptureWriter {
  private readonly file: number;
  private readonly isClassic: boolean;

  constructor(path: string, interfaces: readonly string[], linkType = ETHERNET) {
    try {
      this.file = openSync(path, "w");
    } catch (error) {
      throw fileError("write", path, error);
    }
    this.isClassic = /\.pcap$/i.test(path);
    const section = block(0x0a0d0d0a, words(0x1a2b3c4d, 1, -1, -1));
    const header = this.isClassic
      ? words(0xa1b2c3d4, 2 + (4 << 16), 0, 0, SNAP_LENGTH, linkType)
      : Buffer.concat([section, ...interfaces.map((name) => interfaceBlock(name, linkType))]);
    writeFileSync(this.file, header);
  }

  /** `time` is in milliseconds since 1970. */
  write(index: number, time: number, frame: Uint8Array): void {
    const micros = Math.round(time * 1000);
    const unit = this.isClassic
      ? Buffer.concat([
          words(Math.floor(micros / 1e6), micros % 1e6, frame.length, frame.length),
          frame,
        ])
      : block(
          6,
          words(index, Math.floor(micros / 2 ** 32), micros % 2 ** 32, frame.length, frame.length),
          padded(frame),
        );
    writeFileSync(this.file, unit);
  }

  close(): void {
    closeSync(this.file);
  }
}
