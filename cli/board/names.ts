export const BOARD_NAMES = ["desktop", "mps2-an385"] as const;
export type BoardName = (typeof BOARD_NAMES)[number];

/** The boards that `mcgate init` knows. Each is a folder of boards/ with an example. */
export const STARTERS = [...BOARD_NAMES, "esp32", "pico", "stm32", "cmake"] as const;
export type Starter = (typeof STARTERS)[number];
