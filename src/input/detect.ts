// Which versions a code object with no trustworthy header could be from.

import { InstructionCursor } from "../code/decode.js";
import { findLineStarts } from "../dis/line-starts.js";
import { FormatError } from "../errors.js";
import type { Rule } from "../ir/flat.js";
import { CodeObject } from "../marshal/code-object.js";
import { readMarshal } from "../marshal/reader.js";
import type { MarshalLayout } from "../marshal/tags.js";
import { reachableProblems, verify } from "../verify/verify.js";
import { identifyMagic } from "../versions/magic.js";
import { allVersions, type Version, versions } from "../versions/version.js";
import { fitsCompiler } from "./habits.js";
import { checkFunctionSizes } from "./limits.js";
import { startsWithCode } from "./names.js";

export interface Reading {
  readonly code: CodeObject;
  readonly layout: MarshalLayout;
  readonly trailing: Uint8Array;
}

const OTHERS = allVersions.filter(
  (version) => !versions.includes(version) && identifyMagic(version.magic)?.version === version,
);
/**
 * The likeliest first. Of today's versions that is the oldest, since a newer compiler tends to use its new opcodes.
 * Of the older ones it is the newest, since more files are left of it.
 */
export const BY_LIKELIHOOD = [
  ...versions,
  ...OTHERS.filter(({ implementation }) => implementation === "CPython").reverse(),
  ...OTHERS.filter(({ implementation }) => implementation !== "CPython").reverse(),
];

/** Twice the longest header: an extractor may put a second one in front of the first. */
const MAX_HEADER_SIZE = 32;

/** Where in a file a code object may start. */
export const codeOffsets = (bytes: Uint8Array): number[] =>
  Array.from({ length: MAX_HEADER_SIZE + 1 }, (_, at) => at).filter((at) => startsWithCode(bytes, at));

/** The code object at an offset as one version would read it, or the error that it would get. */
export function readAs(bytes: Uint8Array, offset: number, version: Version): Reading | FormatError {
  try {
    const { value, end, layout } = readMarshal(bytes, version, { offset });
    if (!(value instanceof CodeObject)) return new FormatError("type", "the data is not a code object", { offset });
    checkFunctionSizes(value, bytes.length);
    return { code: value, layout, trailing: bytes.subarray(end) };
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}

/** Whether the verifier finds nothing in it. */
const isSound = (module: CodeObject): boolean => verify(module).length === 0;

/** Whether it is sound apart from junk that never runs. */
export const runsSoundly = (module: CodeObject): boolean =>
  [...new Set(module.walk())].every((code) => reachableProblems(code).length === 0);

/** Of the functions. A few bad ones are damage or obfuscation, and for the verifier to report. */
const REMAPPED_SHARE = 0.5;
/** Only instructions that make sense get far enough to break these. */
const SLIPS: readonly Rule[] = ["null-slot", "operand", "stack-size", "unbound-local", "unsafe-borrow"];

/** Whether most of its functions are invalid in ways that a slip in editing does not explain. */
export function seemsRemapped(module: CodeObject): boolean {
  const faults = [...new Set(module.walk())].map(reachableProblems);
  const broken = faults.filter((problems) => problems.length > 0);
  if (broken.length === 1 && SLIPS.includes(broken[0][0].rule)) return false;
  return broken.length >= REMAPPED_SHARE * faults.length;
}

/** The readings that are sound, or else those that are sound apart from junk that never runs. */
export function validReadings(readings: readonly Reading[]): Reading[] {
  const sound = readings.filter(({ code }) => isSound(code));
  return sound.length > 0 ? sound : readings.filter(({ code }) => runsSoundly(code));
}

/** The valid readings, narrowed to those that their version's compiler could have written, if there are any. */
export function bestReadings(readings: readonly Reading[]): Reading[] {
  const valid = validReadings(readings);
  const typical = valid.length > 1 ? valid.filter(({ code }) => fitsCompiler(code)) : [];
  const best = typical.length > 0 ? typical : valid;
  // Code with none of PyPy's opcodes is CPython's, whoever wrote it.
  const plain = best.filter(({ code }) => code.version.implementation === "CPython");
  return plain.length > 0 ? plain : best;
}

/** What a listing shows, without the ways in which each version's `dis` words it. */
function gistOf(module: CodeObject): string {
  const parts: unknown[] = [];
  for (const code of module.walk()) {
    for (const cursor = new InstructionCursor(code.code, code.version); cursor.next(); ) {
      const { name, argKind, flagBits, choices } = cursor.opcode;
      const index = cursor.arg >>> flagBits;
      parts.push(name, argKind === "jump" ? cursor.target : argKind === "choice" ? choices[index] : index);
    }
    for (const { offset, line } of findLineStarts(code)) parts.push(offset, line);
  }
  return parts.join();
}

/** Whether all readings show the same instructions, arguments and lines. */
export const agree = (readings: readonly Reading[]): boolean =>
  new Set(readings.map(({ code }) => gistOf(code))).size < 2;

/** The names of the other versions that fit. PyPy has most of CPython's bytecode, and is not worth naming beside it. */
export const rivalsOf = (chosen: Version, fits: readonly { readonly version: Version }[]): string[] =>
  fits.flatMap(({ version }) =>
    version !== chosen && version.implementation === chosen.implementation ? version.name : [],
  );
