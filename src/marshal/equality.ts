import { CodeError } from "../errors.js";
import { sameBytes } from "./bytes.js";
import { CODE_FIELDS } from "./code-object.js";
import { MAX_DEPTH, TOO_DEEP } from "./tags.js";
import { decodeLatin1 } from "./text.js";
import { fitsMachineInt, floatBits, isTuple, kindOf, type PyHandle, type PyValue } from "./values.js";

function keysOf(items: readonly PyValue[], depth: number): string[] {
  if (depth >= MAX_DEPTH) throw new CodeError(TOO_DEEP);
  const keys: string[] = [];
  for (let index = 0; index < items.length; index++) keys.push(keyAt(items[index], depth + 1));
  return keys;
}

/** A string that two values share exactly when they are the same value of the same type. */
export function valueKey(value: PyValue): string {
  return keyAt(value, 0);
}

function keyAt(value: PyValue, depth: number): string {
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
  if (isTuple(value)) return `(${keysOf(value, depth)})`;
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
      return `[${keysOf(value.items, depth)}]`;
    case "set":
    case "frozenset":
      return `${value.kind}(${keysOf(value.items, depth).sort()})`;
    case "dict":
    case "frozendict":
      return `${value.kind}(${keysOf(value.entries.flat(), depth)})`;
    case "slice":
      return `slice(${keysOf([value.start, value.stop, value.step], depth)})`;
    case "Ellipsis":
    case "StopIteration":
      return value.kind;
    case "handle":
      return `h${value.id}`;
    case "code":
      return `code${value.version}(${keysOf(
        CODE_FIELDS.map((field) => value[field]),
        depth,
      )})`;
    default:
      throw notAValue(value);
  }
}

export function notAValue(value: unknown): CodeError {
  if (kindOf(value) === "handle") {
    const subject = `a live ${(value as PyHandle).typeName} object`;
    return new CodeError(`${subject} cannot be written to a file; it works only in the interpreter that holds it`);
  }
  const description = typeof value === "object" ? `an object of class ${value?.constructor?.name}` : typeof value;
  return new CodeError(`${description} is not a Python value that marshal can hold`);
}

/**
 * Whether two values are interchangeable as constants. Unlike Python's `==`, it tells `1`, `1.0` and `True` apart,
 * and `0.0` from `-0.0`, and finds a NaN equal to itself. Code objects are compared in every field.
 */
export function sameValue(left: PyValue, right: PyValue): boolean {
  if (Object.is(left, right)) return true;
  if (left instanceof Uint8Array && right instanceof Uint8Array) return sameBytes(left, right);
  return (typeof left === "object" || typeof right === "object") && valueKey(left) === valueKey(right);
}
