// Unchanged socket code, with lwIP's tcpip thread.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { buildProgram } from "../../toolchain/native/native.js";
import { ROOT } from "../../toolchain/system/paths.js";
import { Names } from "../support/addresses.js";
import { MODULES } from "../support/modules.js";
import { readPacket, writePacket } from "../support/packets.js";
import { PROGRAMS } from "../support/programs.js";
import { scratchFolder, until } from "../support/waiting.js";

const module = join(scratchFolder(), "listener.wasm");
writeFileSync(module, MODULES.listener);

async function application(t, program, ipv6) {
  const names = new Names(ipv6);
  const child = spawn(await buildProgram(await PROGRAMS[program]()), [module, ipv6 ? "6" : "4"], {
    stdio: ["pipe", "pipe", "inherit"],
    env: {
      ...process.env,
      TSAN_OPTIONS: `suppressions="${join(ROOT, "tests/threaded/lwip-races.txt")}"`,
    },
  });
  const [sent, results] = [[], []];
  createInterface(child.stdout).on("line", (line) => {
    const [kind, value] = line.split(" ");
    if (kind === "result") results.push(value);
    else if (value.startsWith(ipv6 ? "6" : "4"))
      sent.push(readPacket(names, "a", Buffer.from(value, "hex")).text);
  });
  const closed = once(child, "close");
  t.after(async () => {
    child.stdin.end();
    assert.deepEqual(await closed, [0, null]);
  });
  const call = async (verb, argument = "-") => {
    child.stdin.write(`${verb} ${argument}\n`);
    return Number(await until(verb, () => results.shift()));
  };
  return {
    sent,
    call: (verb, group) => call(verb, group && names.address(group)),
    inject: (text, options) =>
      call("inject", writePacket(names, "a", text, options).toString("hex")),
    expect: async (text) => assert.equal(await until(text, () => sent.shift()), text),
  };
}

for (const program of Object.keys(PROGRAMS).filter((name) => name.startsWith("threaded"))) {
  for (const ipv6 of [false, true]) {
    test(`${program}, IPv${ipv6 ? 6 : 4}: setsockopt joins, receives, answers and leaves`, async (t) => {
      const app = await application(t, program, ipv6);
      assert.equal(await app.call("join", "G"), 0);
      await app.expect("report TO_EX G");
      await app.expect("report TO_EX G");
      await app.inject("data G2", { payload: Buffer.from("not joined") });
      await app.inject("data G", { payload: Buffer.from("joined") });
      assert.equal(await app.call("receive"), "joined".length);
      await app.inject("query", { time: 100 });
      await app.expect("report IS_EX G");
      assert.equal(await app.call("leave", "G3"), -1);
      assert.equal(await app.call("close"), 0);
      await app.expect("report TO_IN G");
    });

    test(`${program}, IPv${ipv6 ? 6 : 4}: a driver's thread flaps and restarts its netif`, async (t) => {
      const app = await application(t, program, ipv6);
      const expectTwice = async (text) => [await app.expect(text), await app.expect(text)];
      await app.call("join", "G");
      await expectTwice("report TO_EX G");
      await app.call("flap");
      await expectTwice("report TO_EX G");
      await app.call("restart", "G");
      await expectTwice("report TO_EX G");
    });

    test(`${program}, IPv${ipv6 ? 6 : 4}: joins and leaves from four threads leave nothing behind`, async (t) => {
      const app = await application(t, program, ipv6);
      await app.call("join", "G");
      await app.call("leave", "G2");
      await app.call("churn");
      await app.inject("query", { time: 100 });
      assert.equal(
        await until("the answer", () => app.sent.find((text) => text.includes("IS_EX"))),
        "report IS_EX G",
      );
    });
  }
}
