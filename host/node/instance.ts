// One running module, on the JavaScript engine's WebAssembly.

import {
  ABI_VERSION,
  MANIFEST_SECTION,
  MAX_FILTER_SOURCES,
  OPTIONAL_EXPORTS,
  type hostImports,
  moduleExports,
  structs,
} from "../../abi/definition.js";
import { Refusal } from "./errors.js";
import { type Manifest, type Trap, decodeStruct, sizeOf } from "./structs.js";

export type ExportName = keyof typeof moduleExports;
export type Imports = Record<keyof typeof hostImports, (...args: number[]) => number | void>;

export interface CompiledModule {
  code: WebAssembly.Module;
  manifest: Manifest;
}

export class ModuleTrap extends Error {
  constructor(readonly trap: Trap) {
    super(trap);
  }
}

/** Traps the module unless the condition holds. Imports check their arguments with it. */
export function demand(condition: unknown): asserts condition {
  if (!condition) throw new ModuleTrap("bad-import");
}

/**
 * The size of the first ABI's manifest. Fields that were added later read as zero in older modules.
 */
const SHORTEST_MANIFEST = 48;

const compiled = new WeakMap<Uint8Array, CompiledModule>();

function readManifest(code: WebAssembly.Module): Manifest {
  const [section] = WebAssembly.Module.customSections(code, MANIFEST_SECTION);
  if (!section || section.byteLength < SHORTEST_MANIFEST)
    throw new Refusal("bad-module", "it has no manifest");
  const manifest = decodeStruct(
    structs.Manifest,
    Buffer.concat([new Uint8Array(section)], sizeOf(structs.Manifest)),
  );
  if (manifest.abi > ABI_VERSION) throw new Refusal("newer-abi");
  const { inbox, inboxSize, memory } = manifest;
  if (
    inbox % 4 !== 0 ||
    inbox + inboxSize > memory ||
    inboxSize < sizeOf(structs.Filter) + MAX_FILTER_SOURCES * 16
  ) {
    throw new Refusal("bad-module", "its manifest gives no usable inbox");
  }
  return manifest;
}

export function compileModule(bytes: Uint8Array): CompiledModule {
  let module = compiled.get(bytes);
  if (!module) {
    const copy = Uint8Array.from(bytes);
    if (!WebAssembly.validate(copy)) throw new Refusal("bad-module", "it is not valid WebAssembly");
    const code = new WebAssembly.Module(copy);
    module = { code, manifest: readManifest(code) };
    compiled.set(bytes, module);
  }
  return module;
}

export class Instance {
  readonly manifest: Manifest;
  private readonly exports: WebAssembly.Exports;
  private readonly memory: Uint8Array;
  private readonly fuel: WebAssembly.Global;

  constructor({ code, manifest }: CompiledModule, host: Imports) {
    try {
      this.exports = new WebAssembly.Instance(code, { host }).exports;
    } catch (error) {
      throw new Refusal("bad-module", (error as Error).message);
    }
    const { memory, fuel } = this.exports;
    const isWhole = Object.keys(moduleExports).every(
      (name) => OPTIONAL_EXPORTS.includes(name) || this.has(name as ExportName),
    );
    if (
      !isWhole ||
      !(fuel instanceof WebAssembly.Global) ||
      !(memory instanceof WebAssembly.Memory) ||
      memory.buffer.byteLength < manifest.memory
    ) {
      throw new Refusal("bad-module", "it lacks an export");
    }
    this.manifest = manifest;
    this.memory = new Uint8Array(memory.buffer, 0, manifest.memory);
    this.fuel = fuel;
  }

  get inbox(): Uint8Array {
    return this.bytes(this.manifest.inbox, this.manifest.inboxSize);
  }

  /** Loop iterations that the last call took. */
  get fuelUsed(): number {
    return this.manifest.fuel - (this.fuel.value as number);
  }

  has(name: ExportName): boolean {
    return typeof this.exports[name] === "function";
  }

  bytes(pointer: number, size: number): Uint8Array {
    demand(pointer >= 0 && size >= 0 && pointer + size <= this.memory.length);
    return this.memory.subarray(pointer, pointer + size);
  }

  /** Throws a ModuleTrap if the module fails, or returns more than `most`. */
  call(name: ExportName, args: number[], most: number): number {
    let result: number;
    this.fuel.value = this.manifest.fuel;
    try {
      result = (this.exports[name] as (...given: number[]) => number)(...args);
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) throw error;
      throw new ModuleTrap(this.fuel.value === 0 ? "out-of-fuel" : "fault");
    }
    if (!(result >= (name === "poll" ? -1 : 0) && result <= most))
      throw new ModuleTrap("bad-result");
    return result;
  }
}
