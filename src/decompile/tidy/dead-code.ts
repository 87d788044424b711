// Statements that never run, and stand in for those that the compiler dropped after they had shaped the scope.
import { isOptimized } from "../../code/kinds.js";
import { CodeObject } from "../../marshal/code-object.js";
import type { Arguments, Expr, Stmt } from "../../syntax/ast.js";
import { emptyLoop } from "../../syntax/nodes.js";
import { walk } from "../../syntax/walk.js";
import { type ScopeNode, statementsIn } from "./scope-tree.js";
import { endsInDeadCode, isOptimizable } from "./spacing.js";

export interface Traces {
  /** Variables that nothing assigns. */
  readonly binds: readonly string[];
  /** Cells that no nested code uses. */
  readonly captures: readonly string[];
  /** Cells that belong to an inlined comprehension, of which nothing is left. */
  readonly iterates: readonly string[];
  /** Whether it is a class with a cell for its namespace, which no annotation uses. */
  readonly annotates: boolean;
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

function capture(names: readonly string[], { version, filename, firstlineno }: CodeObject): Expr {
  const code = CodeObject.empty(version, filename, "<lambda>", firstlineno);
  return { kind: "Lambda", args: noArguments(), body: mention(names), code };
}

/** A comprehension that gives the code a slot for a variable, and a cell if it has one, but binds no name. */
export function iterate(id: string, code: CodeObject): Stmt {
  const loop = emptyLoop(id);
  const elt = code.cellvars.includes(id) ? capture([id], code) : { ...loop.target };
  return { kind: "Expr", value: { kind: "ListComp", elt, generators: [loop], code: null } };
}

/** The value of a lambda or the element of a comprehension, with the variables that only its dead parts used. */
export function withLostVariables(value: Expr, whole: readonly Expr[], code: CodeObject): Expr {
  if (code.freevars.length + code.cellvars.length === 0) return value;
  const [read, captured] = [new Set<string>(), new Set<string>()];
  for (const part of whole)
    walk(part, (node) => {
      if (node.kind === "Name") read.add(node.id === "super" ? "__class__" : node.id);
      for (const name of "code" in node ? (node.code?.freevars ?? []) : []) captured.add(name);
    });
  const isOwn = (name: string): boolean => !name.startsWith(".") && name !== "__classdict__" && !captured.has(name);
  const [reads, captures] = [
    code.freevars.filter((name) => isOwn(name) && !read.has(name)),
    code.cellvars.filter(isOwn),
  ];
  if (reads.length + captures.length === 0 || value.kind === "Starred") return value;
  const orelse = captures.length > 0 ? capture([...reads, ...captures], code) : mention(reads);
  return {
    kind: "IfExp",
    test: { kind: "Constant", value: code.version.features.hasConstantKeywords || 1n },
    body: value,
    orelse,
    offset: value.offset,
  };
}

/** Whether the last block of code holds a `return`, so that the compiler adds none, though more follows that. */
function endsInFinally(body: readonly Stmt[]): boolean {
  const last = body.at(-1);
  return last?.kind === "Try" && (last.finalbody.at(-1)?.kind === "Return" || endsInFinally(last.finalbody));
}

/** Up to 2.7 a function with an `exec` or an `import *` is not optimised. */
function lacksExec(scope: ScopeNode): boolean {
  if (scope.kind !== "FunctionDef" || !scope.code.version.features.hasFragilePeephole || isOptimized(scope.code))
    return false;
  const spoils = (node: Stmt): boolean =>
    node.kind === "Exec" || node.kind === "Unrecovered" || (node.kind === "ImportFrom" && node.names[0]?.name === "*");
  return scope.code.version.features.hasPrintStatement && !statementsIn(scope).some(spoils);
}

export function addDeadCode(scope: ScopeNode, traces: Traces): void {
  const { body, code } = scope;
  const { binds, captures, iterates, annotates, reads, yields } = traces;
  const dead = iterates.map((name) => iterate(name, code));
  if (binds.length > 0) dead.push(bindToNone(binds));
  if (captures.length > 0) dead.push({ kind: "Expr", value: capture(captures, code) });
  if (annotates) dead.push({ kind: "TypeAlias", name: "_", typeParams: [], value: { kind: "Constant", value: null } });
  if (reads.length > 0) dead.push({ kind: "Expr", value: mention(reads) });
  if (lacksExec(scope)) dead.push({ kind: "Exec", body: mention([]), globals: mention([]), locals: null });
  const last = body.at(-1);
  const { scopesDeadBranches } = code.version.features;
  const followsExit = !scopesDeadBranches && scope.kind === "FunctionDef" && last?.kind !== "Unrecovered";
  if (dead.length > 0 && !followsExit)
    body.splice(last?.kind === "Unrecovered" ? -1 : body.length, 0, neverRun(dead.splice(0)));
  const isUnoptimized = last?.kind !== "Unrecovered" && endsInDeadCode(code) && isOptimizable(code);
  // The optimiser wants a `return` at the end.
  const needsReturn = code.version.features.hasFragilePeephole && !endsInDeadCode(code);
  if (needsReturn && endsInFinally(body)) body.push({ kind: "Return", value: null });
  if (yields || isUnoptimized)
    dead.push({ kind: "Expr", value: yields ? { kind: "Yield", value: null } : { kind: "Constant", value: null } });
  if (dead.length === 0) return;
  const hasExit =
    body.at(-1)?.kind === "Return" || (!isUnoptimized && (last?.kind === "Raise" || last?.kind === "Return"));
  if (!hasExit) body.push({ kind: "Return", value: null });
  body.push(...dead);
  if (needsReturn) body.push({ kind: "Return", value: null });
}
