// Bytes as text, and the one kind of constant that is stored as its bytes.
import { FormatError } from "../errors.js";
import { CodeObject } from "../marshal/code-object.js";
import { readMarshal } from "../marshal/reader.js";
import { decodeLatin1, encodeLatin1 } from "../marshal/text.js";
import type { Version } from "../versions/version.js";

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function fromHex(text: string): Uint8Array | undefined {
  if (text.length % 2 !== 0 || /[^\da-f]/i.test(text)) return undefined;
  return Uint8Array.from({ length: text.length / 2 }, (_, at) => Number.parseInt(text.slice(2 * at, 2 * at + 2), 16));
}

export const toBase64 = (bytes: Uint8Array): string => btoa(decodeLatin1(bytes));

export function fromBase64(text: string): Uint8Array | undefined {
  try {
    return encodeLatin1(atob(text));
  } catch {
    return undefined;
  }
}

/** The code object that the bytes hold, or why they hold none. */
export function unmarshalCode(bytes: Uint8Array, version: Version): CodeObject | string {
  try {
    const { value, end } = readMarshal(bytes, version);
    return value instanceof CodeObject && end === bytes.length ? value : "the marshal data is not one code object";
  } catch (error) {
    if (error instanceof FormatError) return `in the marshal data, ${error.message}`;
    throw error;
  }
}
