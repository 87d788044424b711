// The directory of a zip file. fflate's own reader has no limits, checksums or offsets for a zipapp's first line.
import { decodeLatin1 } from "../marshal/text.js";
import { findLast, hasSignature, viewOf } from "./bytes.js";
import { InputError } from "./errors.js";
import { type Compression, inflateHead, inflateWithin } from "./inflate.js";
import { MAX_MEMBERS, tooLarge } from "./limits.js";
import { headOrNothing, type StoredFile } from "./stored-file.js";

const END_SIZE = 22;
const END_64_SIZE = 56;
const LOCATOR_SIZE = 20;
const ENTRY_SIZE = 46;
const LOCAL_SIZE = 30;
const IN_EXTRA_FIELD = 0xffffffff;
const METHODS: Readonly<Record<number, string>> = {
  9: "Deflate64",
  12: "bzip2",
  14: "LZMA",
  93: "Zstandard",
  95: "xz",
};
/** The letters of code page 437, which a name is in unless it is UTF-8. */
const CP437_LETTERS = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿";

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

const damaged = (what: string): InputError =>
  new InputError("damaged", `the zip archive is cut short or damaged: ${what}; get a fresh copy`);

function decodeMemberName(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return decodeLatin1(bytes).replace(/[\x80-\xff]/g, (found) => CP437_LETTERS[found.charCodeAt(0) - 0x80] ?? "_");
  }
}

interface Directory {
  readonly start: number;
  readonly end: number;
  /** The size of what stands before the archive and is not counted in its offsets. */
  readonly shift: number;
}

function directoryBefore(bytes: Uint8Array, endRecord: number): Directory | undefined {
  if (endRecord + END_SIZE > bytes.length) return undefined;
  const view = viewOf(bytes);
  const end64 = endRecord - LOCATOR_SIZE - END_64_SIZE;
  const is64 = hasSignature(bytes, "PK\x06\x06", end64);
  const end = is64 ? end64 : endRecord;
  const size = is64 ? Number(view.getBigUint64(end + 40, true)) : view.getUint32(end + 12, true);
  const offset = is64 ? Number(view.getBigUint64(end + 48, true)) : view.getUint32(end + 16, true);
  const start = end - size;
  const isThere = size === 0 ? endRecord === 0 : hasSignature(bytes, "PK\x01\x02", start);
  return isThere ? { start, end, shift: start - offset } : undefined;
}

/** Replaces each value that did not fit its 32 bits by the next one in the Zip64 extra field. */
function widen(values: readonly number[], extra: Uint8Array): number[] {
  const view = viewOf(extra);
  let at = 0;
  while (at + 4 <= extra.length && view.getUint16(at, true) !== 1) at += 4 + view.getUint16(at + 2, true);
  at -= 4;
  return values.map((value) => {
    if (value !== IN_EXTRA_FIELD) return value;
    at += 8;
    if (at + 8 > extra.length) throw damaged("a Zip64 size is missing");
    return Number(view.getBigUint64(at, true));
  });
}

function fileAt(bytes: Uint8Array, view: DataView, at: number, shift: number): StoredFile {
  const nameEnd = at + ENTRY_SIZE + view.getUint16(at + 28, true);
  const extra = bytes.subarray(nameEnd, nameEnd + view.getUint16(at + 30, true));
  const [size, packedSize, offset] = widen(
    [24, 20, 42].map((field) => view.getUint32(at + field, true)),
    extra,
  );
  const packed = (): [Uint8Array, Compression] => {
    const method = view.getUint16(at + 10, true);
    if (view.getUint16(at + 8, true) & 1) {
      throw new InputError("encrypted", "it is encrypted; unpack the archive with its password, and open the folder");
    }
    if (method !== 0 && method !== 8) {
      const how = METHODS[method] ?? `method ${method}`;
      throw new InputError("unsupported", `it is compressed with ${how}; unpack the archive, and open the folder`);
    }
    const local = offset + shift;
    if (!hasSignature(bytes, "PK\x03\x04", local) || local + LOCAL_SIZE > bytes.length)
      throw damaged("a member is missing");
    const start = local + LOCAL_SIZE + view.getUint16(local + 26, true) + view.getUint16(local + 28, true);
    return [bytes.subarray(start, start + packedSize), method === 0 ? "stored" : "deflate"];
  };
  return {
    name: decodeMemberName(bytes.subarray(at + ENTRY_SIZE, nameEnd)),
    size,
    head: () => headOrNothing(() => inflateHead(...packed())),
    read(limit: number): Uint8Array {
      if (size > limit) throw tooLarge(limit);
      const content = inflateWithin(...packed(), size);
      if (content?.length !== size) throw damaged("a member does not have its stated size");
      if (crc32(content) !== view.getUint32(at + 16, true)) throw damaged("a member fails its checksum");
      return content;
    },
  };
}

/** The files of a zip archive, with anything before it, or `undefined` where the bytes are not one. */
export function zipFiles(bytes: Uint8Array): StoredFile[] | undefined {
  const earliest = bytes.length - END_SIZE - 0xffff;
  const endRecord = findLast(bytes, "PK\x05\x06", earliest, (at) => directoryBefore(bytes, at) !== undefined);
  if (endRecord < 0) {
    const afterShebang = hasSignature(bytes, "#!") ? bytes.indexOf(10) + 1 : 0;
    if (hasSignature(bytes, "PK\x03\x04", afterShebang)) throw damaged("the directory at its end is missing");
    return undefined;
  }
  const { start, end, shift } = directoryBefore(bytes, endRecord) as Directory;
  const view = viewOf(bytes);
  const files: StoredFile[] = [];
  for (let at = start; at < end; ) {
    if (at + ENTRY_SIZE > end || !hasSignature(bytes, "PK\x01\x02", at)) throw damaged("its directory is broken");
    if (files.push(fileAt(bytes, view, at, shift)) > MAX_MEMBERS) break;
    at += ENTRY_SIZE + view.getUint16(at + 28, true) + view.getUint16(at + 30, true) + view.getUint16(at + 32, true);
  }
  return files;
}
