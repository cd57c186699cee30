import { once } from "node:events";
import { basename } from "node:path";
import { asBuffer } from "../../host/node/ip.js";
import { namedModule } from "../../toolchain/module/modules.js";
import { Analysis } from "../analysis.js";
import { CaptureWriter } from "../capture/writer.js";
import { findingsText } from "../diagnosis/findings.js";
import { columns, eventText, jsonTime } from "../format.js";
import { Picture } from "../picture/page.js";
import { Inspector } from "../sim/inspector.js";
import { Simulation, type StreamResult } from "../sim/simulation.js";
import { type Topology, linkOf, readTopology } from "../sim/topology.js";

const RAW_IP = 101;
/** Output is written after each stretch of this many milliseconds. */
const STRETCH = 60_000;

export interface SimOptions {
  json?: boolean;
  html?: string;
  pcap?: string;
}

async function modulesOf({ node, event }: Topology): Promise<Record<string, Uint8Array>> {
  const modules: Record<string, Uint8Array> = {};
  for (const { module } of [...Object.values(node), ...event])
    if (module) modules[module] ??= await namedModule(module);
  return modules;
}

function streamsText(streams: StreamResult[]): string {
  const rows = streams.flatMap(({ node, group, sent, held, receivers }) => {
    const lines = Object.entries(receivers).map(([name, { received, duplicates }]) => [
      name,
      received,
      duplicates,
    ]);
    return (lines.length > 0 ? lines : [["nobody"]]).map((line) => [
      node,
      group,
      sent,
      held,
      ...line,
    ]);
  });
  return rows.length > 0
    ? `\n${columns([["Sender", "Group", "Sent", "Held", "Receiver", "Received", "Duplicates"], ...rows])}\n`
    : "";
}

export async function sim(path: string, { json, html, pcap }: SimOptions): Promise<void> {
  const topology = readTopology(path);
  const links = [
    ...new Set(
      Object.values(topology.node).flatMap((node) =>
        Object.keys(node.interface).map((name) => linkOf(node, name)),
      ),
    ),
  ];
  const picture = html === undefined ? undefined : new Picture(html, basename(path));
  const capture = pcap === undefined ? undefined : new CaptureWriter(pcap, links, RAW_IP);
  const analysis = await Analysis.create(picture?.lanes);
  let [output, separator] = [json ? '{"events":[' : "", "\n"];
  analysis.advance(0);

  const modules = await modulesOf(topology);
  // Nodes send as they are made, before there is anything to inspect.
  let inspector: Inspector | undefined = undefined;
  const simulation = new Simulation(topology, {
    modules,
    onPacket({ time, link, packet }) {
      analysis.receive(link, time, asBuffer(packet));
      inspector?.onPacket({ time, link, packet });
      capture?.write(links.indexOf(link), time, packet);
    },
    onEvent({ time, node, ...event }) {
      output += json
        ? separator + JSON.stringify({ time: jsonTime(time), node, ...event })
        : `${(time / 1000).toFixed(3).padStart(10)}  ${node}  ${eventText(event)}\n`;
      separator = ",\n";
      const config = topology.node[node];
      if (config && /^source-(start|stop)/.test(event.event))
        picture?.lanes.onEvent(time, {
          ...event,
          interface: linkOf(config, event.interface ?? ""),
        });
    },
  });
  inspector = new Inspector(simulation, topology, modules);
  const { network, streams } = simulation;
  while (network.now < topology.duration) {
    network.run(Math.min(STRETCH, topology.duration - network.now));
    if (!process.stdout.write(output)) await once(process.stdout, "drain");
    output = "";
  }
  analysis.advance(topology.duration);
  const findings = [...analysis.findings(), ...inspector.findings].sort((a, b) => a.time - b.time);
  picture?.save(findings);
  capture?.close();
  console.log(
    json
      ? `\n],${JSON.stringify({ streams, findings }).slice(1)}`
      : `${streamsText(streams)}\n${findingsText(findings, (time) => `${(time / 1000).toFixed(3)} s`)}`,
  );
}
