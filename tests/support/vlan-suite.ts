// Every board takes the tagged frames that Linux takes on a device without VLANs, and no others.

import assert from "node:assert/strict";
import { it } from "node:test";
import { macOf, parseAddress } from "../../host/node/address.js";
import { writeIp } from "../../host/node/ip.js";
import { writeDatagram } from "../../host/node/udp.js";
import { buildProgram } from "../../toolchain/native/native.js";
import { PORT } from "./harness.js";
import { FAMILIES } from "./linux-suites.js";
import { Namespace } from "./namespaces.js";
import { hex } from "./pim.js";
import { PROGRAMS } from "./programs.js";
import { RealNode } from "./real-node.js";
import { until } from "./waiting.js";

const PRIORITY = "8100 a000";
const OTHER_VLANS = [
  ...["8100 0064", "8100 a064", "8100 0100", "8100 0fff", "88a8 0064", "88a8 0002"],
  // mps2-an385 has VLANs of its own, from 2.
  ...["8100 0001", "8100 0002", "8100 0003"],
  ...[`${PRIORITY} 8100 0064`, `${PRIORITY} 8100 0002`, `8100 0064 ${PRIORITY}`],
];
const OWN_LINK = [PRIORITY, "8100 0000", "8100 1000", "88a8 a000", `${PRIORITY} ${PRIORITY}`, ""];

const framed = (tags, group, packet) =>
  Buffer.concat([
    macOf(parseAddress(group)),
    hex(`020000000009 ${tags} ${group.includes(":") ? "86dd" : "0800"}`),
    packet,
  ]).toString("hex");

const datagram = (tags, { group, linux }, number) =>
  framed(
    tags,
    group,
    writeDatagram(parseAddress(linux), parseAddress(group), {
      port: PORT,
      data: Buffer.from(`${number}`),
    }),
  );

const IGMPV2_QUERY = writeIp({
  source: parseAddress("192.0.2.1"),
  destination: parseAddress("224.0.0.1"),
  protocol: 2,
  hopLimit: 1,
  routerAlert: true,
  payload: hex("1164ee9b 00000000"),
});

export function amongVlans(board) {
  it("each kind of link takes priority tags and leaves other VLANs, as Linux does", async (t) => {
    const lan = new Namespace(t);
    lan.bridge("mcast_snooping 0");
    lan.tap("tap0");
    lan.ip("link add port type veth peer name eth0", "link set port master br0 up");
    lan.ip("link set eth0 up");
    const trunk = lan.host("trunk");
    const control = lan.host("control", "192.0.2.10/24", "2001:db8::10/64");
    const linux = await control.sockets();
    const families = Object.values(FAMILIES);
    const groups = families.map(({ group }) => group);
    for (const group of groups) await linux.join(group);
    const links = { tap: "tap:tap0", raw: "raw:eth0", udp: "udp:7001,7002" };
    const node = await RealNode.start(t, board, lan, {
      module: "listener",
      interface: Object.fromEntries(
        Object.entries(links).map(([name, link], at) => [
          name,
          { link, ipv4: `192.0.2.${2 + at}/24`, join: groups },
        ]),
      ),
    });
    const writer = await buildProgram(await PROGRAMS.frames());
    const write = (...frames) => {
      trunk.run(writer, "raw:eth0", ...frames);
      lan.run(writer, "udp:7002,7001", ...frames);
    };
    const linuxVersion = () => /eth0.*(V\d)/.exec(control.run("cat", "/proc/net/igmp"))[1];

    write(...OTHER_VLANS.map((tags) => framed(tags, "224.0.0.1", IGMPV2_QUERY)));
    for (const family of families) {
      const all = [...OTHER_VLANS, ...OWN_LINK];
      write(...all.map((tags, number) => datagram(tags, family, number)));
      const expected = OWN_LINK.map((_, at) => OTHER_VLANS.length + at);
      const takers = Object.keys(links).map((name) => [
        name,
        () =>
          node.datagrams
            .filter((each) => each.interface === name && each.group === family.group)
            .map(({ data }) => Number(data.toString())),
      ]);
      for (const [name, taken] of [["Linux", () => linux.received(family.group)], ...takers]) {
        await until(`the last on ${name}`, async () => (await taken()).includes(all.length - 1));
        assert.deepEqual({ [name]: await taken() }, { [name]: expected });
      }
    }
    assert.equal(linuxVersion(), "V3");
    assert.deepEqual(node.matching({ event: "version-changed" }), []);

    write(framed(PRIORITY, "224.0.0.1", IGMPV2_QUERY));
    await until("Linux to obey its own link's querier", () => linuxVersion() === "V2");
    for (const name of Object.keys(links))
      await node.sees({ event: "version-changed", interface: name, version: 2 });
  });
}
