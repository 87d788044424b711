// The LZMA decoder. The libraries for it are asynchronous, native, or unable to stop at a limit.
import type { ByteReader } from "../byte-source.js";
import { MAX_WINDOW_BYTES } from "../limits.js";

// Where each group of probabilities starts in the one table.
const IS_MATCH = 0;
const IS_REPEAT = IS_MATCH + 12 * 16;
const IS_OLDER = IS_REPEAT + 12;
const IS_LONG_REPEAT = IS_OLDER + 3 * 12;
const SLOTS = IS_LONG_REPEAT + 12 * 16;
const NEAR_DISTANCES = SLOTS + 4 * 64;
const ALIGNMENT = NEAR_DISTANCES + 128;
const LENGTHS_SIZE = 2 + 2 * 16 * 8 + 256;
const MATCH_LENGTHS = ALIGNMENT + 16;
const REPEAT_LENGTHS = MATCH_LENGTHS + LENGTHS_SIZE;
const LITERALS = REPEAT_LENGTHS + LENGTHS_SIZE;

/** The states below this one follow a literal. */
const AFTER_MATCH = 7;
const END_MARK = -1;

export class LzmaDecoder {
  /** Whether the data has given its end mark. */
  isFinished = false;
  readonly #input: ByteReader;
  readonly #windowLimit: number;
  /** A ring of the latest output, which grows to its limit as it fills. */
  #window = new Uint8Array(4096);
  #at = 0;
  #total = 0;
  #probabilities = new Uint16Array(0);
  #contextBits = 0;
  #literalMask = 0;
  #positionMask = 0;
  #state = 0;
  /** The last four, newest first, each less one. */
  readonly #distances = new Int32Array(4);
  /** How much of a match is still to be copied. */
  #pending = 0;
  // Both are unsigned, and held as signed 32-bit numbers.
  #range = 0;
  #code = 0;

  constructor(input: ByteReader, dictionarySize: number) {
    this.#input = input;
    this.#windowLimit = Math.min(dictionarySize, MAX_WINDOW_BYTES);
  }

  setProperties(properties: number): void {
    if (properties >= 9 * 5 * 5) throw new RangeError("bad LZMA properties");
    const literalBits = Math.floor(properties / 9) % 5;
    this.#contextBits = properties % 9;
    this.#literalMask = (1 << literalBits) - 1;
    this.#positionMask = (1 << Math.floor(properties / 45)) - 1;
    this.#probabilities = new Uint16Array(LITERALS + (0x300 << (this.#contextBits + literalBits)));
    this.resetState();
  }

  resetState(): void {
    this.#probabilities.fill(1024);
    this.#distances.fill(0);
    this.#state = 0;
  }

  resetDictionary(): void {
    this.#at = this.#total = 0;
  }

  /** Starts a run of compressed data. */
  start(): void {
    if (this.#probabilities.length === 0 || this.#input.byte() !== 0) throw new RangeError("bad LZMA data");
    this.#range = -1;
    for (let count = 0; count < 4; count++) this.#code = (this.#code << 8) | this.#input.byte();
  }

  /** Whether a run that has given all its bytes ends as an undamaged one does. */
  get endsCleanly(): boolean {
    return this.#code === 0 && this.#pending === 0;
  }

  /** Adds bytes that were stored as they are. */
  append(bytes: Uint8Array): void {
    for (let index = 0; index < bytes.length; index++) this.#put(bytes[index]);
  }

  /** The next `count` bytes, or fewer at the end. */
  decode(count: number, endsWithInput = false): Uint8Array {
    const output = new Uint8Array(count);
    let size = 0;
    while (size < count) {
      if (this.#pending > 0) {
        this.#pending--;
        output[size++] = this.#put(this.#back(this.#distances[0]));
        continue;
      }
      this.isFinished = endsWithInput && this.#code === 0 && this.#input.isAtEnd();
      if (this.isFinished) break;
      const position = this.#total & this.#positionMask;
      if (this.#bit(IS_MATCH + 16 * this.#state + position) === 0) output[size++] = this.#put(this.#literal());
      else this.#match(position);
      if (this.isFinished) break;
    }
    return output.subarray(0, size);
  }

  #put(byte: number): number {
    if (this.#at === this.#window.length) {
      if (this.#at >= this.#windowLimit) this.#at = 0;
      else {
        const larger = new Uint8Array(Math.min(4 * this.#at, this.#windowLimit));
        larger.set(this.#window);
        this.#window = larger;
      }
    }
    this.#window[this.#at++] = byte;
    this.#total++;
    return byte;
  }

  #back(distance: number): number {
    const at = this.#at - distance - 1;
    return this.#window[at < 0 ? at + this.#window.length : at];
  }

  #normalize(): void {
    if (this.#range >>> 24 !== 0) return;
    this.#range <<= 8;
    this.#code = (this.#code << 8) | this.#input.byte();
  }

  #bit(index: number): number {
    const probability = this.#probabilities[index];
    const bound = Math.imul(this.#range >>> 11, probability);
    const bit = this.#code >>> 0 < bound >>> 0 ? 0 : 1;
    if (bit === 0) {
      this.#range = bound;
      this.#probabilities[index] = probability + ((2048 - probability) >> 5);
    } else {
      this.#range = (this.#range - bound) | 0;
      this.#code = (this.#code - bound) | 0;
      this.#probabilities[index] = probability - (probability >> 5);
    }
    this.#normalize();
    return bit;
  }

  #tree(base: number, width: number): number {
    let node = 1;
    while (node < 1 << width) node = 2 * node + this.#bit(base + node);
    return node - (1 << width);
  }

  #reversedTree(base: number, width: number): number {
    let value = 0;
    for (let place = 0, node = 1; place < width; place++) {
      node = 2 * node + this.#bit(base + node);
      value |= (node & 1) << place;
    }
    return value;
  }

  #plainBits(width: number): number {
    let value = 0;
    for (let place = 0; place < width; place++) {
      this.#range >>>= 1;
      const bit = this.#code >>> 0 < this.#range ? 0 : 1;
      if (bit === 1) this.#code = (this.#code - this.#range) | 0;
      value = 2 * value + bit;
      this.#normalize();
    }
    return value;
  }

  #literal(): number {
    const previous = this.#total === 0 ? 0 : this.#back(0);
    const context = ((this.#total & this.#literalMask) << this.#contextBits) + (previous >> (8 - this.#contextBits));
    const base = LITERALS + 0x300 * context;
    let node = 1;
    if (this.#state >= AFTER_MATCH) {
      // The byte that would have continued the match predicts the bits, until one differs.
      const expected = this.#back(this.#distances[0]);
      for (let place = 7; place >= 0; place--) {
        const bit = (expected >> place) & 1;
        node = 2 * node + this.#bit(base + ((1 + bit) << 8) + node);
        if ((node & 1) !== bit) break;
      }
    }
    while (node < 256) node = 2 * node + this.#bit(base + node);
    this.#state = this.#state < 4 ? 0 : this.#state - (this.#state < 10 ? 3 : 6);
    return node & 255;
  }

  #length(base: number, position: number): number {
    if (this.#bit(base) === 0) return 2 + this.#tree(base + 2 + 8 * position, 3);
    if (this.#bit(base + 1) === 0) return 10 + this.#tree(base + 130 + 8 * position, 3);
    return 18 + this.#tree(base + 258, 8);
  }

  #distance(length: number): number {
    const slot = this.#tree(SLOTS + 64 * Math.min(length - 2, 3), 6);
    if (slot < 4) return slot;
    const width = (slot >> 1) - 1;
    const base = (2 | (slot & 1)) << width;
    if (slot < 14) return base + this.#reversedTree(NEAR_DISTANCES + base - slot, width);
    return base | (this.#plainBits(width - 4) << 4) | this.#reversedTree(ALIGNMENT, 4);
  }

  #match(position: number): void {
    const state = this.#state;
    const distances = this.#distances;
    let age = 0;
    let distance: number;
    if (this.#bit(IS_REPEAT + state) === 0) {
      age = 3;
      this.#state = state < AFTER_MATCH ? 7 : 10;
      this.#pending = this.#length(MATCH_LENGTHS, position);
      distance = this.#distance(this.#pending);
    } else {
      while (age < 3 && this.#bit(IS_OLDER + 12 * age + state) === 1) age++;
      const isOneByte = age === 0 && this.#bit(IS_LONG_REPEAT + 16 * state + position) === 0;
      this.#state = state >= AFTER_MATCH ? 11 : isOneByte ? 9 : 8;
      this.#pending = isOneByte ? 1 : this.#length(REPEAT_LENGTHS, position);
      distance = distances[age];
    }
    for (; age > 0; age--) distances[age] = distances[age - 1];
    distances[0] = distance;
    if (distance === END_MARK) {
      this.isFinished = true;
      this.#pending = 0;
    } else if (distance >>> 0 >= Math.min(this.#total, this.#window.length)) throw new RangeError("bad LZMA distance");
  }
}
