// Reads HPIM-DM's messages, with no code of the module's.

const TYPES = [
  "Hello",
  "Sync",
  "IamUpstream",
  "IamNoLongerUpstream",
  "Interest",
  "NoInterest",
  "Ack",
];

function readSync(body, size) {
  const [ours, theirs, theirBootTime, flags] = [0, 4, 8, 12].map((at) => body.readUInt32BE(at));
  const hasMore = (flags & 0x40000000) !== 0;
  const trees = [];
  for (let at = 16; hasMore && at < body.length; at += 2 * size + 8)
    trees.push(body.subarray(at + size, at + 2 * size));
  return {
    ours,
    theirs,
    theirBootTime,
    isMaster: flags >= 2 ** 31,
    hasMore,
    round: flags & 0x3fffffff,
    trees,
  };
}

export function hpimOf(packets) {
  return packets
    .filter(({ protocol }) => protocol === 103)
    .map((packet) => {
      const bytes = Buffer.from(packet.payload);
      const [type, body] = [TYPES[bytes[4]], bytes.subarray(8 + bytes[7])];
      const fields =
        type === "Sync"
          ? readSync(body, packet.source.length)
          : type === "IamUpstream" && { metric: body.readUInt32BE(body.length - 4) };
      return { ...packet, type, bootTime: bytes.readUInt32BE(0), ...fields };
    });
}
