// Which versions a code object with no trustworthy header could be from.

import { qualifiedNames } from "../code/qualified-names.js";
import { disToBytes } from "../dis/listing.js";
import { FormatError } from "../errors.js";
import { sameBytes } from "../marshal/bytes.js";
import { CodeObject } from "../marshal/code-object.js";
import { readMarshal } from "../marshal/reader.js";
import type { MarshalLayout } from "../marshal/tags.js";
import { verify } from "../verify/verify.js";
import type { Version } from "../versions/version.js";

export interface Reading {
  readonly code: CodeObject;
  readonly layout: MarshalLayout;
  readonly trailing: Uint8Array;
}

/** The code object at an offset as one version would read it, or the error that it would get. */
export function readAs(bytes: Uint8Array, offset: number, version: Version): Reading | FormatError {
  try {
    const { value, end, layout } = readMarshal(bytes, version, { offset });
    if (value instanceof CodeObject) return { code: value, layout, trailing: bytes.subarray(end) };
    return new FormatError("type", "the data is not a code object", { offset });
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}

const shares = new WeakMap<CodeObject, number>();

/** The share of its functions in which the verifier finds something. */
export function unsoundShare(code: CodeObject): number {
  let share = shares.get(code);
  if (share === undefined) {
    share = new Set(verify(code).map((problem) => problem.function)).size / new Set(qualifiedNames(code).values()).size;
    shares.set(code, share);
  }
  return share;
}

export const isSound = (code: CodeObject): boolean => unsoundShare(code) === 0;

/** Whether two readings of the same bytes show the same instructions, arguments and lines. */
export const agree = (a: CodeObject, b: CodeObject): boolean => sameBytes(disToBytes(a), disToBytes(b));
