// Statements that never run, and stand in for those that the compiler dropped after they had shaped the scope.
import { CodeObject } from "../../marshal/code-object.js";
import type { Arguments, ClassDef, Expr, FunctionDef, Stmt } from "../../syntax/ast.js";
import { endsInDeadCode, isOptimizable } from "./spacing.js";

export interface Traces {
  /** Variables that nothing assigns. */
  readonly binds: readonly string[];
  /** Cells that no nested code uses. */
  readonly captures: readonly string[];
  /** Free variables that nothing uses. */
  readonly reads: readonly string[];
  /** Whether it is a generator with no `yield`. */
  readonly yields: boolean;
}

export const noArguments = (): Arguments => ({
  positionalOnly: [],
  positional: [],
  vararg: null,
  keywordOnly: [],
  kwarg: null,
});

const variable = (id: string): Expr => ({ kind: "Name", id, scope: "deref" });
const mention = (names: readonly string[]): Expr =>
  names.length === 1 ? variable(names[0]) : { kind: "Tuple", elts: names.map(variable) };

export function bindToNone(names: readonly string[]): Stmt {
  return { kind: "Assign", targets: names.map(variable), value: { kind: "Constant", value: null } };
}

export function neverRun(body: Stmt[]): Stmt {
  return { kind: "If", test: { kind: "Constant", value: false }, body, orelse: [] };
}

export function addDeadCode({ body, code }: FunctionDef | ClassDef, { binds, captures, reads, yields }: Traces): void {
  const dead: Stmt[] = [];
  if (binds.length > 0) dead.push(bindToNone(binds));
  if (captures.length > 0) {
    const standIn = CodeObject.empty(code.version, code.filename, "<lambda>", code.firstlineno);
    dead.push({ kind: "Expr", value: { kind: "Lambda", args: noArguments(), body: mention(captures), code: standIn } });
  }
  if (reads.length > 0) dead.push({ kind: "Expr", value: mention(reads) });
  const last = body.at(-1);
  if (dead.length > 0) body.splice(last?.kind === "Unrecovered" ? -1 : body.length, 0, neverRun(dead));
  const isUnoptimized = last?.kind !== "Unrecovered" && endsInDeadCode(code) && isOptimizable(code);
  // After a `finally` that returns the compiler adds no `return`, and the optimiser wants one at the end.
  const endsInFinally = last?.kind === "Try" && last.finalbody.at(-1)?.kind === "Return";
  if (endsInFinally && code.version.features.hasFragilePeephole && !endsInDeadCode(code))
    body.push({ kind: "Return", value: null });
  if (!yields && !isUnoptimized) return;
  const hasExit = isUnoptimized ? body.at(-1)?.kind === "Return" : last?.kind === "Raise" || last?.kind === "Return";
  if (!hasExit) body.push({ kind: "Return", value: null });
  body.push({ kind: "Expr", value: yields ? { kind: "Yield", value: null } : { kind: "Constant", value: null } });
}
