import { PyckitError } from "../errors.js";
import type { ExceptionInfo } from "./exception-info.js";
import type { Output } from "./output.js";

/** The base of the errors that come from working with an interpreter. */
export class InterpreterError extends PyckitError {
  override readonly name: string = "InterpreterError";
}

/** No usable interpreter answers to the version or path. The message lists those there are. */
export class PythonNotFoundError extends InterpreterError {
  override readonly name: string = "PythonNotFoundError";
}

/** A module that is not there, or that has no Python code. */
export class ModuleNotFoundError extends InterpreterError {
  override readonly name: string = "ModuleNotFoundError";
}

/** How an interpreter ended. */
export interface Ending {
  readonly status?: number | undefined;
  /** Such as `"SIGSEGV"`. */
  readonly signal?: string | undefined;
  /** Words for an end that has neither a status nor a signal. */
  readonly reason?: string | undefined;
}

/** The interpreter ended in the middle of a request. The next request starts a new one. */
export class InterpreterCrashError extends InterpreterError {
  override readonly name: string = "InterpreterCrashError";
  readonly status: number | undefined;
  readonly signal: string | undefined;
  /** What it printed during the request. */
  readonly output: Output;

  constructor(who: string, { status, signal, reason }: Ending, output: Output) {
    const how = status === undefined ? `failed: ${reason}` : `exited with status ${status}`;
    const lastWords = output.stderr.trimEnd().slice(-2000).split("\n").slice(-10).join("\n");
    super(`${who} ${signal ? `was ended by ${signal}` : how}${lastWords && `\n${lastWords}`}`);
    this.status = status;
    this.signal = signal;
    this.output = output;
  }
}

/** The interpreter did not answer in time, and was ended. The next request starts a new one. */
export class InterpreterTimeoutError extends InterpreterError {
  override readonly name: string = "InterpreterTimeoutError";
  /** In milliseconds. */
  readonly timeout: number;
  /** What it printed during the request. */
  readonly output: Output;

  constructor(who: string, timeout: number, output: Output) {
    super(`${who} did not finish within ${timeout / 1000} s, and was stopped`);
    this.timeout = timeout;
    this.output = output;
  }
}

/** @internal */
export interface SyntaxProblem {
  readonly typeName: string;
  readonly reason: string;
  readonly text: string;
  readonly line?: number | null;
  readonly column?: number | null;
}

/** Source that the compiler refuses. The message is what Python prints, with its line and caret. */
export class PythonSyntaxError extends InterpreterError {
  override readonly name: string = "PythonSyntaxError";
  /** `SyntaxError` or a subclass, or for instance `RecursionError` for source that nests too deeply. */
  readonly typeName: string;
  /** The cause in Python's words, without the place. */
  readonly reason: string;
  readonly filename: string;
  readonly line: number | undefined;
  /** Counted from 1. */
  readonly column: number | undefined;

  /** @internal */
  constructor(problem: SyntaxProblem, filename: string) {
    super(problem.text.trimEnd());
    this.typeName = problem.typeName;
    this.reason = problem.reason;
    this.filename = filename;
    this.line = problem.line ?? undefined;
    this.column = problem.column ?? undefined;
  }
}

/** Python code raised an exception. */
export class PythonError extends InterpreterError {
  override readonly name: string = "PythonError";
  readonly exception: ExceptionInfo;
  /** What the code printed before that. */
  readonly output: Output;

  constructor(exception: ExceptionInfo, output: Output) {
    super(exception.exconly());
    this.exception = exception;
    this.output = output;
  }
}
