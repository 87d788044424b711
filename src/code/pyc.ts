import { expectArgument } from "../arguments.js";
import { CodeError, FormatError } from "../errors.js";
import { ByteSink } from "../marshal/byte-sink.js";
import { CodeObject } from "../marshal/code-object.js";
import { readMarshal } from "../marshal/reader.js";
import type { MarshalLayout } from "../marshal/tags.js";
import { appendMarshal } from "../marshal/writer.js";
import { identifyMagic } from "../versions/magic.js";
import { supportedRange, type Version } from "../versions/version.js";

/** How Python decides whether a `.pyc` still matches its source. */
export type PycHeader = {
  /** Set where the magic number is not the release's own, as in a file of a pre-release. */
  readonly magic?: number;
} & (
  | {
      readonly kind: "timestamp";
      /** The source's time of modification, in seconds since 1970, modulo 2**32. */
      readonly mtime: number;
      /** The source's size in bytes, modulo 2**32. It is stored from 3.3. */
      readonly sourceSize?: number;
    }
  | { readonly kind: "checked-hash" | "unchecked-hash"; readonly hash: Uint8Array }
);

/** What `writePyc` needs. */
export interface PycContent {
  readonly code: CodeObject;
  /** A timestamp of zero if left out. */
  readonly header?: PycHeader | undefined;
  /** Bytes after the code, which Python ignores. */
  readonly trailing?: Uint8Array | undefined;
  /** How the code was marshalled. It applies only while `code` is the object that was read. */
  readonly layout?: MarshalLayout | undefined;
}

/** A `.pyc` file that was read. */
export interface Pyc extends PycContent {
  readonly version: Version;
  readonly header: PycHeader;
  readonly trailing: Uint8Array;
}

const LINE_END = 0x0a0d0000;
const HASH_BASED = 1;
const CHECK_SOURCE = 2;

/** The first four bytes of that version's files, as a little-endian number. */
export const magicWord = ({ magic }: Pick<Version, "magic">): number =>
  // Python 1.0 to 1.2 had not yet put a line end in the magic number.
  (magic >>> 8 === 0x99 ? 0x990000 : LINE_END) | magic;

const uint32 = (bytes: Uint8Array, at: number): number =>
  (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;

function whyUnsupported(word: number): string {
  const magic = word & 0xffff;
  const writer = identifyMagic(magic);
  if (word !== magicWord({ magic })) return "this is not a .pyc file: it does not start with a magic number";
  const reads = `pyckit reads Python ${supportedRange}`;
  if (!writer) return `magic number ${magic} belongs to no known Python; ${reads}`;
  const name = `${writer.isPrerelease ? "a pre-release of " : ""}${writer.implementation} ${writer.python}`;
  return `this file is from ${name} (magic number ${magic}); ${reads}`;
}

function headerCutShort(bytes: Uint8Array, file: string | undefined): FormatError {
  const reason = bytes.length === 0 ? "the file is empty" : "the file ends inside its header; it is cut short";
  return new FormatError("truncated", reason, { file, offset: bytes.length });
}

/** The version and the header of a `.pyc` file, without reading its code. */
export function readPycHeader(bytes: Uint8Array, file?: string): Pick<Pyc, "version" | "header"> {
  expectArgument("readPycHeader", bytes, "bytes");
  if (bytes.length < 4) throw headerCutShort(bytes, file);
  const word = uint32(bytes, 0);
  const magic = word & 0xffff;
  const version = identifyMagic(magic)?.version;
  if (!version || word !== magicWord({ magic }))
    throw new FormatError("magic", whyUnsupported(word), { file, offset: 0 });
  if (bytes.length < version.headerSize) throw headerCutShort(bytes, file);

  const own = magic === version.release.magic ? {} : { magic };
  const flags = version.sourceHash ? uint32(bytes, 4) : 0;
  if (flags & HASH_BASED && flags <= (HASH_BASED | CHECK_SOURCE)) {
    const kind = flags & CHECK_SOURCE ? "checked-hash" : "unchecked-hash";
    return { version, header: { kind, hash: Uint8Array.from(bytes.subarray(8, 16)), ...own } };
  }
  if (flags !== 0) {
    throw new FormatError("header", `the header's flags are ${flags}, where Python writes 0, 1 or 3`, {
      file,
      offset: 4,
    });
  }
  const at = version.sourceHash ? 8 : 4;
  const size = at + 4 < version.headerSize ? { sourceSize: uint32(bytes, at + 4) } : {};
  return { version, header: { kind: "timestamp", mtime: uint32(bytes, at), ...size, ...own } };
}

/** Reads a `.pyc` file of any supported version. `file` names it in the `FormatError` for bad input. */
export function readPyc(bytes: Uint8Array, file?: string): Pyc {
  expectArgument("readPyc", bytes, "bytes");
  const { version, header } = readPycHeader(bytes, file);
  const { value, end, layout } = readMarshal(bytes, version, { offset: version.headerSize, file });
  if (!(value instanceof CodeObject)) {
    throw new FormatError("type", "what follows the header is not a code object", { file, offset: version.headerSize });
  }
  return { version, header, code: value, trailing: bytes.subarray(end), layout };
}

function appendHeader(out: ByteSink, header: PycHeader, version: Version): void {
  const isOwn = header.magic !== undefined && identifyMagic(header.magic)?.version === version;
  out.int32(magicWord(isOwn ? { magic: header.magic } : version));
  if (header.kind === "timestamp") {
    if (version.sourceHash) out.int32(0);
    out.int32(header.mtime);
    if (out.length < version.headerSize) out.int32(header.sourceSize ?? 0);
    return;
  }
  if (!version.sourceHash) throw new CodeError(`Python ${version} has no hash-based .pyc files`);
  if (header.hash.length !== 8) throw new CodeError(`a source hash has 8 bytes, not ${header.hash.length}`);
  out.int32(HASH_BASED | (header.kind === "checked-hash" ? CHECK_SOURCE : 0));
  out.bytes(header.hash);
}

/** The bytes of a `.pyc` file. What `readPyc` gave comes back byte for byte. */
export function writePyc(content: PycContent | CodeObject): Uint8Array {
  expectArgument("writePyc", content, "codeObject", "file");
  const { code, header, trailing, layout }: PycContent = content instanceof CodeObject ? { code: content } : content;
  const out = new ByteSink(4096);
  appendHeader(out, header ?? { kind: "timestamp", mtime: 0 }, code.version);
  appendMarshal(out, code, code.version, layout);
  if (trailing) out.bytes(trailing);
  return out.take();
}
