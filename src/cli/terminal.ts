// Standard output and standard error. Writes block, so that a slow reader holds a batch back and memory stays level.
import { fstatSync, writeSync } from "node:fs";
import { fileError } from "./errors.js";
import { statOf } from "./files.js";

/** Controls other than tab and newline, and the marks that reorder text. */
const UNSAFE = "[\\0-\\x08\\x0b-\\x1f\\x7f-\\x9f\\u202a-\\u202e\\u2066-\\u2069]";
const UNSAFE_CHARACTER = new RegExp(UNSAFE, "g");
/** Bold, dim, italic, underline, inverse and the sixteen colours, with their resets: none can hide or move text. */
const STYLE = "(?:[0-47]|2[2-47]|[349][0-79])";
const STYLE_OR_UNSAFE = new RegExp(`\\x1b\\[${STYLE}(?:;${STYLE})*m|${UNSAFE}`, "g");

const hex = (character: string, digits: number): string => character.charCodeAt(0).toString(16).padStart(digits, "0");

/** In a form that means the same inside a string of Python or, since JSON has no raw controls below 0x20, of JSON. */
const escapeCharacter = (found: string): string => (found < " " ? `\\x${hex(found, 2)}` : `\\u${hex(found, 4)}`);

/** Text with whatever could command a terminal written as an escape. Apply it to names before colouring them. */
export function terminalSafe(text: string, keepColor = false): string {
  if (!keepColor) return text.replace(UNSAFE_CHARACTER, escapeCharacter);
  return text.replace(STYLE_OR_UNSAFE, (found) => (found.length > 1 ? found : escapeCharacter(found)));
}

/** As `terminalSafe`, for a name that must stay on one line. */
export const safeName = (name: string): string => terminalSafe(name).replace(/[\t\n]/g, escapeCharacter);

export const COLOR_CHOICES = ["auto", "always", "never"] as const;
export type ColorChoice = (typeof COLOR_CHOICES)[number];

class Stream {
  /** What `--color` says, which counts for more than the environment. */
  colorChoice: ColorChoice = "auto";
  /** Takes what is written, in place of the descriptor. */
  sink: ((data: string | Uint8Array) => void) | undefined;
  /** The reader has gone, as `head` does. That is no error, but there is no point in going on. */
  isClosed = false;
  readonly #descriptor: 1 | 2;
  #isTerminal: boolean | undefined;

  constructor(descriptor: 1 | 2) {
    this.#descriptor = descriptor;
  }

  /** Making this object takes milliseconds, so it is left alone for files and pipes. */
  get #nodeStream(): NodeJS.WriteStream {
    return this.#descriptor === 1 ? process.stdout : process.stderr;
  }

  get isTerminal(): boolean {
    if (this.#isTerminal === undefined) {
      const stats = fstatSync(this.#descriptor);
      const isDevice = stats.isCharacterDevice() && stats.rdev !== statOf("/dev/null")?.rdev;
      this.#isTerminal = isDevice && this.#nodeStream.isTTY === true;
    }
    return this.#isTerminal;
  }

  get hasColor(): boolean {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    if (this.colorChoice !== "auto") return this.colorChoice === "always";
    if (NO_COLOR) return false;
    return FORCE_COLOR ? !/^(0|false)$/.test(FORCE_COLOR) : this.isTerminal && TERM !== "dumb";
  }

  get columns(): number {
    return (this.isTerminal && this.#nodeStream.columns) || 80;
  }

  get rows(): number {
    return (this.isTerminal && this.#nodeStream.rows) || 24;
  }

  write(data: string | Uint8Array): void {
    if (this.sink) this.sink(data);
    else this.writeDirectly(data);
  }

  writeDirectly(data: string | Uint8Array): void {
    // The Windows console takes text, not UTF-8.
    if (process.platform === "win32" && this.isTerminal) return void this.#nodeStream.write(data);
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    for (let done = 0; done < bytes.length && !this.isClosed; ) {
      try {
        done += writeSync(this.#descriptor, bytes, done);
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code === "EAGAIN") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
        else if (code === "EPIPE" || code === "EOF" || code === "ECONNRESET" || this.#descriptor === 2)
          this.isClosed = true;
        else throw fileError("write to standard output", error);
      }
    }
  }
}

export const stdout = new Stream(1);
export const stderr = new Stream(2);

/** The width to wrap prose at, if there is one. On a terminal, `main` has set the variable for all threads. */
export const wrapWidth = (): number | undefined => Number.parseInt(process.env.COLUMNS ?? "", 10) || undefined;

export const withNewline = (text: string): string => (text === "" || text.endsWith("\n") ? text : `${text}\n`);

/** A message for standard error. */
export function warn(message: string): void {
  stderr.write(withNewline(terminalSafe(`pyckit: ${message}`)));
}

export const jsonLine = (record: object): string => `${terminalSafe(JSON.stringify(record))}\n`;
