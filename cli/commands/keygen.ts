import { generateKeyPairSync } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { InputError, fileError } from "../../toolchain/system/errors.js";
import { CURVE } from "../update/keys.js";

export function keygen(name: string): void {
  const { privateKey, publicKey } = generateKeyPairSync("ec", {
    namedCurve: CURVE,
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
    publicKeyEncoding: { type: "spki", format: "pem" },
  });
  const files = [
    [`${name}.key`, privateKey, 0o600],
    [`${name}.pub`, publicKey, 0o644],
  ] as const;
  for (const [path] of files)
    if (existsSync(path))
      throw new InputError(`${path} exists already, and keygen overwrites no key`);
  for (const [path, pem, mode] of files) {
    try {
      writeFileSync(path, pem, { mode, flag: "wx" });
    } catch (error) {
      throw fileError("write", path, error);
    }
    console.log(path);
  }
}
