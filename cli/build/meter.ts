// wasm3 cannot interrupt a loop, so every loop of a module pays from a counter that the host fills.

/** The exported global. A call traps when it reaches zero. */
export const FUEL_EXPORT = "fuel";

const LOOP_HEAD = /^ *\(loop\b.*$/gm;

/** Takes and returns Binaryen's text form, in which each instruction begins a line. */
export function meterLoops(text: string, initialFuel: number): string {
  const metered = text.replace(LOOP_HEAD, "$&\n(call $meter:pay)");
  // A call is slower than paying in line, and a seventh of the size.
  const additions = `
    (global $meter:fuel (mut i32) (i32.const ${initialFuel}))
    (export "${FUEL_EXPORT}" (global $meter:fuel))
    (func $meter:pay
      (if (i32.eqz (global.get $meter:fuel)) (then (unreachable)))
      (global.set $meter:fuel (i32.sub (global.get $meter:fuel) (i32.const 1))))`;
  return `${metered.slice(0, metered.lastIndexOf(")"))}${additions})`;
}
