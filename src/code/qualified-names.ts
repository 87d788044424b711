import type { CodeObject } from "../marshal/code-object.js";
import { CodeFlag } from "../versions/flags.js";
import { oncePerVersion } from "../versions/once.js";
import { opcodeClasses } from "../versions/opcode.js";
import { InstructionCursor } from "./decode.js";

const COMPREHENSION = /^<(listcomp|setcomp|dictcomp|genexpr)>$/;

export function isClassBody({ flags, names }: CodeObject): boolean {
  return !(flags & CodeFlag.OPTIMIZED) && names.length > 1 && names[0] === "__name__" && names[1] === "__module__";
}

const GLOBAL_STORES: readonly (readonly [RegExp, number])[] = [[/^(STORE_GLOBAL|EXTENDED_ARG)$/, 1]];
const globalStoresOf = oncePerVersion((version) => opcodeClasses(version, GLOBAL_STORES));

/** The names that this code binds with `global`, if any: what it defines under such a name is not nested. */
function globalsBound(code: CodeObject): Set<string> | undefined {
  let names: Set<string> | undefined;
  const stores = globalStoresOf(code.version);
  for (const cursor = new InstructionCursor(code.code, code.version); cursor.nextOf(stores); )
    if (!cursor.isPrefix) names = (names ?? new Set()).add(code.names[cursor.arg]);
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
  const names = new Map<CodeObject, string>();
  const pending = [{ code: root, qualname: root.qualname }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { code, qualname } = next;
    if (names.has(code)) continue;
    names.set(code, qualname);
    const { children } = code;
    if (children.length === 0) continue;
    const prefix = code.version.hasQualname ? "" : prefixInside(code, qualname);
    const globals = prefix ? globalsBound(code) : undefined;
    for (let at = children.length - 1; at >= 0; at--) {
      const child = children[at];
      pending.push({ code: child, qualname: globals?.has(child.name) ? child.name : prefix + child.qualname });
    }
  }
  return names;
}
