// What each module, class and function does with names.
import type { Expr, Name } from "../../syntax/ast.js";
import {
  addParts,
  blocksOf,
  codeOf,
  hasGenerators,
  isDefinition,
  isInnerPart,
  parametersOf,
  partsOf,
  type SyntaxNode,
  targetsOf,
} from "../../syntax/walk.js";
import { CodeFlag } from "../../versions/flags.js";
import { mangle } from "./private-names.js";
import type { ScopeNode } from "./scope-tree.js";

/** Lambdas and comprehensions can declare nothing, so their globals count for the scope around them. */
export class Usage {
  readonly scope: ScopeNode;
  readonly parent: Usage | undefined;
  /** Whether a function can see the variables of those around it. */
  readonly nestsScopes: boolean;
  readonly isInFunction: boolean;
  /** The innermost class, whose name is in private names. */
  readonly className: string | undefined;
  readonly bound = new Set<string>();
  readonly boundInComprehensions = new Set<string>();
  readonly boundInDeadComprehensions = new Set<string>();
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
    this.nestsScopes =
      parent?.nestsScopes ?? (scope.code.version.features.nestsScopes || (scope.code.flags & CodeFlag.NESTED) !== 0);
    this.isInFunction = parent !== undefined && (parent.isInFunction || parent.scope.kind === "FunctionDef");
    this.className = scope.kind === "ClassDef" ? scope.name : parent?.className;
  }
}

/** Where a node stands: in the scope's own code, in a comprehension that is inlined or not, or in a lambda. */
type Place = "own" | "inlined" | "comprehension" | "lambda";

interface Names {
  add(name: string): unknown;
}

function addTargets(target: Expr | null | undefined, names: Names): void {
  if (target?.kind === "Name") names.add(target.id);
  else if (target?.kind === "Starred") addTargets(target.value, names);
  else if (target?.kind === "Tuple" || target?.kind === "List") for (const item of target.elts) addTargets(item, names);
}

/** Adds the names that a statement or a pattern binds, as the class around it mangles them. */
export function addBindings(node: SyntaxNode, className: string | undefined, names: Names): void {
  switch (node.kind) {
    case "Import":
    case "ImportFrom":
      for (const { name, asname } of node.names) names.add(mangle(asname ?? name.split(".")[0], className));
      break;
    case "FunctionDef":
    case "ClassDef":
    case "TypeAlias":
    case "MatchAs":
    case "MatchStar":
      if (node.name !== null) names.add(mangle(node.name, className));
      break;
    case "MatchMapping":
      if (node.rest !== null) names.add(mangle(node.rest, className));
      break;
    default:
      for (const target of targetsOf(node)) addTargets(target, names);
  }
}

const isOwnCode = (place: Place): boolean => place === "own" || place === "inlined";

function noteName({ id, scope }: Name, place: Place, usage: Usage): void {
  if (scope === "global") {
    usage.globals.add(id);
    if (place === "own") usage.ownGlobals.add(id);
  }
  if (!isOwnCode(place)) return;
  if (scope === "fast") {
    usage.locals.add(id);
    if (place === "own") usage.outsideComprehensions.add(id);
  } else if (scope === "deref") usage.cells.add(id);
  if (id === "super") usage.cells.add("__class__");
}

/** The place of what a lambda or comprehension holds. */
function enter(node: SyntaxNode, place: Place, usage: Usage): Place {
  if (!hasGenerators(node)) return "lambda";
  // 2.7's list comprehensions have no scope at all.
  const leaks = !node.code && usage.scope.code.version.features.leaksListVariables;
  if (!node.code && isOwnCode(place))
    for (const { target } of node.generators) addTargets(target, leaks ? usage.bound : usage.boundInComprehensions);
  return leaks || !isOwnCode(place) ? place : node.code ? "comprehension" : "inlined";
}

/** Notes what some nodes and all in them do, and adds a usage to `inner` for each definition among them. */
function collect(pending: SyntaxNode[], place: Place, usage: Usage, inner: Usage[]): void {
  for (let node = pending.pop(); node; node = pending.pop()) {
    const { kind } = node;
    if (kind === "Name") noteName(node, place, usage);
    else if (kind === "Attribute" || kind === "Call") addParts(node, pending, kind);
    else if (kind !== "Constant") {
      const code = codeOf(node);
      if (code && isOwnCode(place))
        for (const name of code.freevars) {
          usage.captured.add(name);
          if (place === "own") usage.outsideComprehensions.add(name);
        }
      addBindings(node, usage.className, usage.bound);
      if (kind === "Yield" || kind === "YieldFrom") usage.yields ||= isOwnCode(place);
      else if (kind === "NamedExpr" && place !== "lambda") {
        usage.bound.add(node.target.id);
        if (place !== "own") usage.namedInComprehensions.add(node.target.id);
      }
      if (kind === "Lambda" || hasGenerators(node)) {
        const inside: SyntaxNode[] = [];
        for (const part of partsOf(node)) (isInnerPart(node, part) ? inside : pending).push(part);
        collect(inside, enter(node, place, usage), usage, inner);
      } else addParts(node, pending, kind);
      if (isDefinition(node)) inner.push(new Usage(node, usage));
      else for (const block of blocksOf(node)) for (let at = block.length - 1; at >= 0; at--) pending.push(block[at]);
    }
  }
}

/** The usage of a scope and of each scope in it, outer ones first. */
export function collectUsage(root: ScopeNode): Usage[] {
  const usages = [new Usage(root, undefined)];
  for (const usage of usages) {
    const { scope, bound } = usage;
    for (const { name, unpacked } of scope.kind === "FunctionDef" ? parametersOf(scope.args) : []) {
      bound.add(name);
      addTargets(unpacked, bound);
    }
    collect(scope.body.toReversed(), "own", usage, usages);
  }
  return usages;
}
