import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { devNull } from "node:os";
import { delimiter, join } from "node:path";
import { text } from "node:stream/consumers";
import spawn from "cross-spawn";
import { Failure, progress } from "./errors.js";

/** The Debian packages that bring each program. */
const PACKAGES = {
  cc: ["gcc", "libc6-dev"],
  xz: ["xz-utils"],
  bzip2: ["bzip2"],
  openssl: ["openssl"],
  nft: ["nftables"],
  busybox: ["busybox-static"],
  dnsmasq: ["dnsmasq-base"],
  cmake: ["cmake", "make"],
  "arm-none-eabi-gcc": ["gcc-arm-none-eabi", "libnewlib-arm-none-eabi"],
  "riscv64-unknown-elf-gcc": ["gcc-riscv64-unknown-elf", "picolibc-riscv64-unknown-elf"],
  "qemu-system-arm": ["qemu-system-arm"],
  "qemu-system-riscv32": ["qemu-system-misc"],
  "qemu-system-xtensa": ["qemu-system-misc"],
  "coap-client-notls": ["libcoap3-bin"],
  ip: ["iproute2"],
  tshark: ["tshark"],
  chromium: ["chromium", "fonts-dejavu-core"],
  git: ["git"],
  clang: ["clang", "libclang-rt-dev"],
  "llvm-symbolizer": ["llvm"],
  "qemu-system-x86_64": ["qemu-system-x86"],
  "clang-format": ["clang-format"],
  "clang-tidy": ["clang-tidy"],
} as const;

export type Tool = keyof typeof PACKAGES;

export function isOnPath(program: string): boolean {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/sbin"];
  const endings = process.platform === "win32" ? [".exe", ".cmd"] : [""];
  return folders.some((folder) => endings.some((end) => existsSync(join(folder, program + end))));
}

export const isRoot = (): boolean => process.getuid?.() === 0;

/** A compiler's libraries are packages of their own, so it must link a program with these options. */
const TRIAL_LINKS: Partial<Record<Tool, string[]>> = {
  cc: [],
  clang: ["-fsanitize=address,fuzzer-no-link"],
  "arm-none-eabi-gcc": ["--specs=nano.specs", "--specs=nosys.specs"],
  "riscv64-unknown-elf-gcc": ["--specs=picolibc.specs"],
};
/** Programs that a tool runs in its turn. */
const COMPANIONS: Partial<Record<Tool, string>> = { cmake: "make" };

function links(compiler: string, options: string[]): boolean {
  const input = "#include <stdlib.h>\nint main(void) { return EXIT_SUCCESS; }\n";
  return spawnSync(compiler, [...options, "-x", "c", "-", "-o", devNull], { input }).status === 0;
}

const usable = new Set<Tool>();

function isUsable(tool: Tool): boolean {
  if (usable.has(tool)) return true;
  const [options, companion = tool] = [TRIAL_LINKS[tool], COMPANIONS[tool]];
  if (!isOnPath(tool) || !isOnPath(companion) || (options && !links(tool, options))) return false;
  usable.add(tool);
  return true;
}

export function missingPackages(tools: readonly Tool[]): string[] {
  return [...new Set(tools.filter((tool) => !isUsable(tool)).flatMap((tool) => PACKAGES[tool]))];
}

export function installCommand(packages: readonly string[]): string {
  return `sudo apt-get install ${packages.join(" ")}`;
}

/** Fails with the command that installs what is missing. */
export function requireTools(...tools: Tool[]): void {
  const packages = missingPackages(tools);
  if (packages.length === 0) return;
  const faults = tools
    .filter((tool) => !isUsable(tool))
    .map((tool) => (isOnPath(tool) ? `${tool} lacks its libraries` : `${tool} not found`));
  throw new Failure(`${faults.join(", ")}. On Debian: ${installCommand(packages)}`);
}

/** Installs what is missing if that is in our power, and does nothing otherwise. */
export function installTools(tools: readonly Tool[]): void {
  const packages = missingPackages(tools);
  if (packages.length === 0 || !isRoot() || !isOnPath("apt-get")) return;
  progress(`Installing ${packages.join(" ")}`);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  for (const words of [["update"], ["install", "-y", "--no-install-recommends", ...packages]]) {
    const { status, stderr } = spawnSync("apt-get", ["-qq", ...words], { env, encoding: "utf8" });
    // One unreachable repository fails the update, yet the others may have all we need.
    if (status !== 0 && words[0] !== "update") throw new Failure(`apt-get failed:\n${stderr}`);
  }
}

/** Runs a program to its end and returns what it printed. On Windows it may be a script, as npm is. */
export async function execute(
  program: string,
  args: readonly string[],
  cwd?: string,
): Promise<string> {
  const child = spawn(program, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
  const [printed, errors] = [child.stdout, child.stderr].map((stream) =>
    stream ? text(stream) : Promise.resolve(""),
  ) as [Promise<string>, Promise<string>];
  const [status, signal] = (await once(child, "close").catch((error: NodeJS.ErrnoException) => {
    throw new Failure(
      `${program} failed: ${error.code === "ENOENT" ? "not found" : error.message}`,
    );
  })) as [number | null, string | null];
  if (status === 0) return printed;
  const reason = (await errors) || (await printed) || (signal ?? `status ${status ?? 0}`);
  throw new Failure(`${program} failed:\n${reason}`);
}
