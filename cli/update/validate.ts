// What a module must be before it is signed. wasm3 validates nothing, so devices rely on this.

import binaryen from "binaryen";
import {
  OPTIONAL_EXPORTS,
  type Signature,
  hostImports,
  moduleExports,
} from "../../abi/definition.js";
import { FEATURES } from "../build/binaryen.js";
import { FUEL_EXPORT } from "../build/meter.js";

const words = (text: string): string => text.replace(/\s+/g, " ").replaceAll(" )", ")").trim();

function hasSignature(
  { params, results }: binaryen.FunctionInfo,
  count: number,
  returns: boolean,
): boolean {
  const types = binaryen.expandType(params);
  return (
    types.length === count &&
    types.every((type) => type === binaryen.i32) &&
    results === (returns ? binaryen.i32 : binaryen.none)
  );
}

function functionsOf(module: binaryen.Module): binaryen.FunctionInfo[] {
  return Array.from({ length: module.getNumFunctions() }, (_, at) =>
    binaryen.getFunctionInfo(module.getFunctionByIndex(at)),
  );
}

function exported(module: binaryen.Module, name: string): string | undefined {
  const found = module.getExport(name);
  return found ? binaryen.getExportInfo(found).value : undefined;
}

function* interfaceFaults(module: binaryen.Module, code: WebAssembly.Module): Generator<string> {
  const functions = functionsOf(module);
  const known: Record<string, Signature | undefined> = hostImports;
  for (const { module: from, name, kind } of WebAssembly.Module.imports(code)) {
    const signature =
      from === "host" && kind === "function" && Object.hasOwn(known, name)
        ? known[name]
        : undefined;
    if (!signature) yield `it imports ${from}.${name}, which no host has`;
    else if (
      functions.some(
        (each) =>
          each.base === name && !hasSignature(each, signature.params.length, !!signature.returns),
      )
    )
      yield `it imports ${name} with the wrong signature`;
  }
  for (const [name, { params }] of Object.entries(moduleExports)) {
    const found = functions.find((each) => each.name === exported(module, name));
    if (found ? !hasSignature(found, params.length, true) : !OPTIONAL_EXPORTS.includes(name))
      yield `it does not export ${name} as the ABI has it`;
  }
}

/** `bodies` has the text of each function. */
function* meterFaults(module: binaryen.Module, bodies: Map<string, string>): Generator<string> {
  const fuel = `$${exported(module, FUEL_EXPORT) ?? ""}`;
  const payment = `(if (i32.eqz (global.get ${fuel})) (then (unreachable))) (global.set ${fuel} (i32.sub (global.get ${fuel}) (i32.const 1)))`;
  const [payer] = [...bodies].find(([, body]) => body === `(block ${payment})`) ?? [];
  for (const [name, body] of bodies) {
    if (name !== payer && body.includes(`(global.set ${fuel} `))
      yield "it refills its own loop meter";
    for (const [, first] of body.matchAll(
      /\(loop(?: \$[^\s()]+)?(?: \(result \w+\))? (?:\(call \$([^\s()]+)\))?/g,
    ))
      if (first === undefined || first !== payer)
        yield "it has a loop that does not pay the meter; mcgate build adds that";
  }
}

/** The meter counts loops only, so recursion could run for ever between two turns of one. */
function recurses(module: binaryen.Module, bodies: Map<string, string>, table: string[]): boolean {
  const typeOf = (name: string): string =>
    binaryen
      .expandType(binaryen.getFunctionInfo(module.getFunction(name)).params)
      .map(() => "i32")
      .join(" ");
  const calleesOf = (body = ""): string[] => [
    ...[...body.matchAll(/\(call \$([^\s()]+)/g)].map(([, name = ""]) => name),
    ...table.filter((name) =>
      [...body.matchAll(/\(call_indirect \S+ \(type \S+ \(func(?: \(param ([^)]*)\))?/g)].some(
        ([, params = ""]) => params === typeOf(name),
      ),
    ),
  ];
  const cleared = new Set<string>();
  const reenters = (name: string, path: string[]): boolean => {
    if (path.includes(name)) return true;
    if (cleared.has(name)) return false;
    cleared.add(name);
    return calleesOf(bodies.get(name)).some((callee) => reenters(callee, [...path, name]));
  };
  return [...bodies.keys()].some((name) => reenters(name, []));
}

/** For valid WebAssembly that has a manifest. Each fault is a clause. */
export function moduleFaults(bytes: Uint8Array, code: WebAssembly.Module): string[] {
  const module = binaryen.readBinary(bytes);
  try {
    module.setFeatures(FEATURES);
    const text = module.emitText().replace(/"(\\.|[^"\\])*"/g, '""');
    if (/(?<![\w$.])f(32|64)\b|_f(32|64)\b(?<!\$\S*)/.test(text))
      return ["it uses floating point, which devices leave out of wasm3"];
    if (!module.validate()) return ["it uses WebAssembly features that wasm3 lacks"];
    const defined = functionsOf(module).filter(({ body }) => body);
    const bodies = new Map(defined.map(({ name, body }) => [name, words(binaryen.emitText(body))]));
    const table = [...text.matchAll(/^ \(elem \S+ .*$/gm)].flatMap(([line]) =>
      defined
        .map(({ name }) => name)
        .filter((name) => line.split(/[ ()]/).slice(3).includes(`$${name}`)),
    );
    const faults = [...interfaceFaults(module, code), ...meterFaults(module, bodies)];
    return [...new Set(faults), ...(recurses(module, bodies, table) ? ["it is recursive"] : [])];
  } finally {
    module.dispose();
  }
}
