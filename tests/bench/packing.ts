// What it takes to pack a module on the device.

import assert from "node:assert/strict";
import { createPublicKey } from "node:crypto";
import { generate, parse } from "coap-packet";
import { pointOf } from "../../cli/update/keys.js";
import { coapPacket, uploadPackets } from "../support/bench/coap.js";
import { Script } from "../support/bench/script.js";
import { RELEASE, moduleImage } from "../support/images.js";

const UDP_PAYLOAD = 42;

/** Into the arena, in one call. */
export async function intoArena({ program, module }) {
  const script = new Script(false);
  script.loadWasm(module);
  script.report("load");
  const { load } = await script.run(program);
  return { "arena-with-image": load.arena, pack: load.instructions };
}

/** Into its slot, as an update. The longest step may be the last, which also starts the module. */
export async function intoFlash({ program, module }) {
  const script = new Script(false);
  script.load(module);
  script.addInterface();
  script.step("manage", { data: pointOf(createPublicKey(RELEASE.key)) });
  script.step("neighbour", { data: script.names.bytes("HOST") });
  for (const [number, data] of uploadPackets(script.names, moduleImage(module, 1)).entries()) {
    script.step("inject", { data });
    if (number === 0) script.advance(1000);
  }
  script.report();
  script.advance(1000);
  script.report("packing");
  const options = [{ name: "Uri-Path", value: Buffer.from("status") }];
  const request = generate({ confirmable: true, messageId: 1000, options });
  script.step("inject", { data: coapPacket(script.names, request) });
  script.report("status");
  const { packing, status } = await script.run(program);
  const answer = parse(status.sent.at(-1).frame.subarray(UDP_PAYLOAD));
  assert.equal(JSON.parse(answer.payload).module.running, "trial");
  return { "arena-update": packing.arena, "longest-packing": packing.longest };
}
