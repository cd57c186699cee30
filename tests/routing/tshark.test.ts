import assert from "node:assert/strict";
import { join } from "node:path";
import { CaptureWriter } from "../../cli/capture/writer.js";
import { folder, tshark } from "../support/command.js";
import { CHAIN, MINUTE, SECOND, meshes } from "../support/mesh.js";
import { Stranger } from "../support/pim.js";

const RAW_IP = 101;

/** The distinct rows of these fields, over all that the routers sent. */
async function decoded(m, filter, fields) {
  const path = join(folder, `${m.profile}${m.ipv6}.pcapng`);
  const writer = new CaptureWriter(path, ["all"], RAW_IP);
  for (const { node, time, bytes } of m.look()) if (node) writer.write(0, time, bytes);
  writer.close();
  const options = [
    "-o",
    "dvmrp.strict_v3:TRUE",
    "-Y",
    filter,
    "-T",
    "fields",
    ...[...fields, "_ws.malformed", "_ws.expert.message"].flatMap((field) => ["-e", field]),
  ];
  return [
    ...new Set(
      (await tshark(path, ...options)).map((line) => line.split("\t").filter(Boolean).join(" ")),
    ),
  ].sort();
}

const BUNDLED = {
  profile: "pim",
  links: { source: "S R1", left: "R1 R2", right: "R1 R2", far: "R2 H" },
  settings: { port: false },
  each: {
    "R1 left": { ecmp_bundle: 1, ecmp_preference: 2 },
    "R1 right": { ecmp_bundle: 1 },
    "R2 far": { port: true },
  },
};

meshes(BUNDLED)("tshark decodes each kind of PIM message, and has no remark", async (m) => {
  m.run(15 * SECOND);
  m.join("H");
  m.run(70 * SECOND);
  const stranger = new Stranger(m, "right", 9);
  stranger.hello(1);
  stranger.assert(100, 100);
  m.run(2 * SECOND);
  m.leave("H");
  m.run(2 * SECOND);
  const six = m.ipv6 ? "6" : "";
  const fields = [
    "pim.type",
    "pim.cksum.status",
    "pim.optiontype",
    "pim.holdtime",
    `pim.join_ip${six}`,
    `pim.prune_ip${six}`,
    "pim.source_ja.flags.attr_type",
    "pim.source_ja.length",
    "pim.metric_pref",
  ];
  const [source, list] = [m.global("S"), m.ipv6 ? "24," : ""];
  assert.deepEqual(await decoded(m, "pim", fields), [
    `0 1 1,2,19,20,${list}26,27,29,31,32 105`,
    `0 1 1,2,19,20,${list}26,29,31,32 105`,
    "11 1",
    `3 1 210 ${source}`,
    `3 1 210 ${source} 3 18`,
    "5 1 0",
    "5 1 2147483647",
  ]);
});

meshes({ profile: "dvmrp", links: CHAIN, family: 4 })(
  "tshark's strict mode decodes each kind of DVMRP message, and has no remark",
  async (m) => {
    m.run(2 * MINUTE);
    m.probe();
    m.join("H");
    m.run(SECOND);
    const rows = await decoded(m, "dvmrp", [
      "dvmrp.version",
      "dvmrp.v1.code",
      "dvmrp.checksum.status",
      "dvmrp.maddr",
      "dvmrp.hold",
    ]);
    // Its remark on the IP header is of the TTL that section 3 demands.
    assert.deepEqual(
      rows.map((row) => row.replace(' "Time To Live" only 1', "")),
      ["1 0x01 1", "1 0x02 1", "1 0x03 1 232.1.1.1 300", "1 0x04 1 232.1.1.1"],
    );
  },
);
