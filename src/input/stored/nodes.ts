// Short ways to write the syntax nodes that a module of stored objects is made of.
import { noArguments } from "../../decompile/tidy/dead-code.js";
import { CodeObject } from "../../marshal/code-object.js";
import { encodeName } from "../../marshal/text.js";
import type { Expr, Keyword, Stmt, StmtOf } from "../../syntax/ast.js";
import type { Version } from "../../versions/version.js";

export const name = (id: string): Expr => ({ kind: "Name", id, scope: "name" });
export const attribute = (value: Expr, attr: string): Expr => ({ kind: "Attribute", value, attr });
export const call = (func: Expr, args: Expr[] = [], keywords: Keyword[] = []): Expr => ({
  kind: "Call",
  func,
  args,
  keywords,
});
export const assign = (target: Expr, value: Expr): Stmt => ({ kind: "Assign", targets: [target], value });
export const discard = (value: Expr): Stmt => ({ kind: "Expr", value });
export const NONE: Expr = { kind: "Constant", value: null };

/** A literal of the version's own `str`. */
export const text = (value: string, { features }: Version): Expr => ({
  kind: "Constant",
  value: features.strIsBytes ? encodeName(value) : value,
});

/** Stands for the code of a definition that has none. */
export const stub = (id: string, version: Version): CodeObject => CodeObject.empty(version, "<stored>", id, 1);

export function define(code: CodeObject, parameters: readonly string[], body: Stmt[]): StmtOf<"FunctionDef"> {
  const args = {
    ...noArguments(),
    positional: parameters.map((id) => ({ name: id, annotation: null, default: null })),
  };
  return {
    kind: "FunctionDef",
    isAsync: false,
    name: code.name,
    typeParams: [],
    args,
    returns: null,
    decorators: [],
    body,
    code,
  };
}
