import { once } from "node:events";
import { Observer } from "../capture/observer.js";
import { readPackets } from "../capture/packets.js";
import { clockTime, dropsText, eventText, jsonTime, membershipTable } from "../format.js";

export interface ReplayOptions {
  json?: boolean;
}

async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

/** Events are printed as they happen, so that a long capture takes no more memory than a short one. */
export async function replay(path: string, { json }: ReplayOptions): Promise<void> {
  let output = "";
  let events = 0;
  const observer = await Observer.create((time, event) => {
    if (json)
      output += `${events === 0 ? '{"events":[' : ","}\n${JSON.stringify({ time: jsonTime(time), ...event })}`;
    else output += `${clockTime(time)} ${eventText(event)}\n`;
    events++;
  });

  function summary(): string {
    const [groups, dropped] = [observer.memberships(), observer.drops()];
    if (!json)
      return `${events > 0 ? "\n" : ""}${membershipTable(groups)}\n\nDropped: ${dropsText(dropped)}\n`;
    return `${events === 0 ? '{"events":[' : "\n"}],${JSON.stringify({ groups, dropped }).slice(1)}\n`;
  }

  try {
    for await (const time of readPackets(path, observer.receive.bind(observer))) {
      observer.advance(time ?? 0);
      await write(output);
      output = "";
    }
  } catch (error) {
    // What came before the damage is still worth having, and still well-formed.
    if (events > 0) await write(output + summary());
    throw error;
  }
  await write(summary());
}
