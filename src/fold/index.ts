// Python's operators on constants. Each function gives `undefined`, "no result", for whatever would raise, warn or
// grow huge, and for whatever depends on the build or the options of the interpreter.
import { expectArgument } from "../arguments.js";
import { isTuple, type PyValue } from "../marshal/values.js";
import type { Version } from "../versions/version.js";
import { contains, equal, identical, order } from "./comparisons.js";
import { numberOperation, signOperation } from "./numbers.js";
import { isOperand } from "./operands.js";
import { sequenceOperation, subscript } from "./sequences.js";

export const UNARY_OPERATORS = ["+", "-", "~", "not"] as const;
export const BINARY_OPERATORS = ["+", "-", "*", "/", "//", "%", "**", "<<", ">>", "&", "|", "^", "@"] as const;
export const COMPARISONS = ["<", "<=", "==", "!=", ">", ">=", "is", "is not", "in", "not in"] as const;

export type UnaryOperator = (typeof UNARY_OPERATORS)[number];
/** `left + right`, with any operator. `/` is true division, also on 2.7. */
export type BinaryOperator = (typeof BINARY_OPERATORS)[number];
export type Comparison = (typeof COMPARISONS)[number];

/** `bool(value)`, for immutable values. */
export function truthOf(value: PyValue): boolean | undefined {
  if (typeof value === "number") return value !== 0;
  if (typeof value === "boolean" || typeof value === "bigint" || typeof value === "string") return Boolean(value);
  if (value === null) return false;
  if (isTuple(value) || value instanceof Uint8Array) return value.length > 0;
  switch (value?.kind) {
    case "long":
      return value.value !== 0n;
    case "complex":
      return value.real !== 0 || value.imag !== 0;
    case "frozenset":
      return value.items.length > 0;
    case "codepoints":
    case "nan":
    case "Ellipsis":
      return true;
    default:
      return undefined;
  }
}

const negated = (truth: boolean | undefined): boolean | undefined => (truth === undefined ? undefined : !truth);

/** The result of a unary operator on a constant, or `undefined` where it is not sure. */
export function foldUnary(operator: string, operand: PyValue, version: Version): PyValue | undefined {
  expectArgument("foldUnary", version, "version");
  if (operator === "not") return negated(truthOf(operand));
  if (operator !== "+" && operator !== "-" && operator !== "~") return undefined;
  return isOperand(operand, version) ? signOperation(operator, operand, version) : undefined;
}

/** The result of an operator on constants. It takes every choice of `BINARY_OP`: `+=` is `+` on constants, and `[]` is a subscript. */
export function foldBinary(operator: string, left: PyValue, right: PyValue, version: Version): PyValue | undefined {
  expectArgument("foldBinary", operator, "string");
  expectArgument("foldBinary", version, "version");
  if (operator === "[]") return foldSubscript(left, right, version);
  if (!isOperand(left, version) || !isOperand(right, version)) return undefined;
  const plain = operator.replace(/=$/, "");
  return numberOperation(plain, left, right, version) ?? sequenceOperation(plain, left, right);
}

/** `container[key]`, where the key is an integer or a slice. */
export function foldSubscript(container: PyValue, key: PyValue, version: Version): PyValue | undefined {
  expectArgument("foldSubscript", version, "version");
  return isOperand(container, version) ? subscript(container, key, version) : undefined;
}

/** The result of a comparison of constants, or `undefined` where it is not sure. */
export function foldCompare(operator: string, left: PyValue, right: PyValue, version: Version): boolean | undefined {
  expectArgument("foldCompare", version, "version");
  if (!isOperand(left, version) || !isOperand(right, version)) return undefined;
  switch (operator) {
    case "==":
      return equal(left, right);
    case "!=":
      return negated(equal(left, right));
    case "is":
      return identical(left, right);
    case "is not":
      return negated(identical(left, right));
    case "in":
      return contains(right, left, version);
    case "not in":
      return negated(contains(right, left, version));
  }
  const sign = order(left, right);
  return sign === undefined ? undefined : { "<": sign < 0, "<=": sign <= 0, ">": sign > 0, ">=": sign >= 0 }[operator];
}
