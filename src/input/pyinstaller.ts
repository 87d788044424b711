// PyInstaller appends an archive to its executables. One member of that, the PYZ archive, holds the modules.
import { magicWord, readPycHeader } from "../code/pyc.js";
import { FormatError } from "../errors.js";
import { readMarshal } from "../marshal/reader.js";
import { decodeName } from "../marshal/text.js";
import { isTuple, type PyValue } from "../marshal/values.js";
import { findVersion, supportedRange, type Version } from "../versions/version.js";
import { concat, findLast, hasSignature, viewOf } from "./bytes.js";
import { InputError } from "./errors.js";
import { type Allowance, inflateHead, inflateWithin, isZlib } from "./inflate.js";
import { MAX_MEMBERS, tooLarge } from "./limits.js";
import { headOrNothing, type StoredFile } from "./stored-file.js";

const COOKIE = "MEI\x0c\x0b\x0a\x0b\x0e";
/** From PyInstaller 2.1, the name of Python's library follows the cookie's five fields. */
const COOKIE_SIZES = [88, 24];
const ENTRY_SIZE = 18;
/** A signature may follow the archive, and on Linux and macOS so may sections of the executable. */
const COOKIE_REACH = 16 * 2 ** 20;

const damaged = (what: string): InputError =>
  new InputError("damaged", `the PyInstaller archive is cut short or damaged: ${what}; get a fresh copy`);

/** PyInstaller stores most code with no header, but says which version it is for. */
function withHeader(content: Uint8Array, version: Version): Uint8Array {
  if (hasSignature(content, "\r\n", 2)) return content;
  const header = new Uint8Array(version.headerSize);
  viewOf(header).setUint32(0, magicWord(version), true);
  return concat([header, content]);
}

const modulePath = (name: string, isPackage: boolean): string =>
  `${name.replaceAll(".", "/")}${isPackage ? "/__init__" : ""}.pyc`;

interface Table {
  readonly archiveStart: number;
  readonly start: number;
  readonly end: number;
  readonly python: string;
}

/** The executable's own code holds the cookie's letters too, so one counts only if the table ends right before it. */
function tableBefore(bytes: Uint8Array, cookie: number): Table | undefined {
  if (cookie + Math.min(...COOKIE_SIZES) > bytes.length) return undefined;
  const [length, offset, size, python] = [8, 12, 16, 20].map((field) => viewOf(bytes).getUint32(cookie + field));
  const archiveStart = cookie - size - offset;
  if (!COOKIE_SIZES.includes(length - offset - size)) return undefined;
  const base = python < 100 ? 10 : 100;
  return { archiveStart, start: cookie - size, end: cookie, python: `${Math.floor(python / base)}.${python % base}` };
}

function fileAt(bytes: Uint8Array, at: number, length: number, table: Table, version: Version): StoredFile {
  const [offset, packedSize, size] = [4, 8, 12].map((field) => viewOf(bytes).getUint32(at + field));
  const compression = bytes[at + 16] ? "zlib" : "stored";
  const type = String.fromCharCode(bytes[at + 17]);
  const padded = bytes.subarray(at + ENTRY_SIZE, at + length);
  const name = decodeName(padded.includes(0) ? padded.subarray(0, padded.indexOf(0)) : padded);
  const packed = bytes.subarray(table.archiveStart + offset, table.archiveStart + offset + packedSize);
  const isCode = "smM".includes(type);
  return {
    name: type === "s" ? `${name}.pyc` : isCode ? modulePath(name, type === "M") : name,
    size,
    role: isCode ? "bytecode" : "zZ".includes(type) ? "archive" : undefined,
    head: () => headOrNothing(() => inflateHead(packed, compression)),
    read(limit: number): Uint8Array {
      if (size > limit) throw tooLarge(limit);
      const content = inflateWithin(packed, compression, size);
      if (content?.length !== size) throw damaged("a member does not have its stated size");
      // The oldest releases store a script as source.
      const isSource = type === "s" && !content.subarray(0, 8).includes(0);
      return isCode && !isSource ? withHeader(content, version) : content;
    },
  };
}

/** The files that PyInstaller appended to an executable, or `undefined` where it did not. */
export function executableFiles(bytes: Uint8Array): StoredFile[] | undefined {
  const cookie = findLast(bytes, COOKIE, bytes.length - COOKIE_REACH, (at) => tableBefore(bytes, at) !== undefined);
  if (cookie < 0) return undefined;
  const table = tableBefore(bytes, cookie) as Table;
  if (table.archiveStart < 0) throw damaged("its start is missing");
  const version = findVersion(table.python);
  if (!version) {
    const reason = `PyInstaller built it with Python ${table.python}; pyckit reads CPython ${supportedRange}`;
    throw new InputError("unsupported", `${reason}, so use that Python's own dis module`);
  }
  const files: StoredFile[] = [];
  for (let at = table.start; at < table.end && files.length <= MAX_MEMBERS; ) {
    const length = viewOf(bytes).getUint32(at);
    if (length < ENTRY_SIZE || at + length > table.end) throw damaged("its table of contents is broken");
    files.push(fileAt(bytes, at, length, table, version));
    at += length;
  }
  return files;
}

/** The table of a PYZ archive is a list of pairs, or in old releases a dictionary. */
function pyzEntries(bytes: Uint8Array, version: Version): readonly PyValue[] {
  try {
    const { value } = readMarshal(bytes.subarray(viewOf(bytes).getUint32(8)), version);
    if (typeof value === "object" && value !== null && "kind" in value) {
      if (value.kind === "list") return value.items;
      if (value.kind === "dict") return value.entries;
    }
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
  }
  throw damaged("the table of its modules is broken");
}

function pyzFile(bytes: Uint8Array, entry: PyValue, version: Version, allowance: Allowance): StoredFile[] {
  const [key, place] = isTuple(entry) ? entry : [];
  const name = key instanceof Uint8Array ? decodeName(key) : key;
  const numbers = (place !== undefined && isTuple(place) ? place : []).map((item) => {
    const value =
      typeof item === "object" && item !== null && "kind" in item && item.kind === "long" ? item.value : item;
    return typeof value === "bigint" || typeof value === "boolean" ? Number(value) : -1;
  });
  if (typeof name !== "string" || numbers.length !== 3 || numbers.some((number) => number < 0)) {
    throw damaged("the table of its modules is broken");
  }
  // 0 is a module and 1 a package. The rest are data, or namespace packages, which have no code.
  const [type, offset, packedSize] = numbers;
  if (type > 1) return [];
  const packed = bytes.subarray(offset, offset + packedSize);
  let isPaidFor = false;
  const read = (limit: number): Uint8Array => {
    if (bytes[12] !== 0 && !isZlib(packed)) {
      const reason = "it is encrypted (PyInstaller's --key); decrypt it with the key in pyimod00_crypto_key.pyc";
      throw new InputError("encrypted", `${reason}, which pyckit can list`);
    }
    // The table does not give unpacked sizes, so they are counted as they become known.
    allowance.spend(0);
    const content = inflateWithin(packed, "zlib", limit);
    if (!isPaidFor) allowance.spend(content?.length ?? limit);
    isPaidFor = true;
    if (!content) throw tooLarge(limit);
    return withHeader(content, version);
  };
  return [{ name: modulePath(name, type === 1), size: packed.length, role: "bytecode", head: () => packed, read }];
}

/** The modules of a PYZ archive, or `undefined` where the bytes are not one. */
export function pyzFiles(bytes: Uint8Array, allowance: Allowance): StoredFile[] | undefined {
  if (!hasSignature(bytes, "PYZ\0")) return undefined;
  if (bytes.length < 16) throw damaged("it ends inside its header");
  const { version } = readPycHeader(concat([bytes.subarray(4, 8), new Uint8Array(12)]));
  return pyzEntries(bytes, version).flatMap((entry) => pyzFile(bytes, entry, version, allowance));
}
