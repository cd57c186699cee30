// The module takes the release's place beside FRR 10.3. The expected fields are as tshark reads them.

import assert from "node:assert/strict";
import { it } from "node:test";
import { StandIn, peerCapture } from "../support/peer-captures.js";

const FRR = ["10.3.0.1", "fe80::5054:ff:fe00:1"];
const CHANNELS = ["10.4.0.9 232.4.4.4", "fd00:4::9 ff3e::8000:4"];
const HOLD_TIME = 105_000;

const router = (settings) =>
  new StandIn("pim", {
    lan: {
      addresses: ["10.3.0.200/24", "fe80::ffff:0:0:200/64", "fd00:3::200/64"],
      settings: { role: "router", ...settings },
    },
    inner: {
      addresses: ["10.4.0.1/24", "fe80::4/64", "fd00:4::1/64"],
      settings: { role: "router" },
    },
  });

const fromFrr = async (file) => (await peerCapture(file)).filter(({ from }) => FRR.includes(from));

it("FRR's hellos give a hold time of 105 s and a priority of 1", async () => {
  // Our addresses are the higher, so we would win a tie.
  for (const [priority, designated] of [
    [0, 1],
    [1, 0],
  ])
    for (const file of ["frr10-pim-v4-v6", "frr10-dr-blackhole"]) {
      const ours = router({ pim_dr_priority: priority });
      for (const packet of await fromFrr(file)) ours.hear(packet);
      assert.deepEqual(ours.host.drops("lan"), {});
      assert.deepEqual(
        ours.host
          .table("neighbours")
          .filter(({ address }) => FRR.includes(address))
          .map(({ address, timer, designated }) => [address, timer, designated])
          .sort(),
        FRR.map((address) => [address, HOLD_TIME, designated]),
      );
    }
});

it("FRR's joins start its channels, and its prunes stop them", async () => {
  const ours = router();
  const forwarded = [];
  for (const packet of await fromFrr("frr10-pim-v4-v6")) {
    ours.wait(packet.time - ours.now);
    ours.hear(packet);
    if (packet.payload[0] !== 0x23) continue;
    const trees = ours.host.table("trees").filter(({ to }) => to.includes("lan"));
    forwarded.push(trees.map(({ source, group }) => `${source} ${group}`).sort());
  }
  assert.deepEqual(forwarded, [[CHANNELS[0]], CHANNELS, [CHANNELS[1]], []]);
  assert.deepEqual(ours.host.drops("lan"), {});
});

it("FRR's queries are for one group, which alone is reported", async () => {
  const queries = (await fromFrr("frr10-dr-blackhole")).filter(({ payload }) =>
    [0x11, 130].includes(payload[0]),
  );
  assert.equal(queries.length, 10);
  const ours = new StandIn("listener", {
    lan: { addresses: ["10.3.0.200/24", "fe80::ffff:0:0:200/64"], settings: { mrd: false } },
  });
  for (const group of ["239.2.2.1", "239.2.2.2", "ff05::2:1", "ff05::2:2"])
    ours.host.join("lan", group);
  ours.wait(10_000);
  for (const query of queries) {
    // FRR sends each to its group, and allows 1 s in IGMP and 10 s in MLD. A report ends with it.
    const reports = [...ours.hear(query), ...ours.wait(query.protocol === 2 ? 1000 : 10_000)];
    assert.deepEqual(
      reports.map(({ payload }) => Buffer.from(payload.subarray(12))),
      [Buffer.from(query.destination)],
    );
  }
  assert.deepEqual(ours.host.drops("lan"), {});
});
