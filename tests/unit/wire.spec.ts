import { Drop, PacketFlag } from "../../assembly/abi";
import { WellKnown } from "../../assembly/core/address";
import { Version, link, linkAt } from "../../assembly/core/link";
import { BYTE_MANTISSA, WORD_MANTISSA, decodeFloat, encodeFloat } from "../../assembly/wire/float";
import { inbox } from "../../assembly/wire/message";
import { outbox } from "../../assembly/wire/outbox";
import { Query } from "../../assembly/wire/query";
import { RecordType, Report } from "../../assembly/wire/report";
import { address, readHex, writeHex } from "./arena";

function useIpv4(): void {
  linkAt(0).select();
  link.igmpVersion = 3;
  link.robustness = 2;
  link.queryInterval = 125000;
  link.mtu = 1500;
  outbox.length = 0;
}

function received<T>(hex: string): T {
  inbox.source.set(address("c0000201"));
  inbox.destination.setWellKnown(WellKnown.AllNodes);
  inbox.hopLimit = 1;
  inbox.flags = PacketFlag.OnLink;
  inbox.length = writeHex(changetype<usize>(inbox.addressAt(0)), hex);
  return changetype<T>(inbox);
}

function written(): string {
  return readHex(changetype<usize>(outbox.addressAt(0)), outbox.length);
}

describe("time codes", () => {
  it("decode as RFC 3376 section 4.1.1 and RFC 3810 section 5.1.3 say", () => {
    expect(decodeFloat(127, BYTE_MANTISSA)).toBe(127);
    expect(decodeFloat(0x80, BYTE_MANTISSA)).toBe(128);
    expect(decodeFloat(0xff, BYTE_MANTISSA)).toBe(31744);
    expect(decodeFloat(0x8000, WORD_MANTISSA)).toBe(32768);
    expect(decodeFloat(0xffff, WORD_MANTISSA)).toBe(8387584);
  });

  it("encode to the nearest value below", () => {
    let wrong = 0;
    for (let value: u32 = 0; value < 31744; value++) {
      const code = encodeFloat(value, BYTE_MANTISSA);
      if (decodeFloat(code, BYTE_MANTISSA) > value || decodeFloat(code + 1, BYTE_MANTISSA) <= value)
        wrong++;
    }
    expect(wrong).toBe(0);
  });
});

describe("a query", () => {
  beforeEach(useIpv4);

  it("has the version of its length and code (RFC 3376 section 7.1)", () => {
    expect(received<Query>("11000000 00000000").version).toBe(Version.V1);
    expect(received<Query>("11640000 00000000").version).toBe(Version.V2);
    expect(received<Query>("11000000 00000000 027d0000").version).toBe(Version.V3);
    expect(received<Query>("11640000 00000000 027d").check()).toBe(Drop.Truncated);
  });

  it("must hold the sources that it counts", () => {
    expect(received<Query>("11640000 e8010101 0a7d0002 0a000001").check()).toBe(Drop.Truncated);
    const query = received<Query>("11640000 e8010101 0a7d0001 0a000001");
    expect(query.check()).toBe(Drop.None);
    expect(query.suppressesRouters).toBe(true);
  });

  it("is written as RFC 3376 section 4.1 draws it", () => {
    Query.begin(address("e8010101"), 1000, true);
    Query.addSource(address("0a000001"));
    expect(written()).toBe("110a0000e80101010a7d00010a000001");
  });
});

describe("a report", () => {
  beforeEach(useIpv4);

  it("skips auxiliary data, and must hold every record", () => {
    const records = "02010000 ef010101 aabbccdd 05000001 e8010101 0a000001";
    const report = received<Report>("22000000 00000002" + records);
    expect(report.check()).toBe(Drop.None);
    expect(report.firstRecord.following.group.equals(address("e8010101"))).toBe(true);
    expect(received<Report>("22000000 00000003" + records).check()).toBe(Drop.Truncated);
  });

  it("is written as RFC 3376 section 4.2 draws it", () => {
    Report.beginRecord(RecordType.ToExclude, address("ef010101"), 0);
    Report.beginRecord(RecordType.Allow, address("e8010101"), 1);
    Report.addSource(address("0a000001"));
    expect(written()).toBe("220000000000000204000000ef01010105000001e80101010a000001");
  });
});
