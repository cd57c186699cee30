// Updates over a real network, for every board.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { MAIN, file, folder } from "./command.js";
import { RELEASE } from "./images.js";
import { OUR_ADDRESSES, QUICK_QUERIER } from "./linux-suites.js";
import { Namespace, isUnbroken } from "./namespaces.js";
import { RealNode } from "./real-node.js";
import { until } from "./waiting.js";

export const management = (changes) => ({
  interface: "lan",
  public_key: RELEASE.path,
  trial: "300ms",
  ...changes,
});

/** Runs a program in a namespace, while the test's own nodes go on being served. */
export function runIn(namespace, ...words) {
  const [program, ...args] = namespace.command(...words);
  return new Promise((resolve) =>
    execFile(program, args, { cwd: folder, timeout: 200_000 }, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    ),
  );
}

export const mcgateIn = (namespace, ...args) => runIn(namespace, process.execPath, MAIN, ...args);

let images = 0;
export const pushIn = (namespace, image, ...rest) =>
  mcgateIn(namespace, "push", file(`${images++}.img`, image), ...rest);

/** A proxy with a numbered stream through it, from the operator's host to one on the far link. */
export async function underStream(t, board, changes, { group = "239.1.1.1", source } = {}) {
  const lan = new Namespace(t);
  lan.bridge("mcast_snooping 0");
  lan.tap("tap0");
  lan.ip("tuntap add tap1 mode tap");
  const operator = lan.host("operator", "192.0.2.9/24", "2001:db8::9/64");
  const values = {
    interface: {
      lan: { link: "tap:tap0", role: "upstream", ...OUR_ADDRESSES },
      sensors: { link: "tap:tap1", role: "downstream", ipv4: "198.51.100.1/24", ...QUICK_QUERIER },
    },
    management: management(changes),
  };
  const node = await RealNode.start(t, board, lan, values);
  const far = new Namespace(t);
  lan.ip(`link set tap1 netns ${far.name}`);
  far.useDevice("tap1", "198.51.100.9/24");
  const [sender, receiver] = [await operator.sockets(), await far.sockets()];
  await receiver.join(group, source);
  await node.sees({ event: "group-added", group });
  await sender.stream(group, { from: "192.0.2.9", interval: 10 });

  async function assertNothingLost() {
    const sent = await sender.stop(group);
    const numbers = await until("the stream's end", async () => {
      const received = await receiver.received(group);
      return received.at(-1) === sent - 1 && received;
    });
    assert.ok(
      numbers.length === sent && isUnbroken(numbers),
      `${numbers.length} of ${sent} arrived`,
    );
    return sent;
  }
  return { node, operator, far, assertNothingLost };
}
