// POSIX, GNU and pax tar files, plain or compressed. The libraries for tar need it all in memory, or are asynchronous.
import { decodeName } from "../../marshal/text.js";
import { type ByteSource, sliceOf, sourceOf } from "../byte-source.js";
import { hasSignature, paddedName } from "../bytes.js";
import { compressionOf } from "../compression/decompress.js";
import { UnpackedSource } from "../compression/unpacked-source.js";
import { InputError } from "../errors.js";
import { type Allowance, MAX_MEMBERS } from "../limits.js";
import type { StoredFile } from "./container.js";
import { HEAD_SIZE, plainFile } from "./stored-file.js";

const BLOCK = 512;
const MOST_PADDING = 2 ** 16;
/** Of a long name or a pax header, and of a file that is kept in memory. */
const SMALL_SIZE = 2 ** 20;
/** Files that are read again, and out of order. */
const WORTH_KEEPING = /\.(py[cow]?|json)$|-info\/|(^|\/)blobs\//;
const INSTALLED_MODULE = /\blib\/python.*\.py[co]?$/;

const damaged = (what: string): InputError =>
  new InputError("damaged", `the tar archive is cut short or damaged: ${what}; get a fresh copy`);

/** In octal, or where the first bit is set in base 256. */
function numberOf(field: Uint8Array): number {
  if (field[0] === 0x80) return field.subarray(1).reduce((value, byte) => 256 * value + byte, 0);
  return Number.parseInt(paddedName(field).trim() || "0", 8);
}

export function isTarHeader(block: Uint8Array): boolean {
  if (block.length < BLOCK || !block.subarray(0, 100).some(Boolean) || !block.includes(0)) return false;
  const sum = block.reduce((total, byte, at) => total + (at >= 148 && at < 156 ? 32 : byte), 0);
  return sum === numberOf(block.subarray(148, 156));
}

/** Each record is its own length, a space, `key=value` and a line end. */
function readPax(data: Uint8Array, fields: Map<string, string>): void {
  for (let at = 0, space = data.indexOf(32); space > at; space = data.indexOf(32, at)) {
    const end = at + Number(paddedName(data.subarray(at, space)));
    if (!(end > space)) throw damaged("an extended header is broken");
    const record = decodeName(data.subarray(space + 1, end - 1));
    fields.set(record.slice(0, record.indexOf("=")), record.slice(record.indexOf("=") + 1));
    at = end;
  }
}

/** In a stream the data passes only once, so what will be asked for soon is kept. */
function fileOf(name: string, data: ByteSource, allowance: Allowance): StoredFile {
  if (!data.isSequential) return plainFile(name, data);
  const isUrgent = WORTH_KEEPING.test(name) && !INSTALLED_MODULE.test(name);
  const isWanted = isUrgent || INSTALLED_MODULE.test(name) || !/^(\.?\/)?(usr|var|lib|etc)\//.test(name);
  if (data.size <= SMALL_SIZE && isWanted && allowance.mayKeep(data.size, isUrgent)) {
    return plainFile(name, sourceOf(data.read(0, data.size).slice()));
  }
  const head = data.read(0, HEAD_SIZE).slice();
  return { ...plainFile(name, data), head: () => head };
}

function listFiles(source: ByteSource, allowance: Allowance): StoredFile[] {
  // Of two files with one name, unpacking leaves the later.
  const files = new Map<string, StoredFile>();
  const fields = new Map<string, string>();
  let at = 0;
  while (files.size <= MAX_MEMBERS) {
    // The byte before shows that the last file is whole.
    const before = Math.min(at, 1);
    const blockAndByte = source.read(at - before, at + BLOCK);
    if (blockAndByte.length < before) throw damaged("it ends inside a file");
    const header = blockAndByte.subarray(before);
    if (!header.some(Boolean)) break;
    if (!isTarHeader(header)) throw damaged("a header is broken");
    const type = String.fromCharCode(header[156] || 48);
    const isExtension = "xXLKg".includes(type);
    const stated = isExtension ? undefined : fields.get("size");
    const size = "123456".includes(type) ? 0 : stated ? Number(stated) : numberOf(header.subarray(124, 136));
    if (!Number.isSafeInteger(size) || size < 0 || (isExtension && size > SMALL_SIZE)) throw damaged("a size is wrong");
    const folder = hasSignature(header, "ustar\0", 257) ? paddedName(header.subarray(345, 500)) : "";
    const path = fields.get("path") ?? `${folder}/${paddedName(header.subarray(0, 100))}`;
    const name = path.replace(/^(\.?\/)+/, "");
    const data = sliceOf(source, at + BLOCK, size);
    at += BLOCK * (1 + Math.ceil(size / BLOCK));
    if (type === "L") fields.set("path", paddedName(data.read(0, size)));
    else if (type === "x" || type === "X") readPax(data.read(0, size), fields);
    if (isExtension) continue;
    fields.clear();
    files.delete(name);
    if (type === "0" || type === "7") files.set(name, fileOf(name, data, allowance));
    else if (type === "1" || type === "2")
      files.set(name, { ...plainFile(name, sourceOf(new Uint8Array(0))), role: "link" });
  }
  // The checksum of a stream comes after the padding that follows the last file.
  source.read(at + MOST_PADDING, at + MOST_PADDING + 1);
  return [...files.values()];
}

/** The data with its compression, if it has any, taken off. */
export function uncompressed(source: ByteSource, allowance: Allowance): ByteSource {
  const compression = compressionOf(source.read(0, HEAD_SIZE));
  return compression ? new UnpackedSource(source, compression, allowance) : source;
}

/** The files of a tar archive that another format holds. It may be empty. */
export const tarFiles = (source: ByteSource, allowance: Allowance): StoredFile[] =>
  listFiles(uncompressed(source, allowance), allowance);
