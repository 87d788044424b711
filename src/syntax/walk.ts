// Walks over the syntax tree. None of them recurses, as chains of `elif` and of operators are thousands deep.
import type { CodeObject } from "../marshal/code-object.js";
import type { ClassDef, Expr, ExprOf, FunctionDef, Origin, Pattern, Stmt, Tree } from "./ast.js";
import { addParts } from "./parts.js";

export { addParts, parametersOf } from "./parts.js";

/** Anything in the tree that has a `kind`, except a type parameter. */
export type SyntaxNode = Tree | Stmt | Expr | Pattern;

type Kind = SyntaxNode["kind"];

const NONE: readonly never[] = [];

export function isDefinition(node: SyntaxNode): node is Stmt & (ClassDef | FunctionDef) {
  const { kind } = node;
  return kind === "FunctionDef" || kind === "ClassDef";
}

export function hasGenerators(node: SyntaxNode): node is ExprOf<"ListComp" | "SetComp" | "DictComp" | "GeneratorExp"> {
  const { kind } = node;
  return kind === "ListComp" || kind === "SetComp" || kind === "DictComp" || kind === "GeneratorExp";
}

/** The lists of statements that a node holds directly. */
export function blocksOf(node: SyntaxNode): readonly Stmt[][] {
  switch (node.kind) {
    case "Module":
    case "FunctionDef":
    case "ClassDef":
    case "With":
      return [node.body];
    case "For":
    case "While":
    case "If":
      return [node.body, node.orelse];
    case "Try":
      return [node.body, ...node.handlers.map(({ body }) => body), node.orelse, node.finalbody];
    case "Match":
      return node.cases.map(({ body }) => body);
    default:
      return NONE;
  }
}

/** What an `if`, `while`, `assert` or conditional expression tests. */
export const testOf = (node: SyntaxNode): Expr | undefined => (node as { test?: Expr }).test;

/** The `else` of an `if`, a loop or a `try`. */
export const elseOf = (node: Stmt): Stmt[] | undefined => (node as { orelse?: Stmt[] }).orelse;

/** What a statement assigns, annotates or deletes. */
export function targetsOf(node: SyntaxNode): readonly (Expr | null)[] {
  switch (node.kind) {
    case "Assign":
    case "Delete":
      return node.targets;
    case "AugAssign":
    case "AnnAssign":
    case "For":
      return [node.target];
    case "With":
      return node.items.map(({ target }) => target);
    case "Try":
      return node.handlers.map(({ target }) => target);
    default:
      return NONE;
  }
}

/** The expressions and patterns that a node holds directly. Its statements are in `blocksOf`. */
export function partsOf(node: SyntaxNode): SyntaxNode[] {
  const parts: SyntaxNode[] = [];
  addParts(node, parts);
  return parts;
}

/** Whether a part of a node runs in the code that the node makes, and not in the code around the node. */
export function isInnerPart(node: SyntaxNode, part: SyntaxNode): boolean {
  if (node.kind === "Lambda") return part === node.body;
  return hasGenerators(node) && part !== node.generators[0]?.iter;
}

/** Half of all nodes are these. */
const isLeaf = (kind: Kind): boolean => kind === "Name" || kind === "Constant";

/** Half of the rest are these, which hold neither statements nor code. */
const isPlain = (kind: Kind): boolean => kind === "Attribute" || kind === "Call";

function addChildren(node: SyntaxNode, kind: Kind, into: SyntaxNode[]): void {
  addParts(node, into, kind);
  if (!isPlain(kind)) for (const block of blocksOf(node)) for (const statement of block) into.push(statement);
}

/** Visits a node and all below it, parents first. `visit` returns `false` to leave out what is below a node. */
export function walk(root: SyntaxNode, visit: (node: SyntaxNode) => unknown): void {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop())
    if (visit(node) !== false) addChildren(node, node.kind, pending);
}

/** The code object that a node is the source of, if it has one of its own. */
export function codeOf(node: SyntaxNode): CodeObject | undefined {
  const { code } = node as { code?: CodeObject | null };
  return code && node.kind !== "Unrecovered" ? code : undefined;
}

/** Whether a raw tree is the module around a lone function, class, lambda or comprehension, and has that one's code. */
export function isLone(tree: Tree): boolean {
  const makes = (node: SyntaxNode): boolean => codeOf(node.kind === "Expr" ? node.value : node) === tree.code;
  return tree.kind === "Module" ? tree.body.some(makes) : makes(tree.body);
}

/** Visits every node, before its parts are looked at, with the code object that its offset is in. */
export function walkInCode(tree: Tree, visit: (node: SyntaxNode, code: CodeObject) => void): void {
  const regions: { readonly code: CodeObject; readonly pending: SyntaxNode[] }[] = [
    { code: tree.code, pending: [tree] },
  ];
  for (let region = regions.pop(); region; region = regions.pop()) {
    const { code, pending } = region;
    for (let node = pending.pop(); node; node = pending.pop()) {
      const { within = code } = node as Origin;
      if (within !== code) {
        regions.push({ code: within, pending: [node] });
        continue;
      }
      visit(node, code);
      const { kind } = node;
      if (isLeaf(kind)) continue;
      const made = isPlain(kind) ? undefined : codeOf(node);
      if (made) {
        const inner: SyntaxNode[] = blocksOf(node)[0]?.slice() ?? [];
        for (const part of partsOf(node)) (isInnerPart(node, part) ? inner : pending).push(part);
        regions.push({ code: made, pending: inner });
      } else addChildren(node, kind, pending);
    }
  }
}
