// Walks over the syntax tree. None of them recurses, as chains of `elif` and of operators are thousands deep.
import type { CodeObject } from "../marshal/code-object.js";
import type { Arguments, ClassDef, Comprehension, Expr, FunctionDef, Pattern, Stmt, Tree, TypeParam } from "./ast.js";

/** Anything in the tree that has a `kind`, except a type parameter. */
export type SyntaxNode = Tree | Stmt | Expr | Pattern;

type Visit = (child: SyntaxNode) => void;

function each(nodes: readonly (SyntaxNode | null | undefined)[], visit: Visit): void {
  for (const node of nodes) if (node) visit(node);
}

export function parametersOf({
  positionalOnly,
  positional,
  vararg,
  keywordOnly,
  kwarg,
}: Arguments): Arguments["positional"] {
  return positionalOnly.concat(positional, vararg ?? [], keywordOnly, kwarg ?? []);
}

function inArguments(args: Arguments, visit: Visit): void {
  for (const parameter of parametersOf(args))
    each([parameter.unpacked, parameter.annotation, parameter.default], visit);
}

function inTypeParams(typeParams: readonly TypeParam[], visit: Visit): void {
  for (const parameter of typeParams) each([parameter.bound, parameter.default], visit);
}

function inGenerators(generators: readonly Comprehension[], visit: Visit): void {
  for (const { iter, target, ifs } of generators) each([iter, target, ...ifs], visit);
}

export const isDefinition = (node: SyntaxNode): node is Stmt & (ClassDef | FunctionDef) =>
  node.kind === "FunctionDef" || node.kind === "ClassDef";

/** The lists of statements that a node holds directly. */
export function blocksOf(node: SyntaxNode): Stmt[][] {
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
      return [];
  }
}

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
      return [];
  }
}

/** Visits the expressions and patterns that a node holds directly. Its statements are in `blocksOf`. */
export function forEachPart(node: SyntaxNode, visit: Visit): void {
  switch (node.kind) {
    case "Return":
    case "Expr":
    case "Await":
    case "Yield":
    case "YieldFrom":
    case "Attribute":
    case "Starred":
    case "Repr":
    case "MatchValue":
      if (node.value) visit(node.value);
      break;
    case "Call":
      visit(node.func);
      each(node.args, visit);
      for (const { value } of node.keywords) visit(value);
      break;
    case "Assign":
      each(node.targets, visit);
      visit(node.value);
      break;
    case "Delete":
      each(node.targets, visit);
      break;
    case "AugAssign":
    case "NamedExpr":
      each([node.target, node.value], visit);
      break;
    case "AnnAssign":
      each([node.target, node.annotation, node.value], visit);
      break;
    case "FunctionDef":
      each(node.decorators, visit);
      inTypeParams(node.typeParams, visit);
      inArguments(node.args, visit);
      if (node.returns) visit(node.returns);
      break;
    case "ClassDef":
      each(node.decorators, visit);
      inTypeParams(node.typeParams, visit);
      each(node.bases, visit);
      for (const { value } of node.keywords) visit(value);
      break;
    case "TypeAlias":
      inTypeParams(node.typeParams, visit);
      visit(node.value);
      break;
    case "For":
      each([node.target, node.iter], visit);
      break;
    case "While":
    case "If":
      visit(node.test);
      break;
    case "With":
      for (const { context, target } of node.items) each([context, target], visit);
      break;
    case "Match":
      visit(node.subject);
      for (const { pattern, guard } of node.cases) each([pattern, guard], visit);
      break;
    case "Raise":
      each([node.exc, node.cause, node.inst, node.tback], visit);
      break;
    case "Try":
      for (const { type, target } of node.handlers) each([type, target], visit);
      break;
    case "Assert":
      each([node.test, node.msg], visit);
      break;
    case "Print":
      each([node.dest, ...node.values], visit);
      break;
    case "Exec":
      each([node.body, node.globals, node.locals], visit);
      break;
    case "Expression":
      visit(node.body);
      break;
    case "BoolOp":
    case "JoinedStr":
    case "TemplateStr":
      each(node.values, visit);
      break;
    case "BinOp":
      visit(node.left);
      visit(node.right);
      break;
    case "UnaryOp":
      visit(node.operand);
      break;
    case "Lambda":
      inArguments(node.args, visit);
      visit(node.body);
      break;
    case "IfExp":
      each([node.test, node.body, node.orelse], visit);
      break;
    case "Dict":
      for (const [at, value] of node.values.entries()) each([node.keys[at], value], visit);
      break;
    case "Set":
    case "List":
    case "Tuple":
      each(node.elts, visit);
      break;
    case "ListComp":
    case "SetComp":
    case "GeneratorExp":
      inGenerators(node.generators, visit);
      visit(node.elt);
      break;
    case "DictComp":
      inGenerators(node.generators, visit);
      each([node.key, node.value], visit);
      break;
    case "Compare":
      visit(node.left);
      each(node.comparators, visit);
      break;
    case "FormattedValue":
    case "Interpolation":
      each([node.value, node.formatSpec], visit);
      break;
    case "Subscript":
      visit(node.value);
      visit(node.slice);
      break;
    case "Slice":
      each([node.lower, node.upper, node.step], visit);
      break;
    case "MatchSequence":
    case "MatchOr":
      each(node.patterns, visit);
      break;
    case "MatchMapping":
      each([...node.keys, ...node.patterns], visit);
      break;
    case "MatchClass":
      each([node.cls, ...node.patterns, ...node.kwdPatterns], visit);
      break;
    case "MatchAs":
      if (node.pattern) visit(node.pattern);
      break;
  }
}

/**
 * Visits a node and all below it, parents first, with a state that each node hands down to its children.
 * `visit` calls `descend` for each child that is to be visited; siblings come in no fixed order.
 */
export function walkWith<State>(
  root: SyntaxNode,
  state: State,
  visit: (node: SyntaxNode, state: State, descend: (child: SyntaxNode, state: State) => void) => void,
): void {
  const nodes = [root];
  const states = [state];
  const descend = (child: SyntaxNode, childState: State): void => {
    nodes.push(child);
    states.push(childState);
  };
  for (let node = nodes.pop(); node; node = nodes.pop()) visit(node, states.pop() as State, descend);
}

/** Visits a node and all below it, parents first. `visit` returns `false` to leave out what is below a node. */
export function walk(root: SyntaxNode, visit: (node: SyntaxNode) => unknown): void {
  const pending = [root];
  const descend = (child: SyntaxNode): void => void pending.push(child);
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (visit(node) === false) continue;
    forEachPart(node, descend);
    for (const block of blocksOf(node)) for (const statement of block) pending.push(statement);
  }
}

/** The code object that a node is the source of, if it has one of its own. */
export function codeOf(node: SyntaxNode): CodeObject | undefined {
  return node.kind !== "Unrecovered" && "code" in node ? (node.code ?? undefined) : undefined;
}

/** Whether a raw tree is the module around a lone function, class, lambda or comprehension, and has that one's code. */
export function isLone(tree: Tree): boolean {
  const makes = (node: SyntaxNode): boolean => codeOf(node.kind === "Expr" ? node.value : node) === tree.code;
  return tree.kind === "Module" ? tree.body.some(makes) : makes(tree.body);
}

/** Visits every node with the code object that its offset is in. It may replace the node's parts. */
export function walkInCode(tree: Tree, visit: (node: SyntaxNode, code: CodeObject) => void): void {
  walkWith<CodeObject>(tree, tree.code, (node, outer, descend) => {
    const code = ("within" in node && node.within) || outer;
    const inner = codeOf(node) ?? code;
    const isHeader = (child: SyntaxNode): boolean =>
      "generators" in node ? child === node.generators[0]?.iter : node.kind !== "Lambda" || child !== node.body;
    forEachPart(node, (child) => descend(child, isHeader(child) ? code : inner));
    for (const block of blocksOf(node)) for (const statement of block) descend(statement, inner);
    visit(node, code);
  });
}
