// Generated from abi/ by `npm run generate`. Do not edit.

/** Sends a Packet. The host adds the IP header and the checksum at payload offset 2. */
export declare function send(link: usize, packet: usize): void;

/** Asks for messages of one IGMP or ICMPv6 type, until the link is next configured. */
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
