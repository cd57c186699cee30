// The kinds of value that configuration files hold. Each message continues a sentence that begins
// with the key.

import { z } from "zod";
import {
  type Address,
  formatAddress,
  isIpv6,
  isMulticast,
  isSource,
  networkOf,
  tryAddress,
  tryPrefix,
} from "../../host/node/address.js";

const UNITS: Record<string, number> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  min: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};

/** Milliseconds, from seconds as a number or from text such as "125s", "2m5s" or "500ms". */
export function tryDuration(value: string | number): number | undefined {
  const text = String(value).toLowerCase().replaceAll(" ", "");
  if (/^\d+(\.\d+)?$/.test(text)) return Math.round(Number(text) * 1000);
  let total = 0;
  const rest = text.replace(
    /(\d+(?:\.\d+)?)(ms|min|s|m|h|d)/gy,
    (_, count: string, unit: string) => {
      total += Number(count) * (UNITS[unit] ?? 0);
      return "";
    },
  );
  return text !== "" && rest === "" ? Math.round(total) : undefined;
}

/** A value that `read` turns into what we use, or into undefined if it is not `allowed`. */
export function converted<In, Out>(
  input: z.ZodType<In>,
  allowed: string,
  read: (value: In) => Out | undefined,
): z.ZodType<Out> {
  const json = z.toJSONSchema(input);
  delete json.$schema;
  return z
    .unknown()
    .meta(json)
    .transform((value, context) => {
      const typed = input.safeParse(typeof value === "string" ? value.trim() : value);
      const result = typed.success ? read(typed.data) : undefined;
      if (result !== undefined) return result;
      const found = value === undefined ? "is missing, and " : `is ${JSON.stringify(value)}, and `;
      context.addIssue({ code: "custom", message: `${found}must be ${allowed}` });
      return z.NEVER;
    });
}

export function table<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? Object.keys(shape).join(" ") : "must be a table",
  });
}

/** A list. A single item may be written without brackets. */
export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  const one = z.toJSONSchema(item, { io: "input" });
  delete one.$schema;
  return z
    .unknown()
    .meta({ anyOf: [one, { type: "array", items: one }] })
    .transform((value) => (Array.isArray(value) ? (value as unknown[]) : [value]))
    .pipe(z.array(item));
}

export const durationInput = z.union([z.string(), z.number()]);
export const duration = converted(
  durationInput,
  'a time such as 125, "125s" or "2m5s"',
  tryDuration,
);
export const text = (allowed: string): z.ZodType<string> =>
  converted(z.string().min(1), allowed, (value) => value);

export function whole(least: number, most: number): z.ZodType<number> {
  return converted(
    z.int().min(least).max(most),
    `a whole number from ${least} to ${most}`,
    (value) => value,
  );
}

export const NAME = z
  .string()
  .refine((name) => Buffer.byteLength(name) < 64, "must take at most 63 bytes")
  .regex(
    /^[\p{L}\p{N}_][\p{L}\p{N}_. -]{0,30}$/u,
    "must be a name of up to 31 letters, digits, spaces and - _ .",
  );

/** A prefix in canonical form. */
export function prefix(
  allowed: string,
  fits: (address: Address, length: number) => boolean,
): z.ZodType<string> {
  return converted(z.string(), allowed, (value) => {
    const read = tryPrefix(value);
    return read && fits(read.address, read.length)
      ? `${formatAddress(read.address)}/${read.length}`
      : undefined;
  });
}

/** A prefix with its host bits cleared. An address without a length matches only itself. */
export function range(allowed: string, fits: (address: Address) => boolean): z.ZodType<string> {
  return converted(z.string(), allowed, (value) => {
    const whole = tryAddress(value);
    const read = whole ? { address: whole, length: whole.length * 8 } : tryPrefix(value);
    const bits = read && networkOf(read);
    return read && bits && fits(bits) ? `${formatAddress(bits)}/${read.length}` : undefined;
  });
}

export const unicastAddress = converted(z.string(), "a unicast address", (value) => {
  const address = tryAddress(value);
  return address && isSource(address) ? formatAddress(address) : undefined;
});

export const groupAddress = converted(z.string(), "a multicast address", (value) => {
  const address = tryAddress(value);
  return address && isMulticast(address) ? formatAddress(address) : undefined;
});

export interface Channel {
  group: string;
  source?: string;
}

export const channel = converted(
  z.string(),
  '"G" or "S,G", where G is a multicast address and S a unicast one of its family',
  (value): Channel | undefined => {
    const addresses = value.split(",").map((part) => tryAddress(part.trim()));
    const [group, source] = addresses.toReversed();
    if (!group || !isMulticast(group) || addresses.length > 2) return undefined;
    if (addresses.length === 1) return { group: formatAddress(group) };
    if (!source || !isSource(source) || isIpv6(source) !== isIpv6(group)) return undefined;
    return { group: formatAddress(group), source: formatAddress(source) };
  },
);

export const formatChannel = ({ group, source }: Channel): string =>
  source ? `${source},${group}` : group;
