// The files of wasm3, lwIP and the host, which every board is built on.

import { basename, join } from "node:path";
import { ROOT } from "../system/paths.js";
import { type Program, cFiles, inProject } from "./native.js";
import { sourceFolder } from "./sources.js";

export const LWIP_VERSIONS = ["2.1.3", "2.2.1"] as const;
export type LwipVersion = (typeof LWIP_VERSIONS)[number];

/** The files of lwIP that the host replaces. */
const REPLACED = ["igmp.c", "mld6.c", "timeouts.c"];
/** Files of ours that only include third-party code. */
const WRAPPERS = ["mcg_wasm3.c", "mcg_timeouts.c"];

export type Stack = Pick<Program, "includes" | "systemIncludes" | "ours" | "theirs"> & {
  lwip: string;
};

/** lwIP as it comes, for a board with Ethernet. */
export function lwipFiles(lwip: string): string[] {
  const core = ["core", "core/ipv4", "core/ipv6"].flatMap((folder) =>
    cFiles(join(lwip, "src", folder)),
  );
  return [...core, join(lwip, "src/netif/ethernet.c")];
}

export async function stack(version: LwipVersion = "2.2.1"): Promise<Stack> {
  const wasm3 = await sourceFolder("wasm3");
  const lwip = await sourceFolder(`lwip-${version}`);
  const host = [...cFiles(join(ROOT, "host/core")), ...cFiles(join(ROOT, "host/lwip"))];
  const isWrapper = (file: string): boolean => WRAPPERS.includes(basename(file));
  return {
    lwip,
    includes: inProject("boards/common", "host/core", "host/lwip"),
    systemIncludes: [wasm3, join(lwip, "src/include")],
    ours: host.filter((file) => !isWrapper(file)),
    theirs: [
      ...host.filter(isWrapper),
      ...lwipFiles(lwip).filter((file) => !REPLACED.includes(basename(file))),
    ],
  };
}

const MBEDTLS_FILES = [
  ...[
    "asn1parse",
    "asn1write",
    "bignum",
    "bignum_core",
    "constant_time",
    "ecdsa",
    "ecp",
    "ecp_curves",
  ],
  ...[
    "md",
    "platform_util",
    "psa_crypto",
    "psa_crypto_client",
    "psa_crypto_driver_wrappers_no_static",
  ],
  ...[
    "psa_crypto_ecp",
    "psa_crypto_hash",
    "psa_crypto_mac",
    "psa_crypto_random",
    "psa_crypto_slot_management",
    "psa_util",
    "sha256",
  ],
];

export const CONSOLE_FILES = cFiles(join(ROOT, "boards/common/console"));

/** The stack with the updater and the console, as a board that the command runs has it. */
export async function managedStack(version?: LwipVersion): Promise<Stack> {
  const base = await stack(version);
  const mbedtls = await sourceFolder("mbedtls");
  return {
    lwip: base.lwip,
    includes: [...base.includes, ...inProject("host/update")],
    systemIncludes: [...base.systemIncludes, join(mbedtls, "include")],
    ours: [
      ...base.ours,
      ...cFiles(join(ROOT, "host/update")),
      ...CONSOLE_FILES,
      ...inProject("boards/common/crypto.c"),
    ],
    theirs: [...base.theirs, ...MBEDTLS_FILES.map((name) => join(mbedtls, "library", `${name}.c`))],
  };
}

/** Without wasm3, for modules that are compiled ahead of time. It needs MCG_AHEAD_OF_TIME. */
export function withNativeModules<T extends Pick<Program, "theirs">>(base: T, files: string[]): T {
  return {
    ...base,
    theirs: [...files, ...base.theirs.filter((file) => basename(file) !== "mcg_wasm3.c")],
  };
}
