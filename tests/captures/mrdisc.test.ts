// The module takes the release's place beside mrdisc, which speaks RFC 4286.

import assert from "node:assert/strict";
import { it } from "node:test";
import { StandIn, peerCapture } from "../support/peer-captures.js";

const FAMILIES = {
  IPv4: { advertisement: 0x30, solicitation: 0x31, termination: 0x32 },
  IPv6: { advertisement: 151, solicitation: 152, termination: 153 },
};

const ofType = (packets, ...types) => packets.filter(({ payload }) => types.includes(payload[0]));

for (const [family, { advertisement, solicitation, termination }] of Object.entries(FAMILIES)) {
  it(`${family}: its router is found, asked for at its termination, and then forgotten`, async () => {
    const packets = ofType(await peerCapture("mrdisc-advertise"), advertisement, termination);
    assert.equal(packets.length, 4);
    const ours = new StandIn("sensor", { lan: { addresses: ["10.2.0.2/24", "fe80::2/64"] } });
    const start = 10_000;
    for (const packet of packets) {
      ours.wait(start + packet.time - ours.now);
      ours.hear(packet);
    }
    assert.equal(ofType(ours.wait(1000), solicitation).length, 1);
    ours.wait(60_000);
    // Section 3.1.5: three of its intervals of 4 s, each with a jitter of 2.5%.
    assert.deepEqual(
      ours.events
        .filter(({ event }) => event.startsWith("router-"))
        .map(({ event, address, at }) => [event, address, at - start]),
      [
        ["router-added", packets[0].from, packets[0].time],
        ["router-removed", packets[0].from, packets[2].time + 12_300],
      ],
    );
    assert.deepEqual(ours.host.drops("lan"), {});
  });

  it(`${family}: its solicitation, padded to eight bytes, is answered within 2 s`, async () => {
    const [packet] = ofType(await peerCapture("mrdisc-solicit"), solicitation);
    const ours = new StandIn("gateway", {
      lan: { addresses: ["10.3.0.1/24", "fe80::1/64"], settings: { role: "downstream" } },
    });
    // To just after a periodic advertisement, so that the next is far off.
    ours.wait(30_000);
    while (ofType(ours.wait(100), advertisement).length === 0 && ours.now < 60_000);
    assert.deepEqual(ofType(ours.wait(3000), advertisement), []);
    assert.equal(ofType([...ours.hear(packet), ...ours.wait(2000)], advertisement).length, 1);
    assert.deepEqual(ours.host.drops("lan"), {});
  });
}
