const host = { send() {} };

export default {
  entries: ["tests/unit/all.ts"],
  include: [],
  disclude: [/node_modules/],
  instantiate: (memory, createImports, instantiate, binary) =>
    instantiate(binary, createImports({ env: { memory }, host })),
  outputBinary: false,
};
