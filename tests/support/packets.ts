// Packets as short lines of text, written from the RFCs and sharing no code with the product.
//
//   query G S1 S2          v2-query G       v1-query        (MLDv1 counts as v2, MLDv2 as the newest)
//   report TO_EX G S1, ALLOW G2 S2          v2-report G     v1-report G     leave G
//   advertisement          solicitation     termination     router-advertisement
//   interest               receivers TRANSMIT SSM, HOLD SSM2
//   data G

import assert from "node:assert/strict";

const RECORD_TYPES = ["?", "IS_IN", "IS_EX", "TO_IN", "TO_EX", "ALLOW", "BLOCK", "UNKNOWN"];
const VERDICTS = ["?", "TRANSMIT", "HOLD"];

/** IGMP type, ICMPv6 type, and where it goes unless it names a group. */
const KINDS = {
  query: [0x11, 130, "ALL_NODES"],
  "v2-query": [0x11, 130, "ALL_NODES"],
  "v1-query": [0x11, undefined, "ALL_NODES"],
  report: [0x22, 143, "REPORT_ROUTERS"],
  "v2-report": [0x16, 131],
  "v1-report": [0x12],
  leave: [0x17, 132, "ALL_ROUTERS"],
  advertisement: [0x30, 151, "ALL_SNOOPERS"],
  solicitation: [0x31, 152, "ALL_ROUTERS"],
  termination: [0x32, 153, "ALL_SNOOPERS"],
  "router-advertisement": [undefined, 134, "ALL_NODES"],
  interest: [0xf0, 200, "REPORT_ROUTERS"],
  receivers: [0xf1, 201],
};

const word = (value) => [value >> 8, value & 0xff];
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

export function sum(bytes) {
  let total = 0;
  for (const [at, byte] of bytes.entries()) total += at % 2 ? byte : byte << 8;
  return 0xffff - (total % 0xffff || (total && 0xffff));
}

function coveredBytes(source, destination, protocol, body) {
  return protocol === 2 ? body : join(source, destination, [0, protocol], word(body.length), body);
}

/** RFC 3376 section 4.1.1, RFC 3810 section 5.1.3 */
function fromCode(code, bits) {
  return code < 8 << bits
    ? code
    : ((code % 2 ** bits) + 2 ** bits) * 2 ** (((code >> bits) & 7) + 3);
}

function writeQuery(
  kind,
  [group, ...sources],
  ipv6,
  { time = 10000, code, qrv = 2, qqic = 125, suppress = false },
) {
  const head = ipv6
    ? [0, 0, 0, ...word(code ?? time), 0, 0]
    : [kind === "v1-query" ? 0 : (code ?? time / 100), 0, 0];
  const newest = [(suppress ? 8 : 0) | qrv, qqic, ...word(sources.length)];
  return join(
    head,
    group ?? Buffer.alloc(ipv6 ? 16 : 4),
    ...(kind === "query" ? [newest, ...sources] : []),
  );
}

/** All that follows the type. */
function writeBody(kind, items, bytesOf, ipv6, options) {
  const { holdtime = 121, interval = 20, msnip = true, range = [8, 232], auxiliary = 0 } = options;
  const addresses = () => (items[0] ?? []).map(bytesOf);
  switch (kind) {
    case "query":
    case "v2-query":
    case "v1-query":
      return writeQuery(kind, addresses(), ipv6, options);
    case "report":
      return join(
        [0, 0, 0, 0, 0],
        word(items.length),
        ...items.flatMap(([type, ...names]) => [
          [RECORD_TYPES.indexOf(type), auxiliary, ...word(names.length - 1)],
          ...names.map(bytesOf),
          Buffer.alloc(auxiliary * 4, 0xee),
        ]),
      );
    case "advertisement":
      return join(
        [interval, 0, 0, 0, 125, 0, 2],
        msnip && !ipv6 ? [253, 0, ...(range ? [254, range.length, ...range] : [])] : [],
      );
    case "solicitation":
    case "termination":
      return join([0, 0, 0]);
    case "router-advertisement":
      return join(Buffer.alloc(15), msnip ? [253, 1, 0, 0, 0, 0, 0, 0] : []);
    case "interest":
      return join([0, 0, 0], word(holdtime));
    case "receivers":
      return join(
        [items.length, 0, 0],
        word(holdtime),
        [0, 0],
        ...items.flatMap(([verdict, group]) => [
          [VERDICTS.indexOf(verdict), 0, 0, 0],
          bytesOf(group),
        ]),
      );
    default:
      return join(Buffer.alloc(ipv6 ? 7 : 3), ...addresses());
  }
}

function wrap(source, destination, protocol, body, { ttl, alert, ipOptions, fragment = 0 }) {
  if (source.length === 16) {
    const options = ipOptions ?? (alert ? [5, 2, 0, 0, 1, 0] : undefined);
    const extension = options ? [protocol, (options.length + 2) / 8 - 1, ...options] : [];
    return join(
      [0x60, 0, 0, 0],
      word(extension.length + body.length),
      [options ? 0 : protocol, ttl],
      source,
      destination,
      extension,
      body,
    );
  }
  const options = ipOptions ?? (alert ? [148, 4, 0, 0] : []);
  const header = join(
    [0x45 + options.length / 4, 0],
    word(20 + options.length + body.length),
    [0, 1],
    word(fragment),
    [ttl, protocol, 0, 0],
    source,
    destination,
    options,
  );
  header.writeUInt16BE(sum(header), 10);
  return join(header, body);
}

function defaultSender(kind) {
  if (kind === "interest") return "SENSOR";
  if (kind === "data") return "S1";
  return /report|leave|solicitation/.test(kind) ? "HOST" : "LOW";
}

/** `edit` changes the message before its checksum is made, and `damage` the packet after. */
export function writePacket(names, where, text, options = {}) {
  const [kind, rest = ""] = text.split(/ (.*)/);
  const items = rest ? rest.split(", ").map((item) => item.trim().split(" ")) : [];
  const bytesOf = (name) => names.bytes(name, where);
  const isData = kind === "data";
  const isNd = kind === "router-advertisement";
  const {
    from = defaultSender(kind),
    ttl = isNd ? 255 : isData ? 8 : 1,
    alert = !isNd && !isData,
    payload = Buffer.from("reading"),
  } = options;
  const named = /query|v\d-report|data/.test(kind) ? items[0]?.[0] : undefined;
  const [source, destination] = [from, options.to ?? named ?? KINDS[kind][2] ?? "MINE"].map(
    bytesOf,
  );
  const protocol = isData ? 17 : names.ipv6 ? 58 : 2;
  let body = isData
    ? join(word(5000), word(5000), word(8 + payload.length), [0, 0], payload)
    : join(
        [options.type ?? KINDS[kind][+names.ipv6]],
        writeBody(kind, items, bytesOf, names.ipv6, options),
      );
  body = options.edit ? Buffer.from(options.edit(body) ?? body) : body;
  if (body.length >= 4)
    body.writeUInt16BE(
      sum(coveredBytes(source, destination, protocol, body)) || (isData ? 0xffff : 0),
      isData ? 6 : 2,
    );
  const packet = wrap(source, destination, protocol, body, { ...options, ttl, alert });
  return options.damage ? Buffer.from(options.damage(packet) ?? packet) : packet;
}

function unwrap(packet) {
  if (packet[0] >> 4 === 6) {
    assert.equal(packet.readUInt16BE(4), packet.length - 40, "IPv6 payload length");
    const alert = packet[6] === 0;
    if (alert)
      assert.deepEqual([...packet.subarray(41, 48)], [0, 5, 2, 0, 0, 1, 0], "hop-by-hop header");
    return {
      source: packet.subarray(8, 24),
      destination: packet.subarray(24, 40),
      protocol: packet[alert ? 40 : 6],
      ttl: packet[7],
      alert,
      body: packet.subarray(alert ? 48 : 40),
    };
  }
  const size = (packet[0] & 15) * 4;
  assert.equal(packet.readUInt16BE(2), packet.length, "IPv4 total length");
  assert.equal(sum(packet.subarray(0, size)), 0, "IPv4 header checksum");
  const alert = packet.subarray(20, size).equals(Buffer.of(148, 4, 0, 0));
  return {
    source: packet.subarray(12, 16),
    destination: packet.subarray(16, 20),
    protocol: packet[9],
    ttl: packet[8],
    alert,
    body: packet.subarray(size),
    fragment: packet.readUInt16BE(6) & 0x3fff,
  };
}

function readQuery(body, size, take) {
  const ipv6 = size === 16;
  const end = ipv6 ? 24 : 8;
  const code = ipv6 ? body.readUInt16BE(4) : body[1];
  const group = take(end - size).filter((name) => name !== "ANY");
  if (body.length === end)
    return {
      words: [!ipv6 && code === 0 ? "v1-query" : "v2-query", ...group],
      time: ipv6 ? code : code * 100,
    };
  const count = body.readUInt16BE(end + 2);
  assert.equal(body.length, end + 4 + count * size, "query length");
  const time = ipv6 ? fromCode(code, 12) : fromCode(code, 4) * 100;
  return {
    words: ["query", ...group, ...take(end + 4, count)],
    time,
    suppress: (body[end] & 8) !== 0,
    qrv: body[end] & 7,
    qqi: fromCode(body[end + 1], 4),
  };
}

function readReport(body, size, take) {
  const records = [];
  let at = 8;
  for (let left = body.readUInt16BE(6); left > 0; left--) {
    const count = body.readUInt16BE(at + 2);
    assert.equal(body[at + 1], 0, "auxiliary data");
    records.push([RECORD_TYPES[body[at]], ...take(at + 4, 1 + count)].join(" "));
    at += 4 + (1 + count) * size;
  }
  assert.equal(at, body.length, "report length");
  return { words: ["report", records.join(", ")], records };
}

function readBody(kind, body, size, take) {
  switch (kind) {
    case "query":
      return readQuery(body, size, take);
    case "report":
      return readReport(body, size, take);
    case "advertisement":
      return {
        words: [kind],
        interval: body[1],
        qqi: body.readUInt16BE(4),
        qrv: body.readUInt16BE(6),
        options: [...body.subarray(8)],
      };
    case "router-advertisement":
      return {
        words: [kind],
        parameters: [...body.subarray(4, 16)],
        options: [...body.subarray(16)],
      };
    case "interest":
      return { words: [kind], holdtime: body.readUInt16BE(4) };
    case "receivers": {
      assert.equal(body.length, 8 + body[1] * (4 + size), "receiver report length");
      const records = Array.from({ length: body[1] }, (_, index) => 8 + index * (4 + size)).map(
        (at) => `${VERDICTS[body[at]]} ${take(at + 4)[0]}`,
      );
      return { words: [kind, records.join(", ")], records, holdtime: body.readUInt16BE(4) };
    }
    case "solicitation":
    case "termination":
      return { words: [kind] };
    default:
      assert.equal(body.length, size === 16 ? 24 : 8, "message length");
      return { words: [kind, ...take(body.length - size)] };
  }
}

/** Fails on whatever no message of ours may have, whichever test sent it. */
export function readPacket(names, where, bytes) {
  const packet = Buffer.from(bytes);
  const { source, destination, protocol, ttl, alert, body, fragment } = unwrap(packet);
  const [from, to] = [source, destination].map((each) => names.nameOfBytes(each, where));
  const common = { from, to, ttl, body, packet, size: packet.length, fragment };
  if (protocol !== 2 && protocol !== 58)
    return { ...common, text: `data ${to}`, payload: body.subarray(8) };

  assert.equal(sum(coveredBytes(source, destination, protocol, body)), 0, "checksum");
  const kind = Object.keys(KINDS).find((each) => KINDS[each][+names.ipv6] === body[0]);
  if (!kind) return { ...common, text: `type ${body[0]}` };
  const size = source.length;
  const take = (at, count = 1) =>
    Array.from({ length: count }, (_, index) =>
      names.nameOfBytes(body.subarray(at + index * size, at + (index + 1) * size), where),
    );
  const { words, ...fields } = readBody(kind, body, size, take);
  const isNd = kind === "router-advertisement";
  assert.deepEqual(
    { ttl, alert },
    { ttl: isNd ? 255 : 1, alert: !isNd },
    `hop limit and Router Alert of ${kind}`,
  );
  if (kind !== "receivers" && !isNd)
    assert.equal(
      to,
      (/query|v\d-report/.test(kind) && words[1]) || KINDS[kind][2],
      `destination of ${kind}`,
    );
  return { ...common, ...fields, text: words.join(" ").trim() };
}
