// The statements that end in something other than a store.

import { ArgFlag } from "../../ir/instruction.js";
import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { constant, isNone } from "../../syntax/nodes.js";
import { fail } from "../failure.js";
import { takesWhatItImports } from "../steps/imports.js";
import type { Machine, Operations } from "./machine.js";
import { overwrittenTarget, store } from "./stores.js";
import { ASSERTION_ERROR, constantOf, HELD, isExpr, lastOf } from "./values.js";

/** The `assert` that a raise would be the failure of, if it raises `builtin`. */
export function failedAssertion(
  exception: Expr | null,
  isBuiltin: (callee: Expr) => boolean,
): StmtOf<"Assert"> | undefined {
  if (exception && isBuiltin(exception)) return { kind: "Assert", test: constant(false), msg: null };
  if (exception?.kind !== "Call" || !isBuiltin(exception.func)) return undefined;
  const { args, keywords } = exception;
  const isPlain = args.length === 1 && args[0].kind !== "Starred" && keywords.length === 0;
  return isPlain ? { kind: "Assert", test: constant(false), msg: args[0] } : undefined;
}

function raise(machine: Machine, operands: Expr[]): Stmt {
  const [exc = null, second, tback] = operands;
  const assertion = failedAssertion(exc, (callee) => callee === ASSERTION_ERROR);
  if (assertion) return { ...assertion, msg: second ?? assertion.msg };
  return machine.features.hasRaiseFrom
    ? { kind: "Raise", exc, cause: second ?? null }
    : { kind: "Raise", exc, cause: null, inst: second, tback };
}

/** The `print` that is still open, or a new one. */
function printing(machine: Machine): StmtOf<"Print"> {
  const last = lastOf(machine.statements);
  if (last?.kind === "Print" && !last.newline && !last.dest) return last;
  const statement: Stmt = { kind: "Print", dest: null, values: [], newline: false };
  machine.emit(statement);
  return statement;
}

function popPrintingTo(machine: Machine): StmtOf<"Print"> {
  const dest = machine.pop();
  return dest.kind === "$Printing"
    ? dest.statement
    : { kind: "Print", dest: machine.expr(dest), values: [], newline: false };
}

/** Up to 1.6 `import m` and `from m import x` begin alike, and no store follows `IMPORT_FROM`. */
function importAndStore(machine: Machine, name: string): void {
  const source = machine.pop();
  const statement: StmtOf<"ImportFrom"> =
    source.kind === "$Module"
      ? { kind: "ImportFrom", module: source.name, names: [], level: 0, isLazy: false }
      : source.kind === "$From"
        ? source.statement
        : machine.fail("IMPORT_FROM has no module");
  statement.names.push({ name, asname: null });
  machine.push({ kind: "$From", statement });
}

export function returnValue(machine: Machine): void {
  if (!machine.isGenerated) machine.emit({ kind: "Return", value: machine.popExpr() });
  else if (machine.result) machine.fail("an expression has two results");
  else machine.result = machine.pop();
}

export const SIMPLE_STATEMENTS: Operations = {
  POP_TOP(machine, step) {
    const value = machine.pop();
    if (value === HELD || value.kind === "$Incoming") return;
    if (value.kind === "$From" || value.kind === "$Printing") {
      machine.emit(value.statement);
      return;
    }
    const isAssigned = value.kind === "$Item" || value.kind === "$Saved" || machine.holdsValues();
    // Of `a, a = x, y`, the store that counts can come first.
    const earlier = machine.parallel.at(-1)?.target;
    const isReordered = earlier && !machine.unswapped && isExpr(value);
    const target = (isAssigned && !isReordered ? overwrittenTarget(step) : undefined) ?? earlier;
    if (target) store(machine, target, value);
    else machine.emit({ kind: "Expr", value: machine.expr(value) });
  },
  RAISE_VARARGS: (machine, { pops }) => machine.emit(raise(machine, machine.popExprs(pops))),
  BREAK_LOOP: (machine) => machine.emit({ kind: "Break" }),
  CONTINUE_LOOP: (machine) => machine.emit({ kind: "Continue" }),

  IMPORT_NAME(machine, step) {
    const { arg, flags, pops } = step;
    const [members = constant(null), depth = constant(0n)] = machine.popExprs(pops).reverse();
    const isLazy = (flags & ArgFlag.LAZY) !== 0;
    if (depth.kind !== "Constant" || typeof depth.value !== "bigint") fail("an import has no level", machine.step);
    if (!takesWhatItImports(step, isNone(members) ? null : (constantOf(members) ?? []), depth.value))
      fail("an import takes other names than it asks for", step);
    const level = Math.min(Math.max(Number(depth.value), 0), 1000);
    if (isNone(members)) machine.push({ kind: "$Module", name: arg, isSubmodule: false, isLazy });
    else
      machine.push({
        kind: "$From",
        statement: { kind: "ImportFrom", module: arg, names: [], level, isLazy },
      });
  },
  IMPORT_FROM(machine, { arg }) {
    const source = machine.top();
    if (machine.features.importFromStores) importAndStore(machine, arg);
    else if (source?.kind === "$From") machine.push({ kind: "$Member", name: arg, names: source.statement.names });
    else if (source?.kind === "$Module") {
      machine.replaceTop(HELD);
      machine.push({ ...source, isSubmodule: true });
    } else machine.fail("IMPORT_FROM has no module");
  },
  IMPORT_STAR(machine) {
    const source = machine.pop();
    const statement = source.kind === "$From" ? source.statement : machine.fail("IMPORT_STAR has no module");
    machine.emit({ ...statement, names: [{ name: "*", asname: null }] });
  },

  PRINT_ITEM(machine) {
    const value = machine.popExpr();
    printing(machine).values.push(value);
  },
  PRINT_NEWLINE(machine) {
    printing(machine).newline = true;
  },
  PRINT_ITEM_TO(machine) {
    const statement = popPrintingTo(machine);
    statement.values.push(machine.popExpr());
    machine.pop();
    machine.push({ kind: "$Printing", statement });
  },
  PRINT_NEWLINE_TO: (machine) => machine.emit({ ...popPrintingTo(machine), newline: true }),
  EXEC_STMT(machine) {
    const [body, globals, locals] = machine.popExprs(3);
    const isCopied = locals === globals;
    machine.emit({
      kind: "Exec",
      body,
      globals: isCopied && isNone(globals) ? null : globals,
      locals: isCopied ? null : locals,
    });
  },
};
