// The first inputs of each target, in the form that fuzz.h describes.

import { generate } from "coap-packet";
import { hostImports } from "../../abi/definition.js";
import { sendRecord } from "../../cli/board/messages.js";
import { encodeRecord } from "../../cli/board/records.js";
import { compileModule } from "../../host/node/instance.js";
import { DEFAULT_SETTINGS, encodeSettings } from "../../host/node/settings.js";
import { EVENT_KINDS } from "../../host/node/structs.js";
import { manifestStub } from "../../toolchain/native/aot.js";
import { Names } from "../support/addresses.js";
import { RELEASE, configurationImage, moduleImage } from "../support/images.js";
import { MODULES } from "../support/modules.js";
import { writePacket } from "../support/packets.js";
import { hex, joined } from "../support/pim.js";

const [COAP, IMPORT, SCRIBBLE, UNDO] = [100, 101, 102, 128];
const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const step = (kind, value = 0, data = [], link = 0) =>
  joined([kind, link, data.length & 255, data.length >> 8], words(value), data);

function stepOf(record) {
  const undoes = record.kind === "undo";
  const bytes = undoes ? Buffer.from(record.data) : encodeRecord(record);
  const [size, kind, link, value] = [0, 4, 8, 12].map((at) => bytes.readUInt32LE(at));
  const hasAddresses = kind < 256 || ["filter", "block", "send"].includes(record.kind);
  return step(
    (kind < 256 ? kind : kind - 224) + (undoes ? UNDO : 0),
    value,
    bytes.subarray(hasAddresses ? 16 : 48, 48 + size),
    link % 8,
  );
}

function stepsOf(records) {
  const merged = [];
  for (const each of records) {
    if (each.kind === "advance" && merged.at(-1)?.kind === "advance")
      merged.at(-1).value += each.value;
    else merged.push({ ...each });
  }
  return joined(...merged.filter(({ kind, value }) => kind !== "advance" || value > 0).map(stepOf));
}

const wait = (value) => stepOf({ kind: "advance", value });

/** Messages that no story has, on the second link, whose reports need no on-link source. */
function rarities(ipv6) {
  const texts = [
    "report TO_EX G S1 S2, IS_IN G2 S1, BLOCK G S3, TO_IN G2 S2",
    "query G S1 S2",
    "v2-query G",
    "solicitation",
    "termination",
    "advertisement",
    "receivers TRANSMIT SSM, HOLD SSM2",
    ipv6 ? "router-advertisement" : "v1-query",
  ];
  const packet = (text, options) =>
    writePacket(new Names(ipv6), "a", text, { from: ipv6 ? "fe80::7" : "10.3.0.1", ...options });
  const large = packet("data G", { payload: Buffer.alloc(1600) });
  return joined(
    ...[...texts.map((text) => packet(text)), large].map((data) =>
      joined(stepOf({ kind: "inject", link: 2, data }), wait(300)),
    ),
  );
}

/** Settings that no story has, and a datagram of our own. */
function rareSettings() {
  const settings = {
    ...DEFAULT_SETTINGS,
    role: "router",
    dvmrp_tunnel: "10.3.0.3",
    msnip_drop_held: true,
  };
  return joined(
    stepOf({ kind: "settings", link: 2, data: encodeSettings(settings) }),
    stepOf(sendRecord(1, { group: "232.1.1.9", port: 5000, data: hex("00") })),
  );
}

/** As tests/fuzz/crypto.c takes it. */
const unsigned = (image) => Buffer.from(image).fill(0, 64, 160);

const CONFIGURATION = {
  interface: {
    first: {
      ipv4: "10.2.0.2/24",
      ipv6: "2001:db8::2",
      role: "router",
      join: "239.1.1.1",
      publish: "232.1.1.1",
      deny_groups: ["239.9.0.0/16"],
      hpim_key_id: 1,
      secret: "key",
    },
  },
  route: [{ prefix: "10.9.0.0/16", via: "10.2.0.1" }],
  management: { interface: "first", public_key: RELEASE.path },
};
const images = () =>
  [moduleImage(manifestStub(MODULES.pim), 1), configurationImage(CONFIGURATION, 1)].map(unsigned);

function request(code, path, extra = {}, options = []) {
  const [segments, query] = path.split("?");
  const named = [
    ...segments.split("/").map((each) => ["Uri-Path", each]),
    ...(query ? [["Uri-Query", query]] : []),
    ...options,
  ];
  return joined(
    step(
      COAP,
      0,
      generate({
        code,
        confirmable: true,
        token: hex("07"),
        options: named.map(([name, value]) => ({ name, value: Buffer.from(value) })),
        ...extra,
      }),
    ),
    wait(50),
  );
}

function coapSeeds() {
  const tables = [
    "memberships",
    "neighbours",
    "links",
    "joins",
    "flows",
    "routes",
    "drops",
    "journal",
  ];
  const upload = (image) =>
    Array.from({ length: Math.ceil(image.length / 256) }, (_, at) =>
      request("PUT", "update", { payload: image.subarray(256 * at, 256 * (at + 1)) }, [
        ["Block1", [16 * at + (256 * (at + 1) < image.length ? 8 : 0) + 4]],
      ]),
    );
  return [
    joined(
      request("GET", "status", {}, [["Block2", [0x12]]]),
      request("GET", ".well-known/core"),
      ...tables.map((table) => request("GET", `status/${table}?from=0`)),
    ),
    ...images().map((image) =>
      joined(...upload(image), request("GET", "status"), wait(2000), request("GET", "status")),
    ),
  ];
}

function storageSeeds() {
  const [manage, flash] = [
    stepOf({ kind: "manage" }),
    (value, data) => stepOf({ kind: "flash", value, data }),
  ];
  const state = joined(Buffer.from("MCG1"), words(1, 1, 0, 0, 0, 1, 0, 0, 0), Buffer.alloc(24));
  const [module, configuration] = images();
  return [
    ...images().map((data) =>
      joined(manage, stepOf({ kind: "upload", value: 99, data }), wait(40_000)),
    ),
    joined(
      flash(0, state),
      flash(512, configuration),
      flash(512 + 8192, module),
      manage,
      wait(2000),
    ),
  ];
}

function importSeeds(profile) {
  const { inbox } = compileModule(MODULES[profile]).manifest;
  const packet = (protocol) =>
    step(
      SCRIBBLE,
      inbox,
      joined(
        hex("e8010101"),
        Buffer.alloc(12),
        hex("0a020001"),
        Buffer.alloc(12),
        words(16, protocol, 1, 0),
      ),
    );
  return Object.keys(hostImports).map((_, which) =>
    joined(
      wait(10),
      ...[2, 17, 103].flatMap((protocol) => [
        packet(protocol),
        step(IMPORT, which, words(0, inbox, 1, inbox, 1)),
        packet(protocol),
        step(IMPORT, which, words(2, inbox, inbox + 16, 1, 0)),
        step(
          IMPORT,
          which,
          words(0, EVENT_KINDS.indexOf("source-unblocked"), inbox, inbox + 16, 0),
        ),
      ]),
    ),
  );
}

/** By target. `recordings` are by profile, in the fuzzer's order. */
export function seedsOf(recordings) {
  const forEach = (make) =>
    Object.entries(recordings).flatMap(([profile, each], index) =>
      make(each, profile).map((steps) => joined([index], steps)),
    );
  const stories = forEach(({ stories: all }) => [
    ...all.map(stepsOf),
    joined(rareSettings(), stepsOf(all[0])),
    rarities(false),
    rarities(true),
  ]);
  const fault = (...values) => stepOf({ kind: "fault", link: 0, data: words(...values) });
  return {
    module: stories,
    bindings: [
      ...stories,
      ...forEach(() => [
        joined(
          fault(1, 1, 1, 0, 1, 0, 3),
          rarities(false),
          fault(9, 1, 0, 0, 0, 1),
          rarities(true),
          stepOf({ kind: "remove-device", link: 2 }),
        ),
      ]),
    ],
    coap: forEach(coapSeeds),
    storage: forEach(storageSeeds),
    imports: forEach((_, profile) => importSeeds(profile)),
  };
}
