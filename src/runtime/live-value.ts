// Values on their way into an interpreter, where JavaScript's own collections stand for Python's.
import { CodeObject } from "../marshal/code-object.js";
import { isTuple, kindOf, type PyValue } from "../marshal/values.js";
import { Handle } from "./handle.js";

/** A `PyValue`, or at any depth a `Map` or a plain object for a dict, or a `Set` for a set. */
export type LiveValue =
  | PyValue
  | readonly LiveValue[]
  | ReadonlyMap<LiveValue, LiveValue>
  | ReadonlySet<LiveValue>
  | { readonly [key: string]: LiveValue };

/** The fields that go with each `kind`, so that `{ kind: "list", length: 3 }` can be a dict. */
const TAGGED_FIELDS: ReadonlyMap<unknown, string> = new Map([
  ...["list", "set", "frozenset"].map((kind) => [kind, "items"] as const),
  ...["dict", "frozendict"].map((kind) => [kind, "entries"] as const),
  ["long", "value"],
  ["nan", "bits"],
  ["complex", "imag"],
  ["codepoints", "points"],
  ["slice", "step"],
  ["handle", "typeName"],
  ["Ellipsis", "kind"],
  ["StopIteration", "kind"],
]);

function isPlainData(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  const field = TAGGED_FIELDS.get(kindOf(value));
  return (prototype === null || Object.getPrototypeOf(prototype) === null) && !(field && field in value);
}

/** The tagged form of one of JavaScript's collections, whose members are yet to be converted; any other as it is. */
export function tagged(value: LiveValue & object): PyValue {
  if (isTuple(value) || value instanceof CodeObject || value instanceof Handle) return value;
  if (value instanceof Map) return { kind: "dict", entries: [...value] };
  if (value instanceof Set) return { kind: "set", items: [...value] };
  return isPlainData(value)
    ? { kind: "dict", entries: Object.entries(value) as [string, PyValue][] }
    : (value as PyValue);
}
