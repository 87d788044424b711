// PyInstaller appends an archive to its executables. One member of that, the PYZ archive, holds the modules.
import { magicWord, readPycHeader } from "../../code/pyc.js";
import { FormatError } from "../../errors.js";
import { readMarshal } from "../../marshal/reader.js";
import { decodeName } from "../../marshal/text.js";
import { isTuple, type PyValue } from "../../marshal/values.js";
import { findVersion, supportedRange, type Version } from "../../versions/version.js";
import { type ByteSource, sliceOf } from "../byte-source.js";
import { concat, findLast, hasSignature, paddedName, viewOf } from "../bytes.js";
import { decompressWithin } from "../compression/decompress.js";
import { InputError } from "../errors.js";
import { type Allowance, MAX_HELD_BYTES, MAX_MEMBERS, tooLarge } from "../limits.js";
import { safeRelativePath } from "../member-path.js";
import type { Container, StoredFile } from "./container.js";
import { packedFile } from "./stored-file.js";

const COOKIE = "MEI\x0c\x0b\x0a\x0b\x0e";
/** From PyInstaller 2.1, the name of Python's library follows the cookie's five fields. */
const COOKIE_SIZES = [88, 24];
/** The type of an entry that is no file, but an option for the loader. */
const OPTION = 0x6f;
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

const pycPathOf = (name: string, isPackage: boolean): string =>
  `${name.replaceAll(".", "/")}${isPackage ? "/__init__" : ""}.pyc`;

interface Table {
  readonly archiveStart: number;
  readonly start: number;
  readonly end: number;
  readonly python: string;
  /** The name of Python's shared library. */
  readonly library: string;
}

/**
 * The executable's own code holds the cookie's letters too, so one counts only if the table ends right before it.
 * `cookie` is a place in `tail`, which starts at `tailStart`.
 */
function tableBefore(tail: Uint8Array, cookie: number, tailStart: number): Table | undefined {
  if (cookie + Math.min(...COOKIE_SIZES) > tail.length) return undefined;
  const [length, offset, size, python] = [8, 12, 16, 20].map((field) => viewOf(tail).getUint32(cookie + field));
  if (!COOKIE_SIZES.includes(length - offset - size)) return undefined;
  const end = tailStart + cookie;
  const base = python < 100 ? 10 : 100;
  const version = `${Math.floor(python / base)}.${python % base}`;
  return {
    archiveStart: end - size - offset,
    start: end - size,
    end,
    python: version,
    library: paddedName(tail.subarray(cookie + 24, cookie + length - offset - size)),
  };
}

/** By the letter for its type. `n` is a symbolic link, and `d` a file of another executable. */
const ROLES: Readonly<Record<string, StoredFile["role"]>> = {
  s: "script",
  m: "bytecode",
  M: "bytecode",
  z: "archive",
  Z: "archive",
  n: "link",
  d: "link",
};

function fileOf(entry: Uint8Array, source: ByteSource, archiveStart: number, version: Version): StoredFile {
  const [offset, packedSize, size] = [4, 8, 12].map((field) => viewOf(entry).getUint32(field));
  const type = String.fromCharCode(entry[17]);
  const name = paddedName(entry.subarray(ENTRY_SIZE));
  const isCode = "smM".includes(type);
  const path = type === "s" ? `${name}.pyc` : isCode ? pycPathOf(name, type === "M") : name;
  const data = sliceOf(source, archiveStart + offset, packedSize);
  const file = packedFile(path, size, () => [data, entry[16] ? "zlib" : "stored"]);
  const read = (limit: number): Uint8Array => {
    const content = file.read(limit);
    // The oldest releases store a script as source.
    const isSource = type === "s" && !content.subarray(0, 8).includes(0);
    return isCode && !isSource ? withHeader(content, version) : content;
  };
  return { ...file, role: ROLES[type], read };
}

function findTable(source: ByteSource): Table | undefined {
  const tailStart = Math.max(0, source.size - COOKIE_REACH);
  const tail = source.read(tailStart, source.size);
  const cookie = findLast(tail, COOKIE, 0, (at) => tableBefore(tail, at, tailStart) !== undefined);
  return cookie < 0 ? undefined : tableBefore(tail, cookie, tailStart);
}

/** The files that PyInstaller appended to an executable. */
export const pyinstaller: Container = {
  format: "PyInstaller",
  open({ head, source }) {
    const table = hasSignature(head, "PK") ? undefined : findTable(source);
    if (!table) return undefined;
    if (table.archiveStart < 0) throw damaged("its start is missing");
    const version = findVersion(table.python);
    if (!version) {
      const reason = `PyInstaller built it with Python ${table.python}; pyckit reads Python ${supportedRange}`;
      throw new InputError("unsupported", `${reason}, so use that Python's own dis module`);
    }
    const entries = source.read(table.start, Math.min(table.end, table.start + MAX_HELD_BYTES));
    const files: StoredFile[] = [];
    let folder = ".";
    for (let at = 0; at < entries.length && files.length <= MAX_MEMBERS; ) {
      const length = at + ENTRY_SIZE > entries.length ? 0 : viewOf(entries).getUint32(at);
      if (length < ENTRY_SIZE || at + length > entries.length) throw damaged("its table of contents is broken");
      const file = fileOf(entries.subarray(at, at + length), source, table.archiveStart, version);
      if (entries[at + 17] === OPTION) folder = /^pyi-contents-directory (.+)/.exec(file.name)?.[1] ?? folder;
      else files.push(file);
      at += length;
    }
    const isWhole =
      table.library === "" || files.some(({ name }) => [table.library, "base_library.zip"].includes(name));
    return { files, beside: isWhole ? undefined : safeRelativePath(`${folder}/${table.library}`) };
  },
};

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

function pyzFile(
  bytes: Uint8Array,
  entry: PyValue,
  version: Version,
  allowance: Allowance,
  locked: InputError,
): StoredFile[] {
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
  // One encrypted module in a few hundred starts like zlib data by chance, so the header's flag decides.
  const refusal = bytes[12] === 1 ? locked : undefined;
  let isPaidFor = false;
  const read = (limit: number): Uint8Array => {
    if (refusal) throw refusal;
    // The table does not give unpacked sizes, so they are counted as they become known.
    allowance.spend(0);
    const content = decompressWithin(packed, "zlib", limit);
    if (!isPaidFor) allowance.spend(content?.length ?? limit);
    isPaidFor = true;
    if (!content) throw tooLarge(limit);
    return withHeader(content, version);
  };
  return [
    { name: pycPathOf(name, type === 1), size: packed.length, role: "bytecode", refusal, head: () => packed, read },
  ];
}

export const pyz: Container = {
  format: "PYZ",
  open({ head, source, allowance }) {
    if (!hasSignature(head, "PYZ\0")) return undefined;
    if (head.length < 16) throw damaged("it ends inside its header");
    const { version } = readPycHeader(concat([head.subarray(4, 8), new Uint8Array(12)]));
    const bytes = source.read(0, source.size);
    const reason = "it is encrypted (PyInstaller's --key); decrypt it with the key in pyimod00_crypto_key.pyc";
    const locked = new InputError("encrypted", `${reason}, which pyckit can list`);
    return { files: pyzEntries(bytes, version).flatMap((entry) => pyzFile(bytes, entry, version, allowance, locked)) };
  },
};
