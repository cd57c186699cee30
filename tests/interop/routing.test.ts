import assert from "node:assert/strict";
import { it } from "node:test";
import { running } from "../support/command.js";
import { moduleImage } from "../support/images.js";
import { MODULES } from "../support/modules.js";
import { DESKTOP } from "../support/real-node.js";
import { mcgateIn, pushIn, underStream } from "../support/update-suites.js";
import { sleep } from "../support/waiting.js";

const CHANNEL = { source: "192.0.2.9", group: "232.1.1.1" };

it("a running gateway becomes a PIM router over the air, loses nothing, and answers trace and status", async (t) => {
  const { operator, far, assertNothingLost } = await underStream(t, DESKTOP, {}, CHANNEL);
  const trace = (...args) =>
    mcgateIn(
      far,
      "trace",
      CHANNEL.source,
      CHANNEL.group,
      "--via",
      "198.51.100.1",
      "--interval",
      "1",
      ...args,
    );
  const watch = running(t, ["status", "192.0.2.2", "--watch", "--json"], operator.command());
  await watch.says(/"profile":"gateway"/);
  assert.match(
    (await trace()).stdout,
    /^1 +198.51.100.1 +proxy +\d+ +\d+\.\d\/s +NO_ERROR\n\nThe trace reached the source's link.$/m,
  );

  const { status, stdout } = await pushIn(operator, moduleImage(MODULES.pim, 1), "192.0.2.2");
  assert.equal(status, 0, stdout);
  await watch.says(/"profile":"pim".*"state":"joined"/);
  // Until what the proxy had left is swept.
  await sleep(3000);
  const { outcome, hops } = JSON.parse((await trace("--json")).stdout);
  assert.deepEqual(
    [outcome, hops[0].protocol, hops[0].incoming, hops[0].rate > 0],
    ["source", "pim", "192.0.2.2", true],
  );
  assert.match(
    (await mcgateIn(operator, "status", "192.0.2.2")).stdout,
    /Trees\n.*\n +lan +232.1.1.1 +192.0.2.9 +joined +sensors\n\nCensus\n.*\n +232.1.1.1 +192.0.2.9 +1 +1 +0 +1 +1500/,
  );
  await assertNothingLost();

  const silent = await mcgateIn(
    far,
    "trace",
    CHANNEL.source,
    CHANNEL.group,
    "--via",
    "198.51.100.77",
    "--timeout",
    "1",
  );
  assert.deepEqual([silent.status, /does not answer/.test(silent.stdout)], [1, true]);
  for (const words of [
    [CHANNEL.group, CHANNEL.source],
    [CHANNEL.source, "ff35::1"],
    ["2001:db8::9", "ff35::1"],
  ])
    assert.equal((await mcgateIn(far, "trace", ...words, "--via", "198.51.100.1")).status, 2);
});
