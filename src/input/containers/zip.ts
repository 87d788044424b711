// The directory of a zip file. fflate's own reader has no limits, checksums or offsets for a zipapp's first line.
import { decodeLatin1 } from "../../marshal/text.js";
import { type ByteSource, sliceOf } from "../byte-source.js";
import { findLast, hasSignature, viewOf } from "../bytes.js";
import { Crc } from "../compression/checksums.js";
import type { Compression } from "../compression/decompress.js";
import { InputError } from "../errors.js";
import { MAX_HELD_BYTES, MAX_MEMBERS, tooLarge } from "../limits.js";
import type { Container, StoredFile } from "./container.js";
import { packedFile } from "./stored-file.js";

const END_SIZE = 22;
const END_64_SIZE = 56;
const LOCATOR_SIZE = 20;
const ENTRY_SIZE = 46;
const LOCAL_SIZE = 30;
const IN_EXTRA_FIELD = 0xffffffff;
const METHODS: Readonly<Record<number, Compression>> = {
  0: "stored",
  8: "deflate",
  12: "bzip2",
  14: "zip-lzma",
  93: "zstd",
  95: "xz",
};
const ZIP64_FIELD = 1;
const UNICODE_PATH_FIELD = 0x7075;
const MADE_ON_UNIX = 3;
const LINK_MODE = 0o12;
/** The upper half of code page 437. */
const CP437 =
  "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
  "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0";

const damaged = (what: string): InputError =>
  new InputError("damaged", `the zip archive is cut short or damaged: ${what}; get a fresh copy`);

function extraField(extra: Uint8Array, id: number): Uint8Array | undefined {
  const view = viewOf(extra);
  for (let at = 0; at + 4 <= extra.length; ) {
    const end = at + 4 + view.getUint16(at + 2, true);
    if (view.getUint16(at, true) === id) return extra.subarray(at + 4, end);
    at = end;
  }
  return undefined;
}

/** As Python's `zipfile` reads it, except that valid UTF-8 needs no flag: macOS and Info-ZIP leave that out. */
function memberName(stored: Uint8Array, extra: Uint8Array): string {
  const field = extraField(extra, UNICODE_PATH_FIELD);
  const isCurrent = field && field.length > 5 && field[0] === 1 && new Crc(32).add(stored).matches(field.subarray(1));
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(isCurrent ? field.subarray(5) : stored);
  } catch {
    return decodeLatin1(stored).replace(/[\x80-\xff]/g, (found) => CP437[found.charCodeAt(0) - 0x80]);
  }
}

interface Directory {
  readonly start: number;
  readonly size: number;
  /** The size of what stands before the archive and is not counted in its offsets. */
  readonly shift: number;
}

/** `endRecord` is a place in `tail`, the last bytes of the source. */
function directoryBefore(source: ByteSource, tail: Uint8Array, endRecord: number): Directory | undefined {
  if (endRecord + END_SIZE > tail.length) return undefined;
  const view = viewOf(tail);
  const end64 = endRecord - LOCATOR_SIZE - END_64_SIZE;
  const is64 = hasSignature(tail, "PK\x06\x06", end64);
  const end = is64 ? end64 : endRecord;
  const size = is64 ? Number(view.getBigUint64(end + 40, true)) : view.getUint32(end + 12, true);
  const offset = is64 ? Number(view.getBigUint64(end + 48, true)) : view.getUint32(end + 16, true);
  const start = source.size - tail.length + end - size;
  const isThere = size === 0 ? start === 0 : start >= 0 && hasSignature(source.read(start, start + 4), "PK\x01\x02");
  return isThere ? { start, size, shift: start - offset } : undefined;
}

/** Replaces each value that did not fit its 32 bits by the next one in the Zip64 extra field. */
function widen(values: readonly number[], extra: Uint8Array): number[] {
  let at = -8;
  return values.map((value) => {
    if (value !== IN_EXTRA_FIELD) return value;
    const field = extraField(extra, ZIP64_FIELD);
    at += 8;
    if (!field || at + 8 > field.length) throw damaged("a Zip64 size is missing");
    return Number(viewOf(field).getBigUint64(at, true));
  });
}

function fileOf(entry: Uint8Array, source: ByteSource, shift: number, locked: InputError): StoredFile {
  const view = viewOf(entry);
  const nameEnd = ENTRY_SIZE + view.getUint16(28, true);
  const extra = entry.subarray(nameEnd, nameEnd + view.getUint16(30, true));
  const [size, packedSize, offset] = widen(
    [24, 20, 42].map((field) => view.getUint32(field, true)),
    extra,
  );
  const refusal = view.getUint16(8, true) & 1 ? locked : undefined;
  const file = packedFile(memberName(entry.subarray(ENTRY_SIZE, nameEnd), extra), size, () => {
    const method = view.getUint16(10, true);
    if (refusal) throw refusal;
    if (!(method in METHODS)) {
      const how = method === 9 ? "Deflate64" : `method ${method}`;
      throw new InputError("unsupported", `it is compressed with ${how}; unpack the archive, and open the folder`);
    }
    const at = offset + shift;
    const local = source.read(Math.max(at, 0), Math.max(at + LOCAL_SIZE, 0));
    if (!hasSignature(local, "PK\x03\x04") || local.length < LOCAL_SIZE) throw damaged("a member is missing");
    const start = at + LOCAL_SIZE + viewOf(local).getUint16(26, true) + viewOf(local).getUint16(28, true);
    return [sliceOf(source, start, packedSize), METHODS[method]];
  });
  return {
    ...file,
    refusal,
    role: entry[5] === MADE_ON_UNIX && view.getUint16(40, true) >> 12 === LINK_MODE ? "link" : undefined,
    read(limit: number): Uint8Array {
      const content = file.read(limit);
      if (!new Crc(32).add(content).matches(entry.subarray(16))) throw damaged("a member fails its checksum");
      return content;
    },
  };
}

/** The files of a zip archive, with anything before it, or `undefined` where there is none. */
export function zipFiles(source: ByteSource): StoredFile[] | undefined {
  const tail = source.read(Math.max(0, source.size - END_64_SIZE - LOCATOR_SIZE - END_SIZE - 0xffff), source.size);
  const endRecord = findLast(tail, "PK\x05\x06", 0, (at) => directoryBefore(source, tail, at) !== undefined);
  if (endRecord < 0) return undefined;
  const { start, size, shift } = directoryBefore(source, tail, endRecord) as Directory;
  if (size > MAX_HELD_BYTES) throw tooLarge(MAX_HELD_BYTES, "its directory is");
  const directory = source.read(start, start + size);
  const view = viewOf(directory);
  const locked = new InputError(
    "encrypted",
    "it is encrypted; unpack the archive with its password, and open the folder",
  );
  const files: StoredFile[] = [];
  for (let at = 0; at < size && files.length <= MAX_MEMBERS; ) {
    if (at + ENTRY_SIZE > directory.length || !hasSignature(directory, "PK\x01\x02", at)) {
      throw damaged("its directory is broken");
    }
    files.push(fileOf(directory.subarray(at), source, shift, locked));
    at += ENTRY_SIZE + view.getUint16(at + 28, true) + view.getUint16(at + 30, true) + view.getUint16(at + 32, true);
  }
  return files;
}

export const zip: Container = {
  format: "zip",
  open({ head, source }) {
    const files = zipFiles(source);
    if (files) return { files };
    const afterShebang = hasSignature(head, "#!") ? head.indexOf(10) + 1 : 0;
    if (hasSignature(head, "PK\x03\x04", afterShebang)) throw damaged("the directory at its end is missing");
    return undefined;
  },
};
