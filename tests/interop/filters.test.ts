// The same random source filters on our listener and on Linux's sockets, each on a port of one bridge.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, it } from "node:test";
import { channelRecord } from "../../cli/board/messages.js";
import { parseAddress } from "../../host/node/address.js";
import { seededRandom } from "../../host/node/network.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { Names } from "../support/addresses.js";
import { OUR_ADDRESSES, QUICK_BRIDGE } from "../support/linux-suites.js";
import { Namespace } from "../support/namespaces.js";
import { PROGRAMS } from "../support/programs.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { atEnd, until } from "../support/waiting.js";

const ROUNDS = Number(process.env.MCGATE_SEEDS ?? 6);
const [GROUPS, SOCKETS] = [5, 2];

/** What the bridge would forward to a port: for each group, which sources, the last of which no filter names. */
function forwarded(lan, port, groups, sources) {
  const entries = JSON.parse(lan.run("bridge", "-j", "-d", "-s", "mdb")).flatMap(({ mdb }) => mdb);
  return groups.map((group) => {
    const { filter_mode: mode, source_list: list = [] } =
      entries.find((each) => each.port === port && each.grp === group && !each.src) ?? {};
    const timerOf = (source) => list.find(({ address }) => address === source)?.timer;
    return sources.map((source) =>
      timerOf(source) === undefined ? mode === "exclude" : Number(timerOf(source)) > 0,
    );
  });
}

describe(
  "a Linux bridge learns the same from our listener as from the kernel's",
  { concurrency: 2 },
  () => {
    for (const ipv6 of [false, true]) {
      it(`IPv${ipv6 ? 6 : 4}`, async (t) => {
        const [names, random] = [new Names(ipv6), seededRandom(1 + ipv6)];
        const series = (prefix, length) =>
          Array.from({ length }, (_, at) => names.address(`${prefix}${at + 1}`));
        const [groups, sources] = [series("G", GROUPS), series("S", 5)];
        const lan = new Namespace(t);
        lan.bridge(
          `${QUICK_BRIDGE} mcast_igmp_version 3 mcast_mld_version 2 mcast_last_member_interval 30`,
        );
        lan.tap("tap0");
        const [program, ...args] = lan
          .host("linux", "192.0.2.9/24")
          .command(await buildProgram(await PROGRAMS.filters()));
        const linux = spawn(program, args, { stdio: ["pipe", "ignore", "inherit"] });
        const ended = once(linux, "exit");
        atEnd(t, async () => (linux.stdin.end(), assert.deepEqual(await ended, [0, null])));
        const node = await RealNode.start(t, DESKTOP, lan, {
          module: "listener",
          interface: { lan: { link: "tap:tap0", ...OUR_ADDRESSES } },
        });
        const filters = groups.map(() => []);

        for (let round = 0; round < ROUNDS; round++) {
          for (let step = 0; step < 12; step++) {
            const [group, socket] = [GROUPS, SOCKETS].map((count) => Math.floor(random() * count));
            const [excludes, listed] = [
              random() < 0.3,
              sources.slice(0, -1).filter(() => random() < 0.4),
            ];
            filters[group][socket] = (source) => excludes !== listed.includes(source);
            linux.stdin.write(
              `${SOCKETS * group + socket} ${groups[group]} ${excludes ? "exclude" : "include"} ${listed.join(" ")}\n`,
            );
            const data = Buffer.concat(
              listed.map((source) => Buffer.concat([parseAddress(source)], 16)),
            );
            await node.ask({
              ...channelRecord("filter", 0, { group: groups[group] }),
              value: 2 * socket + excludes,
              data,
            });
          }
          // RFC 3376 section 3.2
          const expected = filters.map((each) =>
            sources.map((source) => each.some((wants) => wants(source))),
          );
          const states = () => ({
            ours: forwarded(lan, "tap0", groups, sources),
            linux: forwarded(lan, "linux", groups, sources),
          });
          const agreed = { ours: expected, linux: expected };
          await until(
            "both",
            () => JSON.stringify(states()) === JSON.stringify(agreed),
            20_000,
          ).catch(() => assert.deepEqual(states(), agreed));
        }
      });
    }
  },
);
