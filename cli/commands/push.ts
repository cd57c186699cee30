import { Failure } from "../../toolchain/system/errors.js";
import { Activity } from "../../toolchain/system/progress.js";
import { COAP_PORT } from "../device/coap.js";
import { type Outcome, deliver } from "../device/deliver.js";
import { parseEndpoint } from "../device/endpoint.js";
import { printable } from "../format.js";
import { readImage } from "../update/image.js";

export interface PushOptions {
  parallel: number;
  timeout: number;
  json?: boolean;
}

export async function push(path: string, hosts: string[], options: PushOptions): Promise<void> {
  const image = readImage(path);
  const endpoints = new Map(hosts.map((host) => [host, parseEndpoint(host, COAP_PORT)]));
  const waiting = [...endpoints];
  const outcomes = new Map<string, Outcome>();
  const activity = new Activity();
  const count = (result: Outcome["result"]): number =>
    [...outcomes.values()].filter((each) => each.result === result).length;

  function report(host: string, outcome: Outcome): void {
    outcomes.set(host, outcome);
    activity.end(host);
    console.log(
      options.json
        ? JSON.stringify({ host, ...outcome })
        : printable(`${host}: ${outcome.result}: ${outcome.message}`),
    );
  }

  async function work(isDone: () => boolean): Promise<void> {
    for (let next; !isDone() && count("reverted") === 0 && (next = waiting.shift());) {
      const [host, endpoint] = next;
      report(
        host,
        await deliver(endpoint, {
          image,
          timeout: options.timeout,
          onProgress: (text) => activity.show(host, text),
        }),
      );
    }
  }

  // Devices are updated one at a time until one of them has confirmed the image.
  await work(() => count("confirmed") > 0);
  await Promise.all(Array.from({ length: options.parallel }, () => work(() => false)));
  for (const [host] of waiting)
    report(host, { result: "skipped", message: "the roll-out stopped at a revert" });
  if (count("confirmed") < endpoints.size)
    throw new Failure(`${count("confirmed")} of ${endpoints.size} confirmed the image`);
}
