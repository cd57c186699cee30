// Takes one image to one device, and sees it through its trial.

import { setTimeout as sleep } from "node:timers/promises";
import { enums } from "../../abi/definition.js";
import { Failure } from "../../toolchain/system/errors.js";
import { RecordReader } from "../board/records.js";
import type { Image } from "../update/image.js";
import { CoapClient, Silence } from "./coap.js";
import type { Endpoint } from "./endpoint.js";
import { type Summary, readSummary } from "./status.js";

/** RFC 7959 section 2.2 */
const BLOCK_EXPONENT = 6;
const BLOCK_SIZE = 16 << BLOCK_EXPONENT;
const MORE = 8;
const MOST_ATTEMPTS = 4;
const BUSY_PAUSE = 4000;
const LONGEST_LOOK = 1000;

export interface Outcome {
  result: "confirmed" | "refused" | "reverted" | "failed" | "skipped";
  /** The reason as the device gave it. */
  reason?: string;
  message: string;
}

export interface Delivery {
  image: Image;
  timeout: number;
  onProgress(text: string): void;
}

function explained(result: Outcome["result"], reason = "unknown", detail = ""): Outcome {
  const meanings: Record<string, string | undefined> = enums.UpdateReason;
  const meaning =
    reason === "again"
      ? "Someone else is uploading"
      : Object.hasOwn(meanings, reason) && meanings[reason];
  return { result, reason, message: `${reason}${meaning ? `: ${meaning}` : ""}${detail}` };
}

function blockOption(number: number, hasMore: boolean): Buffer {
  const value = number * 16 + (hasMore ? MORE : 0) + BLOCK_EXPONENT;
  return value < 0x100 ? Buffer.of(value) : Buffer.of(value >> 8, value & 0xff);
}

/** Returns the reason for which the device refused it, if it did. */
async function upload(client: CoapClient, delivery: Delivery): Promise<string | undefined> {
  const { bytes } = delivery.image;
  for (let offset = 0; offset < bytes.length; offset += BLOCK_SIZE) {
    delivery.onProgress(`uploading, ${Math.floor((100 * offset) / bytes.length)}%`);
    const value = blockOption(offset / BLOCK_SIZE, offset + BLOCK_SIZE < bytes.length);
    const payload = bytes.subarray(offset, offset + BLOCK_SIZE);
    const answer = await client.request({
      code: "PUT",
      path: "/update",
      options: [{ name: "Block1", value }],
      payload,
    });
    if (!answer.code.startsWith("2.")) return answer.payload.toString() || answer.code;
  }
  return undefined;
}

/** Uploads again if the device has restarted and forgotten the upload, or was busy. */
async function uploadPatiently(
  client: CoapClient,
  delivery: Delivery,
): Promise<string | undefined> {
  for (let attempt = 1; ; attempt++) {
    const reason = await upload(client, delivery);
    if ((reason !== "out-of-order" && reason !== "again") || attempt === MOST_ATTEMPTS)
      return reason;
    if (reason === "again") await sleep(BUSY_PAUSE);
  }
}

/** The port that a configuration names for CoAP, if it does. */
function portOf({ kind, bytes, size }: Image): number | undefined {
  const payload = bytes.subarray(bytes.length - size);
  try {
    for (const record of kind === "configuration" ? new RecordReader().read(payload) : [])
      if (record.kind === "port") return record.value;
  } catch {
    // A later release has made it.
  }
  return undefined;
}

type Look = () => Promise<Summary>;

/** The device is at the new port during the trial and after it, but at the old after a revert. */
async function lookAtEither(endpoints: Endpoint[]): Promise<Summary> {
  for (const endpoint of endpoints) {
    const client = await CoapClient.open(endpoint, LONGEST_LOOK);
    try {
      return await readSummary(client);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
    } finally {
      client.close();
    }
  }
  await sleep(LONGEST_LOOK);
  throw new Silence("no answer at either port");
}

async function watchTrial(look: Look, delivery: Delivery, trial: number): Promise<Outcome> {
  const { kind, id, counter } = delivery.image;
  // If a configuration makes the device unreachable, it is reverted when the trial ends, so the
  // wait lasts beyond that.
  for (const end = Date.now() + trial + delivery.timeout; ;) {
    const status = await look().catch((error: unknown) => {
      if (!(error instanceof Silence)) throw error;
      if (Date.now() > end) throw new Failure("it took the image, and has been silent since");
    });
    if (!status) continue;
    const { phase, reason, trial_left = 0, ...last } = status.update;
    if (status[kind].id === id) return { result: "confirmed", message: `counter ${counter}` };
    if (
      last.kind !== kind ||
      last.counter !== counter ||
      (phase !== "trial" && phase !== "reverted")
    )
      return {
        result: "reverted",
        message: "it has lost the image, through a reset or another upload",
      };
    if (phase === "reverted") return explained("reverted", reason);
    delivery.onProgress(`on trial, ${Math.ceil(trial_left / 1000)} s left`);
    await sleep(Math.min(trial_left + 10, LONGEST_LOOK));
  }
}

function detailOf(reason: string, status: Summary, { kind }: Image): string {
  if (reason === "old-counter") return `, which is ${status[kind].counter}`;
  return reason === "wrong-class" ? `; this one is ${status.device_class}` : "";
}

export async function deliver(endpoint: Endpoint, delivery: Delivery): Promise<Outcome> {
  const { image } = delivery;
  let client: CoapClient | undefined;
  try {
    delivery.onProgress("connecting");
    client = await CoapClient.open(endpoint, delivery.timeout);
    const before = await readSummary(client);
    const { id, fault } = before[image.kind];
    if (id === image.id)
      return fault
        ? explained("reverted", fault, "; it had confirmed this image")
        : { result: "confirmed", message: `counter ${image.counter}, which it had already` };
    const reason = await uploadPatiently(client, delivery);
    if (reason) return explained("refused", reason, detailOf(reason, before, image));
    const port = portOf(image) ?? endpoint.port;
    if (port === endpoint.port)
      return await watchTrial(readSummary.bind(undefined, client), delivery, before.trial);
    const look: Look = () => lookAtEither([{ ...endpoint, port }, endpoint]);
    const outcome = await watchTrial(look, delivery, before.trial);
    if (outcome.reason === "bad-configuration")
      outcome.message += `; port ${port} may be taken there, or its firmware may lack that key`;
    return outcome;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { result: "failed", message: error.message };
  } finally {
    client?.close();
  }
}
