// keygen, sign and inspect, beside OpenSSL.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { PROFILES } from "../../toolchain/module/profiles.js";
import { fails, file, folder, succeeds } from "../support/command.js";
import { RELEASE } from "../support/images.js";
import { changed, managed } from "../support/managed-node.js";
import { MISDEEDS, tinyModule } from "../support/tiny-modules.js";

const openssl = (...args) =>
  execFileSync("openssl", args, { cwd: folder, stdio: "pipe", encoding: "utf8" });
const signing = (input, key = RELEASE.secret) => [
  "sign",
  input,
  "--key",
  key,
  "--counter",
  "3",
  "-o",
  "out.img",
];
const signed = (...args) => (succeeds(signing(...args)), readFileSync(join(folder, "out.img")));

it("keygen writes a pair that OpenSSL reads, and overwrites nothing", () => {
  succeeds(["keygen", "fleet"]);
  assert.equal(
    openssl("pkey", "-in", "fleet.key", "-pubout"),
    readFileSync(join(folder, "fleet.pub"), "utf8"),
  );
  assert.equal(statSync(join(folder, "fleet.key")).mode & 0o077, 0);
  fails(["keygen", "fleet"], 2, /fleet.key exists already/);
});

it("OpenSSL's keys sign for a device, and OpenSSL verifies the header", (t) => {
  openssl("ecparam", "-name", "prime256v1", "-genkey", "-out", "theirs.pem");
  openssl("ec", "-in", "theirs.pem", "-pubout", "-conv_form", "compressed", "-out", "theirs.pub");
  const image = signed("listener", "theirs.pem");
  assert.equal(
    managed(t, { values: changed({ management: { public_key: "theirs.pub" } }) }).upload(image),
    "ok",
  );
  file(
    "numbers.cnf",
    `asn1=SEQUENCE:s\n[s]\nr=INTEGER:0x${image.toString("hex", 96, 128)}\ns=INTEGER:0x${image.toString("hex", 128, 160)}\n`,
  );
  openssl("asn1parse", "-genconf", "numbers.cnf", "-out", "signature.der");
  assert.match(
    openssl(
      "dgst",
      "-sha256",
      "-verify",
      "theirs.pub",
      "-signature",
      "signature.der",
      file("signed.bin", image.subarray(0, 96)),
    ),
    /Verified OK/,
  );
});

it("a key of the wrong kind is named as such", () => {
  openssl("genpkey", "-algorithm", "ed25519", "-out", "edwards.pem");
  openssl(
    "pkey",
    "-in",
    RELEASE.secret,
    "-aes128",
    "-passout",
    "pass:secret",
    "-out",
    "locked.pem",
  );
  fails(signing("listener", "edwards.pem"), 2, /not an ECDSA key on P-256/);
  fails(signing("listener", RELEASE.path), 2, /holds no private key/);
  fails(signing("listener", "locked.pem"), 2, /MCGATE_KEY_PASSPHRASE/);
  succeeds(signing("listener", "locked.pem"), {
    env: { ...process.env, MCGATE_KEY_PASSPHRASE: "secret" },
  });
});

it("every profile can be signed, and inspect shows and verifies it", () => {
  for (const profile of PROFILES) {
    signed(profile);
    const { kind, counter, signature, ...rest } = JSON.parse(
      succeeds(["inspect", "out.img", "--key", RELEASE.path, "--json"]),
    );
    assert.deepEqual([kind, rest.profile, counter, signature], ["module", profile, 3, "valid"]);
  }
  const image = readFileSync(join(folder, "out.img"));
  fails(["inspect", file("short.img", image.subarray(0, -1))], 1, /payload is not the one/);
  fails(
    ["inspect", file("forged.img", image.fill(9, 20, 21)), "--key", RELEASE.path],
    1,
    /did not sign/,
  );
  fails(["inspect", RELEASE.path], 2, /is not an image/);
});

describe("sign refuses a module", () => {
  const CASES = [
    [{ extra: '(import "env" "abort" (func))' }, /imports env.abort, which no host has/],
    [{ extra: '(import "host" "sweep" (func (param i64)))' }, /sweep with the wrong signature/],
    [{ onPacket: "(drop (i32.trunc_f32_s (f32.const 1)))" }, /floating point/],
    [{ extra: "(global f64 (f64.const 0))" }, /floating point/],
    [{ onPacket: MISDEEDS["out-of-fuel"], isMetered: false }, /loop that does not pay/],
    [{ extra: "(func $again (call $again))", onPacket: "(call $again)" }, /recursive/],
    [
      {
        extra:
          "(table 1 funcref) (elem (i32.const 0) $again) (func $again (param i32) (call_indirect (param i32) (i32.const 0) (i32.const 0)))",
      },
      /recursive/,
    ],
    [{ manifest: { abi: 99 } }, /needs a newer host/],
  ];
  for (const [index, [options, message]] of CASES.entries())
    it(`${index + 1}: ${message.source}`, () =>
      fails(signing(file("odd.wasm", tinyModule(options))), 2, message));
  it("but not one whose loop pays", () =>
    signed(file("paying.wasm", tinyModule({ onPacket: MISDEEDS["out-of-fuel"] }))));
});

it("sign takes a configuration, unless it would lock the operator out", (t) => {
  const interfaces = '[interface.lan]\nipv4 = "192.0.2.100/24"\njoin = "239.0.0.7"\n';
  const trusting = (key) =>
    file("node.toml", `${interfaces}[management]\ninterface = "lan"\npublic_key = "${key}"\n`);
  const node = managed(t);
  assert.equal(node.upload(signed(trusting("release.pub"))), "ok");
  assert.equal(node.rows("joins")[0].group, "239.0.0.7");
  fails(signing(file("bare.toml", interfaces)), 2, /has no \[management\]/);
  succeeds(["keygen", "other"]);
  fails(signing(trusting("other.pub")), 2, /does not trust the key/);
  fails(
    signing(trusting("absent.pub")),
    2,
    /node.toml:6: management.public_key\[1\] is not usable: cannot read/,
  );
});
