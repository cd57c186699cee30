// Keys and signed images for tests.

import { generateKeyPairSync } from "node:crypto";
import { configurationSteps } from "../../cli/board/messages.js";
import { encodeRecord } from "../../cli/board/records.js";
import { configSchema } from "../../cli/config/config.js";
import { createImage } from "../../cli/update/image.js";
import { file, folder } from "./command.js";

export function keyPair(name) {
  const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  return {
    key: privateKey,
    secret: file(`${name}.key`, privateKey.export({ type: "pkcs8", format: "pem" })),
    path: file(`${name}.pub`, publicKey.export({ type: "spki", format: "pem" })),
  };
}

export const RELEASE = keyPair("release");

export function moduleImage(payload, counter, { key = RELEASE.key, ...changes } = {}) {
  return createImage(
    { kind: "module", device_class: "generic", abi: 1, memory: 2048, counter, ...changes },
    payload,
    key,
  );
}

/** `values` are those of a configuration file. */
export function configurationImage(values, counter, changes) {
  const { setUp, requests } = configurationSteps(configSchema(folder).parse(values));
  const payload = Buffer.concat([...setUp, ...requests].map(([, record]) => encodeRecord(record)));
  return moduleImage(payload, counter, { kind: "configuration", memory: 0, ...changes });
}
