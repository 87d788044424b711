// Constants that the compiler folded from displays, slices and the like, as the syntax that it folded.
import { encodeLatin1 } from "../../marshal/text.js";
import { isTuple, kindOf, type PySlice, type PyValue } from "../../marshal/values.js";
import type { Expr, Unrecovered } from "../ast.js";
import { constant } from "../nodes.js";
import type { PrintContext } from "./context.js";

const literalOf = (value: PyValue): Expr => constant(value);

const call = (name: string, args: Expr[]): Expr => ({
  kind: "Call",
  func: { kind: "Name", id: name, scope: "global" },
  args,
  keywords: [],
});

/** A constant tuple as a `Tuple`, so that it is printed as any other; anything else as it is. */
export function openTuple(node: Expr): Expr {
  return node.kind === "Constant" && isTuple(node.value) ? { kind: "Tuple", elts: node.value.map(literalOf) } : node;
}

/** A constant slice as a `Slice`; anything else as it is. */
export function openSlice(node: Expr): Expr {
  if (node.kind !== "Constant" || kindOf(node.value) !== "slice") return node;
  const { start, stop, step } = node.value as PySlice;
  return { kind: "Slice", lower: constant(start), upper: constant(stop), step: step === null ? null : constant(step) };
}

/** The expression for a value that is no literal. Where no source compiles to the constant, it builds the value. */
export function expressionFor(value: PyValue, context: PrintContext): Expr | undefined {
  if (isTuple(value)) return openTuple(constant(value));
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return undefined;
  if (value.kind === "frozenset" && value.items.length > 0) return { kind: "Set", elts: value.items.map(literalOf) };
  const builds = (node: Expr): Expr => {
    context.admit(`a constant ${value.kind} has no literal`);
    return node;
  };
  switch (value.kind) {
    case "list":
      return builds({ kind: "List", elts: value.items.map(literalOf) });
    case "set":
    case "frozenset":
      return builds(call(value.kind, [constant(value.items)]));
    case "dict":
    case "frozendict":
      return builds(call(value.kind, [constant(value.entries)]));
    case "slice":
      return builds(call("slice", [value.start, value.stop, value.step].map(literalOf)));
    case "StopIteration":
      return builds({ kind: "Name", id: value.kind, scope: "global" });
    case "code":
      return builds(constant(String(value)));
    default:
      return undefined;
  }
}

/** The exception that running code with no source raises. */
export function unrecoveredError({ code }: Unrecovered): Expr {
  const message = `pyckit could not decompile ${code.name.replace(/[^\w<>]/g, "?")}`;
  return call("NotImplementedError", [constant(code.version.features.strIsBytes ? encodeLatin1(message) : message)]);
}
