import { kindOf, type PySlice, type PyValue } from "../marshal/values.js";
import type { Version } from "../versions/version.js";
import { indexOf, LIMITS, type Sequence, sequenceFrom, sequenceOf } from "./operands.js";

function repeat({ type, items }: Sequence, times: PyValue): PyValue | undefined {
  const count = indexOf(times);
  if (count === undefined) return undefined;
  const length = items.length * Math.max(count, 0);
  if (length > LIMITS.textLength) return undefined;
  const repeated = Array.from({ length }, (_, at) => items[at % items.length]);
  return sequenceFrom(type, repeated);
}

/** Concatenation and repetition. */
export function sequenceOperation(operator: string, left: PyValue, right: PyValue): PyValue | undefined {
  const [first, second] = [sequenceOf(left), sequenceOf(right)];
  if (operator === "*") return first ? repeat(first, right) : second && repeat(second, left);
  if (operator !== "+" || !first || first.type !== second?.type) return undefined;
  return sequenceFrom(first.type, [...first.items, ...second.items]);
}

/** Which items a slice takes of a sequence of `size` items. */
export function sliceRange(slice: PySlice, size: number): { from: number; step: number; length: number } | undefined {
  const [start, stop, given] = [slice.start, slice.stop, slice.step].map((part) =>
    part === null ? null : indexOf(part),
  );
  if (start === undefined || stop === undefined || given === undefined || given === 0) return undefined;
  const step = given ?? 1;
  const [lowest, highest] = step > 0 ? [0, size] : [-1, size - 1];
  const bound = (index: number | null, omitted: number): number =>
    index === null ? omitted : Math.min(Math.max(index < 0 ? index + size : index, lowest), highest);
  const from = bound(start, step > 0 ? lowest : highest);
  const length = Math.max(Math.ceil((bound(stop, step > 0 ? highest : lowest) - from) / step), 0);
  return { from, step, length };
}

function sliceOf({ type, items }: Sequence, slice: PySlice): PyValue | undefined {
  const range = sliceRange(slice, items.length);
  if (!range) return undefined;
  const { from, step, length } = range;
  const picked = Array.from({ length }, (_, at) => items[from + at * step]);
  return sequenceFrom(type, picked);
}

export function subscript(container: PyValue, key: PyValue, version: Version): PyValue | undefined {
  const sequence = sequenceOf(container);
  if (!sequence) return undefined;
  if (kindOf(key) === "slice") return sliceOf(sequence, key as PySlice);
  const index = indexOf(key);
  const item = index === undefined ? undefined : sequence.items.at(index);
  if (item === undefined || sequence.type === "tuple") return item;
  return sequence.type === "bytes" && !version.features.strIsBytes
    ? BigInt(item as number)
    : sequenceFrom(sequence.type, [item]);
}
