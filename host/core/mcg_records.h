// Generated from abi/ by `npm run generate`. Do not edit.
// clang-format off
#ifndef MCGATE_RECORDS_H
#define MCGATE_RECORDS_H

#include "mcgate_types.h"

struct mcg_record {
  uint32_t size; // Bytes of data
  uint32_t kind; // What the other fields mean
  uint32_t link; // Twice the interface's index, plus one for IPv6
  uint32_t value; // A number
  struct mcg_address group; // A group or destination
  struct mcg_address address; // A source or an address of ours
};

struct mcg_cost {
  uint32_t preference; // Of the route's origin; lower wins
  uint32_t metric; // Among routes of one preference; lower wins
};

struct mcg_flow_row {
  uint32_t from; // A bit for the interface on which it must arrive, if there is one
  uint32_t to; // A bit for each interface that it goes to
  uint32_t excluded; // A bit for each interface that it is kept from
  uint32_t packets; // Datagrams forwarded
};

enum mcg_record_kind {
  MCG_RECORD_INTERFACE = 0, // Names the interface with the text in the data
  MCG_RECORD_SETTINGS = 1, // The data is its Settings
  MCG_RECORD_ADDRESS = 2, // Gives it `address`, with a prefix of length `value`; :: is the link-local one of its MAC
  MCG_RECORD_DHCP = 3, // Has it ask for an IPv4 address
  MCG_RECORD_JOIN = 4, // Joins `group`, from `address` alone if that is not zero
  MCG_RECORD_PUBLISH = 5, // Registers `group` with MSNIP, from `address` if that is not zero
  MCG_RECORD_MEMBER = 6, // Makes the link a member of `group` for good, from `address` alone if that is not zero
  MCG_RECORD_RULE = 7, // Puts the prefix `address`, of length `value` % 256, on the list `value` / 256
  MCG_RECORD_ROUTE = 8, // Routes the prefix `group`, of length `value`, via `address`. The data is a Cost
  MCG_RECORD_MANAGEMENT = 9, // Serves CoAP on it, with a trial of `value` milliseconds. The data is the device class
  MCG_RECORD_KEY = 10, // Trusts the P-256 public key in the data, an uncompressed point
  MCG_RECORD_SECRET = 11, // Gives it the key in the data, for its routing protocol's HMAC
  MCG_RECORD_PORT = 12, // Serves CoAP on UDP port `value`
};

enum mcg_console {
  MCG_CONSOLE_DEVICE = 256, // Makes an interface with MTU `value`. The data is a MAC address and the link's text
  MCG_CONSOLE_MODULE = 257, // Runs the module in the data
  MCG_CONSOLE_AWAIT_READY = 258, // Asks for `ready` once every address is usable
  MCG_CONSOLE_CAPTURE = 259, // Asks for every `frame`
  MCG_CONSOLE_UNDO = 260, // Takes back the configuration record in the data
  MCG_CONSOLE_FILTER = 261, // Sets the filter of owner `value` / 2, EXCLUDE if odd, to the addresses in the data
  MCG_CONSOLE_BLOCK = 262, // Blocks `address` for owner `value` / 2 if `value` is odd, and unblocks it otherwise
  MCG_CONSOLE_CARRIER = 263, // Sets the link state to `value`
  MCG_CONSOLE_ENABLE = 264, // Sets the administrative state to `value`
  MCG_CONSOLE_BIND = 265, // Asks for each `datagram` to UDP port `value`
  MCG_CONSOLE_SEND = 266, // Sends the data to `group`. `value` is the UDP port, plus 65536 times the hop limit
  MCG_CONSOLE_LIST = 267, // Asks for each `row` of Table `value`
  MCG_CONSOLE_COUNT_DROPS = 268, // Asks for `drops`
  MCG_CONSOLE_LIST_FLOWS = 269, // Asks for each `flow`
  MCG_CONSOLE_MEASURE = 270, // Asks for `usage`
  MCG_CONSOLE_MANAGE = 271, // Starts the updater with the configuration so far. The data names a file for its flash
  MCG_CONSOLE_SHUT_DOWN = 272, // Takes the interfaces down in order, and ends
  MCG_CONSOLE_BOOTED = 273, // A board that can reset itself has started
  MCG_CONSOLE_RESULT = 274, // `value` is a Status. The data may be text that explains it
  MCG_CONSOLE_EVENT = 275, // `value` is an EventKind, and the data is the event's value
  MCG_CONSOLE_READY = 276, // `value` is 0, or 1 if `address` is a duplicate
  MCG_CONSOLE_FRAME = 277, // The data was sent (`value` 1) or received (0)
  MCG_CONSOLE_DATAGRAM = 278, // The data arrived for `group` from `address`
  MCG_CONSOLE_ROW = 279, // The data is a row of the table
  MCG_CONSOLE_DROPS = 280, // The data is a count for each Drop, then the datagrams forwarded from it and to it
  MCG_CONSOLE_FLOW = 281, // The data is the Flow of the forwarding entry for `group` from `address`
  MCG_CONSOLE_USAGE = 282, // The data is the arena's peak in bytes, then what else the board measures
  MCG_CONSOLE_INJECT = 283, // Receives the data, in pieces of `value` bytes
  MCG_CONSOLE_ADVANCE = 284, // Lets `value` milliseconds pass
  MCG_CONSOLE_STALL = 285, // Moves the clock by `value` and runs nothing
  MCG_CONSOLE_CLOCK = 286, // What follows happened at time `value`
  MCG_CONSOLE_DEADLINE = 287, // The module is next due in `value` milliseconds, or with -1 never
  MCG_CONSOLE_FAULT = 288, // Sets how the driver misbehaves
  MCG_CONSOLE_MAC_FILTER = 289, // The driver was asked to add (`value` 1) or remove `group`, or all if that is zero
  MCG_CONSOLE_MDNS = 290, // Starts lwIP's mDNS responder, with the host name in the data
  MCG_CONSOLE_FLASH = 291, // Replaces the flash with the data, or with none asks for a `flash`. `value` arms a power cut
  MCG_CONSOLE_UPLOAD = 292, // Gives the updater the image in the data, in pieces of `value` bytes
  MCG_CONSOLE_REMOVE_DEVICE = 293, // Undoes a `device`
  MCG_CONSOLE_MODULE_IN_STEPS = 294, // Loads the module in the data in steps. One comes back with the Status
};

#endif
