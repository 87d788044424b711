import type { Version } from "../versions/version.js";
import { Connection } from "./connection.js";
import { InterpreterError } from "./errors.js";
import type { Output } from "./output.js";
import type { Launcher } from "./transport.js";
import { asText, decodeWire, encodeWire, type Wire } from "./wire.js";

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

  /** `makeArguments` runs when the request's turn comes, since only then is it known which handles are alive. */
  request(operation: string, makeArguments: (connection: Connection) => Wire[], timeout: number): Promise<Reply> {
    const turn = this.#queue.then(async () => {
      const connection = await this.#connect();
      const request = encodeWire([operation, makeArguments(connection), connection.released.splice(0)], this.#version);
      const { reply, output } = await connection.exchange(request, timeout);
      const [status, body] = decodeWire(reply, this.#version) as Wire[];
      return { status: asText(status) as Reply["status"], body, output, connection };
    });
    this.#queue = turn.then(
      () => {},
      () => {},
    );
    return turn;
  }

  interrupt(): void {
    this.#connection?.interrupt();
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
