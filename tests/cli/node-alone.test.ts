// The commands on a machine that has nothing but Node, and no cache that can be written.

import assert from "node:assert/strict";
import { join } from "node:path";
import { it } from "node:test";
import { PROFILES } from "../../toolchain/module/profiles.js";
import { file, folder, mcgate } from "../support/command.js";

// No user, not even root, can make a folder inside a file.
const MCGATE_CACHE = join(file("taken", ""), "cache");
const { SystemRoot } = process.env;
const alone = (line) =>
  mcgate(line.split(" "), { env: { PATH: folder, MCGATE_CACHE, SystemRoot } });

it("the demo tells its story on the TypeScript host, and says so", () => {
  const { status, stdout, stderr } = alone("demo --html demo.html");
  assert.match(stderr, /desktop board cannot be built here.*\n.*(cc not found|needs Linux)/);
  assert.match(
    stdout,
    /TypeScript host.*is silent.*joins.*told to start.*reading.*leaves.*told to stop.*saved \d+ of/s,
  );
  assert.equal(status, 0);
});

it("no command compiles a module that it has by default", () => {
  file("site.toml", 'duration = 5\n[node.a]\ninterface.lan = { join = "239.1.1.1" }');
  for (const line of [
    "sim site.toml --pcap site.pcap",
    "replay site.pcap",
    "keygen k",
    ...PROFILES.map((name) => `sign ${name} --key k.key --counter 1 -o ${name}.img`),
  ]) {
    const { status, stderr } = alone(line);
    assert.deepEqual([line, status, stderr], [line, 0, ""]);
  }
});

it("one that needs the cache says so in a line", () => {
  for (const line of ["build --profile listener --groups 9", "source wasm3"]) {
    const { status, stderr } = alone(line);
    assert.match(stderr, /^mcgate: cannot write the cache in .*taken.*MCGATE_CACHE.*\n$/);
    assert.equal(status, 1);
  }
});
