// Bare `co_code`, which has no tables for its arguments to refer to.
import { InstructionCursor } from "../code/decode.js";
import { CodeObject } from "../marshal/code-object.js";
import { decodeLatin1 } from "../marshal/text.js";
import { CodeFlag } from "../versions/flags.js";
import type { Version } from "../versions/version.js";
import { InputError } from "./errors.js";
import { pastedValues } from "./pasted.js";

/** A made-up index costs no more than this. */
const MOST_ENTRIES = 2 ** 16;

/** The bytes, or those that they spell out as text, as code whose constants and names are numbered stand-ins. */
export function rawInstructions(given: Uint8Array, version: Version): CodeObject {
  const text = decodeLatin1(given);
  const [pasted] = /^[\t-\r -~]+$/.test(text) ? pastedValues(text) : [];
  const code = pasted?.bytes ?? given;
  if (version.hasWordcode && code.length % 2 !== 0)
    throw new InputError("damaged", `it has ${code.length} bytes, and each instruction of Python ${version} takes two`);
  const counts: Record<string, number> = {};
  for (const cursor = new InstructionCursor(code, version); cursor.next(); ) {
    const { argKind, flagBits } = cursor.opcode;
    const table = argKind === "localPair" || (argKind === "free" && version.hasLocalsPlus) ? "local" : argKind;
    const last = argKind === "localPair" ? Math.max(cursor.arg >> 4, cursor.arg & 15) : cursor.arg >> flagBits;
    counts[table] = Math.min(Math.max(counts[table] ?? 0, last + 1), MOST_ENTRIES);
  }
  const [consts, names, varnames, freevars] = ["const", "name", "local", "free"].map((table) =>
    Array.from({ length: counts[table] ?? 0 }, (_, at) => `${table}${at}`),
  );
  return CodeObject.create(version, {
    code,
    consts,
    names,
    varnames,
    freevars,
    stacksize: code.length,
    name: "function",
    flags: CodeFlag.OPTIMIZED | CodeFlag.NEWLOCALS,
  });
}
