// Where third-party source comes from when Debian cannot give it. The server is on loopback.

import assert from "node:assert/strict";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, it } from "node:test";
import { scratchFolder } from "../support/waiting.js";

const folder = scratchFolder();
const shared = { ...process.env };
const cache = (process.env.MCGATE_CACHE = join(folder, "cache"));
delete process.env.LWIP_DIR;
const { succeeds } = await import("../support/command.js");
const { possibleMirrors } = await import("../../toolchain/native/debian.js");
const { folderOf, fromUrl } = await import("../../toolchain/native/fetch.js");
const { SOURCES } = await import("../../toolchain/native/sources.js");
const { execute } = await import("../../toolchain/system/tools.js");

const LWIP = SOURCES["lwip-2.1.3"];
const debians = succeeds(["source", "lwip-2.1.3"], { env: shared }).trim();

/** As upstream's tag differs from Debian's archive: in its top folder, line ends and other files. */
async function asUpstream(name, change = () => undefined) {
  const top = join(folder, `lwip-${name}`);
  for (const part of ["COPYING", "src"])
    cpSync(join(debians, part), join(top, part), { recursive: true });
  for (const each of readdirSync(top, { recursive: true }).filter((path) => /\.[ch]$/.test(path))) {
    const text = readFileSync(join(top, each), "latin1");
    writeFileSync(join(top, each), text.replaceAll("\r\n", "\n"), "latin1");
  }
  writeFileSync(join(top, "NEWS"), "Debian has no such file");
  change(top);
  await execute("tar", ["-czf", `${name}.tar.gz`, `lwip-${name}`], folder);
  return readFileSync(join(folder, `${name}.tar.gz`));
}

const ARCHIVES = {
  "/good": await asUpstream("good"),
  "/changed": await asUpstream("changed", (top) => writeFileSync(join(top, "src/core/ip.c"), "")),
  "/added": await asUpstream("added", (top) => writeFileSync(join(top, "src/core/more.c"), "")),
  "/page": Buffer.from("<html>Sign in to use this network</html>"),
};
const server = createServer(({ url }, response) => {
  if (url === "/moved") response.writeHead(302, { location: "/good" }).end();
  else response.writeHead(url in ARCHIVES ? 200 : 404).end(ARCHIVES[url]);
}).listen(0, "127.0.0.1");
await once(server, "listening");
after(() => server.close());

const from = (...paths) => ({
  ...LWIP,
  origins: Object.fromEntries(
    paths.map((path) => [path, fromUrl(`http://127.0.0.1:${server.address().port}${path}`)]),
  ),
});

it("each library has Debian first, and then upstream's URL", () => {
  for (const name of ["lwip-2.1.3", "lwip-2.2.1", "mbedtls"])
    assert.match(Object.keys(SOURCES[name].origins).join(), /^Debian \w+,https:\S+\.tar\.gz$/);
});

it("upstream's archive has the digest of Debian's, and is taken after others have failed", async () => {
  const found = await folderOf("later", from("/missing", "/changed", "/page", "/moved"));
  const text = (top) => readFileSync(join(top, "src/core/ip.c"), "latin1").replaceAll("\r", "");
  assert.equal(text(found), text(debians));
});

it("an error gives each reason, what to download, and a place from which it is then taken", async () => {
  const source = from("/missing", "/changed", "/added", "/page");
  const { message } = await folderOf("nowhere", source).then(assert.fail, (error) => error);
  assert.match(
    message,
    /missing: HTTP status 404.*changed: .*wrong digest.*added: .*wrong digest.*page: tar failed/s,
  );
  assert.deepEqual(
    readdirSync(cache).filter((name) => /^(nowhere|download)/.test(name)),
    [],
  );
  const [, place] = /Download https:\S+STABLE-2_1_3_RELEASE\S+, and save it as (.*)/.exec(message);
  writeFileSync(place, ARCHIVES["/good"]);
  assert.ok(existsSync(join(await folderOf("nowhere", source), LWIP.landmark)), "it is not used");
});

it("a vendor's apt source that ends in /debian is not taken for the mirror", () => {
  const uris = [
    "https://vendor.example/linux/debian/dists/bookworm/InRelease",
    "https://vendor.example/linux/debian/dists/bookworm/stable/binary-amd64/Packages.xz",
    "http://campus.example/mirror/dists/bookworm/main/binary-amd64/Packages.xz",
    "http://near.example/debian-security/dists/bookworm-security/main/binary-amd64/Packages.xz",
    "http://near.example/debian/dists/bookworm/main/binary-amd64/Packages.xz",
    "http://near.example/debian/dists/bookworm-updates/main/binary-amd64/Packages.xz",
  ];
  assert.deepEqual(possibleMirrors(uris.map((uri) => `'${uri}' name 0\n`).join("")), [
    "http://near.example/debian",
    "http://campus.example/mirror",
  ]);
});
