// FRR in a QEMU guest with Debian's kernel, as the test machine's own may not route multicast.
// FRR is trixie's, which has PIM for IPv6. The packages are only unpacked, in the cache, so that no daemon starts here.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { privateApt } from "../../toolchain/native/debian.js";
import { CACHE } from "../../toolchain/system/paths.js";
import { atEnd, scratchFolder, until } from "./waiting.js";

const PACKAGES = [
  "frr",
  "libc6",
  "libcap2",
  "libcares2",
  "libcrypt1",
  "libgcc-s1",
  "libjson-c5",
  "liblua5.3-0",
  "liblzma5",
  "libpcre2-8-0",
  "libprotobuf-c1",
  "libstdc++6",
  "libunwind8",
  "libxxhash0",
  "libyang3",
];
const LOADER = "ld-linux-x86-64.so.2";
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

async function unpacked() {
  const folder = join(CACHE, "frr-trixie");
  if (existsSync(folder)) return folder;
  const draft = `${folder}.${process.pid}`;
  mkdirSync(draft, { recursive: true });
  const download = () => {
    const [kernel] = /linux-image-\d\S+/.exec(
      run(["apt-cache", "depends", "linux-image-cloud-amd64"]),
    );
    run(["apt-get", "download", kernel], { cwd: draft });
  };
  try {
    download();
  } catch {
    // The lists may be missing or old. One unreachable repository fails the update, and may not matter.
    run(["sh", "-c", "apt-get update || true"]);
    download();
  }
  const apt = await privateApt("deb", ["trixie"], draft);
  await apt("download", ...PACKAGES);
  rmSync(join(draft, "apt"), { recursive: true });
  for (const file of readdirSync(draft)) run(["dpkg-deb", "-x", file, "."], { cwd: draft });
  renameSync(draft, folder);
  return folder;
}

function initialDisk(packages, daemons, files) {
  const [root, disk] = [scratchFolder(), join(scratchFolder(), "initrd")];
  const all = readdirSync(packages, { recursive: true }).map((name) => join(packages, name));
  const named = (name) => all.find((path) => basename(path) === name && !path.includes("/etc/"));
  const put = (from, to) => (
    mkdirSync(dirname(join(root, to)), { recursive: true }),
    cpSync(from, join(root, to), { dereference: true })
  );
  const libraries = new Set(all.filter((path) => /\.so\.\d/.test(path)).map(dirname));
  const list = [named(LOADER), "--library-path", [...libraries].join(":"), "--list"];
  put(named(LOADER), `lib64/${LOADER}`);
  for (const daemon of daemons) {
    put(named(daemon), `bin/${daemon}`);
    for (const [library] of run([...list, named(daemon)]).matchAll(/(?<==> )\/\S+/g))
      put(library, `lib/${basename(library)}`);
  }
  for (const driver of DRIVERS.filter((each) => named(`${each}.ko`)))
    put(named(`${driver}.ko`), `${driver}.ko`);
  put(run(["sh", "-c", "command -v busybox"]).trim(), "bin/busybox");
  for (const folder of ["etc", "proc", "dev", "run/frr", "var/lib/frr", "var/tmp"])
    mkdirSync(join(root, folder), { recursive: true });
  for (const [name, text] of Object.entries(files))
    writeFileSync(join(root, name), text, { mode: 0o755 });
  run(["sh", "-c", 'busybox find . | busybox cpio -o -H newc >"$0"', disk], { cwd: root });
  return { disk, kernel: all.find((path) => basename(path).startsWith("vmlinuz")) };
}

/** The taps become eth0 and on. `setUp` is shell, and `configurations` are by daemon. It lives five minutes at most. */
export async function startFrr(t, namespace, taps, setUp, configurations) {
  const daemons = ["zebra", ...Object.keys(configurations)];
  const init = `#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc none /proc
mount -t devtmpfs none /dev
for driver in ${DRIVERS.join(" ")}; do [ -e $driver.ko ] && insmod $driver.ko; done
echo 1 >/proc/sys/net/ipv4/ip_forward
echo 1 >/proc/sys/net/ipv6/conf/all/forwarding
for device in lo ${taps.map((_, at) => `eth${at}`).join(" ")}; do ip link set $device up; done
${setUp}
echo guest is up
for daemon in ${daemons.join(" ")}; do $daemon -u root -g root -P 0 -f /etc/$daemon.conf --log stdout & sleep 2; done
sleep 300
poweroff -f
`;
  const { disk, kernel } = initialDisk(await unpacked(), daemons, {
    init,
    "etc/passwd": "root:x:0:0::/:/bin/sh\n",
    "etc/group": "root:x:0:\nfrrvty:x:1:root\n",
    ...Object.fromEntries(
      daemons.map((daemon) => [`etc/${daemon}.conf`, configurations[daemon] ?? ""]),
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
    // On a busy machine the kernel's check of its timer fails, and it panics.
    ...[
      "-kernel",
      kernel,
      "-initrd",
      disk,
      "-append",
      "console=ttyS0 quiet panic=-1 no_timer_check",
    ],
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
