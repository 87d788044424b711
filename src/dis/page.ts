import { CodeError } from "../errors.js";
import { escapeControls } from "../marshal/repr.js";

/** A listing can be far larger than its input, since each use of a constant spells it out. */
const MAX_BYTES = 2 ** 28;
const KEPT_BYTES = 2 ** 22;
/** Above this length the built-in encoder beats a loop. */
const SHORT_TEXT = 64;
const SPACE = 32;
const OPEN = 40;
const CLOSE = 41;
/** The least number that does not fit in each width. */
const OVERFLOWS = [0, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** What the last page wrote, at the start of a buffer that the next can use. */
let spare: Uint8Array | undefined;

export function digitCount(value: number): number {
  if (value < 0) return 1 + digitCount(-value);
  let count = 1;
  for (let limit = 10; value >= limit; limit *= 10) count++;
  return count;
}

/** ASCII text that is written often, packed for `Page.stamp`. */
export interface Stamp {
  readonly words: Int32Array;
  readonly length: number;
}

export function stampOf(text: string): Stamp {
  const words = new Int32Array(Math.ceil(text.length / 4));
  for (let at = 0; at < 4 * words.length; at++) words[at >> 2] |= (text.charCodeAt(at) || SPACE) << (8 * (at & 3));
  return { words, length: text.length };
}

/**
 * UTF-8 text under construction. A listing is mostly padding, so the buffer is kept full of spaces
 * and padding only moves `length`.
 */
export class Page {
  length = 0;
  private bytes: Uint8Array;
  private view: DataView;

  constructor() {
    this.bytes = new Uint8Array((spare ?? new Uint8Array(256)).fill(SPACE).buffer);
    this.view = new DataView(this.bytes.buffer);
    spare = undefined;
  }

  pad(count: number): void {
    if (count > 0) this.length += count;
  }

  newline(): void {
    this.reserve(1);
    this.bytes[this.length++] = 10;
  }

  /** An integer, right-aligned in `width` columns. */
  number(value: number, width: number): void {
    if (!(value >= 0 && value < OVERFLOWS[width])) {
      this.text(String(value).padStart(width));
      return;
    }
    this.reserve(width);
    const bytes = this.bytes;
    this.length += width;
    let at = this.length;
    let rest = value | 0;
    do {
      const tens = (rest / 10) | 0;
      bytes[--at] = 48 + rest - 10 * tens;
      rest = tens;
    } while (rest > 0);
  }

  /** Writes four bytes at a time; the surplus is spaces on spaces. */
  stamp({ words, length }: Stamp): void {
    this.reserve(4 * words.length);
    for (let index = 0; index < words.length; index++) this.view.setInt32(this.length + 4 * index, words[index], true);
    this.length += length;
  }

  /** Any text, with its control characters escaped. */
  text(text: string): void {
    const count = text.length;
    if (count > SHORT_TEXT) {
      this.raw(escapeControls(text));
      return;
    }
    this.reserve(count);
    const bytes = this.bytes;
    let at = this.length;
    for (let index = 0; index < count; index++) {
      const code = text.charCodeAt(index);
      if (code < SPACE || code > 126) {
        this.length = at;
        this.raw(escapeControls(text.slice(index)));
        return;
      }
      bytes[at++] = code;
    }
    this.length = at;
  }

  /** As `text`, in round brackets. */
  bracketed(text: string): void {
    const start = this.length++;
    this.text(text);
    this.reserve(1);
    this.bytes[start] = OPEN;
    this.bytes[this.length++] = CLOSE;
  }

  /** Text that is trusted. */
  raw(text: string): void {
    this.reserve(3 * text.length);
    this.length += encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
  }

  /** Removes the text from `start` on, and returns it. */
  cut(start: number): string {
    this.reserve(0);
    const text = decoder.decode(this.bytes.subarray(start, this.length));
    this.bytes.fill(SPACE, start, this.length);
    this.length = start;
    return text;
  }

  /** The bytes, which the next page may overwrite. This page cannot be used afterwards. */
  finish(): Uint8Array {
    const written = this.bytes.subarray(0, this.length);
    if (this.bytes.length <= KEPT_BYTES) spare = written;
    return written;
  }

  finishText(): string {
    return decoder.decode(this.finish());
  }

  private reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(this.length + count);
  }

  private grow(needed: number): void {
    if (needed > MAX_BYTES) {
      throw new CodeError(`the listing is longer than ${MAX_BYTES / 2 ** 20} MiB; list one function at a time`);
    }
    const larger = new Uint8Array(Math.min(2 * needed, MAX_BYTES));
    larger.set(this.bytes);
    this.bytes = larger.fill(SPACE, this.bytes.length);
    this.view = new DataView(larger.buffer);
  }
}
