import { resolve } from "node:path";
import { isatty } from "node:tty";
import { Worker } from "node:worker_threads";
import { type LaunchOptions, startingEnvironment } from "./launch-options.js";
import type { StreamName } from "./output.js";
import type { Launcher, Signal, Transport, TransportEvents } from "./transport.js";

const WORKER = new URL("../../python/pyodide-worker.mjs", import.meta.url);
const INPUT_SIZE = 65536;
const SIGINT = 2;
/** Emscripten's number for it. */
const EPIPE = 64;

export interface WorkerSetup {
  readonly folder: string;
  readonly cwd: string;
  readonly env: Record<string, string>;
  readonly pythonPath: string;
  readonly terminals: Record<StreamName | "stdin", boolean>;
  /** A word for a signal, a word for the answer to `input` or `output`, and then the input's bytes. */
  readonly shared: SharedArrayBuffer;
}

export type Question =
  | { readonly kind: "output"; readonly stream: StreamName; readonly bytes: Uint8Array }
  | { readonly kind: "input"; readonly size: number };

type WorkerMessage =
  | { readonly kind: "reply"; readonly bytes: Uint8Array }
  /** The answer's word holds `ticket` for as long as the worker waits for this answer. */
  | (Question & { readonly ticket: number })
  | { readonly kind: "end"; readonly status: number | undefined; readonly reason: string };

class PyodideTransport implements Transport {
  readonly #worker: Worker;
  readonly #events: TransportEvents;
  readonly #inherits: boolean;
  readonly #shared = new SharedArrayBuffer(8 + INPUT_SIZE);
  readonly #words = new Int32Array(this.#shared, 0, 2);
  #unread: Buffer = Buffer.alloc(0);
  #stopReading: (() => void) | undefined;

  constructor(folder: string, options: LaunchOptions, events: TransportEvents) {
    this.#events = events;
    this.#inherits = options.stdio === "inherit";
    const [stdin, stdout, stderr] = [0, 1, 2].map((descriptor) => this.#inherits && isatty(descriptor));
    const { PYTHONHOME: _ofAnotherPython, ...env } = startingEnvironment(options);
    const workerData: WorkerSetup = {
      folder,
      cwd: resolve(options.cwd ?? "."),
      env,
      pythonPath: (options.env ?? process.env).PYTHONPATH ?? "",
      terminals: { stdin, stdout, stderr },
      shared: this.#shared,
    };
    // Python's recursion uses this thread's stack.
    this.#worker = new Worker(WORKER, { workerData, execArgv: [], resourceLimits: { stackSizeMb: 64 } });
    this.#worker.on("message", (message: WorkerMessage) => this.#receive(message));
    this.#worker.on("error", (error: Error) => events.end({ reason: error.message }));
    this.#worker.on("exit", (status) => events.end({ status }));
  }

  send(request: Uint8Array): void {
    // An interrupt that came too late for the last request is not meant for this one.
    Atomics.store(this.#words, 0, 0);
    this.#worker.postMessage(request);
  }

  setBusy(isBusy: boolean): void {
    this.#worker[isBusy ? "ref" : "unref"]();
  }

  signal(name: Signal): void {
    this.#stopReading?.();
    if (name === "SIGINT") Atomics.store(this.#words, 0, SIGINT);
    else this.#events.end({ signal: name });
  }

  async kill(): Promise<void> {
    this.#stopReading?.();
    this.#worker.ref();
    await this.#worker.terminate();
  }

  #receive(message: WorkerMessage): void {
    switch (message.kind) {
      case "reply":
        this.#events.reply(message.bytes);
        break;
      case "end":
        this.#events.end(message);
        break;
      case "input":
        if (this.#inherits) this.#read(message.ticket, message.size);
        else this.#answer(message.ticket, 0);
        break;
      case "output":
        this.#write(message.ticket, message.stream, message.bytes);
    }
  }

  #write(ticket: number, stream: StreamName, bytes: Uint8Array): void {
    if (this.#inherits) {
      process[stream].write(bytes, (error) => this.#answer(ticket, error ? -EPIPE : bytes.length));
    } else {
      this.#events.output(stream, bytes);
      this.#answer(ticket, bytes.length);
    }
  }

  /** Reads here, because a worker that is blocked in a read cannot be ended. */
  #read(ticket: number, size: number): void {
    const { stdin } = process;
    const finish = (chunk: Buffer = this.#unread): void => {
      this.#stopReading?.();
      this.#unread = chunk.subarray(size);
      new Uint8Array(this.#shared, 8).set(chunk.subarray(0, size));
      this.#answer(ticket, Math.min(chunk.length, size));
    };
    const fail = (): void => finish();
    if (size === 0 || this.#unread.length > 0 || stdin.readableEnded || stdin.destroyed) {
      finish();
      return;
    }
    this.#stopReading = () => {
      this.#stopReading = undefined;
      stdin.off("data", finish).off("end", finish).off("error", fail).pause();
    };
    stdin.on("data", finish).on("end", finish).on("error", fail).resume();
  }

  #answer(ticket: number, result: number): void {
    Atomics.compareExchange(this.#words, 1, ticket, result);
    Atomics.notify(this.#words, 1);
  }
}

/** Runs the agent on the Pyodide package in `folder`, in a worker thread. */
export function pyodideLauncher(folder: string, options: LaunchOptions): Launcher {
  return (events) => new PyodideTransport(folder, options, events);
}
