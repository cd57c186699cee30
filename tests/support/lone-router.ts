// One IPv4 router whose neighbours are bytes that a test gives.

import { parseAddress } from "../../host/node/address.js";
import { readIp, writeIp } from "../../host/node/ip.js";
import { Network } from "../../host/node/network.js";
import { MODULES } from "./modules.js";
import { hex } from "./pim.js";

export class LoneRouter {
  #sent = [];

  /** `addresses` are those of its interfaces, by name. */
  constructor(profile, addresses, { settings, secret, stamp } = {}) {
    this.protocol = profile === "dvmrp" ? 2 : 103;
    this.network = new Network({
      onPacket: ({ node, link, packet }) => node && this.#sent.push({ link, ...readIp(packet) }),
    });
    const interfaces = Object.entries(addresses).map(([name, address]) => [
      name,
      { addresses: [address], secret, settings: { role: "router", ...settings } },
    ]);
    this.host = this.network.add("router", {
      module: MODULES[profile],
      interfaces: Object.fromEntries(interfaces),
      ...(stamp && { stamp }),
    });
    this.network.run(0);
  }

  hear(link, from, to, text, { protocol = this.protocol, hopLimit = 1, checksumAt } = {}) {
    this.network.inject(
      link,
      writeIp(
        {
          source: parseAddress(from),
          destination: parseAddress(to),
          protocol,
          hopLimit,
          payload: hex(text),
        },
        checksumAt,
      ),
    );
    this.network.run(0);
  }

  /** Its routing messages on a link since the last look, in hex. */
  says(link, time = 0) {
    this.network.run(time);
    const isRouting = ({ protocol, payload }) =>
      protocol === this.protocol && (protocol === 103 || payload[0] === 0x13);
    return this.#sent
      .splice(0)
      .filter((each) => each.link === link && isRouting(each))
      .map(({ payload }) => Buffer.from(payload).toString("hex"));
  }
}

export const packed = (text) => text.replaceAll(" ", "");
