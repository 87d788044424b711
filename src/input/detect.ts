// Which versions a code object with no trustworthy header could be from.
import { FormatError } from "../errors.js";
import { CodeObject } from "../marshal/code-object.js";
import { readMarshal } from "../marshal/reader.js";
import type { MarshalLayout } from "../marshal/tags.js";
import type { Version } from "../versions/version.js";
import { looksOrdinary } from "./intact.js";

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

export const isSound = (code: CodeObject): boolean => looksOrdinary(code);
export const unsoundShare = (code: CodeObject): number => (looksOrdinary(code) ? 0 : 1);
export const agree = (_a: CodeObject, _b: CodeObject): boolean => false;
