import { expectArgument } from "../arguments.js";
import { InstructionCursor } from "../code/decode.js";
import type { CodeObject } from "../marshal/code-object.js";

/** Totals over a code object and all code nested in it. */
export interface CodeSize {
  /** With `EXTENDED_ARG`, and without caches. */
  readonly instructions: number;
  readonly constants: number;
  readonly names: number;
}

/** Counts what the optimiser makes fewer. */
export function codeSize(root: CodeObject): CodeSize {
  expectArgument("codeSize", root, "codeObject");
  const size = { instructions: 0, constants: 0, names: 0 };
  for (const { code, version, consts, names } of root.walk()) {
    for (const cursor = new InstructionCursor(code, version); cursor.next(); ) size.instructions++;
    size.constants += consts.length;
    size.names += names.length;
  }
  return size;
}
