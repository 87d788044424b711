import { codePointsOf, textFromCodePoints } from "../marshal/text.js";
import { isText, isTuple, kindOf, type PyCodePoints, type PyValue } from "../marshal/values.js";
import type { Version } from "../versions/version.js";

/** No result is larger than these. */
export const LIMITS = { integerBits: 1024, textLength: 4096, tupleItems: 256 } as const;

const SURROGATE = /[\ud800-\udfff]/;

/** Whether a value is immutable and behaves alike on every build of the version. */
export function isOperand(value: PyValue | undefined, version: Version): boolean {
  if (value === undefined) return false;
  // In a container, a NaN is equal to the same object and to no other.
  if (typeof value === "number") return !Number.isNaN(value);
  // The length of such a string depends on the build.
  if (typeof value === "string") return !version.features.hasNarrowBuilds || !SURROGATE.test(value);
  if (typeof value !== "object") return typeof value === "boolean" || typeof value === "bigint";
  if (value === null || value instanceof Uint8Array) return true;
  if (isTuple(value)) return value.every((item) => isOperand(item, version));
  switch (value.kind) {
    case "long":
    case "Ellipsis":
      return true;
    case "codepoints":
      return !version.features.hasNarrowBuilds;
    case "complex":
      return isOperand(value.real, version) && isOperand(value.imag, version);
    case "frozenset":
      return isOperand(value.items, version);
    default:
      return false;
  }
}

/** The value of an int, a long or a bool. */
export function integerOf(value: PyValue): bigint | undefined {
  if (typeof value === "bigint") return value;
  if (typeof value === "boolean") return BigInt(value);
  return kindOf(value) === "long" ? (value as { value: bigint }).value : undefined;
}

/** An integer that every build can use as an index or a count. */
export function indexOf(value: PyValue): number | undefined {
  const integer = integerOf(value);
  return integer !== undefined && BigInt.asIntN(32, integer) === integer ? Number(integer) : undefined;
}

/** Text, bytes and tuples, seen alike. */
export type Sequence =
  | { readonly type: "text" | "bytes"; readonly items: readonly number[] }
  | { readonly type: "tuple"; readonly items: readonly PyValue[] };

export function sequenceOf(value: PyValue): Sequence | undefined {
  if (isText(value)) return { type: "text", items: codePointsOf(value as string | PyCodePoints) };
  if (value instanceof Uint8Array) return { type: "bytes", items: [...value] };
  return isTuple(value) ? { type: "tuple", items: value } : undefined;
}

function weightOf(value: PyValue): number {
  return isTuple(value) ? value.reduce((sum: number, item) => sum + weightOf(item), 1) : 1;
}

/** A sequence of the given type, unless it is too large. */
export function sequenceFrom(type: Sequence["type"], items: readonly PyValue[]): PyValue | undefined {
  if (type === "tuple") return weightOf(items) - 1 <= LIMITS.tupleItems ? items : undefined;
  if (items.length > LIMITS.textLength) return undefined;
  return type === "text" ? textFromCodePoints(items as number[]) : Uint8Array.from(items as number[]);
}
