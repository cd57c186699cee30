export const BOARD_NAMES = ["desktop"] as const;
export type BoardName = (typeof BOARD_NAMES)[number];
