/** Marshal's type codes. */
export const Tag = {
  NULL: 0x30, // 0
  NONE: 0x4e, // N
  FALSE: 0x46, // F
  TRUE: 0x54, // T
  STOP_ITERATION: 0x53, // S
  ELLIPSIS: 0x2e, // .
  INT: 0x69, // i
  INT64: 0x49, // I
  LONG: 0x6c, // l
  TEXT_FLOAT: 0x66, // f
  FLOAT: 0x67, // g
  TEXT_COMPLEX: 0x78, // x
  COMPLEX: 0x79, // y
  BYTES: 0x73, // s
  /** Text in Python 3, bytes in 2.7. */
  INTERNED: 0x74, // t
  /** 2.7's reference to an earlier `INTERNED`. */
  STRING_REF: 0x52, // R
  UNICODE: 0x75, // u
  ASCII: 0x61, // a
  ASCII_INTERNED: 0x41, // A
  SHORT_ASCII: 0x7a, // z
  SHORT_ASCII_INTERNED: 0x5a, // Z
  TUPLE: 0x28, // (
  SMALL_TUPLE: 0x29, // )
  LIST: 0x5b, // [
  DICT: 0x7b, // {
  FROZENDICT: 0x7d, // }
  SET: 0x3c, // <
  FROZENSET: 0x3e, // >
  SLICE: 0x3a, // :
  CODE: 0x63, // c
  /** Up to 1.2. */
  BARE_CODE: 0x43, // C
  REF: 0x72, // r
} as const;

/** Added to a tag, it gives the object the next number for `REF` to use. */
export const FLAG_REF = 0x80;

/** The marshal format that brought in a tag. */
export function formatOfTag(tag: number): number {
  switch (tag) {
    case Tag.FROZENDICT:
      return 6;
    case Tag.SLICE:
      return 5;
    case Tag.ASCII:
    case Tag.ASCII_INTERNED:
    case Tag.SHORT_ASCII:
    case Tag.SHORT_ASCII_INTERNED:
    case Tag.SMALL_TUPLE:
      return 4;
    case Tag.REF:
      return 3;
    default:
      return 0;
  }
}

/**
 * How a value was written: marshal has several encodings for most values, and which objects it flags and shares
 * depends on the writer's memory. With this, writing gives the same bytes again.
 */
export class MarshalLayout {
  /** @internal The value that it describes. */
  readonly value: unknown;
  /** @internal The version that it was read as. */
  readonly version: unknown;
  /** @internal Each object's tag in order; a reference's tag is followed by its number. */
  readonly tags: Int32Array;
  /** @internal The digits of floats that were written as text. */
  readonly floatTexts: readonly string[];

  /** @internal */
  constructor(value: unknown, version: unknown, tags: Int32Array, floatTexts: readonly string[]) {
    this.value = value;
    this.version = version;
    this.tags = tags;
    this.floatTexts = floatTexts;
  }
}

/** Containers and code nest no deeper than this. CPython's own limit is 2,000, or 1,000 on Windows. */
export const MAX_DEPTH = 1000;
export const TOO_DEEP = `values nest more than ${MAX_DEPTH} deep, which is the limit`;
