// Generated from abi/ by `npm run generate`. Do not edit.

/** Sends a Packet of IGMP, ICMPv6, UDP or protocol 103. The host adds the IP header and, but for the last, the checksum. */
export declare function send(link: usize, packet: usize): void;

/** Asks for one IGMP or ICMPv6 type, one UDP or TCP port, or protocol 103, until the link is next configured. */
export declare function claim(link: usize, protocol: usize, type: usize): void;

/** Opens or closes the MAC filter for a group that the module itself listens to. */
export declare function subscribe(link: usize, group: usize, on: usize): void;

/** Reports an EventKind. A pointer that does not apply is 0. */
export declare function event(
  link: usize,
  kind: usize,
  group: usize,
  address: usize,
  value: usize,
): void;

/** Counts a Drop for part of a message. */
export declare function drop(link: usize, reason: usize): void;

/** Sets the link's Admission. */
export declare function admit(link: usize, admission: usize): void;

/** Sets the link's Action in a forwarding entry; `source` 0 is any. Returns 0 if there is no room. */
export declare function forward(link: usize, group: usize, source: usize, action: usize): i32;

/** Asks the link's lists and boundaries; `source` may be 0. Returns a Drop: none, denied or scoped. */
export declare function permits(link: usize, group: usize, source: usize): i32;

/** Ends what earlier modules' forwarding entries say of the link. */
export declare function sweep(link: usize): void;

/** Writes the RouteInfo of one of the equal best routes in the link's family, or with `address` 0 of the link's own prefix. Returns 0 past the last. */
export declare function route(link: usize, address: usize, index: usize, result: usize): i32;

/** Writes the Counts of the link and of a channel. */
export declare function count(link: usize, group: usize, source: usize, result: usize): void;

/** Takes a StreamStep on the claimed TCP port, with the Packet's destination as the peer. Returns a StreamResult. */
export declare function write(link: usize, packet: usize, step: usize): i32;

/** Writes the HMAC-SHA-256 of the Packet's source, destination and payload, under the interface's secret. Returns 0 if it has none. */
export declare function authenticate(link: usize, packet: usize, result: usize): i32;

/** Writes a u32 that is greater than any before, through restarts and loss of power. */
export declare function stamp(result: usize): void;
