import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import asc from "assemblyscript/asc";
import { ABI_VERSION, MANIFEST_SECTION, hostImports, structs } from "../../abi/definition.js";
import { type Manifest, encodeStruct } from "../../host/node/structs.js";
import { fromText, toText, transform } from "./binaryen.js";
import { meterLoops } from "./meter.js";
import { ROOT } from "./paths.js";
import { type Capacities, PROFILES, type Profile } from "./profiles.js";
import { lowerBranches } from "./wasm3/branches.js";
import { stackSize, worthInlining } from "./wasm3/cost.js";
import { type Branch, functionsIn, parseTree, printTree } from "./wasm3/tree.js";

const PAGE = 65536;
/** The module's top-level code, which lays out its tables. The build runs it, and keeps the result. */
const LAY_OUT = "layOut";

/** Loads may leave their conditions, as the module's own never trap. */
const ASSUMPTIONS = ["--ignore-implicit-traps", "--low-memory-unused", "--zero-filled-memory"];
const INLINE_UP_TO = "--always-inline-max-function-size";
/** Those that tidy up, and put no values back into blocks. */
const TIDYING_PASSES = ["dce", "remove-unused-names", "merge-blocks", "vacuum"];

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
      "--exportStart",
      LAY_OUT,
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

function withPages(text: string, pages: number): string {
  return text.replace(/^( *\(memory \S+) .*$/m, `$1 ${pages} ${pages})`);
}

/** Instantiates the module, which lays out its tables, and asks it for the result. */
function probe(text: string): Record<keyof typeof PROBES, number> {
  const host = Object.fromEntries(Object.keys(hostImports).map((name) => [name, (): number => 0]));
  const roomy = new WebAssembly.Module(fromText(withPages(text, 4096)));
  const { exports } = new WebAssembly.Instance(roomy, { host });
  const ask = (name: string): number => (exports[name] as () => number)();
  ask(LAY_OUT);
  return {
    memory: ask(PROBES.memory),
    inbox: ask(PROBES.inbox),
    inboxSize: ask(PROBES.inboxSize),
    roles: ask(PROBES.roles),
  };
}

/** Above the worst honest call: a full packet of sources, each looked up in a full list. */
function fuelFor(constants: Map<string, number>): number {
  const entries =
    (constants.get("MAX_GROUPS") ?? 0) +
    (constants.get("MAX_SOURCES") ?? 0) +
    (constants.get("MAX_MEMBERS") ?? 0);
  return Math.min(65536 + entries * (constants.get("MAX_MTU") ?? 0), 0x7fffffff);
}

/** For the least memory once wasm3 has compiled it, which is five times the module's own size. */
async function optimise(binary: Uint8Array): Promise<Branch> {
  const small = await transform(
    "wasm-opt",
    [...ASSUMPTIONS, INLINE_UP_TO, "3", "-Oz", "-Oz"],
    binary,
  );
  const tree = parseTree(toText(small));
  const chosen = worthInlining(tree);
  const others = [...functionsIn(tree).keys()]
    .filter((name) => !chosen.has(name))
    .map((name) => `--no-inline=${name.slice(1)}`);
  const inlined = await transform(
    "wasm-opt",
    [...ASSUMPTIONS, ...others, INLINE_UP_TO, "1000", "--inlining-optimizing", "-Oz"],
    small,
  );
  return lowerBranches(parseTree(toText(inlined)));
}

export async function buildModule(
  profile: Profile,
  options: ModuleOptions = {},
): Promise<Uint8Array> {
  const constants = constantsOf(profile, options.capacities ?? {});
  const entry = options.entry ?? join(ROOT, "assembly/profiles", `${profile}.ts`);
  const text = toText(await compile(entry, profile, constants));
  const layout = probe(text);
  const fuel = fuelFor(constants);
  const bare = fromText(withPages(text, Math.ceil(layout.memory / PAGE)), (module) => {
    for (const name of Object.values(PROBES)) module.removeExport(name);
  });
  const laidOut = await transform("wasm-ctor-eval", [`--ctors=${LAY_OUT}`], bare);
  const optimised = fromText(printTree(await optimise(laidOut)), (module) => {
    module.runPasses(TIDYING_PASSES);
  });
  // Metered last, so that no optimisation makes a loop that does not pay.
  const metered = meterLoops(parseTree(toText(optimised)), fuel);
  const manifest: Manifest = {
    ...layout,
    abi: ABI_VERSION,
    fuel,
    stack: stackSize(metered),
    profile: PROFILES.indexOf(profile),
    interfaces: constants.get("MAX_INTERFACES") ?? 0,
    groups: constants.get("MAX_GROUPS") ?? 0,
    sources: constants.get("MAX_SOURCES") ?? 0,
    members: constants.get("MAX_MEMBERS") ?? 0,
  };
  return fromText(printTree(metered), (module) => {
    module.addCustomSection(MANIFEST_SECTION, encodeStruct(structs.Manifest, manifest));
    module.runPasses(["reorder-functions"]);
  });
}
