// What was written or stored against a release goes on working. Each release has a folder, which never
// changes. Its `.txt` files and `surface.json` are what that release itself gave.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { outputOfC, outputOfTypeScript } from "./programs.js";
import { declared, offlineFields, onlineFields } from "./surface.js";

const RELEASES = ["472a8ca"];
const DECLARED = declared();

for (const name of RELEASES) {
  const folder = join(import.meta.dirname, name);
  const read = (file) => readFileSync(join(folder, file), "utf8");
  const { offline, online, ...lists } = JSON.parse(read("surface.json"));
  const assertKept = (released, present) =>
    assert.deepEqual(
      released.filter((each) => !present.includes(each)),
      [],
    );

  describe(`release ${name}`, () => {
    it("its C program builds and prints the same, and takes its signed gateway and pim", async () =>
      assert.equal(await outputOfC(folder), read("program.c.txt")));

    it("its TypeScript program passes the type checker and prints the same", async () =>
      assert.equal(await outputOfTypeScript(folder), read("program.ts.txt")));

    for (const [kind, released] of Object.entries(lists))
      it(`nothing is gone from: ${kind}`, () => assertKept(released, DECLARED[kind]));

    it("sim, replay and inspect have all its JSON fields", () =>
      assertKept(offline, offlineFields(folder)));

    it("so have run, push, status and trace", async (t) =>
      assertKept(online, await onlineFields(t)));
  });
}
