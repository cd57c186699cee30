// Linux peers in network namespaces that the test makes, and removes again.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { atEnd } from "./waiting.js";

let count = 0;

export class Namespace {
  name = `mcgate-${process.pid}-${count++}`;

  constructor(t) {
    this.t = t;
    execFileSync("ip", ["netns", "add", this.name]);
    atEnd(t, () => execFileSync("ip", ["netns", "delete", this.name]));
    this.ip("link set lo up");
    for (const scope of ["all", "default"])
      this.sysctl({ [`ipv6/conf/${scope}/accept_dad`]: 0, [`ipv4/conf/${scope}/rp_filter`]: 0 });
  }

  command = (...words) => ["ip", "netns", "exec", this.name, ...words];

  run(...words) {
    const [program, ...args] = this.command(...words);
    return execFileSync(program, args, { encoding: "utf8" });
  }

  ip(...lines) {
    execFileSync("ip", ["-n", this.name, "-batch", "-"], { input: lines.join("\n") });
  }

  sysctl(values) {
    this.run(
      "sh",
      "-ec",
      Object.entries(values)
        .map(([key, value]) => `echo ${value} >/proc/sys/net/${key}`)
        .join(";"),
    );
  }

  /** A snooping bridge, br0, that floods no unknown group. Times are in hundredths of a second. */
  bridge(options = "") {
    this.ip(`link add br0 type bridge mcast_snooping 1 ${options}`, "link set br0 up");
  }

  #attach(port) {
    this.ip(`link set ${port} master br0 up`);
  }

  /** A tap device for a node of ours, on the bridge. */
  tap(name) {
    this.ip(`tuntap add ${name} mode tap`);
    this.#attach(name);
  }

  /** A Linux host on the bridge, whose device is eth0. */
  host(port, ...addresses) {
    const host = new Namespace(this.t);
    this.ip(`link add ${port} type veth peer name eth0 netns ${host.name}`);
    this.#attach(port);
    host.useDevice("eth0", ...addresses);
    return host;
  }

  useDevice(device, ...addresses) {
    this.device = device;
    this.ip(
      `link set ${device} up`,
      ...addresses.map((each) => `address add ${each} dev ${device}`),
      `route add default dev ${device}`,
    );
  }

  /** Real sockets. See peer.ts. */
  async sockets() {
    const [program, ...args] = this.command(
      process.execPath,
      ...process.execArgv.filter((each) => !each.startsWith("--test")),
      fileURLToPath(new URL("peer.ts", import.meta.url)),
      this.device,
    );
    const child = spawn(program, args, { stdio: ["ignore", "inherit", "inherit", "ipc"] });
    const closed = once(child, "exit");
    atEnd(this.t, () => {
      if (child.connected) child.disconnect();
      return closed;
    });
    await once(child, "message");
    const call =
      (method) =>
      async (...values) => {
        child.send({ method, values });
        const [{ result, error }] = await once(child, "message");
        if (error) throw new Error(`${method}: ${error}`);
        return result;
      };
    return Object.fromEntries(
      ["join", "leave", "stream", "stop", "received", "ask"].map((method) => [
        method,
        call(method),
      ]),
    );
  }
}

/** Whether the numbers go up by one, with nothing lost or doubled. */
export const isUnbroken = (numbers) => numbers.every((number, at) => number === numbers[0] + at);
