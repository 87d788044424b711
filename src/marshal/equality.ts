import { CodeError } from "../errors.js";
import { CODE_FIELDS } from "./code-object.js";
import { decodeLatin1 } from "./text.js";
import { fitsMachineInt, floatBits, isTuple, type PyValue } from "./values.js";

const keysOf = (items: readonly PyValue[]): string[] => items.map(valueKey);

/** A string that two values share exactly when they are the same value of the same type. */
export function valueKey(value: PyValue): string {
  switch (typeof value) {
    case "string":
      return `s${value.length}:${value}`;
    case "bigint":
      return `i${value.toString(16)}`;
    case "number":
      return `f${floatBits(value)}`;
    case "boolean":
      return value ? "T" : "F";
  }
  if (value === null) return "N";
  if (isTuple(value)) return `(${keysOf(value)})`;
  if (value instanceof Uint8Array) return `b${value.length}:${decodeLatin1(value)}`;
  switch (value?.kind) {
    case "long":
      return `${fitsMachineInt(value.value) ? "l" : "i"}${value.value.toString(16)}`;
    case "nan":
      return `f${value.bits}`;
    case "complex":
      return `j${floatBits(value.real)}+${floatBits(value.imag)}`;
    case "codepoints":
      return `u(${value.points})`;
    case "list":
      return `[${keysOf(value.items)}]`;
    case "set":
    case "frozenset":
      return `${value.kind}(${keysOf(value.items).sort()})`;
    case "dict":
    case "frozendict":
      return `${value.kind}(${keysOf(value.entries)})`;
    case "slice":
      return `slice(${keysOf([value.start, value.stop, value.step])})`;
    case "Ellipsis":
    case "StopIteration":
      return value.kind;
    case "code":
      return `code${value.version}(${keysOf(CODE_FIELDS.map((field) => value[field]))})`;
    default:
      throw notAValue(value);
  }
}

export function notAValue(value: unknown): CodeError {
  const description = typeof value === "object" ? `an object of class ${value?.constructor?.name}` : typeof value;
  return new CodeError(`${description} is not a Python value that marshal can hold`);
}

/**
 * Whether two values are interchangeable as constants. Unlike Python's `==`, it tells `1`, `1.0` and `True` apart,
 * and `0.0` from `-0.0`, and finds a NaN equal to itself. Code objects are compared in every field.
 */
export function sameValue(left: PyValue, right: PyValue): boolean {
  if (Object.is(left, right)) return true;
  return (typeof left === "object" || typeof right === "object") && valueKey(left) === valueKey(right);
}
