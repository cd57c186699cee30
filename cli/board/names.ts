export const BOARD_NAMES = ["desktop", "mps2-an385"] as const;
export type BoardName = (typeof BOARD_NAMES)[number];
