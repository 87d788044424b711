// docs/inputs.md states these.
import type { CodeObject } from "../marshal/code-object.js";
import { InputError } from "./errors.js";

const MIB = 2 ** 20;

/** The largest file that is read at all, which only an archive may be. */
export const MAX_INPUT_BYTES = 1024 * MIB;
/** The largest single module, as bytecode or as source. */
export const MAX_MODULE_BYTES = 32 * MIB;
/** The largest `.pyasm` or JSON text, which takes many times the room of the bytecode in it. */
export const MAX_TEXT_BYTES = 128 * MIB;
/** The instructions of one function, which bound the work and the memory that a tool needs for it. */
const MAX_FUNCTION_BYTES = 4 * MIB;
/** An inner archive up to this size is unpacked into memory. A larger one is streamed. */
export const MAX_HELD_BYTES = 64 * MIB;
/** How far back compressed data may refer. `zstd` itself refuses more unless it is asked. */
export const MAX_WINDOW_BYTES = 128 * MIB;
/** What is kept of the small files that pass in a stream. */
const MAX_KEPT_BYTES = 64 * MIB;
export const MAX_ARCHIVE_DEPTH = 4;
export const MAX_MEMBERS = 200_000;

/** How many bytes may be unpacked from an archive, with all the archives inside it. */
export const maxUnpacked = (archiveSize: number): number => 128 * MIB + 20 * archiveSize;

export function tooLarge(limit = MAX_INPUT_BYTES, what = "it is"): InputError {
  return new InputError("limit", `${what} larger than ${Math.floor(limit / MIB)} MiB, which is the limit`);
}

/** Counts what is unpacked from one archive and those inside it. */
export class Allowance {
  readonly #total: number;
  readonly #what: string;
  #left: number;
  #kept = 0;

  constructor(total: number, what = "unpacked, the archive is") {
    this.#total = total;
    this.#what = what;
    this.#left = total;
  }

  /** Whether there is room to keep a file in memory. Half of the room is only for the urgent. */
  mayKeep(size: number, isUrgent: boolean): boolean {
    if (this.#kept + size > MAX_KEPT_BYTES / (isUrgent ? 1 : 2)) return false;
    this.#kept += size;
    return true;
  }

  spend(size: number): void {
    this.#left -= size;
    if (this.#left < 0) throw tooLarge(this.#total, this.#what);
  }
}

/** `fileSize` spares the search in a file that is too small to hold such a function. */
export function checkFunctionSizes(module: CodeObject, fileSize: number): void {
  if (fileSize <= MAX_FUNCTION_BYTES) return;
  for (const { code, name } of module.walk()) {
    if (code.length > MAX_FUNCTION_BYTES) throw tooLarge(MAX_FUNCTION_BYTES, `the bytecode of ${name} is`);
  }
}
