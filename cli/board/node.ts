import { type ChildProcess, spawn } from "node:child_process";
import { EventEmitter } from "node:events";
import { enums } from "../../abi/definition.js";
import { formatAddress } from "../../host/node/address.js";
import { Refusal } from "../../host/node/errors.js";
import type { HostEvent } from "../../host/node/events.js";
import { STATUSES } from "../../host/node/structs.js";
import type { Datagram } from "../../host/node/udp.js";
import { Failure, InputError } from "../../toolchain/system/errors.js";
import type { Config } from "../config/config.js";
import { type Step, datagramOf, eventOf, startUpSteps, undoRecord } from "./messages.js";
import { type BoardRecord, type ReadRecord, RecordReader, encodeRecord } from "./records.js";

const SHUTDOWN_PATIENCE = 10_000;

export type NodeEvent = HostEvent | { event: "ready" } | { event: "board-reset" };

/** How to start a board for one configuration. */
export interface Launch {
  command: string[];
  /** Left out where the firmware has its module built in. */
  module?: Uint8Array;
}

interface Events {
  event: [NodeEvent];
  datagram: [Datagram];
  frame: [index: number, frame: Uint8Array];
}

interface Waiter {
  resolve(answers: ReadRecord[]): void;
  reject(error: Error): void;
}

/** A node on a real board, desktop or emulated, in a process of its own. */
export class BoardNode extends EventEmitter<Events> {
  /** Settles when the process has exited. It rejects unless we asked the process to stop. */
  readonly ended: Promise<void>;
  private readonly child: ChildProcess;
  private readonly names: string[];
  private readonly waiters: Waiter[] = [];
  private answers: ReadRecord[] = [];
  private joins: BoardRecord[] = [];
  private isStopping = false;
  private hasBooted = false;
  private failure?: Error;

  constructor(
    private readonly launch: Launch,
    private readonly config: Config,
  ) {
    super();
    this.names = Object.keys(config.interface);
    const [program = "", ...args] = launch.command;
    this.child = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
    const reader = new RecordReader();
    this.child.stdout?.on("data", (chunk: Buffer) => {
      for (const record of reader.read(chunk)) this.take(record);
    });
    // A broken pipe is ignored, because the exit that follows explains more.
    this.child.stdin?.on("error", () => undefined);
    this.ended = new Promise((resolve, reject) => {
      const end = (how: string, isClean: boolean): void => {
        const error = this.failure ?? new Failure(`the board ended: ${how}`);
        for (const waiter of this.waiters.splice(0)) waiter.reject(error);
        if (isClean && this.isStopping && !this.failure) resolve();
        else reject(error);
        this.failure = error;
      };
      this.child.on("error", (error) => {
        end(error.message, false);
      });
      this.child.on("close", (status, signal) => {
        end(signal ?? `status ${status ?? 0}`, status === 0);
      });
    });
    this.ended.catch(() => undefined);
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /**
   * Sends a record, and returns the records that answer it. A status other than ok is a Refusal.
   */
  ask(record: BoardRecord): Promise<ReadRecord[]> {
    if (this.failure) return Promise.reject(this.failure);
    this.child.stdin?.write(encodeRecord(record));
    return new Promise((resolve, reject) => this.waiters.push({ resolve, reject }));
  }

  /** The `ready` event follows once the addresses are usable. */
  async start(): Promise<void> {
    const steps = startUpSteps(this.config, this.launch.module);
    if (this.listenerCount("frame") > 0) await this.ask({ kind: "capture", value: 1 });
    for (const step of steps) await this.carryOut(step);
    this.joins = steps
      .map(([, record]) => record)
      .filter(({ kind }) => kind === "join" || kind === "member");
    await this.ask({ kind: "await-ready" });
  }

  /** Leaves the configured groups, takes the interfaces down and ends the process. */
  async stop(): Promise<void> {
    const timer = setTimeout(() => this.child.kill("SIGKILL"), SHUTDOWN_PATIENCE);
    if (!this.isStopping) {
      this.isStopping = true;
      const farewells = [...this.joins.map(undoRecord), { kind: "shut-down" } as const];
      await Promise.allSettled(farewells.map((record) => this.ask(record)));
      this.child.stdin?.end();
    }
    await this.ended.finally(() => {
      clearTimeout(timer);
    });
  }

  private async carryOut([key, record]: Step): Promise<void> {
    await this.ask(record).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      if (record.kind === "device") throw new Failure(`${key}: ${explainLink(error)}`);
      throw new InputError(`${key}: ${record.kind === "manage" ? error.detail : error.message}`);
    });
  }

  /** A board that has reset itself has forgotten its configuration. */
  private onBoot(): void {
    const isReset = this.hasBooted;
    this.hasBooted = true;
    if (!isReset) return;
    for (const waiter of this.waiters.splice(0)) waiter.reject(new Failure("the board was reset"));
    this.emit("event", { event: "board-reset" });
    this.start().catch((error: Error) => {
      this.failure = error;
      this.child.stdin?.end();
    });
  }

  private take(record: ReadRecord): void {
    if (record.kind === "event") this.emit("event", eventOf(record, this.names));
    else if (record.kind === "datagram") this.emit("datagram", datagramOf(record, this.names));
    else if (record.kind === "frame") this.emit("frame", (record.link ?? 0) >> 1, record.data);
    else if (record.kind === "booted") this.onBoot();
    else if (record.kind === "ready") this.onReady(record);
    else if (record.kind === "result") this.onResult(record);
    else this.answers.push(record);
  }

  private onReady({ value, address, link = 0 }: ReadRecord): void {
    if (value === 0) {
      this.emit("event", { event: "ready" });
      return;
    }
    const name = this.names[link >> 1] ?? "";
    this.stop().catch(() => undefined);
    this.failure = new Failure(
      `interface.${name}: another node has the address ${formatAddress(address)}`,
    );
  }

  private onResult({ value, data }: ReadRecord): void {
    const status = STATUSES[value] ?? "invalid";
    const waiter = this.waiters.shift();
    if (status === "ok") waiter?.resolve(this.answers);
    else waiter?.reject(new Refusal(status, Buffer.from(data).toString() || enums.Status[status]));
    this.answers = [];
  }
}

function explainLink({ detail }: Refusal): string {
  const needsPrivilege = /not permitted|permission denied/i.test(detail);
  return needsPrivilege
    ? `${detail}. It needs root, or a tap device made for you: sudo ip tuntap add NAME mode tap user $USER`
    : detail;
}
