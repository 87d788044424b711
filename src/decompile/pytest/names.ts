// What pytest adds to a test module has names that no source can spell.
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, ExprOf, Name } from "../../syntax/ast.js";

const HELPERS = "@pytest_ar";
export const ADDED_IMPORTS: readonly (string | null)[] = [HELPERS, "@py_builtins"];

/** Whether pytest has rewritten the `assert` statements of a module. */
export const isRewrittenByPytest = (module: CodeObject): boolean =>
  ADDED_IMPORTS.every((name) => module.names.includes(name as string));

/** It holds the value of a part of the condition. */
export const isTemporary = (node: Expr): node is Name => node.kind === "Name" && node.id.startsWith("@py_assert");

/** It holds a part of the message. */
export const isFormat = (node: Expr): boolean => node.kind === "Name" && node.id.startsWith("@py_format");

export function callsHelper(node: Expr, name: string): node is ExprOf<"Call"> {
  if (node.kind !== "Call" || node.func.kind !== "Attribute" || node.func.attr !== name) return false;
  return node.func.value.kind === "Name" && node.func.value.id === HELPERS;
}
