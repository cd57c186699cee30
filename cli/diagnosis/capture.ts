// Findings from the packets of any number of links, in bounded memory.

import type { HostEvent } from "../../host/node/events.js";
import { type ReadPacket, payloadChecksum } from "../../host/node/ip.js";
import type { Message } from "../capture/messages.js";
import { jsonTime } from "../format.js";
import { type Finding, type Sighting, findingOf, versionName } from "./findings.js";
import { LinkDiagnosis } from "./link.js";
import { fullnessText } from "./tables.js";

/** The most findings of one kind that are listed. Further ones are counted together in one more. */
const MOST_FINDINGS = 50;
const GATEWAY_GROUPS = 64;

export class CaptureDiagnosis {
  private readonly links = new Map<string, [LinkDiagnosis, LinkDiagnosis]>();
  private readonly found = new Map<string, Map<string, Finding>>();

  onData(link: string, time: number, group: string): void {
    this.links.get(link)?.[Number(group.includes(":"))]?.onData(time, group);
  }

  onEvent(time: number, event: HostEvent): void {
    const { interface: link = "", group = "" } = event;
    const families = this.familiesOf(link);
    families[Number(group.includes(":"))]?.onEvent(time, event);
    const used = families[0].groups.size + families[1].groups.size;
    const message = fullnessText("groups", used, GATEWAY_GROUPS, "a gateway of the default size");
    if (message && event.event === "group-added")
      this.note({ kind: "table-nearly-full", time, link, message });
  }

  onMessage(link: string, time: number, packet: ReadPacket, message: Message): void {
    const { sender, ipv6, version, kind } = message;
    const what = kind === "verdicts" ? "MSNIP" : versionName(ipv6, version);
    const fault = (found: Sighting["kind"], text: string): void => {
      this.note({
        kind: found,
        time,
        link,
        addresses: [sender],
        message: `${sender} sends ${what} ${text}`,
      });
    };
    if (packet.fault === "bad-checksum" || (!packet.fault && payloadChecksum(packet) !== 0)) {
      fault("bad-checksum", "with wrong checksums");
      return;
    }
    if (packet.hopLimit !== 1)
      fault("bad-ttl", `with ${ipv6 ? "hop limit" : "TTL"} ${packet.hopLimit}`);
    // IGMPv1 (RFC 1112) is older than the Router Alert option, so it needs none.
    if (!packet.routerAlert && (ipv6 || version !== 1))
      fault("no-router-alert", "without Router Alert");
    this.familiesOf(link)[Number(ipv6)]?.onMessage(time, message);
  }

  /** `end` is the time of the last packet. */
  findings(end: number): Finding[] {
    for (const each of [...this.links.values()].flat()) each.checkQueries(end);
    return [...this.found.values()]
      .flatMap((each) => [...each.values()])
      .sort((a, b) => a.time - b.time);
  }

  private familiesOf(link: string): [LinkDiagnosis, LinkDiagnosis] {
    const create = (ipv6: boolean): LinkDiagnosis =>
      new LinkDiagnosis(ipv6, (kind, time, addresses, message) => {
        this.note({ kind, time, link, addresses, message });
      });
    const families = this.links.get(link) ?? [create(false), create(true)];
    this.links.set(link, families);
    return families;
  }

  private note(sighting: Sighting): void {
    const alike = this.found.get(sighting.kind) ?? new Map<string, Finding>();
    this.found.set(sighting.kind, alike);
    let key = JSON.stringify([sighting.link, sighting.addresses]);
    if (!alike.has(key) && alike.size >= MOST_FINDINGS) {
      key = "";
      sighting = {
        kind: sighting.kind,
        time: sighting.time,
        message: `more than the ${MOST_FINDINGS} that are listed`,
      };
    }
    const known = alike.get(key);
    if (known) Object.assign(known, { last: jsonTime(sighting.time), count: known.count + 1 });
    else alike.set(key, findingOf(sighting));
    if (known && sighting.kind === "table-nearly-full") known.message = sighting.message;
  }
}
