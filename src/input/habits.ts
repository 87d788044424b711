// What each compiler always does, though the interpreter does not need it. This only breaks ties between versions.
import { InstructionCursor } from "../code/decode.js";
import type { CodeObject } from "../marshal/code-object.js";

/** A `linetable` reaches the end of the code, while an `lnotab` stops where the last line starts. */
function hasOwnLineTable({ version, linetable, code }: CodeObject): boolean {
  if (version.lineFormat === "locations") return true;
  // It may have been stripped.
  if (linetable.length === 0) return true;
  let covered = 0;
  for (let at = 0; at < linetable.length; at += 2) covered += linetable[at];
  return (covered === code.length) === (version.lineFormat === "linetable");
}

/** Whether it calls `x.m()` or `x.m(y)` the long way, although the version has `LOAD_METHOD` for that. */
function ignoresLoadMethod(code: CodeObject): boolean {
  if (!code.version.has("LOAD_METHOD") || !code.version.has("CALL_FUNCTION")) return false;
  const cursor = new InstructionCursor(code.code, code.version);
  const targets = new Set<number>();
  let pushed = -1;
  while (cursor.next()) {
    const { name, jump } = cursor.opcode;
    if (jump) targets.add(cursor.target);
    // In `(a if c else x.m)()` the attribute is not the whole callable.
    if (targets.has(cursor.offset)) pushed = -1;
    if (name === "CALL_FUNCTION" && cursor.arg === pushed) return true;
    const isOperand = pushed >= 0 && (name === "LOAD_CONST" || name === "LOAD_FAST");
    if (name === "LOAD_ATTR") pushed = 0;
    else pushed = isOperand ? pushed + 1 : -1;
  }
  return false;
}

/** Whether the compiler of the module's version could have written it. */
export const fitsCompiler = (module: CodeObject): boolean =>
  hasOwnLineTable(module) && ![...module.walk()].some(ignoresLoadMethod);
