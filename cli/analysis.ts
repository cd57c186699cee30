// Feeds packets to the observer, the diagnosis and the picture. They may come from a capture, the
// demo or a simulation.

import { formatAddress } from "../host/node/address.js";
import type { HostEvent } from "../host/node/events.js";
import { readIp } from "../host/node/ip.js";
import { readMessage } from "./capture/messages.js";
import { Observer, observerModule } from "./capture/observer.js";
import { CaptureDiagnosis } from "./diagnosis/capture.js";
import type { Finding } from "./diagnosis/findings.js";
import type { Lanes } from "./picture/lanes.js";

/** The IP protocol and next-header numbers that can lead to an IGMP or MLD message. */
const IPV4_CONTROL = 2;
const IPV6_CONTROL = [0, 58, 60];
const MOST_NAMES = 1 << 14;

export class Analysis {
  readonly observer: Observer;
  private readonly diagnosis = new CaptureDiagnosis();
  /** Formatted addresses are cached, because formatting is most of the cost of an IPv6 datagram. */
  private readonly names = new Map<string, string>();

  private constructor(
    module: Uint8Array,
    private readonly lanes?: Lanes,
    onEvent?: (time: number, event: HostEvent) => void,
  ) {
    this.observer = new Observer(module, (time, event) => {
      this.diagnosis.onEvent(time, event);
      lanes?.onEvent(time, event);
      onEvent?.(time, event);
    });
  }

  static async create(
    lanes?: Lanes,
    onEvent?: (time: number, event: HostEvent) => void,
  ): Promise<Analysis> {
    return new Analysis(await observerModule(), lanes, onEvent);
  }

  advance(time: number): void {
    this.observer.advance(time);
    this.lanes?.reach(this.observer.time);
  }

  receive(link: string, time: number, bytes: Buffer): void {
    this.advance(time);
    const isIpv4 = (bytes[0] ?? 0) >> 4 === 4;
    if (isIpv4 ? bytes[9] === IPV4_CONTROL : IPV6_CONTROL.includes(bytes[6] ?? -1))
      this.onControl(link, bytes);
    else if (
      isIpv4
        ? bytes.length >= 20 && (bytes[16] ?? 0) >> 4 === 0xe
        : bytes.length >= 40 && bytes[24] === 0xff
    ) {
      const group = isIpv4 ? this.nameOf(bytes, 16, 20) : this.nameOf(bytes, 24, 40);
      this.diagnosis.onData(link, this.observer.time, group);
      this.lanes?.mark(link, group, "data", this.observer.time);
    }
  }

  findings(): Finding[] {
    return this.diagnosis.findings(this.observer.time);
  }

  private onControl(link: string, bytes: Buffer): void {
    this.observer.receive(link, bytes);
    const packet = readIp(bytes);
    const message = packet && readMessage(packet);
    if (!message) return;
    this.diagnosis.onMessage(link, this.observer.time, packet, message);
    this.lanes?.onMessage(link, this.observer.time, message);
  }

  private nameOf(bytes: Buffer, start: number, end: number): string {
    const key = bytes.toString("latin1", start, end);
    let name = this.names.get(key);
    if (name === undefined) {
      if (this.names.size === MOST_NAMES) this.names.clear();
      this.names.set(key, (name = formatAddress(bytes.subarray(start, end))));
    }
    return name;
  }
}
