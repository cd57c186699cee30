// Names for addresses, so that one test reads the same in both families.

import ipaddr from "ipaddr.js";

const SUBNETS = ["192.0.2", "198.51.100", "203.0.113", "192.168.3"];
export const INTERFACES = ["a", "b", "c", "d"];

const FIXED = {
  ANY: ["0.0.0.0", "::"],
  ALL_NODES: ["224.0.0.1", "ff02::1"],
  ALL_ROUTERS: ["224.0.0.2", "ff02::2"],
  REPORT_ROUTERS: ["224.0.0.22", "ff02::16"],
  ALL_SNOOPERS: ["224.0.0.106", "ff02::6a"],
  MDNS: ["224.0.0.251", "ff02::fb"],
  PROBE: ["233.252.0.254", "ff05::db8:0:fe"],
  OFF_LINK: ["10.9.9.9", "2001:db8:99::9"],
};

/** Neighbours by their last byte. Over IPv6 these are link-local. */
const NEIGHBOURS = {
  LOWER: 1,
  LOW: 2,
  HOST: 11,
  HOST2: 12,
  HOST3: 13,
  ME: 100,
  NEW_ME: 101,
  HIGH: 200,
};
/** The same in the link's global prefix, as the sources of datagrams. */
const SENDERS = { MINE: 100, NEW_MINE: 101, SENSOR: 50, SENSOR2: 51 };

/** Each takes a number, as G2 does; without one it is 1. */
const SERIES = {
  G: (n) => [`239.1.${n >> 8}.${n & 255}`, `ff05::1:${n.toString(16)}`],
  SSM: (n) => [`232.1.${n >> 8}.${n & 255}`, `ff35::8000:${n.toString(16)}`],
  LOCAL: (n) => [`224.0.0.${n + 128}`, `ff02::2:${n.toString(16)}`],
  S: (n) => [`10.1.${n >> 8}.${n & 255}`, `2001:db8:50::${n.toString(16)}`],
};

export class Names {
  #known = new Map();

  constructor(ipv6) {
    this.ipv6 = ipv6;
  }

  /** A name on interface `where`, or on another as in "SENSOR@b". Addresses stand for themselves. */
  address(name, where = "a") {
    const [base, other] = name.split("@");
    const index = INTERFACES.indexOf(other ?? where);
    const [, series, number] = /^(G|SSM|LOCAL|S)(\d*)$/.exec(base) ?? [];
    const last = NEIGHBOURS[base] ?? SENDERS[base];
    if (last) {
      const ipv6 =
        base in SENDERS ? `2001:db8:${index + 1}::${last}` : `fe80::${index + 1}:${last}`;
      return this.ipv6 ? ipv6 : `${SUBNETS[index]}.${last}`;
    }
    const address = (series ? SERIES[series](Number(number || 1)) : FIXED[base])?.[+this.ipv6];
    if (address && (number || !this.#known.has(address))) this.#known.set(address, base);
    return address ?? ipaddr.parse(name).toString();
  }

  name(address, where = "a") {
    const locals = [...Object.keys(NEIGHBOURS), ...Object.keys(SENDERS)];
    const elsewhere = INTERFACES.flatMap((other) => locals.map((each) => `${each}@${other}`));
    return (
      this.#known.get(address) ??
      [...Object.keys(FIXED), ...locals, ...elsewhere].find(
        (each) => this.address(each, where) === address,
      ) ??
      address
    );
  }

  bytes(name, where) {
    return Buffer.from(ipaddr.parse(this.address(name, where)).toByteArray());
  }

  nameOfBytes(bytes, where) {
    return this.name(ipaddr.fromByteArray([...bytes]).toString(), where);
  }

  /** An interface's own addresses, with their prefix lengths. */
  own(where, prefix = "") {
    if (!this.ipv6) return [`${this.address(`${prefix}ME`, where)}/24`];
    return [`${prefix}ME`, `${prefix}MINE`].map((name) => `${this.address(name, where)}/64`);
  }
}

/** "S1 S2 S3" */
export const series = (prefix, first, last) =>
  Array.from({ length: last - first + 1 }, (_, at) => `${prefix}${first + at}`).join(" ");
