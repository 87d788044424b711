// The compiler lists a function's locals in the order in which it meets them, in dead code too. `locals()` and `exec`
// see that table, so where live code does not explain it, an assignment that never runs does.
//
//     def f():                    def f():
//         return locals()    →        return locals()
//     (with a local x)                x = None
import type { Code } from "../../ir/code.js";
import { usedLocals } from "../../ir/flatten.js";
import { LiftError, lift } from "../../ir/lift.js";
import { readsOwnLocals } from "../../ir/own-locals.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { ExceptHandler, Stmt } from "../../syntax/ast.js";
import { addParts, blocksOf, codeOf, type SyntaxNode } from "../../syntax/walk.js";
import { bindToNone, iterate, neverRun } from "./dead-code.js";
import { isExit } from "./scope-tree.js";
import { endsInDeadCode } from "./spacing.js";
import { addBindings, type Usage } from "./usage.js";

/** A statement, and the locals that no statement above it mentions. */
interface Visit {
  readonly block: Stmt[];
  readonly statement: Stmt;
  readonly fresh: readonly string[];
  /** The number of the statement before which code can go, to be met earlier: its own, or that of its `try`. */
  readonly anchor: number;
}

function blocksAsCompiled(statement: Stmt, { version }: CodeObject): readonly Stmt[][] {
  if (statement.kind !== "Try") return codeOf(statement) ? [] : blocksOf(statement);
  const clauses: Record<string, Stmt[][]> = {
    body: [statement.body],
    except: statement.handlers.map(({ body }) => body),
    else: [statement.orelse],
    finally: [statement.finalbody],
  };
  return version.features.tryOrder.flatMap((clause) => clauses[clause]);
}

/** Keeps those of the names that it is given which are in the table, and are given for the first time. */
class FreshNames {
  private readonly unseen: Set<string>;
  private fresh: string[] = [];

  constructor(names: readonly string[]) {
    this.unseen = new Set(names);
  }

  add(name: string): void {
    if (this.unseen.delete(name)) this.fresh.push(name);
  }

  /** Those of a statement's own parts. */
  takeFrom(parts: SyntaxNode[], statement: Stmt, className: string | undefined): string[] {
    for (let at = 0; at < parts.length && this.unseen.size > 0; at++) {
      const part = parts[at];
      const { kind } = part;
      if (kind === "Name") {
        if (part.scope === "fast") this.add(part.id);
      } else if (kind !== "Constant" && (part === statement || !codeOf(part))) {
        addBindings(part, className, this);
        addParts(part, parts, kind);
      }
    }
    const { fresh } = this;
    this.fresh = [];
    return fresh;
  }
}

/** The statements of a function in the order in which the compiler meets them. */
function visitsOf({ scope, className }: Usage, table: readonly string[]): Visit[] {
  const names = new FreshNames(table);
  const visits: Visit[] = [];
  const clauses = new Map<Stmt, { readonly handler: ExceptHandler; readonly anchor: number }>();
  const open = [{ block: scope.body, done: 0 }];
  while (open.length > 0) {
    const top = open[open.length - 1];
    const { block } = top;
    if (top.done === block.length) {
      open.pop();
      continue;
    }
    const statement = block[top.done++];
    const parts: SyntaxNode[] = statement.kind === "Try" ? [] : [statement];
    // The variable of an `except` clause is met with the first statement of that clause.
    const clause = clauses.get(statement);
    if (clause?.handler.type) parts.push(clause.handler.type);
    if (clause?.handler.target) parts.push(clause.handler.target);
    if (statement.kind === "Try")
      for (const handler of statement.handlers) clauses.set(handler.body[0], { handler, anchor: visits.length });
    const fresh = names.takeFrom(parts, statement, className);
    visits.push({ block, statement, fresh, anchor: clause?.anchor ?? visits.length });
    const blocks = blocksAsCompiled(statement, scope.code);
    for (let at = blocks.length - 1; at >= 0; at--) open.push({ block: blocks[at], done: 0 });
  }
  return visits;
}

function liveCode(code: CodeObject): Code | undefined {
  try {
    return lift(code, { shallow: true, reachableOnly: true });
  } catch (error) {
    if (error instanceof LiftError) return undefined;
    throw error;
  }
}

function isInTableOrder(visits: readonly Visit[], table: ReadonlyMap<string, number>): boolean {
  let count = 0;
  for (const { fresh } of visits) {
    count += fresh.length;
    if (fresh.some((name) => (table.get(name) as number) >= count)) return false;
  }
  return count === table.size;
}

/** Statements that put the names in the table. One that means something else here came from a comprehension. */
function declarations(names: readonly string[], usage: Usage): Stmt[] {
  const { code } = usage.scope;
  const meansOther = (name: string): boolean =>
    code.version.inlinesComprehensions &&
    !usage.bound.has(name) &&
    (usage.globals.has(name) ||
      code.cellvars.includes(name) ||
      [...code.walk()].some((each) => each.freevars.includes(name) || (each !== code && each.names.includes(name))));
  const [borrowed, plain] = [names.filter(meansOther), names.filter((name) => !meansOther(name))];
  for (const name of plain) usage.bound.add(name);
  for (const name of borrowed) usage.boundInDeadComprehensions.add(name);
  return [...(plain.length > 0 ? [bindToNone(plain)] : []), ...borrowed.map((name) => iterate(name, code))];
}

function declareAtEnd(names: readonly string[], usage: Usage): void {
  const { body, code } = usage.scope;
  const { compilesDeadBranches, hasFragilePeephole } = code.version.features;
  const hasExit = isExit(body.at(-1));
  const dead = declarations(names, usage);
  if (compilesDeadBranches && !hasExit) body.push(neverRun(dead));
  else body.push(...(hasExit ? [] : [{ kind: "Return", value: null } satisfies Stmt]), ...dead);
  if (hasFragilePeephole && !endsInDeadCode(code)) body.push({ kind: "Return", value: null });
}

export function restoreLocals(usage: Usage): void {
  const { scope } = usage;
  const { code } = scope;
  if (scope.kind !== "FunctionDef" || code.varnames.length === code.parameterCount) return;
  // A comprehension orders its own variables, and the compiler's temporaries have names that no source has.
  const isOrdinary = (name: string): boolean =>
    !/^\.|\[|^@py_/.test(name) &&
    !code.version.features.hiddenName?.test(name) &&
    (usage.bound.has(name) || !usage.boundInComprehensions.has(name));
  const names = code.varnames.slice(code.parameterCount).filter(isOrdinary);
  const table = new Map(names.map((name, at) => [name, at]));
  const visits = visitsOf(usage, names);
  if (isInTableOrder(visits, table) || visits.some(({ statement }) => statement.kind === "Unrecovered")) return;
  const live = liveCode(code);
  if (live) declareLost(usage, live, visits, table);
}

/** Puts each name that the statements meet too late, or never, into code that does not run. */
function declareLost(usage: Usage, live: Code, visits: readonly Visit[], table: ReadonlyMap<string, number>): void {
  const { code } = usage.scope;
  const names = [...table.keys()];
  const uses = new Map([...usedLocals(live)].map((name, at) => [name, at]));
  const showsOrder = readsOwnLocals(live.instructions);

  const { compilesDeadBranches } = code.version.features;
  const useOf = (name: string): number => uses.get(name) ?? Number.POSITIVE_INFINITY;
  /** For each name, the number of the statement at which the compiler has met it. */
  const metAt = new Map<string, number>();
  let lastExit = -1;
  let settled = 0;
  for (const [at, { statement, fresh, anchor }] of visits.entries()) {
    const firsts = fresh.filter((name) => !metAt.has(name));
    for (const name of firsts) metAt.set(name, at);
    while (metAt.has(names[settled])) settled++;
    const newest = firsts.reduce((most, name) => Math.max(most, table.get(name) as number), -1);
    // The compiler moves blocks, and so may the decompiler, so it takes both orders to show that code was lost.
    const isEarly = (name: string): boolean => !metAt.has(name) && (showsOrder || useOf(name) > useOf(names[newest]));
    const end = settled + names.slice(settled, Math.max(newest, 0)).findLastIndex(isEarly) + 1;
    const place = compilesDeadBranches ? anchor - 1 : lastExit;
    if (end > settled && (compilesDeadBranches || lastExit >= 0)) {
      // A dead comprehension above a live one could make the global of that one a local.
      const early = names
        .slice(0, end)
        .filter((name) => (metAt.get(name) ?? at) > place && (showsOrder || !usage.globals.has(name)));
      for (const name of early) metAt.set(name, place);
      const dead = declarations(early, usage);
      const { block, statement: neighbour } = visits[compilesDeadBranches ? anchor : lastExit];
      if (compilesDeadBranches) block.splice(block.indexOf(neighbour), 0, neverRun(dead));
      else block.push(...dead);
    }
    if (isExit(statement) && visits[at].block.at(-1) === statement) lastExit = at;
  }
  // The table can give a handler to code that cannot raise, and then that handler is not in the tree.
  const unused = names.filter(
    (name) => !metAt.has(name) && !(uses.has(name) && (usage.locals.has(name) || usage.bound.has(name))),
  );
  if (unused.length > 0) declareAtEnd(unused, usage);
}
