import { compileModule } from "../../host/node/instance.js";
import { PROFILES } from "../../toolchain/module/profiles.js";
import { Failure } from "../../toolchain/system/errors.js";
import { columns } from "../format.js";
import { HEADER_SIZE, type Image, isSignedBy, readImage } from "../update/image.js";
import { readPublicKey } from "../update/keys.js";

export interface InspectOptions {
  key?: string;
  json?: boolean;
}

function profileOf({ kind, isWhole, bytes }: Image): string | undefined {
  if (kind !== "module" || !isWhole) return undefined;
  try {
    return PROFILES[compileModule(bytes.subarray(HEADER_SIZE)).manifest.profile];
  } catch {
    return "unknown";
  }
}

export function inspect(path: string, options: InspectOptions): void {
  const image = readImage(path);
  const { format, kind, device_class, abi, memory, counter, size, digest, id, isWhole } = image;
  const isSigned =
    options.key === undefined ? undefined : isSignedBy(image, readPublicKey(options.key));
  const signature = isSigned === undefined ? "unchecked" : isSigned ? "valid" : "invalid";
  const fields = {
    format,
    kind,
    profile: profileOf(image),
    device_class,
    abi,
    memory,
    counter,
    size,
    digest,
    id,
    payload: isWhole ? "intact" : "damaged",
    signature,
  };
  const rows = Object.entries(fields).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, value]],
  );
  console.log(options.json ? JSON.stringify(fields) : columns(rows));
  if (isSigned === false) throw new Failure(`${options.key ?? ""} did not sign this header`);
  if (!isWhole) throw new Failure("the payload is not the one that the header describes");
}
