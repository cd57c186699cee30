import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { readConfig } from "../../cli/config/config.js";
import { fails, file } from "../support/command.js";

const CLEAN = `module = "gateway"

[interface.lan]
link = "udp:4000,4001"
ipv4 = "192.0.2.2/24"
ipv6 = ["2001:db8::a/64"]
join = ["ff05::12a", "192.0.2.9,232.1.1.1"]
query_interval = "125s"
`;
const read = (contents) => readConfig(file("node.toml", contents));
const utf16 = (text) => Buffer.from(text, "utf16le");

describe("a configuration reads the same when saved", () => {
  const forms = {
    "with a byte-order mark": `\uFEFF${CLEAN}`,
    "with CRLF": CLEAN.replaceAll("\n", "\r\n"),
    "with CR": CLEAN.replaceAll("\n", "\r"),
    "as UTF-16": utf16(`\uFEFF${CLEAN.replaceAll("\n", "\r\n")}`),
    "as big-endian UTF-16": utf16(`\uFEFF${CLEAN}`).swap16(),
    "as UTF-16 without a mark": utf16(CLEAN),
    "with a Latin-1 comment": Buffer.from(`# Küche\n${CLEAN}`, "latin1"),
    "with upper-case IPv6": CLEAN.replace("ff05::12a", "FF05::12A"),
    "with uncompressed IPv6": CLEAN.replace(
      "2001:db8::a",
      "2001:0DB8:0000:0000:0000:0000:0000:000A",
    ),
    "with bare seconds": CLEAN.replace('"125s"', "125"),
    "with minutes": CLEAN.replace('"125s"', '"2m5s"'),
    "with a space after the source": CLEAN.replace(",232", ", 232"),
  };
  for (const [name, contents] of Object.entries(forms))
    it(name, () => assert.deepEqual(read(contents), read(CLEAN)));
  it("and has the values that were written", () => {
    const { settings, join } = read(CLEAN.replace("125s", "1m30.5s")).interface.lan;
    assert.equal(settings.query_interval, 90_500);
    assert.deepEqual(join, [{ group: "ff05::12a" }, { group: "232.1.1.1", source: "192.0.2.9" }]);
  });
});

describe("a bad configuration names the line, the key and what is allowed", () => {
  const cases = {
    'querry_interval = "9s"':
      /:9: interface.lan.querry_interval is not a known key; the nearest is query_interval/,
    "robustness = 9": /:9: interface.lan.robustness must be 1 to 7/,
    'role = "boss"': /:9: interface.lan.role is "boss", and must be one of host, querier/,
    'query_response_interval = "3m"':
      /query_response_interval is 180s, and must be less than query_interval, which is 125s/,
    'last_member_interval = "soon"':
      /last_member_interval is "soon", and must be a time from 100ms/,
    'publish = ["10.0.0.1"]': /publish\[1\] is "10.0.0.1", and must be "G" or "S,G"/,
    'ssm_range = "10.0.0.0/8"': /ssm_range\[1\] .* must be an IPv4 multicast prefix/,
    "mtu = 600": /mtu must be at least 1280, unless ipv6 is false/,
    "mtu = ": /:9:7: /,
  };
  for (const [line, message] of Object.entries(cases))
    it(line, () => assert.throws(() => read(CLEAN + line), message));

  it("with status 2", () => {
    fails(
      ["run", file("bad.toml", `${CLEAN}robustness = 0`)],
      2,
      /bad.toml:9: interface.lan.robustness/,
    );
    fails(["run", file("empty.toml", "")], 2, /interface must have 1 to 32 tables/);
    fails(["run", "absent.toml"], 2, /cannot read absent.toml: no such file/);
    fails(["run", file("huge.toml", Buffer.alloc(2 << 20, "#"))], 2, /larger than 1 MiB/);
    file("junk.wasm", "junk");
    fails(
      ["run", file("junk.toml", CLEAN.replace("gateway", "junk.wasm"))],
      2,
      /junk.wasm is no mcgate module/,
    );
  });
});
