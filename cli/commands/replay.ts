import { once } from "node:events";
import { basename } from "node:path";
import { Analysis } from "../analysis.js";
import { readPackets } from "../capture/packets.js";
import { findingsText } from "../diagnosis/findings.js";
import { clockTime, dropsText, eventText, jsonTime, membershipTable } from "../format.js";
import { Picture } from "../picture/page.js";

export interface ReplayOptions {
  json?: boolean;
  html?: string;
}

async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

/** Events are printed as they happen, so that a long capture takes no more memory than a short one. */
export async function replay(path: string, { json, html }: ReplayOptions): Promise<void> {
  const picture =
    html === undefined
      ? undefined
      : new Picture(html, path === "-" ? "Standard input" : basename(path));
  let output = "";
  let events = 0;
  const analysis = await Analysis.create(picture?.lanes, (time, event) => {
    if (json)
      output += `${events === 0 ? '{"events":[' : ","}\n${JSON.stringify({ time: jsonTime(time), ...event })}`;
    else output += `${clockTime(time)} ${eventText(event)}\n`;
    events++;
  });

  function summary(): string {
    const [groups, dropped, findings] = [
      analysis.observer.memberships(),
      analysis.observer.drops(),
      analysis.findings(),
    ];
    picture?.save(findings);
    if (!json)
      return `${events > 0 ? "\n" : ""}${membershipTable(groups)}\n\nDropped: ${dropsText(dropped)}\n\n${findingsText(findings)}\n`;
    return `${events === 0 ? '{"events":[' : "\n"}],${JSON.stringify({ groups, dropped, findings }).slice(1)}\n`;
  }

  try {
    for await (const time of readPackets(path, analysis.receive.bind(analysis))) {
      if (time !== undefined) analysis.advance(time);
      await write(output);
      output = "";
    }
  } catch (error) {
    // The events before the damage are still printed, as well-formed output.
    if (events > 0) await write(output + summary());
    throw error;
  }
  await write(summary());
}
