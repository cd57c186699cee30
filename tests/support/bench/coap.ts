// An operator's CoAP requests, as packets for a script.

import { generate } from "coap-packet";
import { writeIp } from "../../../host/node/ip.js";

const BLOCK = 1024;

export function coapPacket(names, message) {
  const header = Buffer.of(
    0x9c,
    0x40,
    0x16,
    0x33,
    (message.length + 8) >> 8,
    (message.length + 8) & 255,
    0,
    0,
  );
  const [source, destination] = [names.bytes("HOST"), names.bytes("ME")];
  return writeIp(
    { source, destination, protocol: 17, hopLimit: 64, payload: Buffer.concat([header, message]) },
    6,
  );
}

export function uploadPackets(names, image, firstId = 0) {
  return Array.from({ length: Math.ceil(image.length / BLOCK) }, (_, number) => {
    const block = number * 16 + ((number + 1) * BLOCK < image.length ? 8 : 0) + 6;
    const options = [
      { name: "Uri-Path", value: Buffer.from("update") },
      { name: "Block1", value: Buffer.of(block >> 8, block & 255) },
    ];
    const message = generate({
      code: "PUT",
      confirmable: true,
      messageId: firstId + number,
      options,
      payload: image.subarray(number * BLOCK, (number + 1) * BLOCK),
    });
    return coapPacket(names, message);
  });
}
