// The manual's tables, from the figures.

import { PROFILES } from "../../toolchain/module/profiles.js";
import { ROUTED } from "./routing.js";

const KIB = 1024;
const TARGETS = {
  "deliver-8": 1.05,
  "reject-8": 1.05,
  "deliver-256": 0.25,
  "reject-256": 0.25,
  "cycle-v3-8": 0.15,
  "cycle-v3-64": 0.25,
  "cycle-v2-8": 1,
  "cycle-v2-64": 1,
  "on-demand-cycle-v3-8": 1,
  "hear-other-8": 1.5,
  "hear-other-64": 1.5,
};
const OTHERS = [
  ...["v3-64", "v2-8", "v2-64"].map((each) => `on-demand-cycle-${each}`),
  "hear-joined-8",
  "join-8",
  "other-thread-stack",
  "other-thread-longest",
  "query-v3-8",
  "query-v3-8-aot",
  "cycle-v3-64-aot",
  "cycle-v2-64-aot",
  "wake-ups-v3-64",
  "wake-ups-v2-64",
];
/** In instructions. */
const LIMITS = {
  "forward-8": 700,
  "forward-256": 700,
  "querier-report-64": 16_000,
  "querier-timer-64": 32_000,
  "load-gateway": 150_000,
  "longest-gateway": 1_500_000,
  "longest-pim": 2_000_000,
};
/** In KiB. */
const ARENA_TARGETS = { listener: 10, sensor: 14, gateway: 44, pim: 76, hpim: 76, dvmrp: 76 };
/** Half of the 23,124 bytes that such a gateway takes with tables laid out for both families. */
const IPV4_STATIC_TARGET = 11.29;
const FLAT_STACK_TARGET = 3;
const PACKING_STACK_TARGET = 4.5;
const PROCESSORS = { xtensa: "Xtensa", rv32: "RV32IMC", m0: "Cortex-M0", m3: "Cortex-M3" };
const STACK_TARGETS = {
  ...Object.fromEntries(PROFILES.map((name) => [name, FLAT_STACK_TARGET])),
  signature: FLAT_STACK_TARGET,
  packing: PACKING_STACK_TARGET,
  deepest: PACKING_STACK_TARGET,
  "stock-gateway": undefined,
};

const number = (value) => value.toLocaleString("en");
const kib = (bytes) => (bytes / KIB).toFixed(1);
const judged = (text, isMet) => (isMet ? `${text}` : `${text}, **missed**`);

/** By the name that marks each one's place in the page. */
function tablesOf(figures) {
  const ours = (name) => figures[name].mcgate;
  const ratio = (name) => ours(name) / figures[name].lwip;
  const cells = (name) => [
    number(ours(name)),
    number(figures[name].lwip),
    ratio(name).toFixed(ratio(name) < 0.01 ? 3 : 2),
  ];
  const both = (name) => [name, `ipv6-${name}`].map((each) => number(ours(each)));
  const growth = (name) =>
    judged("1.5 × that at 64", ours(`${name}-640`) <= 1.5 * ours(`${name}-64`));
  const withinTarget = (bytes, target) =>
    `${kib(bytes)} (${judged(target, bytes <= target * KIB)})`;
  const limit = (name, unit = 1) => judged(number(LIMITS[name] / unit), ours(name) <= LIMITS[name]);
  const thousands = (name) =>
    number(Math.round(ours(name) / 1000)) + (name in LIMITS ? ` (${limit(name, 1000)})` : "");
  return {
    listener: [
      ["Name", "mcgate", "lwIP", "Ratio", "Target", "IPv6: mcgate", "lwIP", "Ratio"],
      ...[...Object.keys(TARGETS), ...OTHERS].map((name) => [
        `\`${name}\``,
        ...cells(name),
        name in TARGETS ? judged(TARGETS[name], ratio(name) <= TARGETS[name]) : "",
        ...cells(`ipv6-${name}`),
      ]),
    ],
    gateway: [
      ["Name", "IPv4", "IPv6", "Target, IPv4"],
      ...["forward-8", "forward-256"].map((name) => [`\`${name}\``, ...both(name), limit(name)]),
      ...["querier-report", "querier-timer"].flatMap((name) => [
        [`\`${name}-64\``, ...both(`${name}-64`), limit(`${name}-64`)],
        [`\`${name}-640\``, ...both(`${name}-640`), growth(name)],
      ]),
      ["`flood-second`", ...both("flood-second"), ""],
    ],
    memory: [
      [
        "KiB (target)",
        "Packed module",
        "Flash",
        "Arena",
        "Static RAM",
        "Stack",
        "Without tail calls",
      ],
      ...PROFILES.map((name) => [
        `\`${name}\``,
        kib(ours(`packed-${name}`)),
        kib(ours(`flash-${name}`)),
        withinTarget(ours(`arena-${name}`), ARENA_TARGETS[name]),
        ...["static", "stack"].map((key) => kib(ours(`${key}-${name}`))),
        withinTarget(ours(`flat-stack-${name}`), FLAT_STACK_TARGET),
      ]),
      [
        "`gateway`, without IPv6",
        "",
        "",
        "",
        withinTarget(ours("static-gateway-ipv4"), IPV4_STATIC_TARGET),
        "",
        "",
      ],
      [
        "`listener`, with `MCG_FIXED_MODULE`",
        "",
        kib(ours("flash-listener-fixed")),
        "",
        "",
        "",
        "",
      ],
      [
        "`listener`, ahead of time",
        "",
        withinTarget(ours("flash-listener-aot"), 20),
        "none",
        kib(ours("static-listener-aot")),
        "",
        "",
      ],
      [
        "Stock lwIP, 32 groups a family",
        "",
        kib(ours("flash-stock")),
        "none",
        kib(ours("static-stock")),
        "",
        "",
      ],
      [
        "The whole mps2-an385 firmware",
        "",
        withinTarget(ours("flash-firmware"), 256),
        "the rest",
        kib(ours("static-firmware")),
        "",
        "",
      ],
    ],
    packing: [
      [
        "Profile",
        ".wasm, KiB",
        "Arena, into flash",
        "Arena, into the arena",
        "Instructions",
        "Longest step",
      ],
      ...PROFILES.map((name) => [
        `\`${name}\``,
        kib(ours(`module-${name}`)),
        withinTarget(ours(`arena-update-${name}`), ARENA_TARGETS[name]),
        withinTarget(
          ours(`arena-with-image-${name}`),
          Number(kib((ARENA_TARGETS[name] + 4) * KIB + ours(`packed-${name}`))),
        ),
        ...["pack", "longest-packing"].map((key) => `${thousands(`${key}-${name}`)} k`),
      ]),
    ],
    stack: [
      ["Bytes", ...Object.values(PROCESSORS), "Target"],
      ...Object.entries(STACK_TARGETS).map(([name, target]) => {
        const peaks = Object.keys(PROCESSORS).map((each) => ours(`stack-${each}-${name}`));
        const verdict = target
          ? judged(number(target * KIB), Math.max(...peaks) <= target * KIB)
          : "";
        return [`\`${name}\``, ...peaks.map(number), verdict];
      }),
    ],
    stalls: [
      ["Thousands of instructions (target)", "Loading", "Longest call"],
      ...PROFILES.map((name) => [
        `\`${name}\``,
        ...["load", "longest"].map((key) => thousands(`${key}-${name}`)),
      ]),
      ...Object.entries({
        signature: "a step of the signature check",
        digest: "the digest",
        swap: "a step of packing, or the swap",
      }).map(([step, text]) => [
        `Update of \`gateway\`: ${text}`,
        "",
        thousands(`longest-update-${step}`),
      ]),
    ],
  };
}

function routingTable(figures) {
  const seconds = (name) => `${(figures[name].mcgate / 1000).toFixed(2)} s`;
  return [
    ["Profile", "Join", "Prune", "Recovery", "Control bytes an hour"],
    ...Object.keys(ROUTED).map((name) => [
      name.replace(/\w+/, "`$&`").replace("-port", " with PORT"),
      ...["join", "prune", "recovery"].map((key) => seconds(`routing-${key}-${name}`)),
      number(figures[`routing-control-${name}`].mcgate),
    ]),
  ];
}

/** By page, its tables. */
export const pagesOf = (figures) => ({
  "docs/performance.md": tablesOf(figures),
  "docs/routing.md": { comparison: routingTable(figures) },
});
