import { setTimeout as sleep } from "node:timers/promises";
import { Failure } from "../../toolchain/system/errors.js";
import { COAP_PORT, CoapClient, Silence } from "../device/coap.js";
import { parseEndpoint } from "../device/endpoint.js";
import { statusText } from "../device/report.js";
import { readStatus } from "../device/status.js";
import { findingsOfStatus } from "../diagnosis/device.js";
import { findingsText } from "../diagnosis/findings.js";
import { SETTLING_TIME, unsureTrees } from "../diagnosis/stops.js";
import { clockTime, jsonTime } from "../format.js";

const WATCH_INTERVAL = 1000;
const CLEAR_SCREEN = "\x1b[H\x1b[2J";

export interface StatusOptions {
  json?: boolean;
  watch?: boolean;
  timeout: number;
}

async function look(client: CoapClient, json?: boolean): Promise<string> {
  const first = await readStatus(client);
  const mustSettle = unsureTrees(first.tables).length > 0;
  if (mustSettle) await sleep(SETTLING_TIME);
  const read = mustSettle ? await readStatus(client) : first;
  const now = Date.now();
  const findings = findingsOfStatus(read, now, first.tables);
  if (!json) return `${statusText(read)}\n\n${findingsText(findings)}`;
  const { tables, ...summary } = read;
  return JSON.stringify({ time: jsonTime(now), ...summary, ...tables, findings });
}

async function watch(client: CoapClient, host: string, json?: boolean): Promise<never> {
  for (; ; await sleep(WATCH_INTERVAL)) {
    const text = await look(client, json).catch((error: unknown) => {
      if (!(error instanceof Silence)) throw error;
      return json
        ? JSON.stringify({ time: jsonTime(Date.now()), error: error.message })
        : error.message;
    });
    const screen = `${host} at ${clockTime(Date.now()).slice(0, -4)}\n\n${text}`;
    const fitted = (): string =>
      screen
        .split("\n")
        .slice(0, (process.stdout.rows || Infinity) - 1)
        .join("\n");
    console.log(json ? text : process.stdout.isTTY ? CLEAR_SCREEN + fitted() : `${screen}\n`);
  }
}

export async function status(host: string, options: StatusOptions): Promise<void> {
  const endpoint = parseEndpoint(host, COAP_PORT);
  let client: CoapClient | undefined;
  try {
    client = await CoapClient.open(endpoint, options.timeout);
    if (options.watch) process.on("SIGINT", () => process.exit(0));
    console.log(
      await (options.watch ? watch(client, host, options.json) : look(client, options.json)),
    );
  } catch (error) {
    throw error instanceof Failure ? new Failure(`${host}: ${error.message}`) : error;
  } finally {
    client?.close();
  }
}
