import type { Expr, Stmt } from "../../syntax/ast.js";
import type { Version } from "../../versions/version.js";
import { assign, attribute, call, define, discard, NONE, name, stub, text } from "./nodes.js";

const when = (test: Expr, ...body: Stmt[]): Stmt => ({ kind: "If", test, body, orelse: [] });
const pair = (...elts: Expr[]): Expr => ({ kind: "Tuple", elts });

/** A function that gives an object its stored state, as pickle does: by `__setstate__`, or into its `__dict__` and slots. */
export function stateSetter(id: string, version: Version): Stmt {
  const [instance, state, fields, slots, key] = ["instance", "state", "fields", "slots", "key"].map(name);
  const hasMethod = call(name("hasattr"), [instance, text("__setstate__", version)]);
  const isPair = call(name("isinstance"), [state, name("tuple")]);
  const setSlot = discard(call(name("setattr"), [instance, key, { kind: "Subscript", value: slots, slice: key }]));
  const slotNames: Expr = { kind: "BoolOp", op: "or", values: [slots, pair()] };
  return define(
    stub(id, version),
    ["instance", "state"],
    [
      when(hasMethod, { kind: "Return", value: call(attribute(instance, "__setstate__"), [state]) }),
      assign(pair(fields, slots), { kind: "IfExp", test: isPair, body: state, orelse: pair(state, NONE) }),
      when(fields, discard(call(attribute(attribute(instance, "__dict__"), "update"), [fields]))),
      { kind: "For", isAsync: false, target: key, iter: slotNames, body: [setSlot], orelse: [] },
    ],
  );
}
