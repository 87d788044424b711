import { CodeError } from "../errors.js";
import { getVersion, type Version, type VersionLike } from "../versions/version.js";
import { ByteSink } from "./byte-sink.js";
import type { CodeObject } from "./code-object.js";
import { notAValue } from "./equality.js";
import { identityKeys } from "./identity.js";
import { reprFloat } from "./repr.js";
import { FLAG_REF, formatOfTag, MAX_DEPTH, type MarshalLayout, Tag, TOO_DEEP } from "./tags.js";
import { decodeLatin1, encodeName, encodeText } from "./text.js";
import {
  fitsMachineInt,
  floatBits,
  isTuple,
  type PyCodePoints,
  type PyCollection,
  type PyComplex,
  type PyFloat,
  type PyLong,
  type PyMapping,
  type PySlice,
  type PyTagged,
  type PyTuple,
  type PyValue,
} from "./values.js";

const NOT_ASCII = /[^\0-\x7f]/;
/** CPython interns the string constants that look like this. */
const NAME_LIKE = /^\w*$/;
const SINGLETONS: ReadonlySet<number> = new Set([Tag.NONE, Tag.TRUE, Tag.FALSE, Tag.ELLIPSIS, Tag.STOP_ITERATION]);
const TAG_OF_KIND: Readonly<Record<Exclude<PyTagged["kind"], "handle">, number>> = {
  code: Tag.CODE,
  long: Tag.LONG,
  nan: Tag.FLOAT,
  complex: Tag.COMPLEX,
  codepoints: Tag.UNICODE,
  list: Tag.LIST,
  set: Tag.SET,
  frozenset: Tag.FROZENSET,
  dict: Tag.DICT,
  frozendict: Tag.FROZENDICT,
  slice: Tag.SLICE,
  Ellipsis: Tag.ELLIPSIS,
  StopIteration: Tag.STOP_ITERATION,
};

/** Decides how each value is encoded, in the order of writing. */
interface Encodings {
  /** The tag, with `FLAG_REF` where wanted. */
  tag(value: PyValue): number;
  /** The number of the object, after `tag` gave a reference. */
  reference(): number;
  floatText(value: PyFloat): string;
}

function replayed({ tags, floatTexts }: MarshalLayout): Encodings {
  let tagsRead = 0;
  let floatsRead = 0;
  const next = (): number => tags[tagsRead++];
  return { tag: next, reference: next, floatText: () => floatTexts[floatsRead++] };
}

function plainTag(value: PyValue, version: Version): number {
  const { marshalsReferences, hasLongType } = version.features;
  switch (typeof value) {
    case "string":
      if (!marshalsReferences || NOT_ASCII.test(value)) return Tag.UNICODE;
      if (value.length > 255) return Tag.ASCII;
      return NAME_LIKE.test(value) ? Tag.SHORT_ASCII_INTERNED : Tag.SHORT_ASCII;
    case "bigint":
      if (BigInt.asIntN(32, value) === value) return Tag.INT;
      return hasLongType && fitsMachineInt(value) ? Tag.INT64 : Tag.LONG;
    case "number":
      return version.marshalFormat < 2 ? Tag.TEXT_FLOAT : Tag.FLOAT;
    case "boolean":
      return value ? Tag.TRUE : Tag.FALSE;
  }
  if (value === null) return Tag.NONE;
  if (isTuple(value)) return value.length < 256 && marshalsReferences ? Tag.SMALL_TUPLE : Tag.TUPLE;
  if (value instanceof Uint8Array) return Tag.BYTES;
  if (!Object.hasOwn(TAG_OF_KIND, value?.kind) || value.kind === "handle") throw notAValue(value);
  if (value.kind === "code" && !version.features.describesParameters) return Tag.BARE_CODE;
  if (value.kind === "complex" && version.marshalFormat < 2) return Tag.TEXT_COMPLEX;
  if (value.kind === "nan" && version.marshalFormat < 2) return Tag.TEXT_FLOAT;
  const tag = TAG_OF_KIND[value.kind];
  if (formatOfTag(tag) > version.marshalFormat) throw new CodeError(`Python ${version} cannot marshal a ${value.kind}`);
  return tag;
}

/** Writes each object once, and refers back to it afterwards. */
function compact(version: Version): Encodings {
  const numbers = new Map<unknown, number>();
  let found = 0;
  const isKnown = (key: unknown): boolean => {
    found = numbers.get(key) ?? -1;
    if (found < 0) numbers.set(key, numbers.size);
    return found >= 0;
  };
  const identityOf = identityKeys();
  const tag = (value: PyValue): number => {
    const plain = plainTag(value, version);
    if (!version.features.marshalsReferences) {
      const text = version.features.marshalsInterned && value instanceof Uint8Array ? decodeLatin1(value) : undefined;
      if (text === undefined || !NAME_LIKE.test(text)) return plain;
      return isKnown(text) ? Tag.STRING_REF : Tag.INTERNED;
    }
    // CPython has only one of each of these anyway.
    const isSmallInt = typeof value === "bigint" && value >= -5n && value <= 256n;
    if (SINGLETONS.has(plain) || isSmallInt || (isTuple(value) && value.length === 0)) return plain;
    // 3.15.0 cannot load a reference to a frozendict, so one is written only where the original file had one.
    if (plain === Tag.FROZENDICT && !(value as PyMapping).shared) return plain;
    return isKnown(identityOf(value)) ? Tag.REF : plain | FLAG_REF;
  };
  return { tag, reference: () => found, floatText: (value) => reprFloat(value) };
}

class Writer {
  private readonly out: ByteSink;
  private readonly version: Version;
  private readonly encodings: Encodings;
  private depth = 0;

  constructor(out: ByteSink, version: Version, encodings: Encodings) {
    this.out = out;
    this.version = version;
    this.encodings = encodings;
  }

  value(value: PyValue): void {
    const flagged = this.encodings.tag(value);
    this.out.byte(flagged);
    if (++this.depth > MAX_DEPTH + 1) throw new CodeError(TOO_DEEP);
    this.content(flagged & ~FLAG_REF, value);
    this.depth--;
  }

  // The tag was chosen for the value, so it says what type the value has.
  private content(tag: number, value: PyValue): void {
    const out = this.out;
    switch (tag) {
      case Tag.REF:
      case Tag.STRING_REF:
        out.int32(this.encodings.reference());
        break;
      case Tag.INT:
        out.int32(Number(value));
        break;
      case Tag.INT64:
        this.int64(value as bigint);
        break;
      case Tag.LONG:
        this.long(typeof value === "bigint" ? value : (value as PyLong).value);
        break;
      case Tag.FLOAT:
        this.int64(floatBits(value as PyFloat));
        break;
      case Tag.COMPLEX:
        this.int64(floatBits((value as PyComplex).real));
        this.int64(floatBits((value as PyComplex).imag));
        break;
      case Tag.TEXT_FLOAT:
        this.shortAscii(this.encodings.floatText(value as PyFloat));
        break;
      case Tag.TEXT_COMPLEX:
        this.shortAscii(this.encodings.floatText((value as PyComplex).real));
        this.shortAscii(this.encodings.floatText((value as PyComplex).imag));
        break;
      case Tag.SHORT_ASCII:
      case Tag.SHORT_ASCII_INTERNED:
        this.shortAscii(value as string);
        break;
      case Tag.ASCII:
      case Tag.ASCII_INTERNED:
        out.int32((value as string).length);
        out.latin1(value as string);
        break;
      case Tag.BYTES:
      case Tag.INTERNED:
      case Tag.UNICODE: {
        const bytes = value instanceof Uint8Array ? value : encodeText(value as string | PyCodePoints);
        out.int32(bytes.length);
        out.bytes(bytes);
        break;
      }
      case Tag.SMALL_TUPLE:
        out.byte((value as PyTuple).length);
        this.all(value as PyTuple);
        break;
      case Tag.TUPLE:
      case Tag.LIST:
      case Tag.SET:
      case Tag.FROZENSET: {
        const items = isTuple(value) ? value : (value as PyCollection).items;
        out.int32(items.length);
        this.all(items);
        break;
      }
      case Tag.DICT:
      case Tag.FROZENDICT:
        for (const entry of (value as PyMapping).entries) this.all(entry);
        out.byte(Tag.NULL);
        break;
      case Tag.SLICE:
        this.all([(value as PySlice).start, (value as PySlice).stop, (value as PySlice).step]);
        break;
      case Tag.CODE:
      case Tag.BARE_CODE:
        this.code(value as CodeObject);
        break;
    }
  }

  private all(values: readonly PyValue[]): void {
    for (const value of values) this.value(value);
  }

  private shortAscii(text: string): void {
    this.out.byte(text.length);
    this.out.latin1(text);
  }

  private count(value: number): void {
    const size = this.version.features.hasShortCounts ? 2 : 4;
    if (size === 2 && value >>> 16 !== 0)
      throw new CodeError(`Python ${this.version} cannot marshal a count of ${value}`);
    for (let at = 0; at < size; at++) this.out.byte(value >> (8 * at));
  }

  private int64(value: bigint): void {
    this.out.int32(Number(BigInt.asIntN(32, value)));
    this.out.int32(Number(BigInt.asIntN(32, value >> 32n)));
  }

  private long(value: bigint): void {
    const binary = value === 0n ? "" : (value < 0n ? -value : value).toString(2);
    const digits = Math.ceil(binary.length / 15);
    this.out.int32(value < 0n ? -digits : digits);
    for (let end = binary.length; end > 0; end -= 15) {
      const digit = Number.parseInt(binary.substring(end - 15, end), 2);
      this.out.byte(digit);
      this.out.byte(digit >> 8);
    }
  }

  private code(code: CodeObject): void {
    const { version } = this;
    if (code.version !== version) {
      throw new CodeError(`${code.name} is code of Python ${code.version}, and cannot be written for ${version}`);
    }
    const { features } = version;
    const name = (text: string): PyValue => (features.marshalsNamesAsBytes ? encodeName(text) : text);
    const table = (items: PyTuple): PyValue => (features.marshalsTablesAsLists ? { kind: "list", items } : items);
    const names = (items: readonly string[]): PyValue => table(features.marshalsNamesAsBytes ? items.map(name) : items);
    if (features.describesParameters) {
      this.count(code.argcount);
      if (version.hasPositionalOnly) this.count(code.posonlyargcount);
      if (features.hasKeywordOnly) this.count(code.kwonlyargcount);
      if (!version.hasLocalsPlus) this.count(code.nlocals);
      if (features.hasStackSize) this.count(code.stacksize);
      this.count(code.flags);
    }
    this.all([code.code, table(code.consts), names(code.names)]);
    if (version.hasLocalsPlus) this.all([code.localsplusnames, code.localspluskinds]);
    else if (features.hasCells) this.all([names(code.varnames), names(code.freevars), names(code.cellvars)]);
    else if (features.describesParameters) this.value(names(code.varnames));
    this.all([name(code.filename), features.leavesLambdaUnnamed && code.name === "<lambda>" ? null : name(code.name)]);
    if (version.hasQualname) this.value(code.qualname);
    if (!features.hasStackSize) return;
    this.count(code.firstlineno);
    this.value(code.linetable);
    if (version.hasExceptionTable) this.value(code.exceptiontable);
  }
}

export function appendMarshal(out: ByteSink, value: PyValue, version: Version, layout?: MarshalLayout): void {
  const fits = layout !== undefined && Object.is(layout.value, value) && layout.version === version;
  new Writer(out, version, fits ? replayed(layout) : compact(version)).value(value);
}

/**
 * As `marshal.dumps`. With the `layout` that `readMarshal` gave for this very value, the result is the bytes that
 * were read; a layout of another value is ignored. Throws a `CodeError` for a value that the version cannot hold.
 */
export function writeMarshal(value: PyValue, version: VersionLike, layout?: MarshalLayout): Uint8Array {
  const out = new ByteSink();
  appendMarshal(out, value, getVersion(version), layout);
  return out.take();
}
