import { findVersion, supportedRange, type Version, versions } from "../versions/version.js";
import {
  type Ending,
  InterpreterCrashError,
  InterpreterError,
  InterpreterTimeoutError,
  PythonNotFoundError,
} from "./errors.js";
import { type Output, OutputBuffer } from "./output.js";
import type { Launcher, Signal, Transport } from "./transport.js";

/** What an interpreter says of itself. */
interface Identity {
  /** Such as `"3.12.1"`. */
  readonly release: string;
  readonly executable: string;
  /** Left out where pyckit does not support it. */
  readonly version: Version | undefined;
  /** Why it is not supported. */
  readonly problem: string | undefined;
}

interface Exchange {
  readonly reply: Uint8Array;
  readonly output: Output;
}

const LONGEST_TIMER = 2 ** 31 - 1;

function readGreeting(bytes: Uint8Array, label: string): Identity {
  const [tag, implementation, release, magic, executable] = new TextDecoder().decode(bytes).split("\n");
  if (tag !== "pyckit") throw new PythonNotFoundError(`${label} is not a Python interpreter`);
  const version = findVersion(release);
  const unsupported = (what: string): Identity => {
    const problem = `${what}; pyckit supports the releases of Python ${supportedRange}`;
    return { release, executable, version: undefined, problem };
  };
  if (implementation !== "cpython") return unsupported(`${implementation} ${release}`);
  if (!version || !versions.includes(version)) return unsupported(`Python ${release}`);
  if (version.magic !== Number(magic)) return unsupported(`Python ${release}, with magic number ${magic}`);
  return { release, executable, version, problem: undefined };
}

/** One life of one interpreter, which takes one request at a time. */
export class Connection {
  identity!: Identity;
  /** Handles that the next request lets go of. */
  readonly released: number[] = [];
  readonly #transport: Transport;
  #label: string;
  #output = new OutputBuffer();
  #waiting: { resolve(reply: Uint8Array): void; reject(error: Error): void } | undefined;
  #isAlive = true;

  private constructor(launch: Launcher, label: string, optimize: number) {
    this.#label = label;
    this.#transport = launch(
      {
        reply: (bytes) => this.#waiting?.resolve(bytes),
        output: (stream, bytes) => this.#output.add(stream, bytes),
        end: (ending) => this.#ended(ending),
      },
      optimize,
    );
  }

  /** `label` names the interpreter in errors until it has said which it is. */
  static async open(launch: Launcher, label: string, timeout: number, optimize = 0): Promise<Connection> {
    const connection = new Connection(launch, label, optimize);
    try {
      connection.identity = readGreeting((await connection.#nextReply(timeout)).reply, label);
    } catch (error) {
      await connection.close();
      throw error;
    }
    connection.#label = `Python ${connection.identity.release}`;
    return connection;
  }

  get isAlive(): boolean {
    return this.#isAlive;
  }

  exchange(request: Uint8Array, timeout: number): Promise<Exchange> {
    const reply = this.#nextReply(timeout);
    this.#transport.send(request);
    return reply;
  }

  signal(name: Signal): void {
    if (this.#waiting) this.#transport.signal?.(name);
  }

  async close(): Promise<void> {
    this.#isAlive = false;
    this.#waiting?.reject(new InterpreterError("the runtime was closed"));
    await this.#transport.kill();
  }

  async #nextReply(timeout: number): Promise<Exchange> {
    const timer = timeout > 0 && timeout <= LONGEST_TIMER ? setTimeout(() => this.#timedOut(timeout), timeout) : 0;
    this.#transport.setBusy?.(true);
    try {
      const reply = await new Promise<Uint8Array>((resolve, reject) => {
        this.#waiting = { resolve, reject };
      });
      return { reply, output: this.#takeOutput() };
    } finally {
      clearTimeout(timer);
      this.#waiting = undefined;
      if (this.#isAlive) this.#transport.setBusy?.(false);
    }
  }

  #takeOutput(): Output {
    const output = this.#output.toOutput();
    this.#output = new OutputBuffer();
    return output;
  }

  #ended(ending: Ending): void {
    if (!this.#isAlive) return;
    this.#isAlive = false;
    this.#waiting?.reject(new InterpreterCrashError(this.#label, ending, this.#takeOutput()));
    void this.#transport.kill();
  }

  async #timedOut(timeout: number): Promise<void> {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    this.#isAlive = false;
    await this.#transport.kill();
    waiting?.reject(new InterpreterTimeoutError(this.#label, timeout, this.#takeOutput()));
  }
}
