import { expectArgument } from "../arguments.js";
import { CodeError } from "../errors.js";
import type { Code } from "../ir/code.js";
import { sameArg } from "../ir/compare.js";
import { constantOf } from "../ir/constants.js";
import { type Constant, type Instruction, inPlaceOf, Label } from "../ir/instruction.js";
import { CodeFlag } from "../versions/flags.js";

/**
 * Loads another constant wherever one of the same type and value was loaded, in nested code too. Parts of larger
 * constants stay. The compiler's own uses count, such as the None that a function returns at its end.
 */
export function replaceConstant(code: Code, old: Constant, replacement: Constant): Code {
  expectArgument("replaceConstant", code, "code");
  return code.mapCode((each) =>
    each
      .mapConstants((constant) => (sameArg(constant, old) ? replacement : constant))
      .mapInstructions((instruction) => {
        const isInline = each.version.opcode(instruction.op)?.argKind !== "const";
        const isOld = isInline && sameArg(constantOf(instruction, each.version), old);
        return isOld ? inPlaceOf(instruction, "LOAD_CONST", replacement) : undefined;
      }),
  );
}

const GLOBAL_OPS = /^(LOAD|STORE|DELETE)_GLOBAL$|^LOAD_FROM_DICT_OR_GLOBALS$/;
const NAME_OPS = /^(LOAD|STORE|DELETE)_NAME$/;

function bindsGlobals(code: Code): boolean {
  return (
    !(code.flags & CodeFlag.NEWLOCALS) &&
    code.find({ op: "LOAD_NAME", arg: "__name__" }, { op: "STORE_NAME", arg: "__module__" }).length === 0
  );
}

/** In a class body a name means the global only until the class binds it. */
function usesOfGlobal(code: Code, name: string): Instruction[] {
  const uses = code.instructions.filter(({ op, arg }) => arg === name && NAME_OPS.test(op));
  const binding = uses.findIndex(({ op }) => op !== "LOAD_NAME");
  if (binding < 0 || bindsGlobals(code)) return uses;
  const isStraight = !code.body
    .slice(0, code.body.indexOf(uses[binding]))
    .some((item) => item instanceof Label || item.arg instanceof Label || item.handler);
  const isRead = uses.some(({ op }) => op === "LOAD_NAME");
  if (isRead && (!isStraight || uses.some(({ op }) => op === "DELETE_NAME"))) {
    throw new CodeError(
      `in ${code.qualname}, ${name} may mean the global or the class's own, depending on the path taken`,
    );
  }
  return uses.slice(0, binding);
}

/** Renames a global where it is read, bound or deleted, in nested code too. Attributes and locals of that name stay. */
export function renameGlobal(code: Code, old: string, name: string): Code {
  expectArgument("renameGlobal", code, "code");
  expectArgument("renameGlobal", old, "string");
  expectArgument("renameGlobal", name, "string");
  return code.mapCode((each) => {
    const uses = new Set(usesOfGlobal(each, old));
    return each.mapInstructions((instruction) =>
      uses.has(instruction) || (instruction.arg === old && GLOBAL_OPS.test(instruction.op))
        ? { ...instruction, arg: name }
        : undefined,
    );
  });
}
