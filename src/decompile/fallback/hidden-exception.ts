// In Python 2 an exception does not show in `sys.exc_info` while a `finally` body runs, but does in the `except` clause
// that the fallback makes of that body. So the clause first puts back what was there.
//
//   try:
//       try: body
//       finally: _before1 = sys.exc_info()
//   except:
//       sys.exc_clear()
//       if _before1[0] is not None:
//           try: raise _before1[0], _before1[1], _before1[2]
//           except: pass
import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { assign, attribute, call, type SpillingMachine } from "./spilling-machine.js";

const plainTry = (body: Stmt[]): StmtOf<"Try"> => ({
  kind: "Try",
  isStar: false,
  body,
  handlers: [],
  orelse: [],
  finalbody: [],
});

export function hideException(statement: StmtOf<"Try">, machine: SpillingMachine): void {
  const before = machine.temporaries.fresh("before");
  const ask = (name: string): Expr => call(attribute(machine.module("sys"), name));
  const part = (at: bigint): Expr => ({ kind: "Subscript", value: { ...before }, slice: constant(at) });
  statement.body = [{ ...plainTry(statement.body), finalbody: [assign({ ...before }, ask("exc_info"))] }];
  for (const { body } of statement.handlers) {
    const raise: Stmt = { kind: "Raise", exc: part(0n), cause: null, inst: part(1n), tback: part(2n) };
    const test: Expr = { kind: "Compare", left: part(0n), ops: ["is not"], comparators: [constant(null)] };
    const again: Stmt = { ...plainTry([raise]), handlers: [{ type: null, target: null, body: [] }] };
    body.unshift({ kind: "Expr", value: ask("exc_clear") }, { kind: "If", test, body: [again], orelse: [] });
  }
}
