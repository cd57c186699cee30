// The schema of the [management] table.

import { resolve } from "node:path";
import { z } from "zod";
import { InputError } from "../../toolchain/system/errors.js";
import { CLASS_RULE, DEFAULT_CLASS, isDeviceClass } from "../update/image.js";
import { pointOf, readPublicKey } from "../update/keys.js";
import { converted, durationInput, listOf, table, text, tryDuration } from "./values.js";

export interface ManagementConfig {
  interface: string;
  port?: number;
  /** The public keys, as uncompressed points (SEC 1). */
  public_key: Uint8Array[];
  storage?: string;
  device_class: string;
  trial: number;
}

const DAY = 86_400_000;

/** Resolves a path against a folder. Backslashes count as separators, as on Windows. */
export const pathIn = (folder: string, path: string): string =>
  resolve(folder, path.replaceAll("\\", "/"));

export function managementKeys(folder: string): {
  [Key in keyof ManagementConfig]-?: z.ZodType<ManagementConfig[Key]>;
} {
  const key = text("the path of a public key").transform((path, context) => {
    try {
      return pointOf(readPublicKey(pathIn(folder, path)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: `is not usable: ${error.message}` });
      return z.NEVER;
    }
  });
  return {
    interface: text("the name of an interface").describe("The one interface that serves CoAP"),
    port: converted(z.number(), "a port from 1 to 65535", (port) =>
      Number.isInteger(port) && port >= 1 && port <= 0xffff ? port : undefined,
    )
      .optional()
      .describe("Its UDP port. Without one, the firmware's, which is 5683 by default"),
    public_key: listOf(key)
      .refine((keys) => keys.length === 1 || keys.length === 2, "must name one key, or two")
      .describe("The PEM file of the key that signs images, or two while keys are rotated"),
    storage: text("the path of a file")
      .transform((path) => pathIn(folder, path))
      .optional()
      .describe(
        "The file that is the board's flash under `mcgate run`. Without one, updates last until the node ends",
      ),
    device_class: converted(z.string(), CLASS_RULE, (name) =>
      isDeviceClass(name) ? name : undefined,
    )
      .default(DEFAULT_CLASS)
      .describe("Only images of this class are taken; `generic` by default"),
    trial: converted(durationInput, "a time from 10ms to 1d", (value) => {
      const time = tryDuration(value) ?? 0;
      return time >= 10 && time <= DAY ? time : undefined;
    })
      .default(30_000)
      .describe("How long an image must stay healthy to be confirmed; 30s by default"),
  };
}

export const managementSchema = (folder: string): z.ZodType<ManagementConfig | undefined> =>
  table(managementKeys(folder)).optional();
