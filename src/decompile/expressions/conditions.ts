// A condition compiled to jumps does not say where its `not`s stood. They are placed last, where they read best.

import type { Expr, ExprOf } from "../../syntax/ast.js";
import { constant, not } from "../../syntax/nodes.js";
import type { Features } from "../../versions/features.js";

export type Condition =
  | { readonly kind: "value" | "isNone"; readonly value: Expr }
  | { readonly kind: "and" | "or"; readonly parts: Signed[] }
  | { readonly kind: "choice"; readonly test: Signed; readonly body: Signed; readonly orelse: Signed };

export interface Signed {
  readonly condition: Condition;
  readonly isNegated: boolean;
}

/** A wording of a condition, and how awkward it is. */
export interface Wording {
  readonly expr: Expr;
  readonly cost: number;
}

/** Most compilers fold `not a in b` to `a not in b`, which is other bytecode. */
export const IMPOSSIBLE = 1000;
const Cost = { NOT: 1, NOT_GROUP: 1.25, NOT_COMPARISON: 3 } as const;
/** As `not a == b`, which few would write. */
export const AWKWARD = Cost.NOT_COMPARISON;

function costOfNot(value: Expr, { foldsNegations, conditionsAreValues }: Features): number {
  // `not 1` is folded.
  if (value.kind === "Constant" && !conditionsAreValues) return IMPOSSIBLE;
  if (value.kind !== "Compare") return Cost.NOT;
  if (value.ops.length > 1) return Cost.NOT;
  return foldsNegations && /^(is|in|not)/.test(value.ops[0]) ? IMPOSSIBLE : Cost.NOT_COMPARISON;
}

export function isNegatable(condition: Condition, features: Features): boolean {
  return condition.kind !== "value" || costOfNot(condition.value, features) < IMPOSSIBLE;
}

export function join(op: "and" | "or", left: Condition, right: Signed): Condition {
  if (left.kind !== op) return { kind: op, parts: [{ condition: left, isNegated: false }, right] };
  left.parts.push(right);
  return left;
}

export function boolOp(op: "and" | "or", left: Expr, right: Expr): ExprOf<"BoolOp"> {
  const values = [left, right].flatMap((side) => (side.kind === "BoolOp" && side.op === op ? side.values : side));
  return { kind: "BoolOp", op, values, offset: right.offset };
}

/** Tells `visit` each constant among the operands of a test that jumps on `outcome`, and on which that one jumps. */
export function visitConstants(
  test: Expr,
  outcome: boolean,
  visit: (operand: ExprOf<"Constant">, jumpsOn: boolean) => void,
): void {
  if (test.kind === "Constant") visit(test, outcome);
  else if (test.kind === "UnaryOp" && test.op === "not") visitConstants(test.operand, !outcome, visit);
  else if (test.kind === "IfExp") for (const arm of [test.body, test.orelse]) visitConstants(arm, outcome, visit);
  else if (test.kind === "BoolOp")
    for (const value of test.values)
      visitConstants(value, value === test.values.at(-1) ? outcome : test.op === "or", visit);
}

/** Both wordings of a condition: as it is, and negated. */
export type Wordings = readonly [Wording, Wording];

function signedWordings({ condition, isNegated }: Signed, features: Features): Wordings {
  const [plain, negated] = wordings(condition, features);
  return isNegated ? [negated, plain] : [plain, negated];
}

/** The operands of a run of one operator, however the jumps happened to be grouped. */
function operandsOf(condition: Condition & { kind: "and" | "or" }): Signed[] {
  const operands: Signed[] = [];
  const pending = condition.parts.toReversed();
  for (let part = pending.pop(); part; part = pending.pop()) {
    const { condition: inner, isNegated } = part;
    if ((inner.kind !== "and" && inner.kind !== "or") || (inner.kind === condition.kind) === isNegated)
      operands.push(part);
    else
      for (const each of inner.parts.toReversed()) pending.push({ ...each, isNegated: each.isNegated !== isNegated });
  }
  return operands;
}

function group(op: "and" | "or", parts: readonly Wording[]): Wording {
  const values = parts.map(({ expr }) => expr);
  const cost = parts.reduce((sum, part) => sum + part.cost, 0);
  return { expr: { kind: "BoolOp", op, values, offset: values[values.length - 1].offset }, cost };
}

/** A `not` inside another is twice as hard to read. */
function negatedGroup({ expr, cost }: Wording): Wording {
  return { expr: not(expr), cost: 2 * cost + Cost.NOT_GROUP };
}

/** Joins one side of each operand. Neighbours that read better the other way round go under one `not`. */
function spelledOut(op: "and" | "or", operands: readonly Wordings[], side: 0 | 1): Wording {
  const prefersOther = (at: number): boolean => operands[at][side].cost - operands[at][1 - side].cost > Cost.NOT;
  const parts: Wording[] = [];
  for (let at = 0; at < operands.length; ) {
    let end = at;
    while (end < operands.length && prefersOther(end)) end++;
    if (end - at < 2 || end - at === operands.length) parts.push(operands[at++][side]);
    else {
      const others = operands.slice(at, end).map((operand) => operand[1 - side]);
      parts.push(negatedGroup(group(op === "and" ? "or" : "and", others)));
      at = end;
    }
  }
  return group(op, parts);
}

function cheaper(left: Wording, right: Wording): Wording {
  return right.cost < left.cost ? right : left;
}

export function wordings(condition: Condition, features: Features): Wordings {
  switch (condition.kind) {
    case "value":
      return [
        { expr: condition.value, cost: 0 },
        { expr: not(condition.value), cost: costOfNot(condition.value, features) },
      ];
    case "isNone": {
      const { value } = condition;
      const test = (op: "is" | "is not"): Wording => ({
        expr: { kind: "Compare", left: value, ops: [op], comparators: [constant(null)], offset: value.offset },
        cost: 0,
      });
      return [test("is"), test("is not")];
    }
    case "choice": {
      const test = signedWordings(condition.test, features)[0];
      const [body, orelse] = [condition.body, condition.orelse].map((arm) => signedWordings(arm, features));
      const [plain, negated] = [0, 1].map(
        (side): Wording => ({
          expr: { kind: "IfExp", test: test.expr, body: body[side].expr, orelse: orelse[side].expr },
          cost: test.cost + body[side].cost + orelse[side].cost,
        }),
      );
      return [cheaper(plain, negatedGroup(negated)), cheaper(negated, negatedGroup(plain))];
    }
    default: {
      const operands = operandsOf(condition).map((operand) => signedWordings(operand, features));
      const plain = spelledOut(condition.kind, operands, 0);
      if (features.conditionsAreValues) return [plain, negatedGroup(plain)];
      const negated = spelledOut(condition.kind === "and" ? "or" : "and", operands, 1);
      return [cheaper(plain, negatedGroup(negated)), cheaper(negated, negatedGroup(plain))];
    }
  }
}

/**
 * The expression that is true when the condition has this outcome.
 * Where conditions are values no `not` moves inside a group, as that would change the bytecode.
 */
export function phrase(condition: Condition, outcome: boolean, features: Features): Wording {
  return wordings(condition, features)[outcome ? 0 : 1];
}
