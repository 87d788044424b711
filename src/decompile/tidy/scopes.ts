// Declarations, and whatever else it takes for the compiler to give each name the scope that it has in the bytecode.

import { InstructionCursor } from "../../code/decode.js";
import { isOptimized } from "../../code/kinds.js";
import { firstCellSlot } from "../../ir/arguments.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Stmt } from "../../syntax/ast.js";
import { CodeFlag } from "../../versions/flags.js";
import { addDeadCode } from "./dead-code.js";
import { Instructions } from "./instructions.js";
import { restoreLocals } from "./locals.js";
import type { ScopeNode } from "./scope-tree.js";
import { blocksIn } from "./scope-tree.js";
import { collectUsage, type Usage } from "./usage.js";

/** Variables that the compiler makes by itself. */
const IMPLICIT = /^(\.|__class__$|__classdict__$|__conditional_annotations__$)/;

/** Whether code is an annotation scope. That of an alias has the alias's name, and no other mark. */
function evaluatesAnnotations(child: CodeObject, scope: ScopeNode): boolean {
  const { name } = child;
  const makesIt = (node: Stmt): boolean =>
    (node.kind === "TypeAlias" && node.name === name) ||
    ("typeParams" in node && node.typeParams.length > 0 && name === `<generic parameters of ${node.name}>`);
  if (name !== "__annotate__" && !blocksIn(scope).some((block) => block.some(makesIt))) return false;
  // The code of a definition in a handler that nothing reaches is still there.
  const instructions = new Instructions(scope.code);
  const loads = instructions.find(({ opcode, arg }) => opcode.argKind === "const" && scope.code.consts[arg] === child);
  return loads.some((load) => !instructions.isDead(load));
}

/** The names that one opcode of a code object's own has. */
function namesOf(code: CodeObject, op: "LOAD_GLOBAL" | "LOAD_NAME"): Set<string> {
  const names = new Set<string>();
  for (const cursor = new InstructionCursor(code.code, code.version); cursor.next(); )
    if (cursor.opcode.name === op) names.add(code.names[cursor.arg >> cursor.opcode.flagBits]);
  return names;
}

/** The globals and free variables that a code object's own instructions write. */
function writtenBy(code: CodeObject): Declarations {
  const written = { globals: new Set<string>(), nonlocals: new Set<string>() };
  const mayHave = (name: string): boolean => code.code.includes(code.version.opcode(name)?.code ?? -1);
  if (code.freevars.length === 0 && !mayHave("STORE_GLOBAL") && !mayHave("DELETE_GLOBAL")) return written;
  const firstFree = code.localsplusnames.length - code.freevars.length - firstCellSlot(code);
  for (const cursor = new InstructionCursor(code.code, code.version); cursor.next(); ) {
    const { opcode, arg } = cursor;
    if (opcode.name === "STORE_GLOBAL" || opcode.name === "DELETE_GLOBAL") {
      if (arg < code.names.length) written.globals.add(code.names[arg]);
    } else if ((opcode.name === "STORE_DEREF" || opcode.name === "DELETE_DEREF") && arg >= firstFree) {
      if (arg - firstFree < code.freevars.length) written.nonlocals.add(code.freevars[arg - firstFree]);
    }
  }
  return written;
}

interface Declarations {
  readonly globals: Set<string>;
  readonly nonlocals: Set<string>;
}

/** Whether a function around the scope has a variable of that name, which would hide the global. */
function isHidden(name: string, usage: Usage, declared: ReadonlyMap<Usage, Declarations>): boolean {
  const { parent, nestsScopes, bound, scope } = usage;
  if (!nestsScopes && (bound.has(name) || !scope.code.version.features.hasCells)) return false;
  for (let outer = parent; outer; outer = outer.parent) {
    if (outer.scope.kind !== "FunctionDef") continue;
    if (declared.get(outer)?.globals.has(name)) return false;
    // Without nested scopes nothing is hidden, but 2.1 lists a cell unless the name is declared.
    if (outer.scope.code.cellvars.includes(name)) return nestsScopes;
    if (outer.bound.has(name) || outer.outsideComprehensions.has(name)) return true;
  }
  return false;
}

function declarationsOf(usage: Usage, declared: ReadonlyMap<Usage, Declarations>): Declarations {
  const { scope } = usage;
  const { code } = scope;
  const { globals, nonlocals } = writtenBy(code);
  // The variable of an inlined comprehension borrows the cell of a free variable of that name.
  for (const name of usage.boundInComprehensions) if (!usage.bound.has(name)) nonlocals.delete(name);
  for (const name of usage.namedInComprehensions) {
    if (code.freevars.includes(name)) nonlocals.add(name);
    else if (scope.kind === "FunctionDef" && !code.localsplusnames.includes(name)) globals.add(name);
  }
  // Outside optimised functions, only a declaration makes the compiler look for a name among the globals alone.
  if (!isOptimized(code) && usage.ownGlobals.size > 0) {
    const loaded = namesOf(code, "LOAD_GLOBAL");
    // The names in a deferred annotation or a type alias are in the tree too, but are loaded by other code.
    for (const name of usage.ownGlobals) if (loaded.has(name)) globals.add(name);
  }
  if (usage.isInFunction) for (const name of usage.globals) if (isHidden(name, usage, declared)) globals.add(name);
  // The declaration in a class does not hold in its lambdas and comprehensions, so the function around it had one.
  let outer = scope.kind === "ClassDef" ? usage.parent : undefined;
  while (outer?.scope.kind === "ClassDef") outer = outer.parent;
  for (const name of outer ? globals : [])
    if (outer && isHidden(name, usage, declared) && !outer.scope.code.localsplusnames.includes(name))
      declared.get(outer)?.globals.add(name);
  // 2.7 loads these as globals by itself.
  if (globals.size > 0)
    for (const name of scope.kind === "FunctionDef" ? ["None"] : ["__name__", "None"])
      if (!usage.bound.has(name)) globals.delete(name);
  return { globals, nonlocals };
}

/** A declaration anywhere makes a name global in the module too, so the module's are left to its functions. */
function delegateGlobals(module: Usage, declared: ReadonlyMap<Usage, Declarations>): void {
  const { globals } = declared.get(module) as Declarations;
  if (globals.size === 0) return;
  for (const name of module.namedInComprehensions) globals.delete(name);
  for (const [usage, inner] of declared) if (usage !== module) for (const name of inner.globals) globals.delete(name);
  for (const [usage, inner] of declared) {
    if (globals.size === 0 || usage.scope.kind !== "FunctionDef") continue;
    for (const name of usage.ownGlobals) if (!usage.bound.has(name) && globals.delete(name)) inner.globals.add(name);
  }
}

/** Only cells, generators, and variables that nothing assigns can show that code was dropped. */
function mayLackCode({ scope, locals, bound, isInFunction }: Usage): boolean {
  const { code } = scope;
  if (code.cellvars.length > 0 || code.freevars.length > 0 || code.version.features.hasFragilePeephole) return true;
  if (code.flags & (CodeFlag.GENERATOR | CodeFlag.ASYNC_GENERATOR)) return true;
  for (const name of locals) if (!bound.has(name)) return true;
  return isInFunction && scope.kind === "ClassDef";
}

/** Code that the compiler dropped still decided which names are local, which are cells, and what is a generator. */
function restoreDeadCode(usage: Usage, declared: ReadonlyMap<Usage, Declarations>): void {
  const { globals, nonlocals } = declared.get(usage) as Declarations;
  const { scope, bound, captured } = usage;
  const { code } = scope;
  if ((scope.kind === "Module" && code.cellvars.length === 0) || code.code.length === 0) return;
  const isOwn = (name: string): boolean => !IMPLICIT.test(name);
  // The tree does not say which code objects evaluate annotations.
  if (code.version.features.hasAnnotationScopes && code.localsplusnames.length > 0)
    for (const child of code.children.filter(
      (each) => each.freevars.some((name) => !captured.has(name)) && evaluatesAnnotations(each, scope),
    ))
      for (const name of child.freevars) captured.add(name);
  const unusedFree = code.freevars.filter(
    (name) =>
      (isOwn(name) || name === "__class__") && !usage.cells.has(name) && !captured.has(name) && !nonlocals.has(name),
  );
  const isFunction = scope.kind === "FunctionDef";
  // 2.1 lists cells even where nothing can use them.
  const unusedCells = code.cellvars.filter(
    (name) => usage.nestsScopes && !captured.has(name) && !usage.boundInDeadComprehensions.has(name),
  );
  const isUnbound = (name: string): boolean =>
    isOwn(name) &&
    !bound.has(name) &&
    !globals.has(name) &&
    (usage.boundInDeadComprehensions.has(name)
      ? usage.cells.has(name) || captured.has(name)
      : !usage.boundInComprehensions.has(name) || usage.outsideComprehensions.has(name) || unusedCells.includes(name));
  // A class that looks a name up as its own would otherwise take it from the function around it.
  const isShadowed = (name: string): boolean => isHidden(name, usage, declared);
  const variables = isFunction
    ? new Set([...usage.locals, ...code.cellvars])
    : usage.isInFunction
      ? [...namesOf(code, "LOAD_NAME")].filter(isShadowed)
      : [];
  // Only a parameter or the variable of an inlined comprehension is both a cell and a local.
  const mayLoseSlots = code.version.inlinesComprehensions && code.cellvars.length > 0;
  const slots = mayLoseSlots ? new Set(code.varnames.slice(code.parameterCount)) : undefined;
  const hasLostSlot = (name: string): boolean =>
    slots?.has(name) === true && !usage.boundInComprehensions.has(name) && !usage.boundInDeadComprehensions.has(name);
  const defers = (node: Stmt): boolean =>
    code.version.features.defersAnnotations && (node.kind === "FunctionDef" || node.kind === "AnnAssign");
  // By name, as a bit that the version does not use means nothing.
  const { flagNames } = code;
  const isGenerator = flagNames.some((name) => name.endsWith("GENERATOR")) && !flagNames.includes("COROUTINE");
  addDeadCode(scope, {
    binds: [...variables].filter((name) => isUnbound(name) && !(isFunction && code.freevars.includes(name))),
    // A class hands a free variable on, whatever it has under that name itself.
    captures: isFunction
      ? unusedCells.filter(isOwn)
      : [...unusedCells.filter((name) => name === "__class__"), ...unusedFree.filter(isOwn)],
    iterates:
      scope.body.at(-1)?.kind === "Unrecovered"
        ? []
        : isFunction
          ? code.cellvars.filter(hasLostSlot)
          : unusedCells.filter(isOwn),
    annotates: unusedCells.includes("__classdict__") && !blocksIn(scope).some((block) => block.some(defers)),
    reads: isFunction ? unusedFree : unusedFree.filter((name) => !isOwn(name)),
    yields: isGenerator && !usage.yields && scope.body.at(-1)?.kind !== "Unrecovered",
  });
}

function declare({ body }: ScopeNode, { globals, nonlocals }: Declarations): void {
  const statements: Stmt[] = [];
  if (globals.size > 0) statements.push({ kind: "Global", names: [...globals] });
  if (nonlocals.size > 0) statements.push({ kind: "Nonlocal", names: [...nonlocals] });
  if (statements.length === 0) return;
  const isPreamble = (node: Stmt, at: number): boolean =>
    (at === 0 && node.kind === "Expr" && node.value.kind === "Constant") ||
    (node.kind === "ImportFrom" && node.module === "__future__");
  const first = body.findIndex((node, at) => !isPreamble(node, at));
  body.splice(first < 0 ? body.length : first, 0, ...statements);
}

/** Names are still mangled when this runs. */
export function declareScopes(module: ScopeNode): void {
  const usages = collectUsage(module);
  const declared = new Map<Usage, Declarations>();
  for (const usage of usages) restoreLocals(usage);
  for (const usage of usages) declared.set(usage, declarationsOf(usage, declared));
  delegateGlobals(usages[0], declared);
  for (const usage of usages) {
    if (mayLackCode(usage)) restoreDeadCode(usage, declared);
    declare(usage.scope, declared.get(usage) as Declarations);
  }
}
