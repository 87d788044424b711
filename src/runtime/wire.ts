// Requests and replies are marshal data, because that needs no import on Python's side.
import { readMarshal } from "../marshal/reader.js";
import { decodeLatin1 } from "../marshal/text.js";
import { isTuple, type PyValue } from "../marshal/values.js";
import { writeMarshal } from "../marshal/writer.js";
import type { Version } from "../versions/version.js";
import { InterpreterError } from "./errors.js";
import type { LiveValue } from "./live-value.js";

/** Marks a Python value in a request, as against the envelope's own data. */
class Live {
  readonly value: LiveValue;

  constructor(value: LiveValue) {
    this.value = value;
  }
}

export const live = (value: LiveValue): Live => new Live(value);

/** Values by their names. */
export type Variables = Readonly<Record<string, LiveValue>> | ReadonlyMap<string, LiveValue>;

export function liveNames(values: Variables | undefined): Wire {
  if (!values) return undefined;
  if (typeof values !== "object" || Array.isArray(values))
    throw new InterpreterError("variables and keywords go in an object or a Map, as in { x: 1n }");
  const entries = values instanceof Map ? [...values] : Object.entries(values);
  return Object.fromEntries(entries.map(([name, value]) => [name, live(value)]));
}

/** `what` names the values in an error. Python would take a string or a dict for a sequence of them. */
export function liveList(values: readonly LiveValue[], what: string): Live {
  if (!Array.isArray(values)) throw new InterpreterError(`${what} go in an array, even if there is one: [value]`);
  return live(values);
}

/** A Python value in transit: marshal data, and whether it has handles in it. */
export type Packed = readonly [data: Uint8Array, hasHandles: boolean];

export type NamedValues = readonly (readonly [name: string, value: Packed])[];

/** The envelope's data. A number is an int. */
export type Wire =
  undefined | null | boolean | number | string | Uint8Array | Live | readonly Wire[] | { readonly [key: string]: Wire };

function toValue(data: Wire, pack: (value: LiveValue) => Packed): PyValue {
  if (data === undefined || data === null) return null;
  if (typeof data === "number") return BigInt(data);
  if (typeof data !== "object" || data instanceof Uint8Array) return data;
  if (data instanceof Live) return pack(data.value);
  if (Array.isArray(data)) return data.map((item) => toValue(item, pack));
  return { kind: "dict", entries: Object.entries(data).map(([key, value]) => [key, toValue(value, pack)]) };
}

/** 2.7's literals are bytes. */
export const asText = (value: unknown): string => (value instanceof Uint8Array ? decodeLatin1(value) : String(value));

function fromValue(value: PyValue): Wire {
  if (typeof value === "bigint") return Number(value);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (isTuple(value)) return value.map(fromValue);
  switch (value.kind) {
    case "list":
      return value.items.map(fromValue);
    case "long":
      return Number(value.value);
    case "codepoints":
      return value.points.map((point) => String.fromCodePoint(point)).join("");
    case "dict":
      return Object.fromEntries(value.entries.map(([key, item]) => [asText(key), fromValue(item)]));
    default:
      throw new TypeError(`the agent sent a ${value.kind}`);
  }
}

export function encodeWire(data: Wire, version: Version, pack: (value: LiveValue) => Packed): Uint8Array {
  return writeMarshal(toValue(data, pack), version);
}

export function decodeWire(bytes: Uint8Array, version: Version): Wire {
  return fromValue(readMarshal(bytes, version).value);
}
