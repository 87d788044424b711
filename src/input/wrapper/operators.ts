// Operators on sequences of any size. Arithmetic and comparisons are src/fold's.
import { foldBinary, foldCompare } from "../../fold/index.js";
import { sliceRange } from "../../fold/sequences.js";
import { encodeLatin1 } from "../../marshal/text.js";
import type { PyLong, PySlice, PyValue } from "../../marshal/values.js";
import {
  byteString,
  bytesOf,
  charactersOf,
  describe,
  type Host,
  integerOf,
  intOf,
  is,
  isScalar,
  isTuple,
  itemsOf,
  keyOf,
  undecided,
  unfit,
  type Value,
} from "./values.js";

const SURROGATE = /[\ud800-\udfff]/;
const isString = (value: Value): value is string | Uint8Array =>
  typeof value === "string" || value instanceof Uint8Array;
const isSequence = (value: Value): boolean => isString(value) || isTuple(value) || is(value, "list", "bytearray");

/** A result of src/fold as a value of ours. */
export function folded(result: PyValue | undefined, operator: string): Value {
  const value =
    (result as PyLong | undefined)?.kind === "long" ? (result as PyLong).value : (result as Value | undefined);
  if (value === undefined || !isScalar(value)) return undecided(`the result of ${operator} cannot be worked out`);
  return typeof value === "bigint" && value >= 0n && value < 256n ? intOf(Number(value)) : value;
}

/** The same kind of sequence with other items. */
const like = (model: Value, items: Value[]): Value =>
  is(model, "list", "bytearray") ? { kind: model.kind, items } : items;

/** How much of each buffer is in use. Bytes that end there can grow in place, so `data += byte` takes linear time. */
const filled = new WeakMap<ArrayBufferLike, number>();

function joinBytes(left: Uint8Array, right: Uint8Array, { budget }: Host): Uint8Array {
  const size = left.length + right.length;
  const hasRoom = left.byteOffset === 0 && filled.get(left.buffer) === left.length && size <= left.buffer.byteLength;
  budget.allocate(size, hasRoom ? right.length : 1.5 * size);
  const whole = new Uint8Array(hasRoom ? left.buffer : new ArrayBuffer(Math.ceil(1.5 * size)), 0, size);
  if (!hasRoom) whole.set(left);
  whole.set(right, left.length);
  filled.set(whole.buffer, size);
  return whole;
}

function concatenate(left: Value, right: Value, host: Host): Value {
  if (left instanceof Uint8Array && typeof right !== "string") return joinBytes(left, bytesOf(right, host), host);
  if (isString(left) && isString(right) && (typeof left === typeof right || host.version.features.strIsBytes)) {
    const [first, second] = [left, right].map((part) => (typeof part === "string" ? part : charactersOf(part, host)));
    host.budget.allocate(first.length + second.length, second.length);
    return first + second;
  }
  if (is(left, "bytearray")) return like(left, [...itemsOf(left, host), ...Array.from(bytesOf(right, host), intOf)]);
  if (isString(left) || describe(left) !== describe(right)) return unfit(right, describe(left));
  return like(left, itemsOf(left, host).concat(itemsOf(right, host)));
}

function repeat(sequence: Value, times: Value, host: Host): Value {
  const count = Math.max(integerOf(times), 0);
  if (isString(sequence)) {
    host.budget.allocate(Math.max(sequence.length, 1) * count);
    const text = charactersOf(sequence, host).repeat(count);
    return typeof sequence === "string" ? text : encodeLatin1(text);
  }
  const items = itemsOf(sequence, host);
  host.budget.allocate(8 * items.length * count, 64 * items.length * count);
  return like(
    sequence,
    Array.from({ length: items.length * count }, (_, at) => items[at % items.length]),
  );
}

/** `str(value)`, for the values whose text is the same on every version. */
export function plainText(value: Value | undefined, host: Host): string {
  if (typeof value === "bigint") return String(value);
  return typeof value === "string" || (value instanceof Uint8Array && host.version.features.strIsBytes)
    ? charactersOf(value, host)
    : unfit(value, "text");
}

export function characterOf(point: number): string {
  const isPlain = point >= 0 && point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
  return isPlain ? String.fromCodePoint(point) : undecided("a character is out of range");
}

/** `template % values`, with `%s`, `%d` and `%c`. */
function interpolate(template: string | Uint8Array, values: Value, host: Host): Value {
  const pending = isTuple(values) ? values.toReversed() : [values];
  let size = 0;
  const text = charactersOf(template, host).replace(/%(.?)/gs, (_, letter) => {
    if (letter === "%") return "%";
    const value = pending.pop();
    if (!/[sdc]/.test(letter) || (letter === "d" && typeof value !== "bigint"))
      undecided(`the format %${letter} is not evaluated`);
    if (letter === "c") host.step("character codes");
    const part = letter === "c" && typeof value === "bigint" ? characterOf(Number(value)) : plainText(value, host);
    size += part.length;
    host.budget.allocate(size, 0);
    return part;
  });
  if (pending.length > 0) undecided("a format has too many values");
  return typeof template === "string" ? text : encodeLatin1(text);
}

export function binary(operator: string, left: Value, right: Value, host: Host): Value {
  if (operator === "+" && isSequence(left)) return concatenate(left, right, host);
  if (operator === "*" && isSequence(left)) return repeat(left, right, host);
  if (operator === "*" && isSequence(right)) return repeat(right, left, host);
  if (operator === "%" && isString(left)) return interpolate(left, right, host);
  if (!isScalar(left) || !isScalar(right)) return unfit(isScalar(left) ? right : left, "a number");
  if (operator === "^") host.step("XOR");
  const floors =
    operator === "/" &&
    host.version.features.hasClassicDivision &&
    typeof left === "bigint" &&
    typeof right === "bigint";
  return folded(foldBinary(floors ? "//" : operator, left, right, host.version), operator);
}

export function compare(operator: string, left: Value, right: Value, host: Host): boolean {
  if (operator.endsWith("in") && !isString(right)) {
    const has =
      is(right, "dict") && !right.isSpoilt
        ? right.entries.has(keyOf(left, host))
        : itemsOf(right, host).some((item) => compare("==", left, item, host));
    return has === (operator === "in");
  }
  if (!isScalar(left) || !isScalar(right)) return unfit(isScalar(left) ? right : left, "a plain value");
  host.budget.spend((isString(left) ? left.length : 0) + (isString(right) ? right.length : 0));
  return folded(foldCompare(operator, left, right, host.version), operator) as boolean;
}

/** The items without a copy, where that is possible. */
function indexable(value: Value, host: Host): ArrayLike<Value | number> {
  if (value instanceof Uint8Array || isTuple(value) || (is(value, "list", "bytearray") && !value.isSpoilt))
    return is(value, "list", "bytearray") ? value.items : value;
  if (typeof value === "string" && !hasSurrogates(value, host)) return value;
  return is(value, "iterator", "dict") ? unfit(value, "a sequence") : itemsOf(value, host);
}

/** A loop indexes the same few strings again and again. */
const lastSearched: [text: string, has: boolean][] = [];

function hasSurrogates(text: string, { budget }: Host): boolean {
  if (text.length < 256) return SURROGATE.test(text);
  const known = lastSearched.find(([each]) => each === text);
  if (known) return known[1];
  budget.allocate(text.length);
  lastSearched.unshift([text, SURROGATE.test(text)]);
  lastSearched.length = Math.min(lastSearched.length, 4);
  return lastSearched[0][1];
}

export const lengthOf = (value: Value, host: Host): number =>
  (is(value, "dict") ? itemsOf(value, host) : indexable(value, host)).length;

export function slice(value: Value, bounds: readonly Value[], host: Host): Value {
  const items = indexable(value, host);
  for (const bound of bounds) if (bound !== null) integerOf(bound);
  const [start, stop, stride] = bounds;
  const { from, step, length } =
    sliceRange({ kind: "slice", start, stop, step: stride } as PySlice, items.length) ??
    undecided("a slice is out of range");
  host.budget.spend(step === 1 ? 4 : 30);
  if (step < 0) host.step("reversal");
  if (step === 1 && isString(items as Value))
    return typeof items === "string"
      ? items.slice(from, from + length)
      : (items as Uint8Array).subarray(from, from + length);
  const isNarrow = items instanceof Uint8Array || (typeof items === "string" && !/[^\0-\xff]/.test(items));
  if (isNarrow) {
    host.budget.allocate(items.length);
    const source = typeof items === "string" ? encodeLatin1(items) : (items as Uint8Array);
    const picked = new Uint8Array(length).map((_, at) => source[from + at * step]);
    return typeof value === "string" ? charactersOf(picked, host) : picked;
  }
  host.budget.spend(length);
  const picked = Array.from({ length }, (_, at) => items[from + at * step] as Value);
  return typeof value === "string" ? picked.join("") : like(value, picked);
}

export function positionIn(length: number, key: Value): number {
  const index = integerOf(key);
  return index >= -length && index < length ? (index + length) % length : undecided("an index is out of range");
}

export function subscript(value: Value, key: Value, host: Host): Value {
  if (is(value, "dict") && !value.isSpoilt) {
    const entry = value.entries.get(keyOf(key, host)) ?? undecided("a key is missing");
    return entry[1];
  }
  const items = indexable(value, host);
  const item = items[positionIn(items.length, key)];
  if (!(value instanceof Uint8Array)) return item;
  return host.version.features.strIsBytes ? byteString(item as number) : intOf(item as number);
}
