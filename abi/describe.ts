// Settings in words, for error messages and the reference page.

import { enums } from "./definition.js";
import {
  DEFAULT_SSM_RANGE,
  FOREVER,
  MAX_SSM_PREFIXES,
  type Setting,
  type SettingKey,
  settings,
  specialValue,
} from "./settings.js";

const ROLES = Object.keys(enums.Role);

export function formatDuration(milliseconds: number): string {
  return milliseconds % 1000 === 0 || milliseconds > 1000
    ? `${milliseconds / 1000}s`
    : `${milliseconds}ms`;
}

export function formatSetting(key: SettingKey, value: number): string {
  switch (settings[key].type) {
    case "duration":
      return formatDuration(value);
    case "switch":
      return String(value === 1);
    case "role":
      return ROLES[value] ?? String(value);
    case "address":
      return [...new Uint8Array(Uint32Array.of(value).buffer)].join(".");
    case "prefixes":
      return DEFAULT_SSM_RANGE;
    default:
      return String(value);
  }
}

export function describeDefault(key: SettingKey): string {
  return settings[key].derived ?? formatSetting(key, settings[key].default);
}

export function describeRange(key: SettingKey): string {
  const { type, min, max, taken, below, differsFrom }: Setting = settings[key];
  if (type === "role") return ROLES.join(", ");
  if (type === "address") return "an IPv4 address";
  if (type === "switch") return "true or false";
  if (type === "prefixes") return `up to ${MAX_SSM_PREFIXES} IPv4 multicast prefixes`;
  return [
    `${formatSetting(key, min)} to ${formatSetting(key, max)}`,
    specialValue(key) === FOREVER && 'or "forever"',
    taken && `but not ${taken[0]} to ${taken[1]}`,
    below && `less than ${below}`,
    differsFrom && `different from ${differsFrom}`,
  ]
    .filter(Boolean)
    .join(", ");
}
