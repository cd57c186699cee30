// The package's exports: a host for the modules, and a network to run many of them in.

export { Refusal } from "./errors.js";
export type { DropCounts, Family, HostEvent, Membership } from "./events.js";
export { Host, type HostOptions } from "./host.js";
export type { InterfaceOptions } from "./interface.js";
export {
  Network,
  type LinkOptions,
  type NetworkOptions,
  type NodeOptions,
  type Station,
  type Transmission,
} from "./network.js";
export type { FilterMode } from "./requests.js";
export { DEFAULT_SETTINGS, type Settings } from "./settings.js";
export type { Drop, EventKind, Role, Status, Trap } from "./structs.js";
export type { Datagram, OutgoingDatagram } from "./udp.js";
