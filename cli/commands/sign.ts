import { type KeyObject, createPublicKey } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { ABI_VERSION } from "../../abi/definition.js";
import { compileModule } from "../../host/node/instance.js";
import { namedModule } from "../../toolchain/module/modules.js";
import { PROFILES, isProfile } from "../../toolchain/module/profiles.js";
import { InputError, progress } from "../../toolchain/system/errors.js";
import { readInput, writeOutput } from "../../toolchain/system/files.js";
import { configurationSteps } from "../board/messages.js";
import { encodeRecord } from "../board/records.js";
import { readConfig } from "../config/config.js";
import {
  CLASS_RULE,
  DEFAULT_CLASS,
  type Description,
  HEADER_SIZE,
  createImage,
  isDeviceClass,
} from "../update/image.js";
import { pointOf, readPrivateKey } from "../update/keys.js";

/** The largest configuration that fits the flash slot of every device. */
const LARGEST_CONFIGURATION = 4096 - HEADER_SIZE;

export interface SignOptions {
  key: string;
  counter: number;
  out: string;
  class?: string;
}

type Contents = Omit<Description, "counter"> & { payload: Uint8Array };

async function readModule(input: string): Promise<Contents> {
  const payload = await namedModule(input);
  const { manifest } = compileModule(payload);
  const { USUAL_NESTING, moduleFaults, nestingOf } = await import("../update/validate.js");
  const faults = moduleFaults(payload, manifest);
  if (faults.length > 0) throw new InputError(`${input} cannot be signed: ${faults.join("; ")}`);
  const nesting = nestingOf(payload);
  if (nesting > USUAL_NESTING)
    progress(
      `${input} has ${nesting} blocks within each other. A device refuses more than ${USUAL_NESTING}, unless its MCG_MAX_NESTING is higher`,
    );
  return {
    kind: "module",
    device_class: DEFAULT_CLASS,
    abi: manifest.abi,
    memory: manifest.memory,
    payload,
  };
}

function readConfiguration(input: string, key: KeyObject): Contents {
  const config = readConfig(input);
  const point = Buffer.from(pointOf(createPublicKey(key)));
  if (!config.management)
    throw new InputError(
      `${input} has no [management], and a device that took it could not be updated again`,
    );
  if (!config.management.public_key.some((each) => point.equals(each)))
    throw new InputError(
      `${input} does not trust the key that would sign it. To rotate keys, first sign one that lists both`,
    );
  const { setUp, requests } = configurationSteps(config);
  const payload = Buffer.concat([...setUp, ...requests].map(([, record]) => encodeRecord(record)));
  if (payload.length > LARGEST_CONFIGURATION)
    throw new InputError(
      `${input} takes ${payload.length} bytes, and an image holds ${LARGEST_CONFIGURATION}`,
    );
  return {
    kind: "configuration",
    device_class: config.management.device_class,
    abi: ABI_VERSION,
    memory: 0,
    payload,
  };
}

function isModule(input: string): boolean {
  if (isProfile(input) || /\.wasm$/i.test(input)) return true;
  if (!existsSync(input))
    throw new InputError(`${input} is no file, and none of the profiles ${PROFILES.join(", ")}`);
  return readInput(input, 1).toString("latin1", 0, 4) === "\0asm";
}

export async function sign(input: string, options: SignOptions): Promise<void> {
  if (options.class !== undefined && !isDeviceClass(options.class))
    throw new InputError(`--class must be ${CLASS_RULE}`);
  const isOutput = (path: string): boolean =>
    existsSync(path) && existsSync(options.out) && realpathSync(path) === realpathSync(options.out);
  if (isOutput(input) || isOutput(options.key))
    throw new InputError(`the image would overwrite ${options.out}`);
  const key = readPrivateKey(options.key);
  const { payload, ...contents } = isModule(input)
    ? await readModule(input)
    : readConfiguration(input, key);
  const description = {
    ...contents,
    counter: options.counter,
    device_class: options.class ?? contents.device_class,
  };
  const image = createImage(description, payload, key);
  writeOutput(options.out, image);
  console.log(
    `${options.out}: ${description.kind} for class ${description.device_class}, counter ${options.counter}, ${image.length} bytes`,
  );
}
