// A program written against release 472a8ca. It uses every export, and prints what came of it.

import { readFileSync } from "node:fs";
import { DEFAULT_SETTINGS, Host, Network, Refusal } from "mcgate";
import type * as mcgate from "mcgate";

const moduleOf = (profile: string): Uint8Array =>
  readFileSync(new URL(import.meta.resolve(`mcgate/modules/${profile}.wasm`)));

const events = new Set<mcgate.EventKind>();
const links = new Set<string>();
const options: mcgate.NetworkOptions = {
  seed: 1,
  start: 1000,
  onPacket: ({ link }: mcgate.Transmission) => links.add(link),
  onEvent: ({ event }: mcgate.HostEvent) => events.add(event),
};
const network = new Network(options);
network.setLink("lan", { delay: 1, jitter: 0, loss: 0 } satisfies mcgate.LinkOptions);

const role: mcgate.Role = "downstream";
const settings: Partial<mcgate.Settings> = { role, robustness: DEFAULT_SETTINGS.robustness };
const rules: mcgate.RuleOptions = { ["boundary" satisfies mcgate.RuleList]: ["239.255.0.0/16"] };
const routes: mcgate.RouteOptions[] = [{ prefix: "10.0.0.0/8", via: "192.0.2.1", metric: 1 }];
const lan: mcgate.InterfaceOptions = { addresses: ["192.0.2.2/24"], mtu: 1500, rules, routes };
const node: mcgate.NodeOptions = {
  module: moduleOf("gateway"),
  interfaces: { lan, sensors: { addresses: ["198.51.100.1/24"], settings } },
};
const gateway = network.add("gateway", node);
gateway.configure("lan", { role: "upstream" });
gateway.setRules("lan", rules);
gateway.setRoutes("lan", routes);
gateway.addMember("sensors", "239.9.9.9");
gateway.removeMember("sensors", "239.9.9.9");

const heard: mcgate.Datagram[] = [];
const member = network.add("member", {
  module: moduleOf("listener"),
  interfaces: { eth: { link: "sensors" } },
  onDatagram: (datagram) => heard.push(datagram),
});
member.setAddresses("eth", ["198.51.100.9/24"]);
member.setCarrier("eth", true);
member.setEnabled("eth", true);
member.join("eth", "239.1.1.1");
member.leave("eth", "239.1.1.1");
member.setFilter({}, "eth", "232.1.1.1", "include" satisfies mcgate.FilterMode, ["192.0.2.9"]);

const sensor = network.addStation(
  "sensor",
  { module: moduleOf("sensor"), interfaces: { lan: { addresses: ["192.0.2.9/24"] } } },
  (given: mcgate.HostOptions) => new Host(given),
);
const station: mcgate.Station = sensor;
station.receive("lan", new Uint8Array(4));
station.poll();
sensor.publish("lan", "232.1.1.1");
const datagram: mcgate.OutgoingDatagram = {
  group: "232.1.1.1",
  port: 5000,
  data: Uint8Array.of(42),
  hopLimit: 8,
};
network.at(network.now + 30_000, () => {
  sensor.send("lan", datagram);
});
network.inject("lan", new Uint8Array(4));
network.run(60_000);

const flows: mcgate.Flow[] = gateway.flows();
const memberships: mcgate.Membership[] = gateway.memberships();
const traffic: mcgate.Traffic = gateway.forwarded("sensors");
const drops: mcgate.DropCounts = gateway.drops("sensors");
console.log(heard.map(({ data, ...rest }) => JSON.stringify([rest, [...data]])).join());
console.log(flows.map(({ group, source, to, packets }) => [group, source, to, packets].join()));
console.log(memberships.find(({ group }) => group === "232.1.1.1")?.sources[0]?.source);
console.log(traffic.sent, drops["bad-checksum" satisfies mcgate.Drop], [...links].sort());
console.log(sensor.isStarted("lan", "232.1.1.1"), events.has("group-added"), network.now);
console.log(gateway.work > 0, (gateway.deadline ?? 0) > network.now);

gateway.load(moduleOf("pim"));
network.run(30_000);
const trees: mcgate.Row[] = gateway.table("trees" satisfies mcgate.RoutingTable);
console.log(trees.map(({ group, state }) => [group, state].join()));
sensor.unpublish("lan", "232.1.1.1");
network.remove("sensor");
try {
  member.join("eth", "232.1.1.2");
} catch (error) {
  const status: mcgate.Status | false = error instanceof Refusal && error.status;
  console.log(status, ["fault"] satisfies mcgate.Trap[], ["ipv4"] satisfies mcgate.Family[]);
}
