#!/usr/bin/env node
// The mcgate command. Each subcommand is loaded when it runs, so that none pays for the others.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Argument, Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { CAPACITY_LIMITS, PROFILES } from "../toolchain/module/profiles.js";
import { Failure } from "../toolchain/system/errors.js";
import { ROOT } from "../toolchain/system/paths.js";
import { BOARD_NAMES, STARTERS } from "./board/names.js";

const { version, description } = JSON.parse(
  readFileSync(join(ROOT, "package.json"), "utf8"),
) as Record<"version" | "description", string>;

const program = new Command("mcgate")
  .description(description)
  .version(version)
  .showHelpAfterError("Add --help for usage.")
  .exitOverride();

function command(usage: string, summary: string, example: string): Command {
  return program
    .command(usage)
    .description(summary)
    .addHelpText("after", `\nExample:\n  mcgate ${example}`);
}

function lazily<Args extends unknown[]>(
  load: () => Promise<(...args: Args) => Promise<void> | void>,
): (...args: unknown[]) => Promise<void> {
  return async (...args) => (await load())(...(args as Args));
}

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

function secondsOption(flag: string, summary: string, least: number, seconds: number): Option {
  return new Option(`${flag} <seconds>`, summary)
    .argParser((text) => 1000 * wholeNumber(least, 3600)(text.replace(/s$/, "")))
    .default(1000 * seconds, String(seconds));
}

const timeoutOption = (seconds: number): Option =>
  secondsOption("--timeout", "how long to wait for an answer", 1, seconds);

const htmlOption = (): Option => new Option("--html <file>", "also draw it, as one page");

const boardOption = (summary: string): Option =>
  new Option("--board <board>", summary).choices(BOARD_NAMES);

command(
  "demo",
  "show a sensor that sends only while someone listens, on wasm3 and lwIP where they can be built",
  "demo",
)
  .addOption(htmlOption())
  .action(lazily(async () => (await import("./commands/demo.js")).demo));

command(
  "init [folder]",
  "write a starter project, with a key pair for updates",
  "init gateway --board esp32",
)
  .addOption(new Option("--board <board>", "what it is for").choices(STARTERS).default("desktop"))
  .option("--refresh", "only bring the project's copy of mcgate up to date, or add one")
  .action(lazily(async () => (await import("./commands/init.js")).init));

const build = command(
  "build",
  "build modules with chosen capacities, or a board's firmware",
  "build --profile gateway --groups 256",
)
  .addOption(
    new Option("--profile <profile...>", "all of them by default, or gateway for a board").choices(
      PROFILES,
    ),
  )
  .addOption(boardOption("build this board's firmware too"))
  .option("--aot", "also turn each module into C, which needs no wasm3 and cannot be updated")
  .option("--config <file>", "the configuration that the firmware starts with")
  .option("-o, --out <folder>", "where the results go", "build")
  .action(lazily(async () => (await import("./commands/build.js")).build));
for (const [name, { min, max, doc }] of Object.entries(CAPACITY_LIMITS)) {
  build.option(`--${name} <count>`, `${doc} (${min} to ${max})`, wholeNumber(min, max));
}

command("run <config>", "run one node until interrupted", "run gateway.toml --json")
  .addOption(boardOption("where it runs").default("desktop"))
  .option("--json", "print one JSON object for each event")
  .option("--pcap <file>", "save every frame sent and received")
  .action(lazily(async () => (await import("./commands/run.js")).run));

command(
  "replay <capture>",
  "show what a router would learn from a capture, and what is wrong; - is standard input",
  "replay lan.pcapng",
)
  .option("--json", "print one JSON object")
  .addOption(htmlOption())
  .action(lazily(async () => (await import("./commands/replay.js")).replay));

command(
  "sim <topology>",
  "run many nodes in virtual time, from a file",
  "sim site.toml --html site.html",
)
  .option("--json", "print one JSON object")
  .addOption(htmlOption())
  .option("--pcap <file>", "save every packet")
  .action(lazily(async () => (await import("./commands/sim.js")).sim));

command(
  "keygen <name>",
  "write NAME.key and NAME.pub, a key pair for signing",
  "keygen release",
).action(lazily(async () => (await import("./commands/keygen.js")).keygen));

command(
  "sign <input>",
  "make an image of a profile, a .wasm file or a configuration",
  "sign gateway --key release.key --counter 2 -o gateway.img",
)
  .requiredOption("--key <file>", "the private key")
  .requiredOption(
    "--counter <number>",
    "above that of the image before",
    wholeNumber(1, 0xffffffff),
  )
  .requiredOption("-o, --out <image>", "where the image goes")
  .option("--class <name>", "the class of device; generic by default, or the configuration's")
  .action(lazily(async () => (await import("./commands/sign.js")).sign));

command(
  "embed-key <file>",
  "print a public key as C, for firmware to trust",
  "embed-key release.pub > key.c",
).action(lazily(async () => (await import("./commands/embed-key.js")).embedKey));

command("inspect <image>", "show an image and verify it", "inspect gateway.img --key release.pub")
  .option("--key <file>", "check the signature against this public key")
  .option("--json", "print one JSON object")
  .action(lazily(async () => (await import("./commands/inspect.js")).inspect));

command(
  "push <image> <host...>",
  "update devices: one first, and no more after a revert",
  "push gateway.img 192.0.2.2 192.0.2.3",
)
  .option("--parallel <count>", "devices at a time, after the first", wholeNumber(1, 256), 4)
  .addOption(timeoutOption(30))
  .option("--json", "print one JSON object for each host")
  .action(lazily(async () => (await import("./commands/push.js")).push));

command("status <host>", "show a device's tables, and what looks wrong", "status 192.0.2.2 --watch")
  .option("--json", "print one JSON object")
  .option("--watch", "read it again every second")
  .addOption(timeoutOption(10))
  .action(lazily(async () => (await import("./commands/status.js")).status));

command(
  "trace <source> <group>",
  "follow a channel back to its source, with each hop's rate and loss",
  "trace 192.0.2.9 232.1.1.1 --via 198.51.100.1",
)
  .requiredOption("--via <router>", "the router on the receiver's link")
  .option("--hops <count>", "the most routers to ask", wholeNumber(1, 255), 32)
  .addOption(secondsOption("--interval", "between the two traces; 0 for one", 0, 3))
  .addOption(timeoutOption(10))
  .option("--json", "print one JSON object")
  .action(lazily(async () => (await import("./commands/trace.js")).trace));

command("source", "fetch a C dependency if need be, and print its folder", "source wasm3")
  .addArgument(new Argument("<name>").choices(["wasm3", "lwip-2.1.3", "lwip-2.2.1", "mbedtls"]))
  .action(lazily(async () => (await import("./commands/source.js")).source));

// It is no failure when a reader such as head closes the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? 0 : 1),
);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof Failure) console.error(`mcgate: ${error.message}`);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof Failure ? error.exitStatus : error.exitCode && 2;
}
