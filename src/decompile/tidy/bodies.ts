// Docstrings, and the `return`s that a person would not have written.
import { isDocstring } from "../../ir/docstring.js";
import type { ClassDef, FunctionDef, Module, Stmt, StmtOf, Tree } from "../../syntax/ast.js";
import { indentDocstring } from "../../syntax/docstring.js";
import { blocksOf, type SyntaxNode } from "../../syntax/walk.js";
import type { Features } from "../../versions/features.js";
import { CodeFlag } from "../../versions/flags.js";

const returnsNone = (node: Stmt | undefined): node is StmtOf<"Return"> =>
  node?.kind === "Return" && (!node.value || (node.value.kind === "Constant" && node.value.value === null));

function addFunctionDocstring({ body, code }: FunctionDef): void {
  const { version, consts, flags } = code;
  if (isDocstring(consts[0], version) && (!version.hasDocstringFlag || flags & CodeFlag.HAS_DOCSTRING))
    body.unshift({ kind: "Expr", value: { kind: "Constant", value: consts[0] } });
}

function restoreStoredDocstring({ body, code }: Module | ClassDef): void {
  const [first] = body;
  if (first?.kind !== "Assign" || first.targets.length !== 1 || first.value.kind !== "Constant") return;
  const [[target], { value }] = [first.targets, first.value];
  if (target.kind !== "Name" || target.id !== "__doc__" || !isDocstring(value, code.version)) return;
  const wouldChange =
    code.version.features.dedentsDocstrings && (typeof value !== "string" || indentDocstring(value, 0) === undefined);
  if (!wouldChange) body[0] = { kind: "Expr", value: first.value, offset: first.offset };
}

/** The blocks of a statement after which it ends, and from which `return` is the same bytecode as going on. */
function finalBlocks(node: Stmt, { sharesFinally }: Features): Stmt[][] {
  if (node.kind === "If" || node.kind === "Match") return blocksOf(node);
  if (sharesFinally) return [];
  if (node.kind === "With") return [node.body];
  return node.kind === "Try"
    ? [node.orelse.length > 0 ? node.orelse : node.body, ...node.handlers.map(({ body }) => body)]
    : [];
}

/** Where other paths return values, `except E: return None` says more than `pass`. */
function dropFinalReturns({ body, code }: FunctionDef, returnsValues: boolean): void {
  const pending: [block: Stmt[], parent?: Stmt][] = [[body]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [block, parent] = next;
    const isTelling = returnsValues && parent?.kind === "Try" && block.length === 1;
    if (returnsNone(block.at(-1)) && !isTelling) block.pop();
    const last = block.at(-1);
    for (const inner of last ? finalBlocks(last, code.version.features) : []) pending.push([inner, last]);
  }
}

/** Visits the statements of a scope, but not those of the scopes in it. */
export function forEachStatement(scope: SyntaxNode, visit: (node: Stmt) => void): void {
  const pending = blocksOf(scope);
  for (let block = pending.pop(); block; block = pending.pop()) {
    for (const node of block) {
      visit(node);
      if (node.kind !== "FunctionDef" && node.kind !== "ClassDef")
        for (const inner of blocksOf(node)) pending.push(inner);
    }
  }
}

/** A module and all classes and functions in it, outer ones first. */
export function scopesOf(tree: Tree): (Module | ClassDef | FunctionDef)[] {
  const scopes: (Module | ClassDef | FunctionDef)[] = tree.kind === "Module" ? [tree] : [];
  for (const scope of scopes)
    forEachStatement(scope, (node) => (node.kind === "FunctionDef" || node.kind === "ClassDef") && scopes.push(node));
  return scopes;
}

/** As PEP 8 has it, `return None` where the function returns values too, and else a bare `return`. */
function tidyReturns(scope: FunctionDef): void {
  const empty: StmtOf<"Return">[] = [];
  let returnsValues = false;
  forEachStatement(scope, (node) => {
    if (node.kind !== "Return") return;
    if (returnsNone(node)) empty.push(node);
    else returnsValues = true;
  });
  dropFinalReturns(scope, returnsValues);
  // On 2.7 `None` is a variable wherever the optimiser does not run.
  const spellsNone = returnsValues && scope.code.version.features.hasConstantKeywords;
  for (const node of empty) node.value = spellsNone ? (node.value ?? { kind: "Constant", value: null }) : null;
}

export function tidyBodies(tree: Tree): void {
  for (const scope of scopesOf(tree)) {
    if (scope.kind === "FunctionDef") {
      tidyReturns(scope);
      addFunctionDocstring(scope);
    } else restoreStoredDocstring(scope);
  }
}
