import { Inflate } from "fflate";
import { concat } from "./bytes.js";
import { InputError } from "./errors.js";
import { tooLarge } from "./limits.js";

/** Deflate expands at most about a thousandfold, so one step of input cannot overshoot a limit by much. */
const STEP = 8192;
const HEAD_STEP = 512;

export type Compression = "stored" | "deflate" | "zlib";

/** Unpacks until the data ends or there are more than `enough` bytes. */
function inflateUpTo(data: Uint8Array, compression: Compression, enough: number, step: number): Uint8Array[] {
  if (compression === "stored") return [data];
  const parts: Uint8Array[] = [];
  let size = 0;
  const inflater = new Inflate((part) => {
    parts.push(part);
    size += part.length;
  });
  try {
    if (compression === "zlib" && !isZlib(data)) throw new RangeError("no zlib header");
    const stream = compression === "zlib" ? data.subarray(2, -4) : data;
    for (let at = 0; at < stream.length && size <= enough; at += step) {
      inflater.push(stream.subarray(at, at + step), at + step >= stream.length);
    }
  } catch (error) {
    throw new InputError("damaged", `its compressed data is damaged (${(error as Error).message}); get a fresh copy`);
  }
  return parts;
}

export const isZlib = (data: Uint8Array): boolean => (data[0] & 0x0f) === 8 && ((data[0] << 8) | data[1]) % 31 === 0;

/** All the data, or `undefined` where there is more than `limit`. */
export function inflateWithin(data: Uint8Array, compression: Compression, limit: number): Uint8Array | undefined {
  const parts = inflateUpTo(data, compression, limit, STEP);
  return parts.reduce((size, part) => size + part.length, 0) > limit ? undefined : concat(parts);
}

/** Enough of the start to tell what kind of file it is. */
export const inflateHead = (data: Uint8Array, compression: Compression): Uint8Array =>
  concat(inflateUpTo(data.subarray(0, 8 * HEAD_STEP), compression, 32, HEAD_STEP));

/** Counts what is unpacked from one archive and those inside it. */
export class Allowance {
  readonly #total: number;
  #left: number;

  constructor(total: number) {
    this.#total = total;
    this.#left = total;
  }

  spend(size: number): void {
    this.#left -= size;
    if (this.#left < 0) throw tooLarge(this.#total, "unpacked, the archive is");
  }
}
