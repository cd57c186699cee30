import { type KeyObject, createPrivateKey, createPublicKey } from "node:crypto";
import { InputError } from "../../toolchain/system/errors.js";
import { readText } from "../../toolchain/system/files.js";

export const CURVE = "prime256v1";
const PASSPHRASE = "MCGATE_KEY_PASSPHRASE";

function readKey(
  path: string,
  kind: "public" | "private",
  create: (pem: string) => KeyObject,
): KeyObject {
  // A key that was pasted somewhere may have come back indented.
  const pem = readText(path).replace(/^[ \t]+|[ \t]+$/gm, "");
  if (kind === "public" && pem.includes("PRIVATE KEY"))
    throw new InputError(`${path} is a private key; give the public one`);
  let key: KeyObject;
  try {
    key = create(pem);
  } catch {
    throw new InputError(
      pem.includes("ENCRYPTED")
        ? `${path} is encrypted; put its passphrase in ${PASSPHRASE}`
        : `${path} holds no ${kind} key in PEM form`,
    );
  }
  if (key.asymmetricKeyDetails?.namedCurve !== CURVE)
    throw new InputError(`${path} is not an ECDSA key on P-256; mcgate keygen makes one`);
  return key;
}

export const readPublicKey = (path: string): KeyObject => readKey(path, "public", createPublicKey);

export function readPrivateKey(path: string): KeyObject {
  return readKey(path, "private", (key) =>
    createPrivateKey({ key, passphrase: process.env[PASSPHRASE] ?? "" }),
  );
}

/** The uncompressed point of SEC 1, as devices keep it. */
export function pointOf(key: KeyObject): Uint8Array {
  const { x = "", y = "" } = key.export({ format: "jwk" });
  return Buffer.concat([Buffer.of(4), Buffer.from(x, "base64url"), Buffer.from(y, "base64url")]);
}
