import { describeRange, formatSetting } from "../../abi/describe.js";
import {
  DEFAULT_SSM_RANGE,
  FIRST_LATER_SETTING,
  MAX_SSM_PREFIXES,
  type Setting,
  type SettingKey,
  settingEntries,
  type settings,
  specialValue,
} from "../../abi/settings.js";
import { isIpv6, isMulticast, parsePrefix, tryAddress, tryPrefix } from "./address.js";
import { ROLES, type Role } from "./structs.js";

interface ValueTypes {
  role: Role;
  switch: boolean;
  prefixes: readonly string[];
  address: string;
  count: number;
  code: number;
  /** Milliseconds. */
  duration: number;
}

/** An interface's settings, under the keys of the configuration file. */
export type Settings = {
  -readonly [Key in SettingKey]: ValueTypes[(typeof settings)[Key]["type"]];
};

function defaultOf({ type, default: value }: Setting): Settings[SettingKey] {
  if (type === "prefixes") return [DEFAULT_SSM_RANGE];
  if (type === "address") return "0.0.0.0";
  if (type === "role") return ROLES[value] ?? "host";
  return type === "switch" ? value === 1 : value;
}

export const DEFAULT_SETTINGS: Readonly<Settings> = Object.fromEntries(
  settingEntries.map(([key, setting]) => [key, defaultOf(setting)]),
) as Settings;

function numberOf(value: Settings[SettingKey]): number {
  if (typeof value !== "string") return Number(value);
  const address = tryAddress(value);
  return address?.length === 4 ? Buffer.from(address).readUInt32LE() : ROLES.indexOf(value as Role);
}

function isSsmRange(texts: readonly string[]): boolean {
  const fits = (text: string): boolean => {
    const prefix = tryPrefix(text);
    return !!prefix && !isIpv6(prefix.address) && isMulticast(prefix.address) && prefix.length >= 4;
  };
  return texts.length <= MAX_SSM_PREFIXES && texts.every(fits);
}

function ruleBroken(key: SettingKey, setting: Setting, all: Settings): string | undefined {
  const allowed = `must be ${describeRange(key)}`;
  if (key === "ssm_range") return isSsmRange(all[key]) ? undefined : allowed;
  const value = numberOf(all[key]);
  const within = ([least, most]: readonly [number, number]): boolean =>
    value >= least && value <= most;
  const inRange =
    Number.isInteger(value) && (within([setting.min, setting.max]) || value === specialValue(key));
  if (!inRange || (setting.taken && within(setting.taken))) return allowed;

  const [below, differsFrom] = [setting.below, setting.differsFrom] as (SettingKey | undefined)[];
  if (below && value >= numberOf(all[below])) {
    return `is ${formatSetting(key, value)}, and must be less than ${below}, which is ${formatSetting(below, numberOf(all[below]))}`;
  }
  return differsFrom && value === all[differsFrom] ? `must differ from ${differsFrom}` : undefined;
}

/** Each setting that is not allowed, with the rest of a sentence that begins with its key. */
export function settingFaults(all: Settings): [SettingKey, string][] {
  return settingEntries.flatMap(([key, setting]) => {
    const rule = ruleBroken(key, setting, all);
    return rule ? [[key, rule] as [SettingKey, string]] : [];
  });
}

/** Encodes the settings as the ABI's Settings struct. */
export function encodeSettings(all: Settings): Uint8Array {
  const parts = settingEntries.map(([key]) => {
    const bytes = Buffer.alloc(key === "ssm_range" ? MAX_SSM_PREFIXES * 8 : 4);
    if (key !== "ssm_range") bytes.writeUInt32LE(numberOf(all[key]) >>> 0);
    else {
      all[key]
        .slice(0, MAX_SSM_PREFIXES)
        .map(parsePrefix)
        .forEach(({ address, length }, slot) => {
          bytes.set(address.subarray(0, 4), slot * 8);
          bytes.writeUInt32LE(length, slot * 8 + 4);
        });
    }
    return bytes;
  });
  return Buffer.concat(parts);
}

export const SETTINGS_SIZE = encodeSettings(DEFAULT_SETTINGS).length;

/**
 * For a configuration's record. It ends before later settings that have their defaults, so that
 * firmware which does not know them takes it.
 */
export function encodeStoredSettings(all: Settings): Uint8Array {
  const keys = settingEntries.map(([key]) => key);
  const later = keys.slice(keys.indexOf(FIRST_LATER_SETTING));
  const needed = later.findLastIndex((key) => all[key] !== DEFAULT_SETTINGS[key]) + 1;
  return encodeSettings(all).subarray(0, SETTINGS_SIZE - 4 * (later.length - needed));
}
