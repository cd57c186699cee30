// MSNIP through a proxy (section 11). No message is forwarded: the proxy solicits in each source's
// name, keeps the answers as the upstream link's memberships, and tells the source itself.

import { Role } from "../abi";
import { after } from "../core/clock";
import { MAX_LINKS, link, linkAt } from "../core/link";
import { advertisers } from "../mrd/advertiser";
import { discoveries } from "../mrd/discovery";
import { anyInterest, relayInterests } from "../msnip/interest";
import { includeSource, membershipFor } from "../querier/admission";
import { lowerTimers } from "../querier/specific-queries";
import { Message } from "../wire/message";
import { ReceiverReport, Verdict, receiverReportType } from "../wire/msnip";
import { Query, queryType } from "../wire/query";

/** A message on the upstream link that has passed its check. */
export function onUpstreamMessage(message: Message): void {
  if (message.type == receiverReportType()) onReport(changetype<ReceiverReport>(message));
  // Section 10.3: the querier may have just started, and know of no source.
  if (message.type == queryType() && changetype<Query>(message).isGeneral) relayInterests();
}

function onReport(report: ReceiverReport): void {
  const source = report.destination;
  const interest = anyInterest(source);
  const routers = discoveries.current.routers;
  // Section 12.1: no host can stop a source from its own address.
  if (!interest || !routers.find(report.source)) return;
  const isAlone = !routers.after(routers.first);
  for (let index: u32 = 0; index < report.recordCount; index++) {
    const verdict = report.verdict(index);
    const group = report.group(index);
    const membership = group.isMulticast ? membershipFor(group, verdict == Verdict.Transmit) : null;
    if (!membership) continue;
    if (verdict == Verdict.Transmit) {
      includeSource(membership, source, after(report.holdtime));
    } else if (verdict == Verdict.Hold) {
      // Another router may still want the channel, and says so when it is asked.
      lowerTimers(membership, source, 1, after(isAlone ? 0 : link.msnipReportInterval));
      if (!isAlone) interest.relay();
    }
  }
}

/** The downstream links offer MSNIP only while the upstream link has it. */
export function reviewOffers(): void {
  const current = link;
  for (let id = link.id & 1; id < MAX_LINKS; id += 2) {
    linkAt(id).select();
    if (link.role == Role.Downstream) advertisers.current.wake();
  }
  current.select();
}
