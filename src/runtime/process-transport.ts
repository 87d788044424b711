import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { fileURLToPath } from "node:url";
import type { Ending } from "./errors.js";
import { type LaunchOptions, sharesTerminal, startingEnvironment } from "./launch-options.js";
import type { StreamName } from "./output.js";
import type { Launcher, Transport, TransportEvents } from "./transport.js";

const AGENT = new URL("../../python/agent.py", import.meta.url);
const STREAMS: readonly StreamName[] = ["stdout", "stderr"];
/** How long to wait for the last output of a dead interpreter whose own children hold its pipes open. */
const LAST_OUTPUT_WAIT = 200;

const running = new Set<ProcessTransport>();
function killAll(): void {
  for (const transport of running) void transport.kill();
}

/** Cuts a stream into messages, each of which follows its length. */
function onFrames(stream: Socket, deliver: (frame: Uint8Array) => void): void {
  let chunks: Buffer[] = [];
  let size = 0;
  let needed = 4;
  stream.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    while (size >= needed) {
      const data = chunks.length > 1 ? Buffer.concat(chunks) : chunks[0];
      chunks = [data];
      needed = 4 + data.readUInt32LE(0);
      if (size < needed) return;
      deliver(new Uint8Array(data.subarray(4, needed)));
      chunks = [data.subarray(needed)];
      size -= needed;
      needed = 4;
    }
  });
}

/** Passes a stream on, less the markers that the agent writes to it before each reply. */
function onMarkedOutput(stream: Socket, marker: Buffer, output: (bytes: Buffer) => void, marked: () => void): void {
  let held: Buffer = Buffer.alloc(0);
  stream.on("data", (chunk: Buffer) => {
    let data = held.length ? Buffer.concat([held, chunk]) : chunk;
    for (let at = data.indexOf(marker); at >= 0; at = data.indexOf(marker)) {
      output(data.subarray(0, at));
      data = data.subarray(at + marker.length);
      marked();
    }
    const start = data.lastIndexOf(marker[0]);
    const mayBeMarker = start >= 0 && marker.subarray(0, data.length - start).equals(data.subarray(start));
    held = data.subarray(mayBeMarker ? start : data.length);
    output(data.subarray(0, data.length - held.length));
  });
  stream.on("end", () => output(held));
}

class ProcessTransport implements Transport {
  readonly #child: ChildProcess;
  readonly #pipes: Socket[];
  readonly #requests: Socket;
  readonly #hasOwnGroup: boolean;
  readonly #gone: Promise<void>;

  constructor(executable: string, options: LaunchOptions, optimize: number, events: TransportEvents) {
    const mode = options.stdio ?? "capture";
    const marker = `\x1e${Math.random().toString(36).slice(2)}-pyckit-end`;
    const pythonPath = (options.env ?? process.env).PYTHONPATH ?? "";
    const flags = optimize ? [`-${"O".repeat(optimize)}`] : [];
    const standard = mode === "capture" ? (["ignore", "pipe", "pipe"] as const) : ([0, 1, 2] as const);
    // In a group of its own, it is out of reach of the terminal's Ctrl-C, and its children end with it.
    this.#hasOwnGroup = !sharesTerminal(options) && process.platform !== "win32";
    const child = spawn(executable, [...flags, fileURLToPath(AGENT), mode, marker, pythonPath], {
      cwd: options.cwd,
      env: startingEnvironment(options),
      stdio: [...standard, "pipe", "pipe", "pipe"],
      detached: this.#hasOwnGroup,
      windowsHide: mode === "capture",
    });
    this.#child = child;
    this.#pipes = child.stdio.filter((pipe) => pipe !== null) as Socket[];
    this.#requests = child.stdio[3] as Socket;
    // A broken pipe means that the child is gone, which its exit reports.
    for (const pipe of this.#pipes) pipe.on("error", () => {});
    this.#listen(mode === "capture" ? STREAMS : [], Buffer.from(marker), events);
    if (running.size === 0) process.on("exit", killAll);
    running.add(this);
    this.#gone = this.#ending().then((ending) => {
      // What a program started in the background may outlive it, as it would under `python`.
      if (mode === "capture") this.signal("SIGKILL");
      running.delete(this);
      if (running.size === 0) process.off("exit", killAll);
      for (const pipe of this.#pipes) pipe.destroy();
      events.end(ending);
    });
  }

  send(request: Uint8Array): void {
    const length = Buffer.alloc(4);
    length.writeUInt32LE(request.length);
    this.#requests.write(Buffer.concat([length, request]));
  }

  setBusy(isBusy: boolean): void {
    for (const handle of [this.#child, ...this.#pipes]) handle[isBusy ? "ref" : "unref"]();
  }

  kill(): Promise<void> {
    if (running.has(this)) {
      this.setBusy(true);
      this.signal("SIGKILL");
    }
    return this.#gone;
  }

  signal(signal: NodeJS.Signals): void {
    const { pid } = this.#child;
    if (pid === undefined) return;
    try {
      if (this.#hasOwnGroup) process.kill(-pid, signal);
      else this.#child.kill(signal);
    } catch {
      // It has ended already.
    }
  }

  #listen(streams: readonly StreamName[], marker: Buffer, events: TransportEvents): void {
    let reply: Uint8Array | undefined;
    let markers = 0;
    const deliver = (): void => {
      if (!reply || markers < streams.length) return;
      const bytes = reply;
      reply = undefined;
      markers = 0;
      events.reply(bytes);
    };
    onFrames(this.#child.stdio[4] as Socket, (frame) => {
      reply = frame;
      deliver();
    });
    for (const name of streams) {
      const output = (bytes: Buffer): void => void (bytes.length > 0 && events.output(name, bytes));
      onMarkedOutput(this.#child[name] as Socket, marker, output, () => {
        markers++;
        deliver();
      });
    }
  }

  #ending(): Promise<Ending> {
    return new Promise((resolve) => {
      this.#child.on("error", (error) => resolve({ reason: error.message }));
      this.#child.on("exit", (status, signal) => {
        const ending = { status: status ?? undefined, signal: signal ?? undefined };
        const timer = setTimeout(resolve, LAST_OUTPUT_WAIT, ending);
        this.#child.on("close", () => {
          clearTimeout(timer);
          resolve(ending);
        });
      });
    });
  }
}

/** Runs the agent in a child process. */
export function processLauncher(executable: string, options: LaunchOptions): Launcher {
  return (events, optimize) => new ProcessTransport(executable, options, optimize, events);
}
