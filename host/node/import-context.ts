// What the functions that a module imports have to work with.

import type { Address } from "./address.js";
import type { RawEvent } from "./events.js";
import type { Flows } from "./flows.js";
import type { Handover } from "./handover.js";
import type { Instance } from "./instance.js";
import type { Link } from "./interface.js";
import type { IpPacket } from "./ip.js";
import type { Streams } from "./streams.js";

/** The parts of the host that a module can read or act on. */
export interface Effects {
  instance(): Instance | undefined;
  links: readonly Link[];
  flows: Flows;
  streams: Streams;
  clock(): number;
  stamp(): number;
  handover(): Handover;
  send(link: Link, packet: IpPacket): void;
  event(event: RawEvent & { link: Link }): void;
}

/** Access to what a module's arguments refer to. Each function traps on one that is out of bounds. */
export interface Arguments {
  linkAt: (id: number) => Link;
  addressAt: (link: Link, pointer: number) => Address;
  packetAt: (link: Link, pointer: number) => IpPacket;
  give: (pointer: number, bytes: Uint8Array) => void;
}
