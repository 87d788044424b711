// The decoder is given one block at a time, since a few bytes of input can stand for any amount of output.
import { Decompress } from "fzstd";
import type { ByteReader } from "../byte-source.js";
import { concat } from "../bytes.js";
import { MAX_WINDOW_BYTES, tooLarge } from "../limits.js";
import { Xxh64 } from "./xxhash.js";

const MAGIC = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd);
const REPEATED_BYTE = 1;

const littleEndian = (bytes: Uint8Array): number => bytes.reduceRight((value, byte) => 256 * value + byte, 0);

/** What follows the magic number. */
function frameHeader(input: ByteReader): { header: Uint8Array; hasChecksum: boolean } {
  const flags = input.byte();
  const isSingleSegment = (flags & 0x20) !== 0;
  const descriptor = input.bytes(isSingleSegment ? 0 : 1);
  const dictionary = input.bytes([0, 1, 2, 4][flags & 3]);
  const size = input.bytes(flags >> 6 === 0 ? Number(isSingleSegment) : 1 << (flags >> 6));
  const window = isSingleSegment ? littleEndian(size) : 2 ** (10 + (descriptor[0] >> 3));
  if (window > MAX_WINDOW_BYTES) throw tooLarge(MAX_WINDOW_BYTES, "its Zstandard window is");
  return { header: concat([MAGIC, Uint8Array.of(flags), descriptor, dictionary, size]), hasChecksum: (flags & 4) > 0 };
}

function* framePieces(input: ByteReader): Generator<Uint8Array> {
  const { header, hasChecksum } = frameHeader(input);
  const pieces: Uint8Array[] = [];
  const hash = new Xxh64();
  const decoder = new Decompress((piece) => {
    if (hasChecksum) hash.add(piece);
    pieces.push(piece);
  });
  decoder.push(header);
  for (let isLast = false; !isLast; ) {
    const start = input.bytes(3);
    const fields = littleEndian(start);
    isLast = (fields & 1) === 1;
    const content = input.bytes(((fields >> 1) & 3) === REPEATED_BYTE ? 1 : fields >> 3);
    const stored = input.bytes(isLast && hasChecksum ? 4 : 0);
    decoder.push(concat([start, content, stored]), isLast);
    if (stored.length > 0 && BigInt.asUintN(32, hash.digest()) !== BigInt(littleEndian(stored)))
      throw new RangeError("it fails its checksum");
    yield* pieces.splice(0);
  }
}

export function* zstdPieces(input: ByteReader): Generator<Uint8Array> {
  do {
    const magic = input.littleEndian(4);
    const isSkippable = magic >>> 4 === 0x184d2a5;
    if (isSkippable) for (let left = input.littleEndian(4); left > 0; left--) input.byte();
    else if (magic === littleEndian(MAGIC)) yield* framePieces(input);
    else throw new RangeError("no Zstandard header");
  } while (input.peek());
}
