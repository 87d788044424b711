// What each compiler always does, though the interpreter does not need it. This tells versions apart where the code
// is valid in several.
import { InstructionCursor } from "../code/decode.js";
import type { CodeObject } from "../marshal/code-object.js";

function linesReachEnd({ linetable, code }: CodeObject): boolean {
  let covered = 0;
  for (let at = 0; at < linetable.length; at += 2) covered += linetable[at];
  return covered === code.length;
}

/**
 * A `linetable` reaches the end of the code, while an `lnotab` stops where the last line starts. Dead code or an edit
 * can blur that in one function, so it takes all of them to count against a version.
 */
function hasOwnLineTables(module: CodeObject): boolean {
  const { lineFormat } = module.version;
  if (lineFormat === "locations" || lineFormat === "varints") return true;
  let isStripped = true;
  for (const code of module.walk()) {
    if (code.linetable.length === 0) continue;
    if (linesReachEnd(code) === (lineFormat === "linetable")) return true;
    isStripped = false;
  }
  return isStripped;
}

/** Whether any function of a module has an opcode whose name matches. */
export function usesOpcode(module: CodeObject, name: RegExp): boolean {
  for (const { code, version } of module.walk())
    for (const cursor = new InstructionCursor(code, version); cursor.next(); )
      if (name.test(cursor.opcode.name)) return true;
  return false;
}

/** Whether it calls `x.m()` or `x.m(y)` by way of `LOAD_ATTR`. */
function callsAttribute(code: CodeObject): boolean {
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

function ignoresLoadMethod(module: CodeObject): boolean {
  if (!module.version.has("CALL_METHOD") || !module.version.has("CALL_FUNCTION")) return false;
  return !usesOpcode(module, /^(LOAD|LOOKUP)_METHOD$/) && [...module.walk()].some(callsAttribute);
}

const hasOwnName = ({ name, version }: CodeObject): boolean =>
  name !== (version.features.leavesModuleUnnamed ? "<module>" : "?");

/** Whether the compiler of the module's version could have written it. */
export const fitsCompiler = (module: CodeObject): boolean =>
  hasOwnLineTables(module) && !ignoresLoadMethod(module) && hasOwnName(module);
