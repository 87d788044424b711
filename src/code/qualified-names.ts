import { expectArgument } from "../arguments.js";
import type { CodeObject } from "../marshal/code-object.js";
import { CodeFlag } from "../versions/flags.js";
import { InstructionCursor } from "./decode.js";
import { isModule } from "./kinds.js";

const COMPREHENSION = /^<(listcomp|setcomp|dictcomp|genexpr)>$/;

export function isClassBody({ flags, names, code, version }: CodeObject): boolean {
  if (!version.features.storesClassModule) return version.opcodes[code.at(-2) ?? 0].name === "LOAD_LOCALS";
  return !(flags & CodeFlag.OPTIMIZED) && names[0] === "__name__" && names[1] === "__module__";
}

/** Whether it has a namespace of its own, as a function does, and before 3.4 a class. Up to 1.2 no flag says so. */
export const hasOwnLocals = (code: CodeObject): boolean =>
  code.version.features.describesParameters ? (code.flags & CodeFlag.NEWLOCALS) !== 0 : !isModule(code);

/** The names that this code binds with `global`: what it defines under such a name is not nested. */
function globalsBound(code: CodeObject): Set<string> {
  const names = new Set<string>();
  const cursor = new InstructionCursor(code.code, code.version);
  while (cursor.next()) if (cursor.opcode.name === "STORE_GLOBAL") names.add(code.names[cursor.arg]);
  return names;
}

function prefixInside(code: CodeObject, qualname: string): string {
  if (isClassBody(code) || COMPREHENSION.test(code.name)) return `${qualname}.`;
  return hasOwnLocals(code) ? `${qualname}.<locals>.` : "";
}

/**
 * A code object and all code nested in it, parents first, each with its `__qualname__`. Before 3.11, where code does
 * not store that, it is worked out from the nesting.
 */
export function qualifiedNames(root: CodeObject): Map<CodeObject, string> {
  expectArgument("qualifiedNames", root, "codeObject");
  const names = new Map<CodeObject, string>();
  const pending: [CodeObject, string][] = [[root, root.qualname]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [code, qualname] = next;
    if (names.has(code)) continue;
    names.set(code, qualname);
    const children = code.children.reverse();
    const prefix = code.version.hasQualname || children.length === 0 ? "" : prefixInside(code, qualname);
    const globals = prefix ? globalsBound(code) : undefined;
    for (const child of children)
      pending.push([child, globals?.has(child.name) ? child.name : prefix + child.qualname]);
  }
  return names;
}
