import { Drop, Role } from "../abi";
import { Address, WellKnown, addressSize, ipv6 } from "../core/address";
import { SECOND } from "../core/clock";
import { Version, link } from "../core/link";
import { BYTE_MANTISSA, WORD_MANTISSA, decodeFloat, encodeFloat } from "./float";
import { Message } from "./message";
import { outbox } from "./outbox";

const IGMP_TIME_UNIT: u32 = 100;
const V1_RESPONSE_TIME: u32 = 10 * SECOND;
const IGMP_CODE: u32 = 1;
const MLD_CODE: u32 = 4;

// The fields that the newest versions add, counted from the end of the group.
const FLAGS: u32 = 0;
const INTERVAL: u32 = 1;
const SOURCE_COUNT: u32 = 2;
const SOURCES: u32 = 4;
const SUPPRESS: u32 = 0x08;
const ROBUSTNESS_MASK: u32 = 0x07;

export function queryType(): u32 {
  return ipv6 ? 130 : 0x11;
}

/** Where queries, older reports and leaves have their group. */
export function groupOffset(): u32 {
  return ipv6 ? 8 : 4;
}

/** The length of every older message. */
export function olderLength(): u32 {
  return ipv6 ? 24 : 8;
}

/**
 *     IGMP  | type | code | checksum |                  group | flags | QQIC | count | sources
 *     MLD   | type |      | checksum | code | reserved | group | flags | QQIC | count | sources
 *
 * Older versions end after the group.
 */
@unmanaged
export class Query extends Message {
  check(): Drop {
    // RFC 3376 section 7.1, RFC 3810 section 8.1: any length between the versions' is invalid.
    if (this.length != olderLength()) {
      if (this.length < olderLength() + SOURCES + this.sourceCount * addressSize) {
        return Drop.Truncated;
      }
    }
    if (this.isGeneral) {
      if (this.sourceCount != 0) return Drop.BadGroup;
      // RFC 3376 section 9.1
      const to = this.destination;
      if (!ipv6 && to.isMulticast && !to.is(WellKnown.AllNodes)) return Drop.BadDestination;
    } else if (!this.group.isMulticast) {
      return Drop.BadGroup;
    }
    // No router passes such a query on, so a host need not mind a switch's choice of TTL.
    const isForAnyHost = !ipv6 && link.role == Role.Host && this.destination.isMulticast;
    if (isForAnyHost && !link.requireRouterAlert) return Drop.None;
    // RFC 3810 section 6.2. IGMP is lenient, for switches that query from 0.0.0.0 without options.
    return (
      this.checkHop(ipv6 || (link.requireRouterAlert && this.version != Version.V1)) ||
      (ipv6 ? this.checkSender() : Drop.None)
    );
  }

  get version(): Version {
    if (this.length > olderLength()) return Version.V3;
    return ipv6 || this.byte(IGMP_CODE) != 0 ? Version.V2 : Version.V1;
  }

  get group(): Address {
    return this.addressAt(groupOffset());
  }

  /** RFC 1112 appendix I: the group of an IGMPv1 query is ignored. */
  get isGeneral(): bool {
    return this.group.isUnspecified || this.version == Version.V1;
  }

  /** In milliseconds. */
  get maxResponse(): u32 {
    const version = this.version;
    if (version == Version.V1) return V1_RESPONSE_TIME;
    let time = ipv6 ? this.word(MLD_CODE) : this.byte(IGMP_CODE);
    if (version == Version.V3) time = decodeFloat(time, ipv6 ? WORD_MANTISSA : BYTE_MANTISSA);
    return ipv6 ? time : time * IGMP_TIME_UNIT;
  }

  get suppressesRouters(): bool {
    return (this.newField(FLAGS) & SUPPRESS) != 0;
  }

  /** The querier's, or ours where the query does not say (RFC 3376 section 4.1.6). */
  get robustness(): u32 {
    return this.newField(FLAGS) & ROBUSTNESS_MASK || link.robustness;
  }

  /** Likewise (RFC 3376 section 4.1.7), in milliseconds. */
  get interval(): u32 {
    return decodeFloat(this.newField(INTERVAL), BYTE_MANTISSA) * SECOND || link.queryInterval;
  }

  get sourceCount(): u32 {
    return (this.newField(SOURCE_COUNT) << 8) | this.newField(SOURCE_COUNT + 1);
  }

  get firstSource(): Address {
    return this.addressAt(olderLength() + SOURCES);
  }

  private newField(offset: u32): u32 {
    return this.length > olderLength() ? this.byte(olderLength() + offset) : 0;
  }

  /** A query in the link's version, general if `group` is null. */
  static begin(group: Address | null, maxResponse: u32, suppress: bool): void {
    outbox.begin(queryType(), WellKnown.AllNodes, olderLength());
    if (group) {
      outbox.destination.set(group);
      outbox.addressAt(groupOffset()).set(group);
    }
    const version = link.newestVersion;
    if (ipv6) {
      const code = version == Version.V3 ? encodeFloat(maxResponse, WORD_MANTISSA) : maxResponse;
      outbox.setWord(MLD_CODE, min<u32>(code, 0xffff));
    } else if (version != Version.V1) {
      const time = maxResponse / IGMP_TIME_UNIT;
      const code = version == Version.V3 ? encodeFloat(time, BYTE_MANTISSA) : time;
      outbox.setByte(IGMP_CODE, min<u32>(code, 0xff));
    }
    if (version != Version.V3) return;
    const fields = outbox.append(SOURCES);
    outbox.setByte(fields + FLAGS, (suppress ? SUPPRESS : 0) | link.robustness);
    // Rounded up: routers that adopt a shorter interval than ours would time us out.
    const code = encodeFloat(link.queryInterval / SECOND, BYTE_MANTISSA);
    const isShort = decodeFloat(code, BYTE_MANTISSA) * SECOND < link.queryInterval;
    outbox.setByte(fields + INTERVAL, code + u32(isShort));
  }

  /** False if the query is full. */
  static addSource(source: Address): bool {
    return outbox.appendCounted(source, olderLength() + SOURCE_COUNT);
  }
}
