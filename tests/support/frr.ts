// FRR in a QEMU guest with Debian's kernel, as the test machine's own may not route multicast.
// The packages are only unpacked, in the cache, so that no daemon starts here.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CACHE } from "../../toolchain/system/paths.js";
import { atEnd, scratchFolder, until } from "./waiting.js";

const PACKAGES = ["frr", "libyang2", "libc-ares2", "libjson-c5"];
const DAEMONS = ["zebra", "pimd"];
/** In the order in which they load. */
const DRIVERS = [
  "virtio_ring",
  "virtio",
  "virtio_pci_legacy_dev",
  "virtio_pci_modern_dev",
  "virtio_pci",
  "failover",
  "net_failover",
  "virtio_net",
];

const run = (words, options) =>
  execFileSync(words[0], words.slice(1), { encoding: "utf8", stdio: "pipe", ...options });

function unpacked() {
  const folder = join(CACHE, "frr-guest");
  if (existsSync(folder)) return folder;
  const draft = `${folder}.${process.pid}`;
  mkdirSync(draft, { recursive: true });
  const download = () => {
    const [kernel] = /linux-image-\d\S+/.exec(
      run(["apt-cache", "depends", "linux-image-cloud-amd64"]),
    );
    run(["apt-get", "download", kernel, ...PACKAGES], { cwd: draft });
  };
  try {
    download();
  } catch {
    // The lists may be missing or old. One unreachable repository fails the update, and may not matter.
    run(["sh", "-c", "apt-get update || true"]);
    download();
  }
  for (const file of readdirSync(draft)) run(["dpkg-deb", "-x", file, "."], { cwd: draft });
  renameSync(draft, folder);
  return folder;
}

function initialDisk(packages, files) {
  const [root, disk] = [scratchFolder(), join(scratchFolder(), "initrd")];
  const all = readdirSync(packages, { recursive: true }).map((name) => join(packages, name));
  const named = (name) => all.find((path) => basename(path) === name && !path.includes("/etc/"));
  const put = (from, to) => (
    mkdirSync(dirname(join(root, to)), { recursive: true }),
    cpSync(from, join(root, to), { dereference: true })
  );
  const env = {
    LD_LIBRARY_PATH: [...new Set(all.filter((path) => /\.so\.\d/.test(path)).map(dirname))].join(
      ":",
    ),
    PATH: process.env.PATH,
  };
  for (const daemon of DAEMONS) {
    put(named(daemon), `bin/${daemon}`);
    for (const [library] of run(["ldd", named(daemon)], { env }).matchAll(/\/\S+/g))
      put(library, `${library.includes("ld-linux") ? "lib64" : "lib"}/${basename(library)}`);
  }
  for (const driver of DRIVERS.filter((each) => named(`${each}.ko`)))
    put(named(`${driver}.ko`), `${driver}.ko`);
  put(run(["sh", "-c", "command -v busybox"]).trim(), "bin/busybox");
  for (const folder of ["etc", "proc", "dev", "var/run/frr", "var/tmp"])
    mkdirSync(join(root, folder), { recursive: true });
  for (const [name, text] of Object.entries(files))
    writeFileSync(join(root, name), text, { mode: 0o755 });
  run(["sh", "-c", 'busybox find . | busybox cpio -o -H newc >"$0"', disk], { cwd: root });
  return { disk, kernel: all.find((path) => basename(path).startsWith("vmlinuz")) };
}

/** The taps become eth0 and on. `setUp` is shell, and `configurations` are by daemon. It lives five minutes at most. */
export async function startFrr(t, namespace, taps, setUp, configurations) {
  const init = `#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc none /proc
mount -t devtmpfs none /dev
for driver in ${DRIVERS.join(" ")}; do [ -e $driver.ko ] && insmod $driver.ko; done
echo 1 >/proc/sys/net/ipv4/ip_forward
for device in lo ${taps.map((_, at) => `eth${at}`).join(" ")}; do ip link set $device up; done
${setUp}
echo guest is up
for daemon in ${DAEMONS.join(" ")}; do $daemon -u root -g root -P 0 -f /etc/$daemon.conf --log stdout & sleep 2; done
sleep 300
poweroff -f
`;
  const { disk, kernel } = initialDisk(unpacked(), {
    init,
    "etc/passwd": "root:x:0:0::/:/bin/sh\n",
    "etc/group": "root:x:0:\nfrrvty:x:1:root\n",
    ...Object.fromEntries(
      DAEMONS.map((daemon) => [`etc/${daemon}.conf`, configurations[daemon] ?? ""]),
    ),
  });
  const links = taps.flatMap((tap, at) => [
    "-netdev",
    `tap,id=${tap},ifname=${tap},script=no,downscript=no`,
    "-device",
    `virtio-net-pci,netdev=${tap},romfile=,mac=52:54:00:00:00:0${at}`,
  ]);
  const [program, ...args] = namespace.command(
    "qemu-system-x86_64",
    ...["-nodefaults", "-display", "none", "-serial", "stdio", "-m", "512", "-no-reboot"],
    ...["-kernel", kernel, "-initrd", disk, "-append", "console=ttyS0 quiet panic=-1"],
    ...links,
  );
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(child, "exit");
  atEnd(t, () => (child.kill("SIGKILL"), ended));
  let log = "";
  child.stdout.on("data", (text) => (log += text));
  const says = (pattern) =>
    until(`FRR to say ${pattern}`, () => pattern.test(log), 120_000).catch((error) =>
      Promise.reject(new Error(`${error.message}:\n${log}`)),
    );
  await says(/guest is up/);
  return { says };
}
