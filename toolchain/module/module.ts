import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import asc from "assemblyscript/asc";
import { ABI_VERSION, MANIFEST_SECTION, hostImports, structs } from "../../abi/definition.js";
import { type Manifest, encodeStruct } from "../../host/node/structs.js";
import { ROOT } from "../system/paths.js";
import { fromText, toText, transform } from "./binaryen.js";
import { LARGEST, worthInlining } from "./inlining.js";
import { meterLoops } from "./meter.js";
import { type Capacities, PROFILES, type Profile } from "./profiles.js";
import { lowerBranches } from "./wasm3/branches.js";
import { stackSize } from "./wasm3/stack-size.js";
import { type Branch, functionsIn, is, parseTree, printTree, walk } from "./wasm3/tree.js";

const PAGE = 65536;
/** The module's top-level code, which lays out its tables. The build runs it, and keeps the result. */
const LAY_OUT = "layOut";

const ASSUMPTIONS = ["--low-memory-unused", "--zero-filled-memory"];
/**
 * Lets Binaryen remove unused loads. This is for our own code only, as other code may trap on
 * purpose.
 */
const OUR_ASSUMPTIONS = [...ASSUMPTIONS, "--traps-never-happen"];
/** Knowing which functions only read, Binaryen can reorder and merge calls of them. */
const SHRINK = ["--generate-global-effects", "-Oz"];
const INLINE_UP_TO = "--always-inline-max-function-size";
const NO_SINGLE_CALL_INLINING = ["--one-caller-inline-max-function-size", "0"];
/** Passes that tidy up without undoing lowerBranches, which has taken values out of blocks. */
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
  /** An entry file to compile in place of the profile's own. */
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

function instantiate(binary: Uint8Array): WebAssembly.Exports {
  const host = Object.fromEntries(Object.keys(hostImports).map((name) => [name, (): number => 0]));
  return new WebAssembly.Instance(new WebAssembly.Module(binary.slice()), { host }).exports;
}

/** Instantiates the module, which lays out its tables, and asks it for the result. */
function probe(text: string): Record<keyof typeof PROBES, number> {
  const exports = instantiate(fromText(withPages(text, 4096)));
  const ask = (name: string): number => (exports[name] as () => number)();
  ask(LAY_OUT);
  return {
    memory: ask(PROBES.memory),
    inbox: ask(PROBES.inbox),
    inboxSize: ask(PROBES.inboxSize),
    roles: ask(PROBES.roles),
  };
}

/**
 * The fuel for one call. It exceeds the worst valid case: a full packet of sources, each looked up
 * in a full list.
 */
function fuelFor(constants: Map<string, number>): number {
  const entries =
    (constants.get("MAX_GROUPS") ?? 0) +
    (constants.get("MAX_SOURCES") ?? 0) +
    (constants.get("MAX_MEMBERS") ?? 0);
  return Math.min(65536 + entries * (constants.get("MAX_MTU") ?? 0), 0x7fffffff);
}

/** A function that a profile has plugged in is found through memory that never changes. */
function withDirectCalls(binary: Uint8Array): Branch {
  const words = new Uint32Array((instantiate(binary).memory as WebAssembly.Memory).buffer);
  const tree = parseTree(toText(binary));
  for (const call of walk(tree)) {
    const index = call.at(-1);
    if (call[0] === "call_indirect" && is(index, "i32.load") && is(index[1], "i32.const"))
      index.splice(0, Infinity, "i32.const", String(words[Number(index[1][1]) / 4]));
  }
  return tree;
}

/** `asc` optimises nothing, so that all inlining is chosen here. */
async function optimise(
  binary: Uint8Array,
  assumptions: string[],
  largest: number,
): Promise<Branch> {
  const options = [...assumptions, ...NO_SINGLE_CALL_INLINING];
  const tidied = await transform(
    "wasm-opt",
    [...options, INLINE_UP_TO, "3", ...SHRINK, ...SHRINK],
    binary,
  );
  const tree = withDirectCalls(tidied);
  const chosen = worthInlining(tree, largest);
  const others = [...functionsIn(tree).keys()]
    .filter((name) => !chosen.has(name))
    .map((name) => `--no-inline=${name.slice(1)}`);
  const inlined = await transform(
    "wasm-opt",
    [
      ...options,
      ...others,
      INLINE_UP_TO,
      "10000",
      "--directize",
      "--inlining-optimizing",
      ...SHRINK,
    ],
    fromText(printTree(tree)),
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
  const largest = constants.has("MAX_MEMBERS") ? LARGEST.router : LARGEST.host;
  const optimised = fromText(
    printTree(await optimise(laidOut, options.entry ? ASSUMPTIONS : OUR_ASSUMPTIONS, largest)),
    (module) => {
      module.runPasses(TIDYING_PASSES);
    },
  );
  // Metering comes last, so that no optimisation can create a loop that uses no fuel.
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
