import assert from "node:assert/strict";
import { it } from "node:test";
import { OUR_ADDRESSES, QUICK_BRIDGE, asProxy } from "../support/linux-suites.js";
import { Namespace } from "../support/namespaces.js";
import { DESKTOP, RealNode } from "../support/real-node.js";
import { sleep, until } from "../support/waiting.js";

asProxy(DESKTOP);

it("lwIP's mDNS responder on a gateway answers from behind a snooping bridge", async (t) => {
  const lan = new Namespace(t);
  lan.bridge(`${QUICK_BRIDGE} mcast_igmp_version 3 mcast_mld_version 2`);
  for (const name of ["tap0", "tap1"]) lan.ip(`tuntap add ${name} mode tap`);
  lan.ip("link set tap0 master br0 up");
  const asker = await lan.host("asker", "192.0.2.9/24", "2001:db8::9/64").sockets();
  const node = await RealNode.start(t, DESKTOP, lan, {
    interface: {
      lan: { link: "tap:tap0", role: "upstream", ...OUR_ADDRESSES },
      sensors: { link: "tap:tap1", role: "downstream", ipv4: "198.51.100.1/24" },
    },
  });
  await node.ask({ kind: "mdns", link: 0, data: Buffer.from("gate") });
  // Longer than the bridge remembers a member that does not answer.
  await sleep(6000);
  // RFC 1035 section 4.1: the A record of gate.local.
  const question = `000700000001000000000000${Buffer.from("\x04gate\x05local\0").toString("hex")}00010001`;
  for (const group of ["224.0.0.251", "ff02::fb"])
    assert.match(
      await until(`an answer to ${group}`, () => asker.ask(group, 5353, question)),
      /c0000202/,
    );
  assert.ok(!node.frames.some(({ index, frame }) => index === 1 && frame.includes("gate")));
});
