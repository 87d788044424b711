import type { CodeObject } from "./code-object.js";

/**
 * A Python value that marshal can hold. Types that Python tells apart stay apart:
 * `null` is None, a `bigint` is an int, a `number` is a float, a `string` is text (2.7's `unicode`),
 * a `Uint8Array` is bytes (2.7's `str`), and an array is a tuple. The rest are tagged by `kind`.
 */
export type PyValue = null | boolean | bigint | number | string | Uint8Array | PyTuple | PyTagged;

export type PyTuple = readonly PyValue[];

export type PyTagged =
  PyLong | PyNaN | PyComplex | PyCodePoints | PyCollection | PyMapping | PySlice | PySingleton | PyHandle | CodeObject;

/** 2.7's `long`, as in `1L`. */
export interface PyLong {
  readonly kind: "long";
  readonly value: bigint;
}

/** A NaN with a sign or a payload, which a JavaScript number may lose. Plain `NaN` is `float("nan")`. */
export interface PyNaN {
  readonly kind: "nan";
  readonly bits: bigint;
}

export type PyFloat = number | PyNaN;

export interface PyComplex {
  readonly kind: "complex";
  readonly real: PyFloat;
  readonly imag: PyFloat;
}

/** Text with a high surrogate next to a low one, which a JavaScript string would read as one character. */
export interface PyCodePoints {
  readonly kind: "codepoints";
  readonly points: readonly number[];
}

/** What a list, a set, a dict or a frozendict among the constants of code may have. */
export interface Shareable {
  /** A file has this one object in several places. Equal values with the same number are written as one object again. */
  readonly shared?: number;
}

export interface PyCollection extends Shareable {
  readonly kind: "list" | "set" | "frozenset";
  readonly items: readonly PyValue[];
}

export interface PyMapping extends Shareable {
  readonly kind: "dict" | "frozendict";
  readonly entries: readonly (readonly [key: PyValue, value: PyValue])[];
}

export interface PySlice {
  readonly kind: "slice";
  readonly start: PyValue;
  readonly stop: PyValue;
  readonly step: PyValue;
}

export interface PySingleton {
  readonly kind: "Ellipsis" | "StopIteration";
}

/** An object inside a running interpreter: the runtime's `Handle`. It can be a constant there, but not in a file. */
export interface PyHandle {
  readonly kind: "handle";
  readonly id: number;
  readonly typeName: string;
}

/** `...` */
export const ELLIPSIS: PySingleton = { kind: "Ellipsis" };
/** The class `StopIteration`, which marshal has a code for. */
export const STOP_ITERATION: PySingleton = { kind: "StopIteration" };

export function isTuple(value: unknown): value is PyTuple {
  return Array.isArray(value);
}

/** The `kind` of a tagged value, or `undefined` for any other. */
export function kindOf(value: unknown): PyTagged["kind"] | undefined {
  return typeof value === "object" && value !== null ? (value as Partial<PyTagged>).kind : undefined;
}

/** Whether a value's content does not settle if it is one object with an equal one. */
export function isShareable(value: unknown): value is PyCollection | PyMapping {
  const kind = kindOf(value);
  return kind === "list" || kind === "set" || kind === "dict" || kind === "frozendict";
}

/** Whether a value is text of either representation. */
export function isText(value: unknown): value is string | PyCodePoints {
  return typeof value === "string" || kindOf(value) === "codepoints";
}

const PLAIN_NAN_BITS = 0x7ff8000000000000n;
const scratch = new DataView(new ArrayBuffer(8));

export function floatBits(value: PyFloat): bigint {
  if (typeof value !== "number") return value.bits;
  if (Number.isNaN(value)) return PLAIN_NAN_BITS;
  scratch.setFloat64(0, value);
  return scratch.getBigUint64(0);
}

export function floatFromBits(bits: bigint): PyFloat {
  scratch.setBigUint64(0, bits);
  const value = scratch.getFloat64(0);
  return Number.isNaN(value) && bits !== PLAIN_NAN_BITS ? { kind: "nan", bits } : value;
}

/** Whether 2.7 holds the number as an `int`, on a 64-bit build, rather than as a `long`. */
export function fitsMachineInt(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}
