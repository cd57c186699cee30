// Set for each profile in asconfig.json, and overridden by the options of `mcgate build`.

declare const MAX_INTERFACES: u32;
/** The listener and the querier each hold this many groups, and this many sources. */
declare const MAX_GROUPS: u32;
declare const MAX_SOURCES: u32;
/** Channels that this node publishes. */
declare const MAX_CHANNELS: u32;
/** MSNIP sources that this node serves as a router. */
declare const MAX_PUBLISHERS: u32;
/** Pairs of host and channel that explicit tracking keeps. */
declare const MAX_MEMBERS: u32;
/** The largest control packet, IP header included. */
declare const MAX_MTU: u32;
/** Groups that the profile's own protocols listen to on each link. */
declare const OWN_GROUPS: u32;
/** 1 in a profile with a routing protocol. */
declare const ROUTING: u32;
/** Of all links together. Each is a bit in a word. */
declare const MAX_NEIGHBOURS: u32;
declare const MAX_TREES: u32;
/** DVMRP's routes. */
declare const MAX_PATHS: u32;
