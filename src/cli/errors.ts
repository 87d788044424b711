import { getSystemErrorMap } from "node:util";
import { PyckitError } from "../errors.js";

/** A command line that makes no sense. */
export class UsageError extends PyckitError {
  override readonly name: string = "UsageError";
}

/** A file that cannot be read or written. */
export class FileError extends PyckitError {
  override readonly name: string = "FileError";
  readonly code: string | undefined;

  constructor(message: string, code?: string) {
    super(message);
    this.code = code;
  }
}

const WAY_OUT: Readonly<Record<string, string>> = {
  ENOENT: "check the path",
  EACCES: "check the permissions",
  EPERM: "check the permissions",
  EROFS: "choose another place with -o",
  ENOSPC: "free some space, or choose another place with -o",
  EDQUOT: "free some space, or choose another place with -o",
  ELOOP: "a symbolic link leads back to itself",
  ENOTDIR: "a part of the path is a file",
  EEXIST: "a part of the path is a file",
};

/** Puts an error of the operating system into words: `cannot ACTION: CAUSE; WAY OUT`. */
export function fileError(action: string, error: unknown): FileError {
  if (error instanceof FileError) return error;
  const { code = "", errno = 0, message } = error as NodeJS.ErrnoException;
  const cause = getSystemErrorMap().get(errno)?.[1] ?? message;
  return new FileError(`cannot ${action}: ${cause}${code in WAY_OUT ? `; ${WAY_OUT[code]}` : ""}`, code);
}

/** An error in words, with no stack trace unless `PYCKIT_DEBUG` is set. */
export function describeError(error: unknown): string {
  if (process.env.PYCKIT_DEBUG && error instanceof Error) return error.stack ?? error.message;
  if (error instanceof PyckitError) return error.message;
  return `internal error (${error}); this is a bug in pyckit, and PYCKIT_DEBUG=1 shows where`;
}

/** Puts the input's name before a message that does not start with it. */
export function aboutInput(name: string, message: string): string {
  if (message.startsWith(`${name}:`)) return message;
  // Python's own layout for a SyntaxError starts with an indented line.
  return /^\s/.test(message) ? `${name}:\n${message}` : `${name}: ${message}`;
}

export const HOW_TO_COMPILE = "to compile source, use `pyckit dis m.py --format asm | pyckit asm - -o m.pyc`";

/** Whether the verifier refused the code. It goes by names, so as not to load the classes. */
export function isInvalidCode(error: unknown): boolean {
  if (!(error instanceof PyckitError)) return false;
  return error.name === "VerifyError" || (error.name === "ListingError" && "kind" in error && error.kind === "verify");
}
