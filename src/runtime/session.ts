import type { Version } from "../versions/version.js";
import { Connection } from "./connection.js";
import { InterpreterError } from "./errors.js";
import type { LiveValue } from "./live-value.js";
import type { Output } from "./output.js";
import { packValue } from "./packing.js";
import type { Launcher, Signal } from "./transport.js";
import { asText, decodeWire, encodeWire, type Packed, type Wire } from "./wire.js";

export const START_TIMEOUT = 120_000;

export interface Reply {
  readonly status: "ok" | "raised" | "refused";
  readonly body: unknown;
  readonly output: Output;
  /** The life of the interpreter that answered, to which any handle in the body belongs. */
  readonly connection: Connection;
}

/** Queues requests for an interpreter, and starts it again after it has died. */
export class Session {
  readonly #launch: Launcher;
  readonly #version: Version;
  readonly #optimize: number;
  #connection: Connection | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(launch: Launcher, version: Version, optimize: number, connection?: Connection) {
    this.#launch = launch;
    this.#version = version;
    this.#optimize = optimize;
    this.#connection = connection;
  }

  request(operation: string, args: readonly Wire[], timeout: number): Promise<Reply> {
    return this.inTurn(async () => {
      const connection = await this.#connect();
      const pack = (value: LiveValue): Packed => packValue(value, this.#version, connection);
      const request = encodeWire([operation, args, connection.released], this.#version, pack);
      connection.released.length = 0;
      const { reply, output } = await connection.exchange(request, timeout);
      const [status, body] = decodeWire(reply, this.#version) as Wire[];
      return { status: asText(status) as Reply["status"], body, output, connection };
    });
  }

  /** Runs `action` when all that was asked before it is over. */
  inTurn<T>(action: () => T | Promise<T>): Promise<T> {
    const turn = this.#queue.then(action);
    this.#queue = turn.then(
      () => {},
      () => {},
    );
    return turn;
  }

  signal(name: Signal): void {
    this.#connection?.signal(name);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#connection?.close();
    await this.#queue;
  }

  async #connect(): Promise<Connection> {
    if (!this.#isClosed && !this.#connection?.isAlive) {
      this.#connection = await Connection.open(this.#launch, `Python ${this.#version}`, START_TIMEOUT, this.#optimize);
    }
    if (this.#connection && !this.#isClosed) return this.#connection;
    await this.#connection?.close();
    throw new InterpreterError("the runtime was closed");
  }
}
