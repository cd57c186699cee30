/** `frames` are [seconds, bytes]. */
export function pcap(frames, { linkType = 1, bigEndian = false } = {}) {
  const words = (...values) => {
    const bytes = Buffer.from(Uint32Array.from(values).buffer);
    return bigEndian ? bytes.swap32() : bytes;
  };
  return Buffer.concat([
    words(0xa1b2c3d4, bigEndian ? 0x20004 : 0x40002, 0, 0, 0xffff, linkType),
    ...frames.flatMap(([time, frame]) => [
      words(Math.floor(time), Math.round((time % 1) * 1e6), frame.length, frame.length),
      frame,
    ]),
  ]);
}

export function ethernet(packet) {
  const header =
    packet[0] >> 4 === 4 ? "01005e0000160200000000010800" : "33330000001602000000000186dd";
  return Buffer.concat([Buffer.from(header, "hex"), packet]);
}
