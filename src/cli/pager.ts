// Sends output that does not fit on the screen to a pager, chosen and set up as git does it.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { onPath } from "../runtime/candidates.js";
import { withoutRelativePlaces } from "../runtime/environment.js";
import { stderr, stdout } from "./terminal.js";

type Data = string | Uint8Array;

/** What a shell exits with when it cannot run a command. */
const NOT_RUN = [126, 127];
// biome-ignore lint/suspicious/noControlCharactersInRegex: colours take no room on the screen
const COLOR = /\x1b\[[\d;]*m/g;

class Pager {
  readonly #command: string;
  /** All that was written, in order. It is shown directly if it is short, or if the pager does not start. */
  readonly #written: [stream: typeof stdout, data: Data][] = [];
  #freeRows = stdout.rows - 1;
  #child: ChildProcess | undefined;
  #hasRun: Promise<boolean> = Promise.resolve(false);
  readonly #onExit = (): void => this.#show(this.#child !== undefined);

  constructor(command: string) {
    this.#command = command;
    stdout.sink = (data) => this.#take(typeof data === "string" ? data : Buffer.from(data));
    // Messages wait until the pager has left the screen, so that they are the last thing on it.
    if (stderr.isTerminal) stderr.sink = (data) => void this.#written.push([stderr, data]);
    process.once("exit", this.#onExit);
  }

  #take(data: string | Buffer): void {
    this.#written.push([stdout, data]);
    if (this.#child) return void this.#child.stdin?.write(data);
    for (const line of String(data).replace(COLOR, "").split("\n").slice(0, -1))
      this.#freeRows -= Math.ceil(line.length / stdout.columns) || 1;
    if (this.#freeRows < 0) this.#start();
  }

  #start(): void {
    const env = { LESS: "FRX", LV: "-c", ...withoutRelativePlaces(process.env) };
    const child = spawn(this.#command, { shell: true, env, stdio: ["pipe", "inherit", "inherit"] });
    this.#child = child;
    // Ctrl-C is a key of the pager's. Leaving before it would give the terminal to two programs.
    process.on("SIGINT", () => {});
    child.stdin.on("error", () => {});
    this.#hasRun = once(child, "close").then(
      ([status]) => {
        stdout.isClosed = !NOT_RUN.includes(status);
        return stdout.isClosed;
      },
      () => false,
    );
    for (const [stream, data] of this.#written) if (stream === stdout) child.stdin.write(data);
  }

  #show(wasPaged: boolean): void {
    stdout.sink = stderr.sink = undefined;
    for (const [stream, data] of this.#written) if (stream === stderr || !wasPaged) stream.write(data);
  }

  /** Waits until the reader has left the pager. */
  async close(): Promise<void> {
    this.#child?.stdin?.end();
    const wasPaged = await this.#hasRun;
    process.off("exit", this.#onExit);
    this.#show(wasPaged);
  }
}

/** Takes over standard output, unless there is no pager to use. */
export function openPager(): { close(): Promise<void> } | undefined {
  const { PYCKIT_PAGER, PAGER, TERM } = process.env;
  const less = TERM === "dumb" ? undefined : onPath("less", process.env);
  const command = PYCKIT_PAGER ?? PAGER ?? (less && `"${less}"`);
  return command && command !== "cat" ? new Pager(command) : undefined;
}
