// Every decoder gives its output in pieces of bounded size, so that a limit stops it and a large archive is streamed.
// The build for Node.js also loads worker threads, which are slow to load and not used here.
import { Gunzip, Inflate } from "fflate/browser";
import { PyckitError } from "../../errors.js";
import { ByteReader, type ByteSource, piecesOf, sliceOf, sourceOf } from "../byte-source.js";
import { concat, findLast, hasSignature } from "../bytes.js";
import { InputError } from "../errors.js";
import { bzip2Pieces } from "./bzip2.js";
import { adler32, Crc } from "./checksums.js";
import { lzmaPieces, xzPieces, zipLzmaPieces } from "./xz.js";
import { zstdPieces } from "./zstd.js";

/** `lzma` is the old `.lzma` file, and `zip-lzma` the same data under the header that it has in a zip. */
export type Compression = "stored" | "deflate" | "zlib" | "gzip" | "bzip2" | "xz" | "lzma" | "zip-lzma" | "zstd";

/** Deflate expands at most about a thousandfold, so one step of input cannot overshoot a limit by much. */
const DEFLATE_STEP = 2 ** 15;

const GZIP_TRAILER_SIZE = 8;

export const isZlib = (head: Uint8Array): boolean => (head[0] & 0x0f) === 8 && ((head[0] << 8) | head[1]) % 31 === 0;

/** The compression whose signature the data starts with. That of zlib is too short to tell: see `isZlib`. */
export function compressionOf(head: Uint8Array): Compression | undefined {
  if (hasSignature(head, "\x1f\x8b\x08")) return "gzip";
  if (hasSignature(head, "BZh") && hasSignature(head, "1AY&SY", 4)) return "bzip2";
  if (hasSignature(head, "\xfd7zXZ\0")) return "xz";
  if (hasSignature(head, "\x28\xb5\x2f\xfd")) return "zstd";
  return hasSignature(head, "\x5d\0\0") ? "lzma" : undefined;
}

function* inflatedPieces(source: ByteSource, decoder: Inflate | Gunzip): Generator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  decoder.ondata = (piece) => pieces.push(piece);
  let left = source.size;
  for (const piece of piecesOf(source, DEFLATE_STEP)) {
    left -= piece.length;
    decoder.push(piece, left === 0);
    yield* pieces.splice(0);
  }
  if (left > 0 || source.size === 0) throw new RangeError("it is cut short");
}

function* gzipPieces(source: ByteSource): Generator<Uint8Array> {
  if (source.size < 2 * GZIP_TRAILER_SIZE) throw new RangeError("it is cut short");
  // The checksum is near the end, which a stream passes only once.
  let tail: Uint8Array = new Uint8Array(0);
  const read = (start: number, end: number): Uint8Array => {
    const piece = source.read(start, end);
    tail = concat([tail, piece.subarray(-GZIP_TRAILER_SIZE)]).subarray(-GZIP_TRAILER_SIZE);
    return piece;
  };
  const crc = new Crc(32);
  const decoder = new Gunzip();
  let isOneStream = true;
  decoder.onmember = () => {
    isOneStream = false;
  };
  for (const piece of inflatedPieces({ size: source.size, read }, decoder)) {
    crc.add(piece);
    yield piece;
  }
  const isPadded = !tail.subarray(4).some(Boolean);
  if (isOneStream && !isPadded && !crc.matches(tail)) throw new RangeError("it fails its checksum");
}

function* zlibPieces(source: ByteSource): Generator<Uint8Array> {
  if (source.size < 6 || !isZlib(source.read(0, 2))) throw new RangeError("no zlib header");
  let checksum = 1;
  for (const piece of inflatedPieces(sliceOf(source, 2, source.size - 2), new Inflate())) {
    checksum = adler32(piece, checksum);
    yield piece;
  }
  const stored = String.fromCharCode(...[24, 16, 8, 0].map((shift) => (checksum >>> shift) & 255));
  if (hasSignature(source.read(source.size - stored.length, source.size), stored)) return;
  // Python ignores bytes after the checksum, and the decoder does not say where it stopped.
  if (findLast(source.read(0, source.size), stored, 2, () => true) < 0) throw new RangeError("it fails its checksum");
}

function decoderFor(source: ByteSource, compression: Compression): Iterable<Uint8Array> {
  switch (compression) {
    case "stored":
      return piecesOf(source, 2 ** 20);
    case "deflate":
      return inflatedPieces(source, new Inflate());
    case "zlib":
      return zlibPieces(source);
    case "gzip":
      return gzipPieces(source);
    case "bzip2":
      return bzip2Pieces(new ByteReader(source));
    case "xz":
      return xzPieces(new ByteReader(source));
    case "lzma":
      return lzmaPieces(new ByteReader(source));
    case "zip-lzma":
      return zipLzmaPieces(new ByteReader(source));
    case "zstd":
      return zstdPieces(new ByteReader(source));
  }
}

/** Throws an `InputError` on reaching damage. */
export function* unpackedPieces(source: ByteSource, compression: Compression): Generator<Uint8Array> {
  try {
    yield* decoderFor(source, compression);
  } catch (error) {
    if (error instanceof PyckitError) throw error;
    throw new InputError("damaged", `its compressed data is damaged (${(error as Error).message}); get a fresh copy`);
  }
}

/** Unpacks until the data ends or there are `enough` bytes, which may be overshot. */
export function decompressStart(data: Uint8Array | ByteSource, compression: Compression, enough: number): Uint8Array {
  const source = data instanceof Uint8Array ? sourceOf(data) : data;
  if (compression === "stored") return source.read(0, enough);
  const pieces: Uint8Array[] = [];
  let size = 0;
  for (const piece of unpackedPieces(source, compression)) {
    pieces.push(piece);
    size += piece.length;
    if (size >= enough) break;
  }
  return concat(pieces);
}

/** All the data, or `undefined` where there is more than `limit`. Throws an `InputError` for damaged data. */
export function decompressWithin(
  data: Uint8Array | ByteSource,
  compression: Compression,
  limit: number,
): Uint8Array | undefined {
  const content = decompressStart(data, compression, limit + 1);
  return content.length > limit ? undefined : content;
}
