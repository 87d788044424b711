// The three framings of LZMA data: xz, the older .lzma, and a zip's.
import type { ByteReader } from "../byte-source.js";
import { hasSignature } from "../bytes.js";
import { InputError } from "../errors.js";
import { Crc } from "./checksums.js";
import { LzmaDecoder } from "./lzma.js";

const PIECE_SIZE = 2 ** 16;
const LZMA2_FILTER = 0x21;

function decoderAfterProperties(input: ByteReader): LzmaDecoder {
  const properties = input.byte();
  const decoder = new LzmaDecoder(input, input.littleEndian(4));
  decoder.setProperties(properties);
  return decoder;
}

function* runPieces(decoder: LzmaDecoder, size: number, endsWithInput: boolean): Generator<Uint8Array> {
  decoder.start();
  for (let left = size; left > 0 && !decoder.isFinished; left -= PIECE_SIZE) {
    yield decoder.decode(Math.min(left, PIECE_SIZE), endsWithInput);
  }
}

export function lzmaPieces(input: ByteReader): Generator<Uint8Array> {
  // An unknown size is all ones, which no data reaches.
  return runPieces(decoderAfterProperties(input), input.littleEndian(8), false);
}

export function zipLzmaPieces(input: ByteReader): Generator<Uint8Array> {
  input.bytes(4);
  return runPieces(decoderAfterProperties(input), Number.POSITIVE_INFINITY, true);
}

function* lzma2Pieces(input: ByteReader, dictionarySize: number): Generator<Uint8Array> {
  const decoder = new LzmaDecoder(input, dictionarySize);
  const size16 = (): number => (input.byte() << 8) + input.byte() + 1;
  for (let control = input.byte(); control !== 0; control = input.byte()) {
    if (control === 1 || control >= 0xe0) decoder.resetDictionary();
    if (control <= 2) {
      const stored = input.bytes(size16());
      decoder.append(stored);
      yield stored;
      continue;
    }
    const size = ((control & 0x1f) << 16) + size16();
    const packedSize = size16();
    if (control >= 0xc0) decoder.setProperties(input.byte());
    else if (control >= 0xa0) decoder.resetState();
    const end = input.position + packedSize;
    decoder.start();
    const piece = decoder.decode(size);
    if (control < 0x80 || input.position !== end || !decoder.endsCleanly) throw new RangeError("bad LZMA2 chunk");
    yield piece;
  }
}

function skipNumber(input: ByteReader): void {
  while (input.byte() >= 0x80);
}

/** Gives the size of the block's dictionary. */
function readBlockHeader(input: ByteReader): number {
  const end = input.position + 4 * (input.byte() + 1);
  const flags = input.byte();
  if (flags & 0x40) skipNumber(input);
  if (flags & 0x80) skipNumber(input);
  const [filter, , bits] = input.bytes(3);
  if ((flags & 3) !== 0 || filter !== LZMA2_FILTER) {
    throw new InputError("unsupported", "it is compressed with an xz filter besides LZMA2; unpack it with xz first");
  }
  input.bytes(end - input.position);
  return (2 + (bits & 1)) * 2 ** ((bits >> 1) + 11);
}

export function* xzPieces(input: ByteReader): Generator<Uint8Array> {
  const align = (): unknown => input.bytes(-input.position & 3);
  do {
    const header = input.bytes(12);
    if (!hasSignature(header, "\xfd7zXZ\0")) throw new RangeError("no xz header");
    const checkSize = header[7] === 0 ? 0 : 4 << Math.floor(((header[7] & 15) - 1) / 3);
    let blocks = 0;
    for (; input.peek() !== 0; blocks++) {
      const crc = new Crc(checkSize === 8 ? 64 : 32);
      for (const piece of lzma2Pieces(input, readBlockHeader(input))) {
        crc.add(piece);
        yield piece;
      }
      align();
      // The other kinds of check are none and SHA-256.
      const stored = input.bytes(checkSize);
      if ((checkSize === 4 || checkSize === 8) && !crc.matches(stored)) throw new RangeError("it fails its checksum");
    }
    // The index holds a zero, a count and two sizes a block. Its checksum and the footer follow.
    for (let count = 0; count < 2 + 2 * blocks; count++) skipNumber(input);
    align();
    if (!hasSignature(input.bytes(16), "YZ", 14)) throw new RangeError("no xz footer");
    while (input.peek() === 0) input.byte();
  } while (input.peek() === 0xfd);
}
