// mcgate_add in projects of each shape. The program is tests/boards/project, with both families.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { compileModule } from "../../host/node/instance.js";
import { sourceFolder } from "../../toolchain/native/sources.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { execute } from "../../toolchain/system/tools.js";
import { folder } from "../support/command.js";
import { sum } from "../support/packets.js";

const LWIP = await sourceFolder("lwip-2.2.1");
const HERE = join(ROOT, "tests/boards/project");
const HOOKS = 'LWIP_HOOK_FILENAME="mcgate_hooks.h"';
const SMALL = "PROFILE listener AHEAD_OF_TIME";

const PREAMBLE = `cmake_minimum_required(VERSION 3.10)
project(trial C)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(LWIP_DIR "${LWIP}")
set(HERE "${HERE}")
file(GLOB_RECURSE CORE "${LWIP}/src/core/*.c" "${LWIP}/src/netif/ethernet.c")
set(INCLUDES "${HERE}" "${LWIP}/src/include")
include("${ROOT}/host/mcgate.cmake")
`;

let projects = 0;

async function configured(lists, others = {}, ...options) {
  const source = join(folder, `project-${++projects}`);
  for (const [name, text] of Object.entries({ "CMakeLists.txt": PREAMBLE + lists, ...others })) {
    mkdirSync(join(source, name, ".."), { recursive: true });
    writeFileSync(join(source, name), `${text}\n`);
  }
  await execute("cmake", ["-S", source, "-B", join(source, "build"), ...options]);
  return join(source, "build");
}

async function built(...project) {
  const out = await configured(...project);
  await execute("cmake", ["--build", out, "--parallel", "2"]);
  return out;
}

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

/** General queries of IGMPv3 (RFC 3376 section 4.1) and MLDv2 (RFC 3810 section 5.1). */
function queries() {
  const ip4 = hex("46c00024 00000000 01020000 c0000201 e0000001 94040000");
  const igmp = hex("11640000 00000000 027d0000");
  ip4.writeUInt16BE(sum(ip4), 10);
  igmp.writeUInt16BE(sum(igmp), 2);
  const addresses = `fe80${"0".repeat(27)}1 ff02${"0".repeat(27)}1`;
  const mld = hex(`82000000 27100000 ${"0".repeat(32)} 027d0000`);
  mld.writeUInt16BE(sum(Buffer.concat([hex(`${addresses} 0000001c 0000003a`), mld])), 2);
  const ip6 = hex(`60000000 00240001 ${addresses} 3a000502 00000100`);
  return [Buffer.concat([ip4, igmp]), Buffer.concat([ip6, mld])];
}

/** Packets that mcgate leaves to lwIP: of protocol 253, and with no next header. */
const OTHERS = [
  hex("45000014 00000000 01fd0000 c0000201 ef090909"),
  hex(`60000000 00003b01 fe80${"0".repeat(27)}1 ff05${"0".repeat(27)}9`),
];

/** What it printed before the first packet, and after each. */
async function run(program, packets) {
  const digits = packets.map((packet) => packet.toString("hex"));
  return (await execute(program, digits)).split("received\n");
}

/** After the IP header comes the type; in the newer reports, a record's type and then its group. */
const GROUP6 = `ff05${"0".repeat(25)}101`;
const igmpv3 = (record) => new RegExp(`^sent 46.{46}22.{14}0${record}000000ef010101$`, "m");
const mldv2 = (record) => new RegExp(`^sent 60.{94}8f.{14}(.{40})*0${record}000000${GROUP6}`, "m");
const IGMPV2 = /^sent 46.{46}16.{6}ef010101$/m;
const MLDV1 = new RegExp(`^sent 60.{94}83.{14}${GROUP6}$`, "m");
const [IS_EXCLUDE, TO_EXCLUDE] = [2, 4];

async function assertServes(program) {
  const [joins, igmp, mld] = await run(program, queries());
  assert.match(joins, /^mcgate: ok$/m);
  assert.match(joins, igmpv3(TO_EXCLUDE));
  assert.match(joins, mldv2(TO_EXCLUDE));
  assert.match(igmp, igmpv3(IS_EXCLUDE));
  assert.match(mld, mldv2(IS_EXCLUDE));
  return mld;
}

/** Every word of mcgate's CMake files that could name a variable, given a value that does harm. */
function hostileVariables() {
  const text = readdirSync(join(ROOT, "host"), { recursive: true })
    .filter((name) => name.endsWith(".cmake"))
    .map((name) => readFileSync(join(ROOT, "host", name), "utf8").replace(/#.*/g, ""))
    .join();
  return [...new Set(text.match(/\b(?!mcgate_)[a-z]\w*/g))]
    .map((name) => `set(${name} stray.c CACHE STRING "")\nset(${name} stray.c)\n`)
    .join("");
}

/** As pico-sdk has it: the files are passed on by a library below the one that programs name. */
const INTERFACE_LIBRARIES = `add_library(core INTERFACE)
target_sources(core INTERFACE \${CORE})
target_include_directories(core INTERFACE \${INCLUDES})
add_library(lwip INTERFACE)
add_library(sdk::lwip ALIAS lwip)
target_link_libraries(lwip INTERFACE core)
`;

describe("an INTERFACE library", () => {
  it("gets mcgate under lwIP's own warnings and C90, whatever variables are set", async () => {
    const out = await built(
      `include("${LWIP}/contrib/ports/CMakeCommon.cmake")
      add_compile_options(\${LWIP_COMPILER_FLAGS} -std=gnu90)
      add_compile_definitions(${HOOKS} SPARE_TIMEOUTS=0)
      ${INTERFACE_LIBRARIES}
      ${hostileVariables()}
      mcgate_add(sdk::lwip PROFILE listener FIXED_MODULE)
      add_subdirectory(programs)`,
      {
        "programs/CMakeLists.txt": `add_executable(ours "${HERE}/main.c")
        target_link_libraries(ours sdk::lwip)
        add_executable(stock "${HERE}/main.c")
        target_link_libraries(stock core)
        target_compile_definitions(stock PRIVATE STOCK)
        target_compile_options(stock PRIVATE -ULWIP_HOOK_FILENAME)
        add_library(apart OBJECT "${LWIP}/src/core/ipv4/ip4.c")
        target_include_directories(apart PRIVATE \${INCLUDES})`,
      },
    );
    await assertServes(join(out, "programs/ours"));
    // A program that does not link it keeps lwIP's files, and sends an IGMPv2 report.
    const [joins] = await run(join(out, "programs/stock"), []);
    assert.match(joins, IGMPV2);
  });

  it("gets it through WRAP under GCC's -flto, from a pool with no timeout to spare", async () => {
    const out = await built(
      `add_compile_definitions(${HOOKS} SPARE_TIMEOUTS=0)
      ${INTERFACE_LIBRARIES}
      ${hostileVariables()}
      mcgate_add(lwip WRAP ${SMALL})
      add_subdirectory(programs)`,
      {
        "programs/CMakeLists.txt": `add_executable(ours "${HERE}/main.c")
        target_link_libraries(ours lwip)`,
      },
      "-DCMAKE_C_COMPILER=gcc",
      "-DCMAKE_C_FLAGS=-O1 -flto",
    );
    const printed = await assertServes(join(out, "programs/ours"));
    const [, most, pool] = /^timeouts: (\d+) of (\d+)$/m.exec(printed);
    assert.equal(most - pool, 1);
  });
});

describe("WRAP", () => {
  it("works under Clang's INTERPROCEDURAL_OPTIMIZATION, with lwIP in a later target", async () => {
    const out = await built(
      `set(CMAKE_INTERPROCEDURAL_OPTIMIZATION ON)
      add_compile_definitions(SPARE_TIMEOUTS=1)
      include_directories(\${INCLUDES})
      add_executable(ours "${HERE}/main.c")
      mcgate_add(ours WRAP ${SMALL})
      add_subdirectory(lwip)
      target_link_libraries(ours lwip)`,
      { "lwip/CMakeLists.txt": "add_library(lwip OBJECT ${CORE})" },
      "-DCMAKE_C_COMPILER=clang",
      "-DCMAKE_C_FLAGS=-O1",
    );
    await assertServes(join(out, "ours"));
  });

  it("examines each packet once, whichever hooks a precompiled lwIP has", async () => {
    const OWN = 'LWIP_HOOK_FILENAME="own_hooks.h"';
    const [THEM, US] = ["seen by the project", "seen by mcgate"];
    // What lwIP was compiled with, what the host is told, and who then sees a packet.
    const cases = [
      ["", "", [US]],
      ["", HOOKS, [US]],
      [HOOKS, "", [US]],
      [HOOKS, HOOKS, [US]],
      [OWN, OWN, [THEM, US]],
    ];
    // Only these files read the hooks, so the cases share all the others.
    const out = await built(`add_compile_definitions(SPARE_TIMEOUTS=1)
      include_directories(\${INCLUDES})
      set(INPUTS "${LWIP}/src/core/ipv4/ip4.c" "${LWIP}/src/core/ipv6/ip6.c")
      list(REMOVE_ITEM CORE \${INPUTS})
      add_library(core OBJECT \${CORE})
      add_library(host STATIC "${HERE}/main.c")
      mcgate_add(host WRAP ${SMALL})
      ${cases
        .map(
          ([theirs, ours], at) => `add_library(lwip${at} STATIC \${INPUTS} $<TARGET_OBJECTS:core>)
          target_compile_definitions(lwip${at} PRIVATE ${theirs})
          add_executable(ours${at} "${HERE}/watch.c" "${ROOT}/host/lwip/mcg_wrap.c")
          target_compile_definitions(ours${at} PRIVATE MCG_WRAP_SEAM ${ours})
          target_link_libraries(ours${at} host lwip${at} -Wl,--wrap=mcg_examine_ip4,--wrap=mcg_examine_ip6)`,
        )
        .join("\n")}`);
    for (const [at, [theirs, ours, watchers]] of cases.entries()) {
      const program = join(out, `ours${at}`);
      await assertServes(program);
      for (const printed of (await run(program, [...OTHERS, ...OTHERS])).slice(1))
        assert.deepEqual(printed.match(/^seen.*/gm), watchers, `${theirs}, told ${ours}`);
    }
  });

  it("is refused by name for an lwIP that was built with -flto, which then serves", async () => {
    // The expression hides the files from mcgate_add, as an SDK's own build would.
    const out = await built(
      `add_compile_definitions(${HOOKS} SPARE_TIMEOUTS=1)
      include_directories(\${INCLUDES})
      list(TRANSFORM CORE REPLACE ".+" "$<1:\\\\0>")
      add_library(lwip OBJECT \${CORE})
      add_executable(ours "${HERE}/main.c")
      mcgate_add(ours WRAP ${SMALL})
      target_link_libraries(ours lwip)`,
      {},
      "-DCMAKE_C_COMPILER=gcc",
      "-DCMAKE_C_FLAGS=-O1 -flto",
    );
    const [joins, igmp, mld] = await run(join(out, "ours"), queries());
    assert.match(joins, /^mcgate: wrap-bypassed$/m);
    assert.match(igmp, IGMPV2);
    assert.match(mld, MLDV1);
  });

  it("is needed where an archive has lwIP's own files, or the link fails", async () => {
    await assert.rejects(
      built(`add_compile_definitions(${HOOKS} SPARE_TIMEOUTS=0)
      include_directories(\${INCLUDES})
      add_library(lwip STATIC \${CORE})
      add_library(host STATIC "${HERE}/watch.c")
      mcgate_add(host ${SMALL})
      add_executable(ours "${HERE}/main.c")
      target_link_libraries(ours -Wl,--start-group lwip host -Wl,--end-group)`),
      /multiple definition of .igmp_/,
    );
  });

  it("is needed for an IMPORTED library, and passes the host on from there", async () => {
    const imported = (options) =>
      configured("add_subdirectory(sdk)", {
        "sdk/CMakeLists.txt": `add_library(sdk::lwip STATIC IMPORTED)
        set_target_properties(sdk::lwip PROPERTIES IMPORTED_LOCATION liblwip.a)
        mcgate_add(sdk::lwip ${options} ${SMALL})
        add_executable(ours "${HERE}/main.c")
        target_link_libraries(ours sdk::lwip)`,
      });
    await assert.rejects(imported(""), /needs WRAP for sdk::lwip/);
    assert.match(commandFor(await imported("WRAP"), "mcg_seam.c"), /-DMCG_WRAP_SEAM/);
  });
});

function commandFor(out, name) {
  const commands = JSON.parse(readFileSync(join(out, "compile_commands.json"), "utf8"));
  return commands.find(({ file }) => file.endsWith(name)).command;
}

describe("capacities", () => {
  /** The module's interfaces, groups and sources, then the host's that are on its command line. */
  async function agreed(options, after = "", ...rest) {
    const out = await configured(
      `${INTERFACE_LIBRARIES}
      mcgate_add(lwip ${SMALL} CAPACITIES ${options})
      add_executable(ours "${HERE}/main.c")
      target_link_libraries(ours lwip)
      ${after}`,
      ...rest,
    );
    const module = readFileSync(join(out, "mcgate-lwip/modules/listener.wasm"));
    const defined = commandFor(out, "mcg_groups.c").match(/(?<=-DMCG_MAX_)\S+/g) ?? [];
    const { interfaces, groups, sources } = compileModule(module).manifest;
    return [`${interfaces}/${groups}/${sources}`, ...defined.sort()];
  }
  const define = (target, text) => `target_compile_definitions(${target} ${text})\n`;
  const LARGE = "--interfaces 6 --groups=100 --sources 128";

  it("the module serves as many interfaces as the host, wherever that is defined", async () => {
    const six = ["6/32/32", "INTERFACES=6"];
    assert.deepEqual(await agreed("", define("ours", "PRIVATE MCG_MAX_INTERFACES=6")), six);
    assert.deepEqual(await agreed("", define("core", "INTERFACE MCG_MAX_INTERFACES=6")), six);
    assert.deepEqual(await agreed("", "", {}, "-DCMAKE_C_FLAGS=-DMCG_MAX_INTERFACES=6 -g"), six);
  });

  it("the module follows tables that were raised, and fewer interfaces", async () => {
    const own = define(
      "ours",
      "PRIVATE MCG_MAX_INTERFACES=1 MCG_MAX_GROUPS=100 MCG_MAX_SOURCES=48",
    );
    assert.deepEqual(await agreed("", own), [
      "1/100/32",
      "GROUPS=100",
      "INTERFACES=1",
      "SOURCES=48",
    ]);
  });

  it("a larger module raises the host's tables", async () => {
    assert.deepEqual(await agreed(LARGE), ["6/100/128", "GROUPS=100", "INTERFACES=6"]);
  });

  it("what the project says prevails on both sides", async () => {
    const own = define("ours", "PRIVATE MCG_MAX_INTERFACES=8 MCG_MAX_GROUPS=70");
    assert.deepEqual(await agreed(LARGE, own), ["6/100/128", "GROUPS=70", "INTERFACES=8"]);
  });

  it("only a plain number is taken, and anything else is a warning", async () => {
    const lists = `add_executable(ours "${HERE}/main.c")
      target_compile_definitions(ours PRIVATE MCG_OPTIONS_FILE="\${CMAKE_SOURCE_DIR}/mine.h"
                                 $<$<CONFIG:Debug>:MCG_MAX_SOURCES=200>)
      target_include_directories(ours PRIVATE .)
      mcgate_add(ours ${SMALL})`;
    const header = `#define MCG_MAX_INTERFACES 2 + 4
      #ifdef LARGE
      #define MCG_MAX_GROUPS 200
      #else
      #define MCG_MAX_GROUPS 100
      #endif`;
    const out = await configured(lists, { "mine.h": header });
    const { stderr } = spawnSync("cmake", [out], { encoding: "utf8" });
    assert.deepEqual(stderr.match(/(?<=cannot read the MCG_MAX_)\w+/g), [
      "INTERFACES",
      "GROUPS",
      "SOURCES",
    ]);
  });

  it("MCG_OPTIONS_FILE is read", async () => {
    const lists = `${define("ours", 'PRIVATE MCG_OPTIONS_FILE="mine.h"')}target_include_directories(ours PRIVATE .)`;
    const mine = (text) => ({ "mine.h": `#define ${text}` });
    assert.deepEqual(await agreed("", lists, mine("MCG_MAX_INTERFACES 6 // ports")), ["6/32/32"]);
    assert.deepEqual(await agreed(LARGE, lists, mine("MCG_MAX_GROUPS 70")), [
      "6/100/128",
      "INTERFACES=6",
    ]);
  });
});
