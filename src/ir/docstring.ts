import { isText } from "../marshal/values.js";
import { CodeFlag } from "../versions/flags.js";
import type { Version } from "../versions/version.js";
import type { Code } from "./code.js";
import { isInstruction } from "./instruction.js";

/** Whether Python takes a string in the first constant as the docstring, with no flag to say so. */
export function firstConstantIsDocstring(code: Pick<Code, "version" | "name" | "flags" | "body">): boolean {
  const { version, name, flags, body } = code;
  if (version.hasDocstringFlag || !(flags & CodeFlag.NEWLOCALS)) return false;
  // Nobody can ask a comprehension for its docstring, and the compiler reserves no place for one.
  if (name.startsWith("<")) return name === "<lambda>" || name === "<function>";
  // 2.7 gives class bodies the flags of a function that uses `exec`.
  return (flags & CodeFlag.OPTIMIZED) !== 0 || !body.some((item) => isInstruction(item) && item.op === "LOAD_LOCALS");
}

export function isDocstring(value: unknown, version: Version): boolean {
  return isText(value) || (version.features.strIsBytes && value instanceof Uint8Array);
}
