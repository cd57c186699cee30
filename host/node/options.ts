import type { DroppedPacket, HostEvent } from "./events.js";
import type { InterfaceOptions } from "./interface.js";
import type { Datagram } from "./udp.js";

/** The callbacks run after the call that caused them has done its work, and may use the host. */
export interface HostOptions {
  /** The bytes of a .wasm file. */
  module: Uint8Array;
  interfaces: Readonly<Record<string, InterfaceOptions>>;
  /** The time in milliseconds. It must never go back. */
  clock(): number;
  /** Makes the random delays repeatable. */
  seed?: number;
  /**
   * Gives HPIM-DM a number that grows with each call, also across restarts. The default counts up
   * from the clock's seconds at start.
   */
  stamp?(): number;
  /** An IP packet to put on the interface's link. */
  onSend?(name: string, packet: Uint8Array): void;
  onEvent?(event: HostEvent): void;
  /** Tells of each control message that is refused whole, and of the drops that stop a stream. */
  onDrop?(dropped: DroppedPacket): void;
  onDatagram?(datagram: Datagram): void;
}
