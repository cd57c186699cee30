// The package's exports: a host for the modules, and a network to run many of them in.

export { Refusal } from "./errors.js";
export type { DropCounts, DroppedPacket, Family, HostEvent, Membership } from "./events.js";
export type { Flow } from "./flows.js";
export { Host } from "./host.js";
export type { InterfaceOptions, Traffic } from "./interface.js";
export {
  Network,
  type LinkOptions,
  type NetworkOptions,
  type NodeOptions,
  type Station,
  type Transmission,
} from "./network.js";
export type { HostOptions } from "./options.js";
export type { FilterMode } from "./requests.js";
export type { RouteOptions } from "./routes.js";
export type { RuleOptions } from "./rules.js";
export { DEFAULT_SETTINGS, type Settings } from "./settings.js";
export type { Drop, EventKind, Role, RuleList, Status, Trap } from "./structs.js";
export type { Datagram, OutgoingDatagram } from "./udp.js";
export type { RoutingTable, Row } from "./tables.js";
