import { expectArgument } from "../arguments.js";
import { FormatError, type FormatProblem } from "../errors.js";
import type { Features } from "../versions/features.js";
import { oncePerVersion } from "../versions/once.js";
import { getVersion, type Version, type VersionLike } from "../versions/version.js";
import { CodeObject, NO_BYTES } from "./code-object.js";
import type { Variables } from "./locals-plus.js";
import { FLAG_REF, formatOfTag, MAX_DEPTH, MarshalLayout, Tag, TOO_DEEP } from "./tags.js";
import { decodeLatin1, decodeName, decodeText } from "./text.js";
import {
  ELLIPSIS,
  floatFromBits,
  isShareable,
  isTuple,
  kindOf,
  type PyCollection,
  type PyFloat,
  type PyValue,
  STOP_ITERATION,
} from "./values.js";

/** References may repeat this many bytes, plus a multiple of the input: a small file must not unfold without end. */
const EXPANSION_ALLOWANCE = 16 * 2 ** 20;
const EXPANSION_PER_BYTE = 64;
const MAX_EXPANSION = 2 ** 30;
/** A value can take one byte in the file and a hundred in memory. */
const MAX_VALUES = 2 ** 22;
const MAX_INT_DIGITS = 2 ** 20;
const FLOAT_TEXT = /^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?|nan)$/i;
const SMALL_INTS = Array.from({ length: 1024 }, (_, value) => BigInt(value));

// Shared between reads, which never overlap, so that a small file allocates none of this.
let tagLog = new Int32Array(0);
/** For each object that can be referred to: the bytes that it unfolds to, and how deep it nests. */
let refSizes = new Int32Array(0);

function enlarged(numbers: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * numbers.length + 4096);
  larger.set(numbers);
  return larger;
}

/** Reads what follows the tag at `at`. */
type ReadContent = (reader: Reader, at: number) => PyValue;

/** Where no first line is stored, it is that of a `SET_LINENO` at the start, or after the `RESERVE_FAST` there. */
function firstLineSet(code: Uint8Array, version: Version): number {
  const at = version.opcodes[code[0]]?.name === "RESERVE_FAST" ? 3 : 0;
  return version.opcodes[code[at]]?.name === "SET_LINENO" ? code[at + 1] | (code[at + 2] << 8) : 0;
}

class Reader {
  position: number;
  readonly floatTexts: string[] = [];
  logged = 0;
  private readonly bytes: Uint8Array;
  /** The same bytes as a string, since slicing a string is far cheaper than decoding each name. */
  private readonly latin1: string;
  private readonly start: number;
  private readonly version: Version;
  private readonly features: Features;
  /** The two features that every value asks for. */
  private readonly hasReferences: boolean;
  private readonly hasInterned: boolean;
  private readonly contents: readonly (ReadContent | undefined)[];
  private readonly file: string | undefined;
  /** `undefined` marks a slot that is reserved for an object still being read. */
  private readonly refs: (PyValue | undefined)[] = [];
  private valueCount = 0;
  private depth = 0;
  /** The greatest depth within the object being read, counting what references bring in. */
  private deepest = 0;
  private expansion = 0;
  /** How many code objects have their constants half read. */
  private openCodes = 0;
  /** No compiler writes such a value, so most files need no look for them. */
  private hasShareables = false;
  private sharedCount = 0;
  private readonly maxExpansion: number;

  constructor(bytes: Uint8Array, start: number, version: Version, file: string | undefined) {
    // A plain view, so that byte strings are not Node.js Buffers for some callers only.
    this.bytes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    this.latin1 = decodeLatin1(bytes);
    this.position = start;
    this.start = start;
    this.version = version;
    this.features = version.features;
    this.hasReferences = version.features.marshalsReferences;
    this.hasInterned = version.features.marshalsInterned;
    this.contents = Reader.contentsOf(version);
    this.file = file;
    this.maxExpansion = Math.min(EXPANSION_ALLOWANCE + EXPANSION_PER_BYTE * bytes.length, MAX_EXPANSION);
  }

  private fail(problem: FormatProblem, reason: string, offset: number): never {
    throw new FormatError(problem, reason, { file: this.file, offset });
  }

  private cutShort(): never {
    this.fail("truncated", "the data ends in the middle of a value; the file is cut short", this.bytes.length);
  }

  private log(entry: number): void {
    if (this.logged === tagLog.length) tagLog = enlarged(tagLog);
    tagLog[this.logged++] = entry;
  }

  /** Moves past `size` bytes, and gives the offset of the first. */
  private skip(size: number): number {
    const at = this.position;
    if (size > this.bytes.length - at) this.cutShort();
    this.position = at + size;
    return at;
  }

  private byte(): number {
    return this.bytes[this.skip(1)];
  }

  private int32(): number {
    const at = this.skip(4);
    const bytes = this.bytes;
    return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  }

  private int64(): bigint {
    const low = this.int32() >>> 0;
    return (BigInt(this.int32()) << 32n) | BigInt(low);
  }

  /** A count of things that take at least a byte each. */
  private length(): number {
    const length = this.int32();
    const left = this.bytes.length - this.position;
    if (length < 0) this.fail("length", `a length of ${length} is negative; the file is damaged`, this.position - 4);
    if (length > left) {
      const reason = `a length of ${length} is more than the ${left} bytes that are left; the file is cut short or damaged`;
      this.fail("truncated", reason, this.position - 4);
    }
    return length;
  }

  private byteString(): Uint8Array {
    const length = this.length();
    return length === 0 ? NO_BYTES : this.bytes.subarray(this.skip(length), this.position);
  }

  private ascii(length: number): string {
    return this.latin1.substring(this.skip(length), this.position);
  }

  private text(at: number): PyValue {
    return decodeText(this.byteString()) ?? this.fail("value", "a string is not valid UTF-8", at);
  }

  private long(at: number): bigint {
    const size = this.int32();
    const first = this.skip(2 * Math.abs(size));
    if (Math.abs(size) > MAX_INT_DIGITS) {
      this.fail("limit", `an integer has more than ${MAX_INT_DIGITS} digits of 15 bits, which is the limit`, at);
    }
    // Through binary digits, since shifting in one digit at a time takes quadratic time.
    let binary = "0b0";
    for (let digitAt = this.position - 2; digitAt >= first; digitAt -= 2) {
      const digit = this.bytes[digitAt] | (this.bytes[digitAt + 1] << 8);
      if (digit > 0x7fff || (digit === 0 && digitAt === this.position - 2)) {
        this.fail("value", "an integer has a digit out of range", at);
      }
      binary += digit.toString(2).padStart(15, "0");
    }
    return size < 0 ? -BigInt(binary) : BigInt(binary);
  }

  private float(): PyFloat {
    return floatFromBits(BigInt.asUintN(64, this.int64()));
  }

  private textFloat(at: number): PyFloat {
    const text = this.ascii(this.byte());
    if (!FLOAT_TEXT.test(text)) this.fail("value", "a float is not a number", at);
    this.floatTexts.push(text);
    return Number(text.replace(/inf.*/i, "Infinity"));
  }

  private items(count: number): PyValue[] {
    const items = new Array<PyValue>(count);
    for (let index = 0; index < count; index++) items[index] = this.value();
    return items;
  }

  private entries(): [PyValue, PyValue][] {
    const entries: [PyValue, PyValue][] = [];
    while (this.bytes[this.position] !== Tag.NULL) entries.push([this.value(), this.value()]);
    this.position++;
    return entries;
  }

  private reference(at: number): PyValue {
    const index = this.int32();
    const value = this.refs[index];
    if (value === undefined) {
      const why = index >= 0 && index < this.refs.length ? "an object that contains it" : "no earlier object";
      this.fail("reference", `reference ${index} points to ${why}`, at);
    }
    this.log(index);
    this.reach(this.depth + refSizes[2 * index + 1], at);
    this.expansion += refSizes[2 * index];
    if (this.expansion > this.maxExpansion) {
      this.fail("limit", `references repeat more than ${this.maxExpansion} bytes of data, which is the limit`, at);
    }
    if (this.hasShareables && this.openCodes > 0) this.markShared(value);
    return value;
  }

  /** A tuple is one object wherever its members are, so the mark goes on them. */
  private markShared(value: PyValue): void {
    if (isTuple(value)) for (const member of value) this.markShared(member);
    else if (isShareable(value) && !value.shared) Object.assign(value, { shared: ++this.sharedCount });
  }

  private reach(depth: number, at: number): void {
    if (depth > MAX_DEPTH) this.fail("limit", TOO_DEEP, at);
    if (depth > this.deepest) this.deepest = depth;
  }

  value(): PyValue {
    const at = this.skip(1);
    if (++this.valueCount > MAX_VALUES) this.tooManyValues(at);
    const flagged = this.bytes[at];
    this.log(flagged);
    const { hasReferences, hasInterned } = this;
    const tag = hasReferences ? flagged & ~FLAG_REF : flagged;
    switch (tag) {
      case Tag.REF:
      case Tag.STRING_REF:
        return (tag === Tag.REF ? hasReferences : hasInterned) ? this.reference(at) : this.unknownTag(at);
      case Tag.NONE:
        return null;
      case Tag.TRUE:
        return true;
      case Tag.FALSE:
        return false;
      case Tag.ELLIPSIS:
        return ELLIPSIS;
      case Tag.STOP_ITERATION:
        return STOP_ITERATION;
    }
    if (hasInterned ? tag !== Tag.INTERNED : tag === flagged) return this.content(tag, at);
    const index = this.refs.push(undefined) - 1;
    const expansionBefore = this.expansion;
    const deepestBefore = this.deepest;
    this.deepest = this.depth;
    const value = this.content(tag, at);
    this.refs[index] = value;
    while (2 * index >= refSizes.length) refSizes = enlarged(refSizes);
    refSizes[2 * index] = this.position - at + this.expansion - expansionBefore;
    refSizes[2 * index + 1] = this.deepest - this.depth;
    if (deepestBefore > this.deepest) this.deepest = deepestBefore;
    return value;
  }

  private content(tag: number, at: number): PyValue {
    const read = this.contents[tag];
    if (read === undefined) this.unknownTag(at);
    return read(this, at);
  }

  // A table and not a switch: then a rare type does not make the engine throw away its code for the common ones.
  private static readonly byTag: Readonly<Record<number, ReadContent | undefined>> = {
    [Tag.SHORT_ASCII]: Reader.shortAscii,
    [Tag.SHORT_ASCII_INTERNED]: Reader.shortAscii,
    [Tag.ASCII]: (reader) => reader.ascii(reader.length()),
    [Tag.ASCII_INTERNED]: (reader) => reader.ascii(reader.length()),
    [Tag.BYTES]: (reader) => reader.byteString(),
    [Tag.INTERNED]: (reader, at) => (reader.features.strIsBytes ? reader.byteString() : reader.text(at)),
    [Tag.UNICODE]: (reader, at) => reader.text(at),
    [Tag.INT]: (reader) => {
      const value = reader.int32();
      return value >= 0 && value < SMALL_INTS.length ? SMALL_INTS[value] : BigInt(value);
    },
    [Tag.INT64]: (reader) => reader.int64(),
    [Tag.LONG]: (reader, at) =>
      reader.features.hasLongType ? { kind: "long", value: reader.long(at) } : reader.long(at),
    [Tag.FLOAT]: (reader) => reader.float(),
    [Tag.TEXT_FLOAT]: (reader, at) => reader.textFloat(at),
    [Tag.COMPLEX]: (reader) => ({ kind: "complex", real: reader.float(), imag: reader.float() }),
    [Tag.TEXT_COMPLEX]: (reader, at) => ({ kind: "complex", real: reader.textFloat(at), imag: reader.textFloat(at) }),
    [Tag.SMALL_TUPLE]: Reader.nested((reader) => reader.items(reader.byte())),
    [Tag.TUPLE]: Reader.nested((reader) => reader.longItems()),
    [Tag.LIST]: Reader.shareable((reader) => ({ kind: "list", items: reader.longItems() })),
    [Tag.SET]: Reader.shareable((reader) => ({ kind: "set", items: reader.longItems() })),
    [Tag.FROZENSET]: Reader.nested((reader) => ({ kind: "frozenset", items: reader.longItems() })),
    [Tag.DICT]: Reader.shareable((reader) => ({ kind: "dict", entries: reader.entries() })),
    [Tag.FROZENDICT]: Reader.shareable((reader) => ({ kind: "frozendict", entries: reader.entries() })),
    [Tag.SLICE]: Reader.nested((reader) => ({
      kind: "slice",
      start: reader.value(),
      stop: reader.value(),
      step: reader.value(),
    })),
    [Tag.CODE]: Reader.nested((reader, at) => reader.code(at)),
    [Tag.BARE_CODE]: Reader.nested((reader, at) => reader.code(at)),
  };

  /** By tag, for those that the version's format has. */
  private static readonly contentsOf = oncePerVersion(({ marshalFormat }) =>
    Array.from({ length: 256 }, (_, tag) => (formatOfTag(tag) <= marshalFormat ? Reader.byTag[tag] : undefined)),
  );

  /** One function for both of its tags, so that the engine can inline the commonest value. */
  private static shortAscii(reader: Reader): string {
    return reader.ascii(reader.byte());
  }

  private static nested(read: ReadContent): ReadContent {
    return (reader, at) => {
      reader.reach(++reader.depth, at);
      const container = read(reader, at);
      reader.depth--;
      return container;
    };
  }

  private static shareable(read: ReadContent): ReadContent {
    return Reader.nested((reader, at) => {
      reader.hasShareables = true;
      return read(reader, at);
    });
  }

  /** Grows as it goes, so that nested false lengths cannot reserve much more memory than the input takes. */
  private longItems(): PyValue[] {
    const items: PyValue[] = [];
    for (let left = this.length(); left > 0; left--) items.push(this.value());
    return items;
  }

  private tooManyValues(at: number): never {
    this.fail("limit", `the data holds more than ${MAX_VALUES} values, which is the limit`, at);
  }

  private unknownTag(at: number): never {
    const byte = `0x${this.bytes[at].toString(16).padStart(2, "0")}`;
    this.fail("type", `${byte} does not start a marshalled value of Python ${this.version}; the file is damaged`, at);
  }

  private wrongField(field: string, expected: string, at: number): never {
    this.fail("type", `a code object's ${field} is not ${expected}; the file is damaged`, at);
  }

  private bytesField(field: string): Uint8Array {
    const at = this.position;
    const value = this.value();
    return value instanceof Uint8Array ? value : this.wrongField(field, "a byte string", at);
  }

  private tupleField(field: string): readonly PyValue[] {
    const at = this.position;
    const value = this.value();
    if (this.features.marshalsTablesAsLists && kindOf(value) === "list") return (value as PyCollection).items;
    return isTuple(value) ? value : this.wrongField(field, "a tuple", at);
  }

  /** `name` is a view of the data, so one in ASCII is a part of `latin1` already. */
  private oldName(name: Uint8Array): string {
    const start = name.byteOffset - this.bytes.byteOffset;
    for (let at = 0; at < name.length; at++) if (name[at] > 0x7f) return decodeName(name);
    return this.latin1.substring(start, start + name.length);
  }

  private asName(value: PyValue, field: string, at: number): string {
    if (value === null && field === "co_name" && !this.features.describesParameters) return "<lambda>";
    if (this.features.marshalsNamesAsBytes) {
      if (value instanceof Uint8Array) return this.oldName(value);
    } else if (typeof value === "string") return value;
    return this.wrongField(field, "a string", at);
  }

  private nameField(field: string): string {
    const at = this.position;
    return this.asName(this.value(), field, at);
  }

  private namesField(field: string): readonly string[] {
    const at = this.position;
    const values = this.tupleField(field);
    if (this.features.marshalsNamesAsBytes) {
      return values.map((value) =>
        value instanceof Uint8Array ? this.oldName(value) : this.wrongField(`entry of ${field}`, "a string", at),
      );
    }
    for (let index = 0; index < values.length; index++) {
      if (typeof values[index] !== "string") this.wrongField(`entry of ${field}`, "a string", at);
    }
    return values as readonly string[];
  }

  /** A number in a code object, or 0 where the version does not store it. */
  private count(isStored = true): number {
    if (!isStored) return 0;
    return this.features.hasShortCounts ? this.byte() | (this.byte() << 8) : this.int32();
  }

  private code(at: number): CodeObject {
    const { version } = this;
    const { describesParameters, hasKeywordOnly, hasStackSize, hasCells } = this.features;
    if ((this.bytes[at] === Tag.BARE_CODE) === describesParameters) this.unknownTag(at);
    const argcount = this.count(describesParameters);
    const posonlyargcount = this.count(version.hasPositionalOnly);
    const kwonlyargcount = this.count(hasKeywordOnly);
    const nlocals = this.count(describesParameters && !version.hasLocalsPlus);
    const stacksize = this.count(hasStackSize);
    const flags = this.count(describesParameters);
    const code = this.bytesField("co_code");
    this.openCodes++;
    const consts = this.tupleField("co_consts");
    this.openCodes--;
    const names = this.namesField("co_names");
    let variables: Variables | undefined;
    let localsplusnames: readonly string[] | undefined;
    let localspluskinds: Uint8Array | undefined;
    if (version.hasLocalsPlus) {
      localsplusnames = this.namesField("co_localsplusnames");
      localspluskinds = this.bytesField("co_localspluskinds");
      if (localspluskinds.length !== localsplusnames.length) {
        this.wrongField("co_localspluskinds", "as long as its names", at);
      }
    } else {
      const varnames = describesParameters ? this.namesField("co_varnames") : [];
      const freevars = hasCells ? this.namesField("co_freevars") : [];
      variables = { nlocals, varnames, cellvars: hasCells ? this.namesField("co_cellvars") : [], freevars };
    }
    const filename = this.nameField("co_filename");
    const name = this.nameField("co_name");
    return new CodeObject(version, {
      argcount,
      posonlyargcount,
      kwonlyargcount,
      stacksize,
      flags,
      code,
      consts,
      names,
      variables,
      localsplusnames,
      localspluskinds,
      filename,
      name,
      qualname: version.hasQualname ? this.nameField("co_qualname") : name,
      firstlineno: hasStackSize ? this.count() : firstLineSet(code, version),
      linetable: hasStackSize ? this.bytesField("line table") : NO_BYTES,
      exceptiontable: version.hasExceptionTable ? this.bytesField("co_exceptiontable") : NO_BYTES,
      address: at - this.start,
    });
  }
}

export interface ReadMarshalOptions {
  /** Where the value starts. */
  readonly offset?: number;
  /** The name to give in errors. */
  readonly file?: string | undefined;
}

export interface MarshalData {
  readonly value: PyValue;
  /** The offset after the value. */
  readonly end: number;
  /** Give this to `writeMarshal` to get the same bytes back. */
  readonly layout: MarshalLayout;
}

/** As `marshal.loads`. Byte strings in the result are views of `bytes`. Throws a `FormatError` for bad data. */
export function readMarshal(bytes: Uint8Array, version: VersionLike, options: ReadMarshalOptions = {}): MarshalData {
  expectArgument("readMarshal", bytes, "bytes");
  const dialect = getVersion(version);
  const { offset = 0, file } = options;
  if (!Number.isInteger(offset) || offset < 0) {
    throw new FormatError("value", "the offset must be a whole number, 0 or more", { file, offset });
  }
  const reader = new Reader(bytes, offset, dialect, file);
  const value = reader.value();
  const layout = new MarshalLayout(value, dialect, tagLog.slice(0, reader.logged), reader.floatTexts);
  return { value, end: reader.position, layout };
}
