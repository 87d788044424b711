// docs/inputs.md states these.
import { InputError } from "./errors.js";

const MIB = 2 ** 20;

/** The largest file that is read at all, which only an archive may be. */
export const MAX_INPUT_BYTES = 1024 * MIB;
/** The largest single module, as bytecode or as source. */
export const MAX_MODULE_BYTES = 32 * MIB;
/** The largest `.pyasm` or JSON text, which takes many times the room of the bytecode in it. */
export const MAX_TEXT_BYTES = 128 * MIB;
export const MAX_ARCHIVE_DEPTH = 4;
export const MAX_MEMBERS = 200_000;

/** How many bytes may be unpacked from an archive, with all the archives inside it. */
export const maxUnpacked = (archiveSize: number): number => 128 * MIB + 20 * archiveSize;

export function tooLarge(limit = MAX_INPUT_BYTES, what = "it is"): InputError {
  return new InputError("limit", `${what} larger than ${Math.floor(limit / MIB)} MiB, which is the limit`);
}
