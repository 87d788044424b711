import { expectArgument } from "../arguments.js";
import type { CodeObject } from "../marshal/code-object.js";
import { CodeFlag } from "../versions/flags.js";
import { InstructionCursor } from "./decode.js";

const COMPREHENSION = /^<(listcomp|setcomp|dictcomp|genexpr)>$/;

export function isClassBody({ flags, names }: CodeObject): boolean {
  return !(flags & CodeFlag.OPTIMIZED) && names[0] === "__name__" && names[1] === "__module__";
}

/** The names that this code binds with `global`: what it defines under such a name is not nested. */
function globalsBound(code: CodeObject): Set<string> {
  const names = new Set<string>();
  const cursor = new InstructionCursor(code.code, code.version);
  while (cursor.next()) if (cursor.opcode.name === "STORE_GLOBAL") names.add(code.names[cursor.arg]);
  return names;
}

function prefixInside(code: CodeObject, qualname: string): string {
  if (isClassBody(code) || COMPREHENSION.test(code.name)) return `${qualname}.`;
  return code.flags & CodeFlag.NEWLOCALS ? `${qualname}.<locals>.` : "";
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
