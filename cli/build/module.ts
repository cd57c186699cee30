import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";
import binaryen from "binaryen";
import { ABI_VERSION, MANIFEST_SECTION, hostImports, structs } from "../../abi/definition.js";
import { type Manifest, encodeStruct } from "../../host/node/structs.js";
import { meterLoops } from "./meter.js";
import { ROOT } from "./paths.js";
import type { Capacities, Profile } from "./profiles.js";

const PAGE = 65536;
const FEATURES =
  binaryen.Features.MutableGlobals |
  binaryen.Features.SignExt |
  binaryen.Features.BulkMemory |
  binaryen.Features.BulkMemoryOpt;

const SHRINK_OPTIONS = [
  ...["--enable-mutable-globals", "--enable-sign-ext", "--enable-bulk-memory"],
  ...["--always-inline-max-function-size", "3", "--ignore-implicit-traps", "--low-memory-unused"],
  ...["--zero-filled-memory", "-Oz", "--converge"],
];

/** The exports through which a module tells the build about itself. */
const PROBES = {
  memory: "manifestMemory",
  inbox: "manifestInbox",
  inboxSize: "manifestInboxSize",
  roles: "manifestRoles",
} as const;

export interface ModuleOptions {
  capacities?: Capacities;
  /** In place of the profile's own entry point. */
  entry?: string;
}

interface AsConfig {
  targets: Record<Profile, { use: string[] }>;
}

/** The profile's constants from asconfig.json, with the chosen capacities in place. */
function constantsOf(profile: Profile, capacities: Capacities): Map<string, number> {
  const config = JSON.parse(readFileSync(join(ROOT, "asconfig.json"), "utf8")) as AsConfig;
  const constants = new Map<string, number>();
  for (const definition of config.targets[profile].use) {
    const [name = "", value] = definition.split("=");
    constants.set(name, Number(value));
  }
  for (const [name, value] of Object.entries(capacities)) {
    constants.set(`MAX_${name.toUpperCase()}`, value);
  }
  return constants;
}

async function compile(
  entry: string,
  profile: Profile,
  constants: Map<string, number>,
): Promise<Uint8Array> {
  let binary: Uint8Array | undefined;
  const definitions = [...constants].flatMap(([name, value]) => ["--use", `${name}=${value}`]);
  const { error, stderr } = await asc.main(
    [
      relative(ROOT, entry),
      "--baseDir",
      ROOT,
      "--config",
      "asconfig.json",
      ...definitions,
      "-o",
      "module.wasm",
    ],
    {
      writeFile(_name, contents): void {
        if (contents instanceof Uint8Array) binary = contents;
      },
    },
  );
  const diagnostics = (stderr as { toString(): string }).toString();
  if (error || !binary || diagnostics.includes("WARNING")) {
    throw new Error(`the ${profile} module does not compile:\n${diagnostics}`);
  }
  return binary;
}

function toText(binary: Uint8Array): string {
  const module = binaryen.readBinary(binary);
  module.setFeatures(FEATURES);
  const text = module.emitText();
  module.dispose();
  return text;
}

function fromText(text: string, edit?: (module: binaryen.Module) => void): Uint8Array<ArrayBuffer> {
  const module = binaryen.parseText(text);
  module.setFeatures(FEATURES);
  edit?.(module);
  if (!module.validate()) throw new Error("Binaryen produced an invalid module");
  const binary = Uint8Array.from(module.emitBinary());
  module.dispose();
  return binary;
}

function withPages(text: string, pages: number): string {
  return text.replace(/^( *\(memory \S+) .*$/m, `$1 ${pages} ${pages})`);
}

/** Instantiates the module, which lays out its tables, and asks it for the result. */
function probe(text: string): Record<keyof typeof PROBES, number> {
  const host = Object.fromEntries(
    Object.keys(hostImports).map((name) => [name, (): void => undefined]),
  );
  const roomy = new WebAssembly.Module(fromText(withPages(text, 4096)));
  const { exports } = new WebAssembly.Instance(roomy, { host });
  const ask = (name: string): number => (exports[name] as () => number)();
  return {
    memory: ask(PROBES.memory),
    inbox: ask(PROBES.inbox),
    inboxSize: ask(PROBES.inboxSize),
    roles: ask(PROBES.roles),
  };
}

/**
 * Inlines the field accessors, and lets loads be hoisted out of conditions, which is safe as the
 * module's own loads never trap. Binaryen's API has no switch for that, so its command does it.
 */
function shrink(binary: Uint8Array): Uint8Array {
  const wasmOpt = fileURLToPath(new URL("bin/wasm-opt", import.meta.resolve("binaryen")));
  const folder = mkdtempSync(join(tmpdir(), "mcgate-"));
  const file = join(folder, "module.wasm");
  try {
    writeFileSync(file, binary);
    execFileSync(process.execPath, [wasmOpt, file, "-o", file, ...SHRINK_OPTIONS]);
    return readFileSync(file);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Above the worst honest call: a full packet of sources, each looked up in a full list. */
function fuelFor(constants: Map<string, number>): number {
  const entries = (constants.get("MAX_GROUPS") ?? 0) + (constants.get("MAX_SOURCES") ?? 0);
  return Math.min(65536 + entries * (constants.get("MAX_MTU") ?? 0), 0x7fffffff);
}

export async function buildModule(
  profile: Profile,
  options: ModuleOptions = {},
): Promise<Uint8Array> {
  const constants = constantsOf(profile, options.capacities ?? {});
  const entry = options.entry ?? join(ROOT, "assembly/profiles", `${profile}.ts`);
  const text = toText(await compile(entry, profile, constants));
  const manifest: Manifest = {
    abi: ABI_VERSION,
    fuel: fuelFor(constants),
    interfaces: constants.get("MAX_INTERFACES") ?? 0,
    ...probe(text),
  };
  const bare = fromText(withPages(text, Math.ceil(manifest.memory / PAGE)), (module) => {
    for (const name of Object.values(PROBES)) module.removeExport(name);
  });
  // Metered last, so that no optimisation makes a loop that does not pay.
  return fromText(meterLoops(toText(shrink(bare)), manifest.fuel), (module) => {
    module.addCustomSection(MANIFEST_SECTION, encodeStruct(structs.Manifest, manifest));
    module.runPasses(["reorder-functions"]);
  });
}
