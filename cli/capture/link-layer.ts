// Finds the IP packet in a captured frame.

/** The names of link types, for messages. Some common ones that we cannot read are included. */
const LINK_TYPES: Record<number, string> = {
  0: "BSD loopback",
  1: "Ethernet",
  6: "Token Ring",
  8: "SLIP",
  9: "PPP",
  10: "FDDI",
  12: "raw IP",
  14: "raw IP",
  50: "PPP in HDLC",
  51: "PPPoE",
  101: "raw IP",
  104: "Cisco HDLC",
  105: "IEEE 802.11",
  107: "Frame Relay",
  108: "BSD loopback",
  113: "Linux cooked v1",
  119: "IEEE 802.11 with Prism header",
  127: "IEEE 802.11 with radiotap",
  187: "Bluetooth HCI",
  189: "USB",
  192: "PPI",
  195: "IEEE 802.15.4",
  201: "Bluetooth HCI",
  220: "USB",
  227: "SocketCAN",
  228: "raw IPv4",
  229: "raw IPv6",
  230: "IEEE 802.15.4",
  239: "NFLOG",
  249: "USB",
  276: "Linux cooked v2",
};

export const linkTypeName = (type: number): string =>
  LINK_TYPES[type] ? `${type} (${LINK_TYPES[type]})` : String(type);

const IP_ETHERTYPES = [0x0800, 0x86dd];
const VLAN_ETHERTYPES = [0x8100, 0x88a8, 0x9100];
const PPPOE_SESSION = 0x8864;
const PPPOE_HEADER = 6;
const IP_PPP_PROTOCOLS = [0x21, 0x57];

export interface Located {
  /** Where the IP header begins. */
  offset: number;
  /** Tells the links of one capture interface apart: ".100" for VLAN 100. */
  suffix: string;
}

type Locator = (frame: Buffer) => Located | undefined;

const wordAt = (frame: Buffer, at: number): number =>
  at + 2 <= frame.length ? frame.readUInt16BE(at) : -1;

function afterPpp(frame: Buffer, start: number, suffix: string): Located | undefined {
  const at = wordAt(frame, start) === 0xff03 ? start + 2 : start;
  // The protocol's first byte may be left out.
  const size = frame[at] === 0 ? 2 : 1;
  return IP_PPP_PROTOCOLS.includes(frame[at + size - 1] ?? 0)
    ? { offset: at + size, suffix }
    : undefined;
}

function afterEthertype(
  frame: Buffer,
  type: number,
  offset: number,
  suffix = "",
): Located | undefined {
  for (; VLAN_ETHERTYPES.includes(type); type = wordAt(frame, offset + 2), offset += 4) {
    // VLAN 0 only carries a priority.
    const vlan = wordAt(frame, offset) & 0xfff;
    if (vlan !== 0) suffix += `.${vlan}`;
  }
  if (type === PPPOE_SESSION)
    return afterPpp(frame, offset + PPPOE_HEADER, `${suffix}:ppp${wordAt(frame, offset + 2)}`);
  return IP_ETHERTYPES.includes(type) ? { offset, suffix } : undefined;
}

const after =
  (offset: number): Locator =>
  () => ({ offset, suffix: "" });

const LOCATORS: Record<number, Locator> = {
  0: after(4),
  1: (frame) => afterEthertype(frame, wordAt(frame, 12), 14),
  9: (frame) => afterPpp(frame, 0, ""),
  12: after(0),
  14: after(0),
  50: (frame) => afterPpp(frame, 0, ""),
  51: (frame) => afterEthertype(frame, PPPOE_SESSION, 0),
  101: after(0),
  108: after(4),
  113: (frame) => afterEthertype(frame, wordAt(frame, 14), 16),
  228: after(0),
  229: after(0),
  276: (frame) =>
    afterEthertype(
      frame,
      wordAt(frame, 0),
      20,
      `:${wordAt(frame, 4) * 0x10000 + wordAt(frame, 6)}`,
    ),
};

/** Undefined for a link type that we do not read. */
export const locatorFor = (linkType: number): Locator | undefined => LOCATORS[linkType];
