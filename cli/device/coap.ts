// Confirmable CoAP requests to one device, one at a time (RFC 7252).

import { randomBytes, randomInt } from "node:crypto";
import type { Socket } from "node:dgram";
import { type NamedOption, type ParsedPacket, generate, parse } from "coap-packet";
import { Failure } from "../../toolchain/system/errors.js";
import { type Endpoint, connectTo } from "./endpoint.js";

export const COAP_PORT = 5683;
/**
 * The first timeout is the least that section 4.8.1 allows. The back-off is capped, so that a lossy
 * link gets more tries.
 */
const FIRST_WAIT = 1000;
const LONGEST_WAIT = 4000;

export interface Request {
  code: "GET" | "PUT";
  /** The resource's path, with its query if it has one. */
  path: string;
  options?: NamedOption[];
  payload?: Buffer;
}

export class Silence extends Failure {}

function tryParse(datagram: Buffer): ParsedPacket | undefined {
  try {
    return parse(datagram);
  } catch {
    return undefined;
  }
}

function uriOptions(uri: string): NamedOption[] {
  const [path = "", query] = uri.split("?");
  const segments = path
    .split("/")
    .slice(1)
    .map((segment): NamedOption => ({ name: "Uri-Path", value: Buffer.from(segment) }));
  return query ? [...segments, { name: "Uri-Query", value: Buffer.from(query) }] : segments;
}

export class CoapClient {
  private messageId = randomInt(0x10000);
  private hasAnswered = false;

  private constructor(
    private readonly socket: Socket,
    private readonly timeout: number,
  ) {
    // An ICMP error can come after its request has ended.
    socket.on("error", () => undefined);
  }

  /** `timeout` is how long each request is repeated. */
  static async open(endpoint: Endpoint, timeout: number): Promise<CoapClient> {
    return new CoapClient(await connectTo(endpoint), timeout);
  }

  close(): void {
    this.socket.close();
  }

  request({ code, path, options = [], payload }: Request): Promise<ParsedPacket> {
    const { socket } = this;
    const messageId = (this.messageId = (this.messageId + 1) & 0xffff);
    const token = randomBytes(4);
    const datagram = generate({
      confirmable: true,
      code,
      messageId,
      token,
      options: [...uriOptions(path), ...options],
      payload,
    });
    return new Promise((resolve, reject) => {
      let repeat: NodeJS.Timeout;
      const deadline = setTimeout(() => {
        end(new Silence(`no answer in ${this.timeout / 1000} s`));
      }, this.timeout);
      const end = (outcome: ParsedPacket | Error): void => {
        clearTimeout(repeat);
        clearTimeout(deadline);
        socket.off("message", onMessage).off("error", onError);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const onMessage = (bytes: Buffer): void => {
        const answer = tryParse(bytes);
        if (
          answer?.messageId !== messageId ||
          !(answer.reset || (answer.ack && answer.token.equals(token)))
        )
          return;
        this.hasAnswered = true;
        end(answer.reset ? new Failure("it rejected the request") : answer);
      };
      // A device that has answered before may only be restarting.
      const onError = ({ code: reason }: NodeJS.ErrnoException): void => {
        if (reason === "ECONNREFUSED" && !this.hasAnswered)
          end(new Failure("nothing serves CoAP there; does its [management] name this interface?"));
      };
      const send = (wait: number): void => {
        socket.send(datagram, () => undefined);
        repeat = setTimeout(send, wait * (1 + Math.random() / 2), Math.min(2 * wait, LONGEST_WAIT));
      };
      socket.on("message", onMessage).on("error", onError);
      send(FIRST_WAIT);
    });
  }
}
