import { type Address, formatAddress } from "./address.js";
import {
  type IpPacket,
  UDP,
  UDP_CHECKSUM,
  UDP_HEADER,
  asBuffer,
  payloadChecksum,
  writeIp,
} from "./ip.js";

export interface OutgoingDatagram {
  group: string;
  port: number;
  data: Uint8Array;
  /** The default is 1, so that no gateway forwards the datagram. */
  hopLimit?: number;
  /** Without it, an IPv4 datagram has Don't Fragment set. The default is true. */
  mayFragment?: boolean;
}

export interface Datagram {
  interface: string;
  group: string;
  source: string;
  port: number;
  data: Uint8Array;
}

export function writeDatagram(
  source: Address,
  destination: Address,
  { port, data, hopLimit = 1, mayFragment = true }: OutgoingDatagram,
): Uint8Array {
  const payload = Buffer.concat([Buffer.alloc(UDP_HEADER), data]);
  payload.writeUInt16BE(port, 0);
  payload.writeUInt16BE(port, 2);
  payload.writeUInt16BE(payload.length, 4);
  return writeIp(
    {
      source,
      destination,
      protocol: UDP,
      hopLimit,
      routerAlert: false,
      mayFragment,
      payload,
    },
    UDP_CHECKSUM,
  );
}

/** Returns undefined unless the packet is a valid UDP datagram. */
export function readDatagram(name: string, packet: IpPacket): Datagram | undefined {
  const payload = asBuffer(packet.payload);
  if (packet.protocol !== UDP || payload.length < UDP_HEADER) return undefined;
  if (payload.readUInt16BE(UDP_CHECKSUM) !== 0 && payloadChecksum(packet) !== 0) return undefined;
  return {
    interface: name,
    group: formatAddress(packet.destination),
    source: formatAddress(packet.source),
    port: payload.readUInt16BE(2),
    data: payload.subarray(UDP_HEADER),
  };
}
