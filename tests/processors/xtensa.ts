// GCC for an Xtensa with register windows, as the ESP32 has. Debian's is for the ESP8266, which has
// none, but it takes another core's description from a shared object. QEMU's source has de212's.

import { chmodSync } from "node:fs";
import { dirname, join } from "node:path";
import { debianSource } from "../../toolchain/native/debian.js";
import { folderOf } from "../../toolchain/native/fetch.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { cachedFile } from "../../toolchain/system/embed.js";
import { execute } from "../../toolchain/system/tools.js";
import { debianGcc } from "./toolchains.js";

const TARGET = "xtensa-lx106-elf";
const QEMU = {
  variable: "QEMU_DIR",
  landmark: "target/xtensa/core-de212/core-isa.h",
  used: ["include/hw/xtensa", "target/xtensa/core-de212"],
  digest: "a2c4827770800d7a276c221472b3cf9e2f1bd49972fe932f29351e3918b4a9c7",
  origins: { "Debian bookworm": (into) => debianSource("qemu", "bookworm", into) },
  byHand: "Download the source of QEMU 7.2",
};

/** GCC asks a plugin about its licence. These lines and the core's files are under the MIT one. */
const DESCRIPTION = `#include "core-de212/core-isa.h"
#include "core-de212/xtensa-modules.c.inc"
#define XSHAL_ABI XTHAL_ABI_WINDOWED
#define XSHAL_USE_ABSOLUTE_LITERALS 0
#define XCHAL_HAVE_MMU 0
#define XTENSA_CONFIG_DEFINITION
#include "xtensa-dynconfig.h"
XTENSA_CONFIG_INSTANCE_LIST;
int plugin_is_GPL_compatible;
const char *const xtensa_config_strings[] = {"__XTENSA_WINDOWED_ABI__=1", 0};
`;

async function describeCore(compiler) {
  const qemu = await folderOf("qemu", QEMU);
  const plugins = (await execute(compiler, ["-print-file-name=plugin"])).trim();
  const stub = cachedFile("qemu/osdep.h", "#include <stdint.h>\n#define ATTRIBUTE_UNUSED\n");
  return buildProgram({
    title: "the description of the Xtensa core",
    compiler: "cc",
    flags: ["-shared", "-fPIC", "-nostdlib"],
    includes: [],
    systemIncludes: [
      join(dirname(stub), ".."),
      join(qemu, "target/xtensa"),
      join(qemu, "include"),
      join(plugins, "include"),
    ],
    ours: [],
    theirs: [cachedFile("de212.c", DESCRIPTION)],
  });
}

export async function xtensaGcc(release) {
  const packages = ["gcc-xtensa-lx106", "picolibc-xtensa-lx106-elf"];
  const { compiler, root } = await debianGcc(release, TARGET, packages);
  const core = await describeCore(compiler);
  const windowed = cachedFile(
    "xtensa-de212-gcc",
    `#!/bin/sh\nXTENSA_GNU_CONFIG="${core}" exec "${compiler}" "$@"\n`,
  );
  chmodSync(windowed, 0o755);
  return {
    compiler: windowed,
    flags: ["-mlongcalls", "-isystem", join(root, "usr/lib", TARGET, "include")],
  };
}
