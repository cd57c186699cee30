// A node is told what to be in records, so that no board parses text. A Record is followed by its
// data, and the next begins at a multiple of four bytes.

import type { Fields } from "./definition.js";

export const RECORD = {
  size: ["u32", "Bytes of data"],
  kind: ["u32", "What the other fields mean"],
  link: ["u32", "Twice the interface's index, plus one for IPv6"],
  value: ["u32", "A number"],
  group: ["address", "A group or destination"],
  address: ["address", "A source or an address of ours"],
} as const satisfies Fields;

export const COST = {
  preference: ["u32", "Of the route's origin; lower wins"],
  metric: ["u32", "Among routes of one preference; lower wins"],
} as const satisfies Fields;

/** The data of a `flow` record. */
export const FLOW = {
  from: ["u32", "A bit for the interface on which it must arrive, if there is one"],
  to: ["u32", "A bit for each interface that it goes to"],
  excluded: ["u32", "A bit for each interface that it is kept from"],
  packets: ["u32", "Datagrams forwarded"],
} as const satisfies Fields;

/** A configuration is a row of these. They only grow: a position is a kind. */
export const configurationRecords = {
  interface: "Names the interface with the text in the data",
  settings: "The data is its Settings",
  address:
    "Gives it `address`, with a prefix of length `value`; :: is the link-local one of its MAC",
  dhcp: "Has it ask for an IPv4 address",
  join: "Joins `group`, from `address` alone if that is not zero",
  publish: "Registers `group` with MSNIP, from `address` if that is not zero",
  member: "Makes the link a member of `group` for good, from `address` alone if that is not zero",
  rule: "Puts the prefix `address`, of length `value` % 256, on the list `value` / 256",
  route: "Routes the prefix `group`, of length `value`, via `address`. The data is a Cost",
  management:
    "Serves CoAP on it, with a trial of `value` milliseconds. The data is the device class",
  key: "Trusts the P-256 public key in the data, an uncompressed point",
  secret: "Gives it the key in the data, for its routing protocol's HMAC",
  port: "Serves CoAP on UDP port `value`",
} as const;

export const CONSOLE_BASE = 256;

/** Between the command and a board that it runs. Both are built together, so these may change. */
export const consoleRecords = {
  // To the board, which answers each with a `result`. It takes configuration records too.
  device: "Makes an interface with MTU `value`. The data is a MAC address and the link's text",
  module: "Runs the module in the data",
  "await-ready": "Asks for `ready` once every address is usable",
  capture: "Asks for every `frame`",
  undo: "Takes back the configuration record in the data",
  filter: "Sets the filter of owner `value` / 2, EXCLUDE if odd, to the addresses in the data",
  block: "Blocks `address` for owner `value` / 2 if `value` is odd, and unblocks it otherwise",
  carrier: "Sets the link state to `value`",
  enable: "Sets the administrative state to `value`",
  bind: "Asks for each `datagram` to UDP port `value`",
  send: "Sends the data to `group`. `value` is the UDP port, plus 65536 times the hop limit",
  list: "Asks for each `row` of Table `value`",
  "count-drops": "Asks for `drops`",
  "list-flows": "Asks for each `flow`",
  measure: "Asks for `usage`",
  manage: "Starts the updater with the configuration so far. The data names a file for its flash",
  "shut-down": "Takes the interfaces down in order, and ends",
  // From the board.
  booted: "A board that can reset itself has started",
  result: "`value` is a Status. The data may be text that explains it",
  event: "`value` is an EventKind, and the data is the event's value",
  ready: "`value` is 0, or 1 if `address` is a duplicate",
  frame: "The data was sent (`value` 1) or received (0)",
  datagram: "The data arrived for `group` from `address`",
  row: "The data is a row of the table",
  drops: "The data is a count for each Drop, then the datagrams forwarded from it and to it",
  flow: "The data is the Flow of the forwarding entry for `group` from `address`",
  usage: "The data is the arena's peak in bytes, then what else the board measures",
  // Only the test board, whose links and clock are simulated, knows these.
  inject: "Receives the data, in pieces of `value` bytes",
  advance: "Lets `value` milliseconds pass",
  stall: "Moves the clock by `value` and runs nothing",
  clock: "What follows happened at time `value`",
  deadline: "The module is next due in `value` milliseconds, or with -1 never",
  fault: "Sets how the driver misbehaves",
  "mac-filter": "The driver was asked to add (`value` 1) or remove `group`, or all if that is zero",
  mdns: "Starts lwIP's mDNS responder, with the host name in the data",
  flash:
    "Replaces the flash with the data, or with none asks for a `flash`. `value` arms a power cut",
  upload: "Gives the updater the image in the data, in pieces of `value` bytes",
  "remove-device": "Undoes a `device`",
  "module-in-steps": "Loads the module in the data in steps. One comes back with the Status",
} as const;
