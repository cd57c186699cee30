export const NOTICE = "Generated from abi/ by `npm run generate`. Do not edit.";

const words = (name: string): string[] => name.split(/[-_]|(?<=[a-z0-9])(?=[A-Z])/);

export const snake = (name: string): string => words(name).join("_").toLowerCase();
export const pascal = (name: string): string =>
  words(name)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join("");
export const camel = (name: string): string => name.charAt(0).toLowerCase() + pascal(name).slice(1);
