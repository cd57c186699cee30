// The module and tshark read the PIM of other routers alike.

import assert from "node:assert/strict";
import { join } from "node:path";
import { it } from "node:test";
import { parseAddress } from "../../host/node/address.js";
import { Host } from "../../host/node/host.js";
import { writeIp } from "../../host/node/ip.js";
import { tshark } from "../support/command.js";
import { MODULES } from "../support/modules.js";
import { sum } from "../support/packets.js";
import { hex, joined, long } from "../support/pim.js";

const FILES = ["tcpdump-PIM-SM_join_prune.pcap", "tcpdump-pim-packet-assortment.pcap"];

const all = (value) => [value ?? []].flat();
/** Every value of a field, at any depth. */
const find = (tree, field) =>
  Object.entries(tree).flatMap(([key, value]) =>
    key === field
      ? all(value)
      : typeof value === "object" && !key.endsWith("_raw")
        ? find(value, field)
        : [],
  );

async function messages() {
  const found = [];
  for (const file of FILES) {
    const lines = await tshark(
      join(process.env.MCGATE_CAPTURES, file),
      "-Y",
      "pim",
      "-T",
      "json",
      "-x",
      "--no-duplicate-keys",
    );
    for (const { layers } of JSON.parse(lines.join("")).map((each) => each._source)) {
      // A Register has a second IP header within.
      const ip = all(layers.ipv6 ?? layers.ip)[0];
      const ipv6 = "ipv6.src" in ip;
      const [source, destination] = ["src", "dst"].map(
        (end) => ip[`${ipv6 ? "ipv6" : "ip"}.${end}`],
      );
      found.push({
        ipv6,
        source,
        destination,
        pim: layers.pim,
        type: Number(layers.pim["pim.type"]),
        bytes: hex(layers.pim_raw[0]),
      });
    }
  }
  return found;
}

/** The captures' IPv6 senders are not link-local, so each message is sent again from one that is. */
function hear(host, { ipv6, source }, bytes) {
  const [from, to] = (ipv6 ? ["fe80::9", "ff02::d"] : [source, "224.0.0.13"]).map(parseAddress);
  const payload = Buffer.from(bytes);
  if (ipv6 || bytes.readUInt16BE(2) === 0)
    payload.writeUInt16BE(
      sum(
        joined(...(ipv6 ? [from, to, long(payload.length), long(103)] : []), payload.fill(0, 2, 4)),
      ),
      2,
    );
  host.receive(
    "lan",
    writeIp({ source: from, destination: to, protocol: 103, hopLimit: 1, payload }),
  );
}

function router(address) {
  const host = new Host({
    module: MODULES.pim,
    clock: () => 0,
    interfaces: {
      lan: { addresses: [address], settings: { role: "router", accept_off_link: true } },
    },
  });
  host.poll();
  return host;
}

/** The channels that a Join/Prune leaves joined: no bidirectional group, and no shared tree. */
function channelsOf(pim) {
  const channels = new Set();
  for (const set of find(pim, "pim.group_set_tree")) {
    const [group] = [...find(set, "pim.group"), ...find(set, "pim.group_ip6")];
    if (find(set, "pim.group_addr.flags.b")[0] === "1") continue;
    const joins = set["pim.numjoins_tree"] ?? {};
    const sources = [...all(joins["pim.join_ip"]), ...all(joins["pim.join_ip6"])];
    const flags = find(joins, "pim.source_addr.flags").map(Number);
    for (const [at, source] of sources.entries())
      if ((flags[at] & 3) === 0 && !/^ff02|^224\.0\.0\./.test(group))
        channels.add(`${source} ${group}`);
  }
  return [...channels].sort();
}

it("hellos, joins and asserts mean the same to both, and other messages do no harm", async (t) => {
  const counts = { hellos: 0, joins: 0, channels: 0, asserts: 0, others: 0 };
  for (const message of await messages()) {
    const { ipv6, type, pim, bytes } = message;
    const [upstream] = [...find(pim, "pim.upstream_neighbor")];
    const host = router(ipv6 ? "fe80::1/64" : `${upstream ?? "10.0.0.200"}/8`);
    if (type !== 0) hear(host, message, hex("20000000"));
    const ours =
      ipv6 && type === 3
        ? joined(bytes.subarray(0, 6), parseAddress("fe80::1"), bytes.subarray(22))
        : bytes;
    hear(host, message, ours);
    const isKnown = [0, 3, 5].includes(type);
    assert.deepEqual(
      host.drops("lan"),
      isKnown ? {} : { [bytes.length > 1480 ? "too-long" : "unhandled-type"]: 1 },
    );
    if (type === 0)
      assert.deepEqual(
        host.table("neighbours").map(({ timer }) => timer / 1000),
        [Number(find(pim, "pim.holdtime")[0] ?? 105)],
      );
    const channels = type === 3 ? channelsOf(pim) : [];
    assert.deepEqual(
      host
        .table("trees")
        .map(({ source, group }) => `${source} ${group}`)
        .sort(),
      channels,
    );
    counts[{ 0: "hellos", 3: "joins", 5: "asserts" }[type] ?? "others"]++;
    counts.channels += channels.length;
  }
  assert.ok(Object.values(counts).every(Boolean), JSON.stringify(counts));
  t.diagnostic(JSON.stringify(counts));
});
