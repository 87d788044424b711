// What both formats hold: symbolic code, and the parts of a `.pyc` file around it.
import type { PycHeader } from "../code/pyc.js";
import { CodeError } from "../errors.js";
import { Code } from "../ir/code.js";
import { isInstruction } from "../ir/instruction.js";
import { lift } from "../ir/lift.js";
import { normalize } from "../ir/normalize.js";
import { CodeObject } from "../marshal/code-object.js";
import { MAX_DEPTH } from "../marshal/tags.js";
import { identifyMagic } from "../versions/magic.js";
import { findVersion, supportedRange, type Version, type VersionLike } from "../versions/version.js";
import { excerpt, InputText } from "./errors.js";

/** What a `.pyasm` or JSON text holds. */
export interface CodeDocument {
  readonly code: Code;
  readonly header: PycHeader | undefined;
  /** Bytes after the code in the `.pyc` file. */
  readonly trailing: Uint8Array | undefined;
}

/** Code of either level, alone or with the rest of its file, as `readPyc` and `fromAssembly` give it. */
export type CodeInput =
  | Code
  | CodeObject
  | {
      readonly code: Code | CodeObject;
      readonly header?: PycHeader | undefined;
      readonly trailing?: Uint8Array | undefined;
    };

export interface WriteListingOptions {
  /** Leaves out what only serialisation needs, as `normalize` does. */
  readonly normalize?: boolean | undefined;
}

export interface ReadListingOptions {
  /** The version of a text that does not name its own. */
  readonly python?: VersionLike | undefined;
  /** Names the text in errors. */
  readonly file?: string | undefined;
}

/** Before 3.11 a line table takes two bytes for each 127 lines of a step, so a short text could ask for gigabytes. */
const MAX_LINE_STEPS = { inAll: 2 ** 24, morePerInstruction: 2 ** 14 };

/** What a reader needs, and what it has used of the limits. */
export class Reading {
  readonly source: InputText;
  readonly python: VersionLike | undefined;
  /** Sets each instruction's `offset` to its place in the text, which the assembler's errors then carry. */
  readonly marksPlaces: boolean;
  private lineSteps = 0;

  constructor(text: string, { python, file }: ReadListingOptions, marksPlaces: boolean) {
    this.source = new InputText(text, file);
    this.python = python;
    this.marksPlaces = marksPlaces;
  }

  /** Counts the steps between the code's lines, and `more`. */
  countLineSteps({ version, firstLine, body }: Code, at: number | undefined, more = 0): void {
    if (version.lineFormat === "locations" || version.lineFormat === "varints") return;
    let line = firstLine;
    this.lineSteps += more;
    for (const item of body) {
      if (!isInstruction(item) || !item.position) continue;
      this.lineSteps += Math.abs(item.position.line - line) - MAX_LINE_STEPS.morePerInstruction;
      line = item.position.line;
    }
    if (this.lineSteps > MAX_LINE_STEPS.inAll)
      this.source.fail(at, "the line numbers are too far apart for a line table");
  }
}

/** Code and its table of constants each take one of marshal's levels. */
export const MAX_CODE_DEPTH = MAX_DEPTH / 2;

export function documentOf(input: CodeInput, options: WriteListingOptions): CodeDocument {
  const file: Exclude<CodeInput, Code | CodeObject> =
    input instanceof Code || input instanceof CodeObject ? { code: input } : input;
  const code = file?.code instanceof CodeObject ? lift(file.code) : file?.code;
  if (!(code instanceof Code)) throw new CodeError("expected a Code, a CodeObject, or an object with one as its code");
  const trailing = file.trailing?.length ? file.trailing : undefined;
  const { magic, release } = code.version;
  // Only its magic number tells an early build from its release.
  const header = withMagic(file.header, magic === release.magic ? undefined : magic);
  return { code: options.normalize ? normalize(code) : code, header, trailing };
}

export function checkFormatVersion(found: number, known: number, source: InputText, at: number | undefined): void {
  if (found <= known) return;
  source.fail(
    at,
    `this is version ${found} of the format, and this pyckit reads up to ${known}; upgrade pyckit`,
    "version",
  );
}

export function namedVersion(name: string, source: InputText, at: number | undefined): Version {
  return (
    findVersion(name) ??
    source.fail(at, `${excerpt(name)} is not a supported Python version; pyckit knows ${supportedRange}`)
  );
}

/** The build of a version that a magic number stands for. */
export function namedBuild(
  version: Version,
  magic: number | undefined,
  source: InputText,
  at: number | undefined,
): Version {
  const build = magic === undefined ? version : identifyMagic(magic)?.version;
  return build?.release === version.release
    ? build
    : source.fail(at, `${magic} is no magic number of Python ${version}`);
}

export const withMagic = (header: PycHeader | undefined, magic: number | undefined): PycHeader | undefined =>
  magic === undefined ? header : { ...(header ?? { kind: "timestamp", mtime: 0 }), magic };

/** Why the version's files cannot have this header, if they cannot. */
export function headerFault(header: PycHeader, version: Version): string | undefined {
  if (header.kind === "timestamp") return undefined;
  if (!version.sourceHash) return `Python ${version} has no hash-based .pyc files`;
  return header.hash.length === 8 ? undefined : "a source hash has 16 hexadecimal digits";
}
