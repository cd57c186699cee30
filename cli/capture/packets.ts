import { createReadStream } from "node:fs";
import { Readable, pipeline } from "node:stream";
import { createGunzip, constants } from "node:zlib";
import { InputError, fileError, progress } from "../../toolchain/system/errors.js";
import { linkTypeName, locatorFor } from "./link-layer.js";
import { CaptureReader } from "./reader.js";

const GZIP_MAGIC = 0x1f;
const CHUNK = 1 << 20;

/** `link` names a capture interface or one of its VLANs. `packet` lasts for the call only. */
export type PacketHandler = (link: string, time: number, packet: Buffer) => void;

async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  const stream = path === "-" ? process.stdin : createReadStream(path, { highWaterMark: CHUNK });
  const chunks = stream[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer, undefined>;
  const { value: first } = await chunks.next();
  if (!first) return;
  async function* all(head: Buffer): AsyncGenerator<Buffer> {
    yield head;
    yield* chunks;
  }
  if (first[0] !== GZIP_MAGIC) yield* all(first);
  else {
    // A cut-off archive gives what it has, as a cut-off capture does.
    const gunzip = createGunzip({ chunkSize: CHUNK, finishFlush: constants.Z_SYNC_FLUSH });
    yield* pipeline(Readable.from(all(first)), gunzip, () => undefined) as AsyncIterable<Buffer>;
  }
}

/**
 * Gives each IP packet of a capture to the handler, in constant memory; "-" is standard input.
 * It yields after each chunk, with the time of the last frame, so that output can keep up.
 */
export async function* readPackets(
  path: string,
  onPacket: PacketHandler,
): AsyncGenerator<number | undefined> {
  const name = path === "-" ? "standard input" : path;
  const unsupported = new Set<number>();
  let hasSupported = false as boolean;
  let lastTime: number | undefined;
  const reader = new CaptureReader(name, ({ name: link, linkType }, time, frame) => {
    const locate = locatorFor(linkType);
    if (locate) hasSupported = true;
    else unsupported.add(linkType);
    const found = locate?.(frame);
    lastTime = time;
    if (found) onPacket(link + found.suffix, time, frame.subarray(found.offset));
  });
  try {
    for await (const chunk of chunksOf(path)) {
      reader.read(chunk);
      yield lastTime;
    }
  } catch (error) {
    throw "errno" in (error as Error) ? fileError("read", name, error) : error;
  }
  const isWhole = reader.end();
  const types = [...unsupported].map(linkTypeName).join(", ");
  if (types && !hasSupported)
    throw new InputError(`${name} has link type ${types}, which mcgate cannot read`);
  if (types) progress(`warning: frames of link type ${types} were skipped`);
  if (!isWhole) progress(`warning: ${name} ends in the middle of a packet`);
}
