/// <reference path="./unbzip2-stream.d.ts" />
import bzip2 from "unbzip2-stream/lib/bzip2.js";
import type { ByteReader } from "../byte-source.js";

/** One piece a block. Parallel compressors write several streams in a row. */
export function* bzip2Pieces(input: ByteReader): Generator<Uint8Array> {
  // The library keeps its tables in `this`, and streams may nest.
  const decoder: typeof bzip2 = Object.create(bzip2);
  let held = 0;
  let heldCount = 0;
  const bits = (count: number | null): number => {
    if (count === null) heldCount = 0;
    let value = 0;
    for (let left = count ?? 0; left > 0; ) {
      if (heldCount === 0) [held, heldCount] = [input.byte(), 8];
      const taken = Math.min(left, heldCount);
      heldCount -= taken;
      left -= taken;
      value = (value << taken) | ((held >> heldCount) & ((1 << taken) - 1));
    }
    return value;
  };
  let output = new Uint8Array(4096);
  let size = 0;
  const write = (byte: number): void => {
    if (size === output.length) {
      const larger = new Uint8Array(2 * size);
      larger.set(output);
      output = larger;
    }
    output[size++] = byte;
  };
  do {
    const work = new Int32Array(100_000 * decoder.header(bits));
    for (let checksum: number | null = 0; checksum !== null; size = 0) {
      checksum = decoder.decompress(bits, write, work, work.length, checksum);
      yield output.slice(0, size);
    }
  } while (input.peek() === 0x42);
}
