/** The base of every error that pyckit raises on purpose. Anything else that escapes is a bug. */
export class PyckitError extends Error {
  override readonly name: string = "PyckitError";
}

/** Where in the input a `FormatError` arose. */
export interface BytePlace {
  readonly file?: string | undefined;
  readonly offset: number;
}

/** What is wrong with a binary input, for programs to switch on. */
export type FormatProblem = "truncated" | "magic" | "header" | "type" | "reference" | "length" | "value" | "limit";

/** Bytes that are not a well-formed `.pyc` file, marshal stream or table. */
export class FormatError extends PyckitError {
  override readonly name: string = "FormatError";
  readonly problem: FormatProblem;
  /** The cause in words, without the place. */
  readonly reason: string;
  readonly file: string | undefined;
  readonly offset: number;

  constructor(problem: FormatProblem, reason: string, { file, offset }: BytePlace) {
    super(`${file === undefined ? "" : `${file}: `}at byte ${offset}: ${reason}`);
    this.problem = problem;
    this.reason = reason;
    this.file = file;
    this.offset = offset;
  }
}

/** A Python version that pyckit does not know. */
export class VersionError extends PyckitError {
  override readonly name: string = "VersionError";
}

/** A value, field or instruction that the target version cannot hold. */
export class CodeError extends PyckitError {
  override readonly name: string = "CodeError";
}

/** A function was given a value of the wrong type. The message says what to pass. */
export class ArgumentError extends PyckitError {
  override readonly name: string = "ArgumentError";
}
