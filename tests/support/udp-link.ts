// The far end of a node's `udp:` link, which needs no privileges.

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { macOf } from "../../host/node/address.js";
import { Names } from "./addresses.js";
import { freePorts } from "./command.js";
import { writePacket } from "./packets.js";
import { atEnd } from "./waiting.js";

export class UdpLink {
  static async open(t, where = "a") {
    const link = Object.assign(new UdpLink(), { where, socket: createSocket("udp4") });
    await once(link.socket.bind(0, "127.0.0.1"), "listening");
    atEnd(t, () => link.socket.close());
    [link.port] = await freePorts(1);
    link.name = `udp:${link.port},${link.socket.address().port}`;
    return link;
  }

  /** A packet to a group. See packets.ts. */
  send(text, { ipv6 = false, ...options } = {}) {
    const packet = writePacket(new Names(ipv6), this.where, text, options);
    const destination = ipv6 ? packet.subarray(24, 40) : packet.subarray(16, 20);
    const rest = Buffer.from(`020000000011${ipv6 ? "86dd" : "0800"}`, "hex");
    this.socket.send(Buffer.concat([macOf(destination), rest, packet]), this.port, "127.0.0.1");
  }
}
