import { WellKnown, selectFamily } from "../../assembly/core/address";
import { STOPPED, after, earlier, isDue, remaining, setClock } from "../../assembly/core/clock";
import { carve } from "../../assembly/core/memory";
import { afterRandom, seedRandom } from "../../assembly/core/random";
import { Range } from "../../assembly/core/range";
import { address } from "./arena";

describe("the clock", () => {
  it("keeps a timer's time across the wrap of the host's clock", () => {
    setClock(0xffffff00);
    const timer = after(1000);
    setClock(743);
    expect(remaining(timer)).toBe(1);
    expect(isDue(timer)).toBe(false);
    setClock(744);
    expect(isDue(timer)).toBe(true);
  });

  it("never takes an instant for a stopped timer", () => {
    setClock(0xffffffff);
    expect(after(1)).not.toBe(STOPPED);
    expect(isDue(STOPPED)).toBe(false);
    expect(earlier(STOPPED, after(5))).toBe(after(5));
    expect(earlier(after(5), after(1))).toBe(after(1));
  });

  it("draws delays from the whole of a window, and from an empty one", () => {
    seedRandom(1);
    let seen: u32 = 0;
    for (let draw = 0; draw < 500; draw++) seen |= 1 << remaining(afterRandom(2, 10));
    expect(seen).toBe(0b1111111100);
    expect(remaining(afterRandom(1, 0))).toBe(1);
  });
});

describe("an IPv4 address", () => {
  beforeEach(() => selectFamily(false));

  it("is multicast in 224/4", () => {
    expect(address("dfffffff").isMulticast).toBe(false);
    expect(address("e0000000").isMulticast).toBe(true);
    expect(address("efffffff").isMulticast).toBe(true);
    expect(address("f0000000").isMulticast).toBe(false);
  });

  it("has link scope in 224.0.0/24", () => {
    expect(address("e00000fb").isLinkScope).toBe(true);
    expect(address("e0000101").isLinkScope).toBe(false);
    expect(address("e000006a").is(WellKnown.AllSnoopers)).toBe(true);
  });

  it("is ordered as a big-endian number", () => {
    expect(address("0a0000ff").isLowerThan(address("0a000100"))).toBe(true);
    expect(address("c0000201").isLowerThan(address("0a000001"))).toBe(false);
  });

  it("is in a range by its leading bits", () => {
    const range = carve<Range>(32);
    range.at(1).bits = address("ef400000").head;
    range.at(1).length = 10;
    expect(range.contains(address("ef7fffff"))).toBe(true);
    expect(range.contains(address("ef800000"))).toBe(false);
  });
});

describe("an IPv6 address", () => {
  beforeEach(() => selectFamily(true));

  it("is source-specific in ff3x::/32 alone", () => {
    expect(address("ff3e0000 00000000 00000000 80000001").isIpv6Ssm).toBe(true);
    expect(address("ff3e0040 20010db8 00000000 00000001").isIpv6Ssm).toBe(false);
    expect(address("ff0e0000 00000000 00000000 00000001").isIpv6Ssm).toBe(false);
  });

  it("is never reported if node-local or all-nodes", () => {
    expect(address("ff010000 00000000 00000000 00000005").isReportable).toBe(false);
    expect(address("ff020000 00000000 00000000 00000001").isReportable).toBe(false);
    expect(address("ff050000 00000000 00000000 00000001").isReportable).toBe(true);
  });

  it("differs in any of its words", () => {
    const group = address("ff050000 00000000 00000000 00000001");
    expect(group.equals(address("ff050000 00000001 00000000 00000001"))).toBe(false);
    expect(group.equals(address("ff050000 00000000 00000001 00000001"))).toBe(false);
    expect(group.equals(address("ff050000 00000000 00000000 00000001"))).toBe(true);
  });
});
