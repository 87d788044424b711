import { CodeObject } from "../marshal/code-object.js";
import { isText, isTuple, type PyValue } from "../marshal/values.js";

/** What a stack slot can hold, as bits: a value that differs by path has several. */
export const Kind = {
  OTHER: 1 << 0,
  NONE: 1 << 1,
  BOOL: 1 << 2,
  STRING: 1 << 3,
  TUPLE: 1 << 4,
  LIST: 1 << 5,
  SET: 1 << 6,
  DICT: 1 << 7,
  ITERATOR: 1 << 8,
  CELL: 1 << 9,
  CODE: 1 << 10,
  FUNCTION: 1 << 11,
  EXCEPTION: 1 << 12,
  EXCEPTION_TYPE: 1 << 13,
  TRACEBACK: 1 << 14,
  LASTI: 1 << 15,
  INTERPOLATION: 1 << 16,
  /** What 3.15's `GET_ITER` gives: an iterator, or a sequence that is walked by the `INDEX` above it. */
  ITERABLE: 1 << 17,
  /** What `await` and `yield from` send into. */
  DELEGATE: 1 << 18,
  // The rest are no objects that ordinary instructions could take.
  NULL: 1 << 19,
  INDEX: 1 << 20,
  /** A function that has free variables and no closure yet. */
  UNCLOSED: 1 << 21,
  /** The exception state that a handler puts back (up to 3.10). Any of the three may be NULL. */
  SAVED_TRACEBACK: 1 << 22,
  SAVED_VALUE: 1 << 23,
  SAVED_TYPE: 1 << 24,
  /** Part of the reason why a `finally` body runs (up to 3.8). How many slots that really takes varies. */
  REASON: 1 << 25,
  /** What `WITH_CLEANUP_START` leaves for `WITH_CLEANUP_FINISH`. */
  WITH_STATE: 1 << 26,
  /** A `LASTI` that is a number in the slot itself (from 3.14). */
  TAGGED_LASTI: 1 << 27,
} as const;

export const OBJECT = Kind.NULL - 1;
export const SAVED = Kind.SAVED_TRACEBACK | Kind.SAVED_VALUE | Kind.SAVED_TYPE;
/** Slots that the interpreter finds by their depth, and so must stay where they are. */
export const PINNED = SAVED | Kind.REASON | Kind.WITH_STATE;

export const NO_LENDER = -1;
export const SEVERAL_LENDERS = -2;

/** What is known about a stack slot. */
export interface Value {
  readonly kinds: number;
  /** A tuple's length, or -1. */
  readonly length: number;
  /** The kinds of a tuple's items. */
  readonly items: number;
  /** The code of a code object or a function. */
  readonly code: CodeObject | undefined;
  /** The local that a borrowed reference depends on. */
  readonly lender: number;
  /** A tuple of a name, type parameters and a function, in that order. */
  readonly definesAlias: boolean;
}

export function makeValue(kinds: number, length = -1, items = OBJECT, code?: CodeObject, lender = NO_LENDER): Value {
  return { kinds, length, items, code, lender, definesAlias: false };
}

const plainValues = new Map<number, Value>();

/** One object per set of kinds, so that most joins are decided by identity. */
export function plain(kinds: number): Value {
  let value = plainValues.get(kinds);
  if (!value) {
    value = makeValue(kinds);
    plainValues.set(kinds, value);
  }
  return value;
}

export const ANY_OBJECT = plain(Kind.OTHER);
const [NONE, BOOL, STRING] = [Kind.NONE, Kind.BOOL, Kind.STRING].map(plain);

export function lentBy(value: Value, lender: number): Value {
  return lender === value.lender ? value : { ...value, lender };
}

export function valueOfConstant(constant: PyValue, strIsBytes: boolean): Value {
  if (constant === null) return NONE;
  if (typeof constant === "boolean") return BOOL;
  if (isText(constant) || (strIsBytes && constant instanceof Uint8Array)) return STRING;
  if (constant instanceof CodeObject) return makeValue(Kind.CODE, -1, OBJECT, constant);
  if (!isTuple(constant)) return ANY_OBJECT;
  return makeValue(
    Kind.TUPLE,
    constant.length,
    constant.length === 0 ? 0 : constant.every(isText) ? Kind.STRING : OBJECT,
  );
}

/** What is known on both paths. It is `old` itself where that says no more. */
export function join(old: Value, other: Value): Value {
  const kinds = old.kinds | other.kinds;
  const length = old.length === other.length ? old.length : -1;
  const items = old.items | other.items;
  const code = old.code === other.code ? old.code : undefined;
  let lender = old.lender === NO_LENDER ? other.lender : old.lender;
  if (other.lender !== NO_LENDER && other.lender !== lender) lender = SEVERAL_LENDERS;
  const definesAlias = old.definesAlias && other.definesAlias;
  const isSame = kinds === old.kinds && length === old.length && items === old.items && code === old.code;
  return isSame && lender === old.lender && definesAlias === old.definesAlias
    ? old
    : { kinds, length, items, code, lender, definesAlias };
}

const WORDS: Readonly<Record<keyof typeof Kind, string>> = {
  OTHER: "a value of unknown type",
  NONE: "None",
  BOOL: "a bool",
  STRING: "a string",
  TUPLE: "a tuple",
  LIST: "a list",
  SET: "a set",
  DICT: "a dict",
  ITERATOR: "an iterator",
  CELL: "a cell",
  CODE: "a code object",
  FUNCTION: "a function",
  EXCEPTION: "a caught exception",
  EXCEPTION_TYPE: "a caught exception's type",
  TRACEBACK: "a caught exception's traceback",
  LASTI: "a handler's lasti",
  INTERPOLATION: "an interpolation",
  ITERABLE: "the result of GET_ITER",
  DELEGATE: "the result of GET_AWAITABLE or GET_YIELD_FROM_ITER",
  NULL: "NULL",
  INDEX: "a loop's index",
  UNCLOSED: "a function that lacks its closure",
  SAVED_TRACEBACK: "the traceback that a handler saved",
  SAVED_VALUE: "the exception that a handler saved",
  SAVED_TYPE: "the exception type that a handler saved",
  REASON: "the state of a finally body",
  WITH_STATE: "the state of WITH_CLEANUP_START",
  TAGGED_LASTI: "a handler's raw lasti",
};

export function describeKinds(kinds: number): string {
  const isAnyObject = (kinds & OBJECT) === OBJECT;
  const rest = isAnyObject ? kinds & ~OBJECT : kinds;
  const words = (Object.keys(Kind) as (keyof typeof Kind)[])
    .filter((name) => rest & Kind[name])
    .map((name) => WORDS[name]);
  return (isAnyObject ? ["an object", ...words] : words).join(" or ");
}
