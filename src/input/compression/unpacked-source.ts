import type { ByteSource } from "../byte-source.js";
import { concat } from "../bytes.js";
import type { Allowance } from "../limits.js";
import { type Compression, unpackedPieces } from "./decompress.js";

/** What compressed data unpacks to, with only the latest read in memory. A read before that one starts again. */
export class UnpackedSource implements ByteSource {
  readonly isSequential = true;
  readonly #open: () => Iterator<Uint8Array>;
  readonly #allowance: Allowance | undefined;
  #size: number | undefined;
  #pieces: Iterator<Uint8Array>;
  #held: Uint8Array = new Uint8Array(0);
  #heldEnd = 0;
  #furthest = 0;

  /** `bound` is the size where it is stated, and otherwise what pays for the bytes as they come. */
  constructor(packed: ByteSource, compression: Compression, bound: number | Allowance) {
    this.#open = () => unpackedPieces(packed, compression);
    this.#pieces = this.#open();
    if (typeof bound === "number") this.#size = bound;
    else this.#allowance = bound;
  }

  /** Where it is not stated, this unpacks all the data. */
  get size(): number {
    if (this.#size === undefined) this.read(Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
    return this.#size as number;
  }

  read(start: number, wantedEnd: number): Uint8Array {
    const end = Math.min(wantedEnd, this.#size ?? wantedEnd);
    if (start > end) return new Uint8Array(0);
    if (start < this.#heldEnd - this.#held.length) this.#restart();
    if (end > this.#heldEnd) {
      try {
        this.#advance(start, end);
      } catch (error) {
        // A generator that has thrown would seem to have ended.
        this.#restart();
        throw error;
      }
    }
    const offset = this.#heldEnd - this.#held.length;
    return this.#held.subarray(start - offset, Math.max(start, end) - offset);
  }

  #restart(): void {
    this.#pieces = this.#open();
    this.#held = new Uint8Array(0);
    this.#heldEnd = 0;
  }

  #advance(start: number, end: number): void {
    const parts = start < this.#heldEnd ? [this.#held.subarray(start - this.#heldEnd)] : [];
    while (this.#heldEnd < end) {
      const { done, value } = this.#pieces.next();
      if (done) {
        this.#size ??= this.#heldEnd;
        break;
      }
      this.#heldEnd += value.length;
      if (this.#heldEnd > start) parts.push(value);
      if (this.#heldEnd > this.#furthest) this.#allowance?.spend(this.#heldEnd - this.#furthest);
      this.#furthest = Math.max(this.#furthest, this.#heldEnd);
    }
    this.#held = concat(parts);
  }
}
