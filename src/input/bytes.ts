import { decodeName } from "../marshal/text.js";

/** Whether the bytes at `at` are the characters of `signature`, one byte each. */
export function hasSignature(bytes: Uint8Array, signature: string, at = 0): boolean {
  for (let index = 0; index < signature.length; index++) {
    if (bytes[at + index] !== signature.charCodeAt(index)) return false;
  }
  return true;
}

/** The last place from `earliest` on where the signature stands and `accept` agrees, or -1. */
export function findLast(
  bytes: Uint8Array,
  signature: string,
  earliest: number,
  accept: (at: number) => boolean,
): number {
  const first = signature.charCodeAt(0);
  for (
    let at = bytes.lastIndexOf(first);
    at >= Math.max(earliest, 0);
    at = at > 0 ? bytes.lastIndexOf(first, at - 1) : -1
  ) {
    if (hasSignature(bytes, signature, at) && accept(at)) return at;
  }
  return -1;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The name in a field that is filled up with zeros. */
export const paddedName = (field: Uint8Array): string =>
  decodeName(field.includes(0) ? field.subarray(0, field.indexOf(0)) : field);
