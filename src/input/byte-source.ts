/** Bytes that need not all be in memory: a file on disk, a part of one, or what one unpacks to. */
export interface ByteSource {
  readonly size: number;
  /** Set where going back means unpacking again from the start, so that it pays to read in order. */
  readonly isSequential?: boolean | undefined;
  /** Gives fewer bytes where the data ends first. */
  read(start: number, end: number): Uint8Array;
}

export const sourceOf = (bytes: Uint8Array): ByteSource => ({
  size: bytes.length,
  read: (start, end) => bytes.subarray(start, end),
});

export const sliceOf = (source: ByteSource, offset: number, size: number): ByteSource => ({
  size,
  isSequential: source.isSequential,
  read: (start, end) => source.read(offset + Math.min(start, size), offset + Math.min(end, size)),
});

/** The data in pieces that start small, since a reader may want only the head, and grow to `largest`. */
export function* piecesOf(source: ByteSource, largest: number): Generator<Uint8Array> {
  for (let at = 0, step = 512; ; step = Math.min(2 * step, largest)) {
    const piece = source.read(at, at + step);
    if (piece.length === 0) return;
    at += piece.length;
    yield piece;
  }
}

/** Reads from the start, byte by byte. Throws a `RangeError` at the end of the data. */
export class ByteReader {
  readonly #pieces: Iterator<Uint8Array>;
  #piece: Uint8Array = new Uint8Array(0);
  #at = 0;
  #before = 0;

  constructor(source: ByteSource) {
    this.#pieces = piecesOf(source, 2 ** 16);
  }

  get position(): number {
    return this.#before + this.#at;
  }

  isAtEnd(): boolean {
    if (this.#at < this.#piece.length) return false;
    const next = this.#pieces.next();
    if (next.done) return true;
    this.#before += this.#at;
    this.#piece = next.value;
    this.#at = 0;
    return false;
  }

  peek(): number | undefined {
    return this.isAtEnd() ? undefined : this.#piece[this.#at];
  }

  byte(): number {
    if (this.#at === this.#piece.length && this.isAtEnd()) throw new RangeError("it is cut short");
    return this.#piece[this.#at++];
  }

  bytes(count: number): Uint8Array {
    const bytes = new Uint8Array(count);
    for (let filled = 0; filled < count; ) {
      if (this.isAtEnd()) throw new RangeError("it is cut short");
      const part = this.#piece.subarray(this.#at, this.#at + count - filled);
      bytes.set(part, filled);
      filled += part.length;
      this.#at += part.length;
    }
    return bytes;
  }

  littleEndian(width: number): number {
    let value = 0;
    for (let index = 0; index < width; index++) value += this.byte() * 256 ** index;
    return value;
  }
}
