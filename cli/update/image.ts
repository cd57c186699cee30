// The signed image. docs/updates.md gives the format.

import { type KeyObject, createHash, sign, verify } from "node:crypto";
import { IMAGE_KINDS, type ImageKind } from "../../host/node/structs.js";
import { InputError } from "../../toolchain/system/errors.js";
import { readInput } from "../../toolchain/system/files.js";

const MAGIC = "MCGI";
const FORMAT = 1;
const AT = {
  format: 4,
  kind: 8,
  abi: 12,
  memory: 16,
  counter: 20,
  size: 24,
  class: 32,
  digest: 64,
  signature: 96,
};
export const HEADER_SIZE = 160;
const ID_SIZE = 8;

export const DEFAULT_CLASS = "generic";
export const CLASS_RULE = "1 to 31 letters, digits and - _ .";
export const isDeviceClass = (name: string): boolean => /^[\w.-]{1,31}$/.test(name);

export interface Description {
  kind: ImageKind;
  device_class: string;
  abi: number;
  /** Bytes of linear memory. */
  memory: number;
  counter: number;
}

export interface Image extends Description {
  format: number;
  size: number;
  digest: string;
  /** The identifier that a device reports once it has confirmed the image. */
  id: string;
  /** Whether the payload has the size and the digest that the header gives. */
  isWhole: boolean;
  bytes: Buffer;
}

const sha256 = (bytes: Uint8Array): Buffer => createHash("sha256").update(bytes).digest();

export function createImage(description: Description, payload: Uint8Array, key: KeyObject): Buffer {
  const header = Buffer.alloc(AT.signature);
  header.write(MAGIC);
  const numbers = {
    ...description,
    format: FORMAT,
    kind: IMAGE_KINDS.indexOf(description.kind),
    size: payload.length,
  };
  for (const field of ["format", "kind", "abi", "memory", "counter", "size"] as const)
    header.writeUInt32LE(numbers[field], AT[field]);
  header.write(description.device_class, AT.class);
  header.set(sha256(payload), AT.digest);
  return Buffer.concat([
    header,
    sign("sha256", header, { key, dsaEncoding: "ieee-p1363" }),
    payload,
  ]);
}

export function readImage(path: string): Image {
  const bytes = readInput(path, 1);
  if (bytes.toString("latin1", 0, MAGIC.length) !== MAGIC)
    throw new InputError(`${path} is not an image; mcgate sign makes one`);
  if (bytes.length < HEADER_SIZE) throw new InputError(`${path} is truncated`);
  const number = (field: keyof typeof AT): number => bytes.readUInt32LE(AT[field]);
  const kind = IMAGE_KINDS[number("kind")];
  if (number("format") !== FORMAT || !kind)
    throw new InputError(`${path} has a format that this release does not know`);
  const payload = bytes.subarray(HEADER_SIZE);
  const digest = bytes.subarray(AT.digest, AT.signature);
  return {
    format: FORMAT,
    kind,
    device_class: bytes.toString("utf8", AT.class, AT.digest).replace(/\0+$/, ""),
    abi: number("abi"),
    memory: number("memory"),
    counter: number("counter"),
    size: number("size"),
    digest: digest.toString("hex"),
    id: sha256(bytes.subarray(0, HEADER_SIZE)).toString("hex", 0, ID_SIZE),
    isWhole: payload.length === number("size") && sha256(payload).equals(digest),
    bytes,
  };
}

export function isSignedBy({ bytes }: Image, key: KeyObject): boolean {
  return verify(
    "sha256",
    bytes.subarray(0, AT.signature),
    { key, dsaEncoding: "ieee-p1363" },
    bytes.subarray(AT.signature, HEADER_SIZE),
  );
}
