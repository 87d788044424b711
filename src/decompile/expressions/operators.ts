// Instructions that load, shuffle and combine values.

import { ArgFlag } from "../../ir/instruction.js";
import type { Conversion, Expr, ExprOf } from "../../syntax/ast.js";
import { constant, isNone } from "../../syntax/nodes.js";
import { isTested } from "../steps/idioms.js";
import type { Kept } from "../steps/operations.js";
import { type Step, successor } from "../steps/step.js";
import type { Machine, Operation, Operations } from "./machine.js";
import { ASSERTION_ERROR, HELD, NULL, type Value } from "./values.js";

export function nameOf({ arg, scope, offset }: Step<"LOAD" | "STORE" | "DELETE">): ExprOf<"Name"> {
  return { kind: "Name", id: arg, scope, offset };
}

export function attributeOf(value: Expr, { arg, offset }: Step<Kept<"string">>): Expr {
  return { kind: "Attribute", value, attr: arg, offset };
}

export function popSubscript(machine: Machine, { offset }: Step): Expr {
  const slice = machine.popExpr();
  return { kind: "Subscript", value: machine.popExpr(), slice, offset };
}

function popBound(machine: Machine): Expr | null {
  const bound = machine.popExpr();
  return isNone(bound) ? null : bound;
}

/** The subscript of `BINARY_SLICE` and `STORE_SLICE`, or of 2.7's opcodes, which say what bounds they take. */
export function popSliced(machine: Machine, { arg: bounds, offset }: Step): Expr {
  const pop = (bit: number): Expr | null => {
    if (typeof bounds !== "number") return popBound(machine);
    return bounds & bit ? machine.popExpr() : null;
  };
  const upper = pop(2);
  const slice: Expr = { kind: "Slice", lower: pop(1), upper, step: null, offset };
  return { kind: "Subscript", value: machine.popExpr(), slice, offset };
}

function compare(machine: Machine, { arg: op, offset }: Step<"COMPARE" | "CHAIN">): ExprOf<"Compare"> {
  const right = machine.popExpr();
  const left = machine.pop();
  if (op === "exception match") return machine.fail("an exception is matched outside a handler");
  if (left.kind !== "$Chain")
    return { kind: "Compare", left: machine.expr(left), ops: [op], comparators: [right], offset };
  const { ops, comparators } = left.compare;
  return { ...left.compare, ops: [...ops, op], comparators: [...comparators, right], offset };
}

const CONVERSIONS: readonly Conversion[] = [null, "s", "r", "a"];

function popFormatSpec(machine: Machine): Expr {
  const spec = machine.popExpr();
  return spec.kind === "JoinedStr" ? spec : { kind: "JoinedStr", values: joinedParts(machine, spec) };
}

function joinedParts(machine: Machine, part: Expr): Expr[] {
  if (part.kind === "JoinedStr") return part.values;
  return part.kind === "Constant" ? [part] : machine.fail("a part of an f-string is not formatted");
}

function format(machine: Machine, { offset }: Step, hasSpec: boolean, given: Conversion): void {
  const formatSpec = hasSpec ? popFormatSpec(machine) : null;
  const top = machine.pop();
  const { value, conversion } = top.kind === "$Converted" ? top : { value: machine.expr(top), conversion: given };
  machine.push({
    kind: "JoinedStr",
    values: [{ kind: "FormattedValue", value, conversion, formatSpec, offset }],
    offset,
  });
}

function wrap(kind: "Await" | "Yield" | "YieldFrom" | "Repr"): Operation {
  return (machine, { offset }) => machine.push({ kind, value: machine.popExpr(), offset });
}

function convertToBool(machine: Machine, { offset }: Step): void {
  const negated: Expr = { kind: "UnaryOp", op: "not", operand: machine.popExpr(), offset };
  machine.push({ kind: "UnaryOp", op: "not", operand: negated, offset });
}

export const OPERATORS: Operations = {
  CONST: (machine, { arg, offset }) => machine.push(constant(arg, offset)),
  LOAD(machine, step) {
    if (step.pops > 0) machine.pop();
    const name = nameOf(step);
    // The globals and locals of a function that the compiler made up are none of the scope that the source shows.
    if (machine.isGenerated && name.scope !== "deref") name.scope = "name";
    const bound = machine.bindings.size > 0 ? machine.bindings.get(name.id) : undefined;
    if (bound) machine.pushCopy(bound);
    else machine.push(name);
  },
  LOAD_COMMON_CONSTANT(machine, { arg }) {
    machine.push(arg === "AssertionError" ? ASSERTION_ERROR : machine.fail(`no source loads the builtin ${arg}`));
  },
  PUSH_NULL: (machine) => machine.push(NULL),
  GET_ITER: (machine) => machine.push({ kind: "$Iterator", iterable: machine.iterable(machine.pop()) }),
  LOAD_LOCALS: (machine) => machine.push(HELD),
  LOAD_FAST_AND_CLEAR: (machine, { arg }) => machine.push({ kind: "$Saved", name: arg }),

  COPY: (machine, { arg }) => machine.pushCopy(machine.stack.at(-arg) ?? machine.fail("the stack is empty")),
  DUP_TOPX(machine, { arg }) {
    const values = machine.popMany(arg);
    machine.stack.push(...values);
    for (const value of values) machine.pushCopy(value);
  },
  SWAP(machine, { arg }) {
    machine.willSwap();
    const values = machine.popMany(arg);
    [values[0], values[values.length - 1]] = [values[values.length - 1], values[0]];
    machine.stack.push(...values);
  },
  ROT_N(machine, { arg }) {
    machine.willSwap();
    const top = machine.pop();
    machine.stack.push(top, ...machine.popMany(arg - 1));
  },

  LOAD_ATTR(machine, step) {
    const owner = machine.pop();
    // Up to 3.6 `import a.b as c` gets the submodule as an attribute.
    machine.push(owner.kind === "$Module" ? { ...owner, isSubmodule: true } : attributeOf(machine.expr(owner), step));
  },
  LOAD_SUPER_ATTR(machine, step) {
    const [func, ...given] = machine.popExprs(3);
    const args = step.flags & ArgFlag.TWO_ARGUMENTS ? given : [];
    machine.push(attributeOf({ kind: "Call", func, args, keywords: [], offset: step.offset }, step));
  },
  BINARY_SUBSCR: (machine, step) => machine.push(popSubscript(machine, step)),
  BINARY_SLICE: (machine, step) => machine.push(popSliced(machine, step)),
  LOAD_BOUNDS: (machine, step) => machine.push(popSliced(machine, step)),
  BUILD_SLICE(machine, { arg, offset }) {
    const step = arg === 3 ? machine.popExpr() : null;
    const upper = popBound(machine);
    machine.push({ kind: "Slice", lower: popBound(machine), upper, step, offset });
  },

  UNARY(machine, { arg, offset }) {
    machine.push({ kind: "UnaryOp", op: arg, operand: machine.popExpr(), offset });
  },
  BINARY(machine, { arg, offset }) {
    const right = machine.popExpr();
    machine.push({ kind: "BinOp", left: machine.popExpr(), op: arg, right, offset });
  },
  INPLACE(machine, { arg }) {
    const value = machine.popExpr();
    machine.push({ kind: "$InPlace", target: machine.popExpr(), op: arg, value });
  },
  TO_BOOL: convertToBool,
  COMPARE(machine, step) {
    machine.push(compare(machine, step));
    if (step.flags & ArgFlag.BOOL && !isTested(successor(step))) convertToBool(machine, step);
  },
  CHAIN: (machine, step) =>
    machine.push({ kind: "$Chain", compare: compare(machine, step), whenFalse: step.whenFalse }),

  AWAIT(machine, step) {
    // The code of an asynchronous comprehension is a coroutine, which is awaited without a word in the source.
    if (!machine.unawaited.delete(machine.top() as Value)) wrap("Await")(machine, step);
  },
  YIELD_VALUE(machine, step) {
    // From 3.15 `(*x for …)` yields the items of a loop that has no target.
    if (machine.top()?.kind === "$Incoming") machine.replaceTop(HELD);
    else wrap("Yield")(machine, step);
  },
  DELEGATE: wrap("YieldFrom"),
  UNARY_CONVERT: wrap("Repr"),

  FORMAT_VALUE: (machine, step) => format(machine, step, step.pops === 2, CONVERSIONS[step.arg & 3]),
  FORMAT_SIMPLE: (machine, step) => format(machine, step, false, null),
  FORMAT_WITH_SPEC: (machine, step) => format(machine, step, true, null),
  CONVERT_VALUE(machine, { arg }) {
    const conversion = CONVERSIONS.find((letter) => letter === arg[0]) ?? null;
    machine.push({ kind: "$Converted", value: machine.popExpr(), conversion });
  },
  BUILD_STRING(machine, { pops, offset }) {
    const values = machine.popExprs(pops).flatMap((part) => joinedParts(machine, part));
    machine.push({ kind: "JoinedStr", values, offset });
  },
  BUILD_INTERPOLATION(machine, { arg, offset }) {
    const formatSpec = arg & 1 ? popFormatSpec(machine) : null;
    const text = machine.text(machine.pop());
    const conversion = CONVERSIONS[(arg >> 2) & 3];
    machine.push({ kind: "Interpolation", value: machine.popExpr(), text, conversion, formatSpec, offset });
  },
  BUILD_TEMPLATE(machine, { offset }) {
    const interpolations = machine.items(machine.pop());
    const values = machine.items(machine.pop()).flatMap((text, at) => {
      const parts = text.kind === "Constant" && text.value === "" ? [] : [text];
      return at < interpolations.length ? [...parts, interpolations[at]] : parts;
    });
    machine.push({ kind: "TemplateStr", values, offset });
  },
};
