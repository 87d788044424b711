// What each module, class and function does with names.
import type { Expr } from "../../syntax/ast.js";
import {
  blocksOf,
  codeOf,
  forEachPart,
  parametersOf,
  type SyntaxNode,
  targetsOf,
  walkWith,
} from "../../syntax/walk.js";
import { mangle } from "./private-names.js";
import type { ScopeNode } from "./scope-tree.js";

/** Lambdas and comprehensions can declare nothing, so their globals count for the scope around them. */
export class Usage {
  readonly scope: ScopeNode;
  readonly parent: Usage | undefined;
  /** The innermost class, whose name is in private names. */
  readonly className: string | undefined;
  readonly bound = new Set<string>();
  readonly boundInComprehensions = new Set<string>();
  /** The variables that it uses outside comprehensions. */
  readonly outsideComprehensions = new Set<string>();
  /** The targets of `:=` in its comprehensions. */
  readonly namedInComprehensions = new Set<string>();
  /** The names that it reaches as fast locals, through cells, and as globals. */
  readonly locals = new Set<string>();
  readonly cells = new Set<string>();
  readonly globals = new Set<string>();
  /** Those of `globals` that are outside lambdas and comprehensions. */
  readonly ownGlobals = new Set<string>();
  /** The free variables of the code nested in it. */
  readonly captured = new Set<string>();
  yields = false;

  constructor(scope: ScopeNode, parent: Usage | undefined) {
    this.scope = scope;
    this.parent = parent;
    this.className = scope.kind === "ClassDef" ? scope.name : parent?.className;
  }

  bind(name: string | null): void {
    if (name !== null) this.bound.add(mangle(name, this.className));
  }
}

/** Where a node stands: in the scope's own code, in a comprehension that is inlined or not, or in a lambda. */
type Place = "own" | "inlined" | "comprehension" | "lambda";

function addTargets(target: Expr | null | undefined, names: Set<string>): void {
  if (target?.kind === "Name") names.add(target.id);
  else if (target?.kind === "Starred") addTargets(target.value, names);
  else if (target?.kind === "Tuple" || target?.kind === "List") for (const item of target.elts) addTargets(item, names);
}

export function noteBindings(node: SyntaxNode, usage: Usage): void {
  for (const target of targetsOf(node)) addTargets(target, usage.bound);
  switch (node.kind) {
    case "Import":
    case "ImportFrom":
      for (const { name, asname } of node.names) usage.bind(asname ?? name.split(".")[0]);
      break;
    case "FunctionDef":
    case "ClassDef":
    case "TypeAlias":
    case "MatchAs":
    case "MatchStar":
      usage.bind(node.name);
      break;
    case "MatchMapping":
      usage.bind(node.rest);
      break;
  }
}

function collect(usage: Usage, inner: Usage[]): void {
  const { scope } = usage;
  if (scope.kind === "FunctionDef") {
    for (const { name, unpacked } of parametersOf(scope.args)) {
      usage.bound.add(name);
      addTargets(unpacked, usage.bound);
    }
  }
  walkWith<Place>({ kind: "Module", body: scope.body, code: scope.code }, "own", (node, place, descend) => {
    const isOwnCode = place === "own" || place === "inlined";
    if (node.kind === "Name") {
      if (node.scope === "global") usage.globals.add(node.id);
      if (node.scope === "global" && place === "own") usage.ownGlobals.add(node.id);
      if (node.scope === "fast" && place === "own") usage.outsideComprehensions.add(node.id);
      if (node.scope === "fast" && isOwnCode) usage.locals.add(node.id);
      if (node.scope === "deref" && isOwnCode) usage.cells.add(node.id);
      if (node.id === "super" && isOwnCode) usage.cells.add("__class__");
      return;
    }
    if (node.kind === "Constant") return;
    const code = node.kind === "Module" ? undefined : codeOf(node);
    if (code && isOwnCode) for (const name of code.freevars) usage.captured.add(name);
    noteBindings(node, usage);
    if (node.kind === "Yield" || node.kind === "YieldFrom") usage.yields ||= isOwnCode;
    else if (node.kind === "NamedExpr" && place !== "lambda") {
      usage.bound.add(node.target.id);
      if (place !== "own") usage.namedInComprehensions.add(node.target.id);
    }
    if (node.kind === "Lambda") forEachPart(node, (child) => descend(child, child === node.body ? "lambda" : place));
    else if ("generators" in node) {
      // 2.7's list comprehensions have no scope at all.
      const leaks = !code && scope.code.version.features.leaksListVariables;
      const inside = leaks || !isOwnCode ? place : code ? "comprehension" : "inlined";
      if (!code && isOwnCode)
        for (const { target } of node.generators) addTargets(target, leaks ? usage.bound : usage.boundInComprehensions);
      forEachPart(node, (child) => descend(child, child === node.generators[0]?.iter ? place : inside));
    } else forEachPart(node, (child) => descend(child, place));
    if (node.kind === "FunctionDef" || node.kind === "ClassDef") inner.push(new Usage(node, usage));
    else for (const block of blocksOf(node)) for (let at = block.length - 1; at >= 0; at--) descend(block[at], place);
  });
}

/** The usage of a scope and of each scope in it, outer ones first. */
export function collectUsage(root: ScopeNode): Usage[] {
  const usages = [new Usage(root, undefined)];
  for (const usage of usages) collect(usage, usages);
  return usages;
}
