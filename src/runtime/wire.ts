// Requests and replies are marshal data, because that needs no import on Python's side.
import { readMarshal } from "../marshal/reader.js";
import { decodeLatin1 } from "../marshal/text.js";
import { isTuple, type PyValue } from "../marshal/values.js";
import { writeMarshal } from "../marshal/writer.js";
import type { Version } from "../versions/version.js";

/** Marks a Python value in a request, as against the envelope's own data. */
class Live {
  readonly value: PyValue;

  constructor(value: PyValue) {
    this.value = value;
  }
}

export const live = (value: PyValue): Live => new Live(value);

export function liveNames(values: Readonly<Record<string, PyValue>> | undefined): Wire {
  return values && Object.fromEntries(Object.entries(values).map(([name, value]) => [name, live(value)]));
}

/** A Python value in transit: marshal data, and whether it has handles in it. */
export type Packed = readonly [data: Uint8Array, hasHandles: boolean];

export type NamedValues = readonly (readonly [name: string, value: Packed])[];

/** The envelope's data. A number is an int. */
export type Wire =
  undefined | null | boolean | number | string | Uint8Array | Live | readonly Wire[] | { readonly [key: string]: Wire };

function toValue(data: Wire, pack: (value: PyValue) => Packed): PyValue {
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

export function encodeWire(data: Wire, version: Version, pack: (value: PyValue) => Packed): Uint8Array {
  return writeMarshal(toValue(data, pack), version);
}

export function decodeWire(bytes: Uint8Array, version: Version): Wire {
  return fromValue(readMarshal(bytes, version).value);
}
