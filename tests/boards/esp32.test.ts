// What can be checked of the ESP32 starter without ESP-IDF.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { ROOT } from "../../toolchain/system/paths.js";
import { execute } from "../../toolchain/system/tools.js";
import { file, folder, succeeds } from "../support/command.js";

succeeds(["init", "gateway", "--board", "esp32"]);
const PROJECT = join(folder, "gateway");
const [MAIN, COMPONENT] = ["main", "components/mcgate"].map((name) => join(PROJECT, name));
const read = (...path) => readFileSync(join(...path), "utf8");
const filesOf = (pattern) =>
  [MAIN, COMPONENT].flatMap((place) =>
    readdirSync(place)
      .filter((name) => pattern.test(name))
      .map((name) => join(place, name)),
  );

const KCONFIG = read(MAIN, "Kconfig.projbuild") + read(COMPONENT, "Kconfig");
const ENTRIES = KCONFIG.split(/^ *(?=(?:config|choice) )/m)
  .slice(1)
  .map((text) => ({
    name: /^\w+ (\w+)/.exec(text)[1],
    isChoice: text.startsWith("choice"),
    defaults: [...text.matchAll(/^ *default ("[^"]*"|\S+)(?: if (\w+))?$/gm)],
  }));

/** The example's settings, over the defaults of Kconfig and those of IDF that once broke it. */
function settings(changes = {}) {
  const values = { LWIP_TCPIP_TASK_STACK_SIZE: "3072", FREERTOS_HZ: "100" };
  for (const [, name, value] of read(PROJECT, "sdkconfig.defaults").matchAll(
    /^CONFIG_(\w+)=(.*)/gm,
  ))
    values[name] = value;
  Object.assign(values, changes);
  for (const { name, isChoice, defaults } of ENTRIES) {
    const value = defaults.find(([, , condition]) => !condition || values[condition] === "y")?.[1];
    if (isChoice) values[value] ??= "y";
    else values[name] ??= value ?? "n";
  }
  return Object.entries(values).filter(([, value]) => value !== "n");
}

/** What the compiler says of each file's directives and assertions, without the code between. */
function complaints(changes) {
  const defined = settings(changes).map(
    ([name, value]) => `#define CONFIG_${name} ${value === "y" ? 1 : value}\n`,
  );
  const header = file("sdkconfig.h", defined.join(""));
  const kept =
    /^#(?!include)(.*\\\n)*.*|^#include "mcg_(esp32_\w+|options)\.h"|^_Static_assert\([^]*?"\);/gm;
  const skeletons = filesOf(/\.c$/).map((path, at) =>
    file(`skeleton${at}.c`, `${read(path).match(kept).join("\n")}\n`),
  );
  const includes = [folder, COMPONENT, join(COMPONENT, "host/core")].map((each) => `-I${each}`);
  return spawnSync("cc", ["-fsyntax-only", "-w", "-include", header, ...includes, ...skeletons], {
    encoding: "utf8",
  }).stderr;
}

it("every option of ours that a file names is declared", () => {
  const texts = [...filesOf(/\.([ch]|txt|yml)$/), join(PROJECT, "sdkconfig.defaults")];
  const named = texts.flatMap(
    (path) => read(path).match(/(?<=CONFIG[_{])(GATEWAY|MCGATE)_\w*[A-Z0-9](?![\w$])/g) ?? [],
  );
  assert.ok(named.length > 20, "the options are found");
  assert.deepEqual(
    named.filter((name) => !ENTRIES.some((entry) => entry.name === name)),
    [],
  );
});

it("the default settings pass every assertion, with core locking too", () => {
  assert.equal(complaints(), "");
  assert.equal(complaints({ LWIP_TCPIP_CORE_LOCKING: "y" }), "");
});

it("no password is shipped, and one that WPA2 would not take does not compile", () => {
  assert.equal(new Map(settings()).get("GATEWAY_PASSWORD"), '""');
  const refused = [1, 7, 8, 63, 64].filter((length) =>
    complaints({ GATEWAY_PASSWORD: `"${"x".repeat(length)}"` }).includes("8 to 63 characters"),
  );
  assert.deepEqual(refused, [1, 7, 64]);
});

it("the partitions fit IDF's default flash of 2 MiB, with the updater's 256 KiB", () => {
  const sizes = new Map(
    [...read(PROJECT, "partitions.csv").matchAll(/^(\w+),.* (\d+)K$/gm)].map(([, name, size]) => [
      name,
      Number(size),
    ]),
  );
  assert.equal(sizes.get("mcgate"), 256);
  // The table ends at 36 KiB, and an application begins on a boundary of 64.
  assert.ok(36 + sizes.get("nvs") + sizes.get("phy_init") <= 64, "the data before the application");
  assert.ok(64 + sizes.get("factory") + sizes.get("mcgate") <= 2048, "the whole");
});

it("the component has a licence, a README and a manifest with the package's version", () => {
  const { version, license } = JSON.parse(read(ROOT, "package.json"));
  const lines = read(COMPONENT, "idf_component.yml").split("\n");
  for (const line of [`version: "${version}"`, `license: ${license}`])
    assert.ok(lines.includes(line), line);
  for (const name of ["LICENSE", "README.md"]) assert.ok(existsSync(join(COMPONENT, name)), name);
});

/** The files that the build would compile. A few lines stand in for IDF's CMake. */
async function sourcesWith(name, component, usesPath) {
  const source = join(folder, name);
  mkdirSync(source);
  writeFileSync(
    join(source, "CMakeLists.txt"),
    `cmake_minimum_required(VERSION 3.22)
    project(gateway C)
    set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
    set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
    set(CMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH ${usesPath})
    set(PROJECT_DIR "${PROJECT}")
    ${settings()
      .map(([option, value]) => `set(CONFIG_${option} ${value})`)
      .join("\n")}
    macro(idf_component_register)
      cmake_parse_arguments(IDF "" "" "SRCS;INCLUDE_DIRS;REQUIRES;PRIV_REQUIRES" \${ARGN})
      get_filename_component(COMPONENT_LIB "\${CMAKE_CURRENT_SOURCE_DIR}" NAME)
      add_library(\${COMPONENT_LIB} \${IDF_SRCS})
    endmacro()
    add_subdirectory("${component}" mcgate)
    add_subdirectory("${MAIN}" main)\n`,
  );
  await execute("cmake", ["-S", source, "-B", join(source, "build")]);
  return JSON.parse(read(source, "build/compile_commands.json")).map((command) => command.file);
}

it("the project configures from its own files, where CMake can find no program", async () => {
  const sources = await sourcesWith("own", COMPONENT, "OFF");
  for (const name of ["station.c", "key.c", "gateway.c", "mcg_wasm3.c", "mcg_update.c"])
    assert.ok(
      sources.some((path) => path.endsWith(`/${name}`) && existsSync(path)),
      name,
    );
  assert.deepEqual(
    sources.filter((path) => !path.startsWith(folder)),
    [],
  );
});

it("a project that points into the package configures too", async () => {
  const sources = await sourcesWith("pointing", join(ROOT, "boards/esp32/mcgate"), "ON");
  assert.ok(sources.includes(join(ROOT, "host/core/mcg_wasm3.c")), "the package's host");
});
