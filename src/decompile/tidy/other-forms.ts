import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import type { Features } from "../../versions/features.js";
import { IMPOSSIBLE, phrase } from "../expressions/conditions.js";
import { defaultCase, isWildcard } from "../statements/match.js";
import { neverRun } from "./dead-code.js";
import type { Place } from "./lost-handlers.js";
import { leaves } from "./scope-tree.js";

const pass = (): Stmt => ({ kind: "Pass" });
const isIdle = (node: Stmt | undefined, continues: boolean): boolean =>
  node?.kind === "Pass" || (continues && node?.kind === "Continue");

function withoutIdleEnd(block: readonly Stmt[], continues: boolean): Stmt[] {
  return block.slice(0, block.findLastIndex((node) => !isIdle(node, continues)) + 1);
}

function negated(test: Expr, features: Features): Expr | undefined {
  if (test.kind === "UnaryOp" && test.op === "not") return test.operand;
  const { expr, cost } = phrase({ kind: "value", value: test }, false, features);
  return cost < IMPOSSIBLE ? expr : undefined;
}

/** Each way to cut a test in two, of which both have the `outcome` just where the whole has. */
function* halves(test: Expr, outcome: boolean, features: Features): Generator<[Expr, Expr]> {
  if (test.kind === "UnaryOp" && test.op === "not") {
    for (const parts of halves(test.operand, !outcome, features)) {
      const [first, second] = parts.map((part) => negated(part, features));
      if (first && second) yield [first, second];
    }
  } else if (test.kind === "BoolOp" && (test.op === "and") === outcome) {
    const run = (values: Expr[]): Expr => (values.length === 1 ? values[0] : { ...test, values });
    for (let at = 1; at < test.values.length; at++) yield [run(test.values.slice(0, at)), run(test.values.slice(at))];
  }
}

const conditional = (test: Expr, body: Stmt[], orelse: Stmt[] = []): Stmt => ({ kind: "If", test, body, orelse });

/** `if a == 1:` is also `match a: case 1:`. */
function asMatch({ test, body, orelse, offset }: StmtOf<"If">): Stmt | undefined {
  if (test.kind !== "Compare" || test.ops.join() !== "==" || orelse.length > 0) return undefined;
  const [value] = test.comparators;
  let owner = value;
  while (owner.kind === "Attribute") owner = owner.value;
  const isLiteral = value.kind === "Constant" && (typeof value.value === "bigint" || typeof value.value === "string");
  if (!isLiteral && (owner === value || owner.kind !== "Name")) return undefined;
  return {
    kind: "Match",
    subject: test.left,
    cases: [{ pattern: { kind: "MatchValue", value }, guard: null, body }],
    offset,
  };
}

/** Other forms of an `if` and of the `rest` of its block. */
function* formsOfIf(node: StmtOf<"If">, rest: Stmt[], continues: boolean, features: Features): Generator<Stmt[]> {
  const takesRest = node.orelse.length === 0 && leaves(node.body);
  const other = takesRest ? rest : node.orelse;
  const [own, after] = leaves(node.orelse) ? [[...node.body, ...rest], []] : [node.body, takesRest ? [] : rest];
  const isLast = continues && after.length === 0;
  const [body, orelse] = [withoutIdleEnd(own, isLast), withoutIdleEnd(other, isLast)];
  const opposite = negated(node.test, features);
  if (opposite && isLast && orelse.length === 0) yield [conditional(opposite, [{ kind: "Continue" }]), ...body];
  if (opposite) yield [{ ...node, test: opposite, body: orelse, orelse: body }, ...after];
  if (body.length !== node.body.length || orelse.length !== node.orelse.length)
    yield [{ ...node, body, orelse }, ...after];
  for (const [first, second] of orelse.length === 0 ? halves(node.test, true, features) : [])
    yield [conditional(first, [{ ...node, test: second, orelse }]), ...after];
  const match = asMatch(node);
  if (match) yield [match, ...rest];
}

/** Where one case alone can reach the end of a `match`, what follows can stand in that case or after the `match`. */
function* movedEnds(node: StmtOf<"Match">, rest: Stmt[]): Generator<Stmt[]> {
  const { pattern, guard } = node.cases[node.cases.length - 1];
  const open = node.cases.filter(({ body }) => !leaves(body));
  if (guard || pattern.kind !== "MatchAs" || pattern.pattern || open.length > 1) return;
  for (const item of open.length > 0 ? open : node.cases) {
    const all = [...item.body, ...rest];
    for (let at = 0; at <= all.length; at++) {
      const cases = node.cases.map((each) => (each === item ? { ...item, body: all.slice(0, at) } : each));
      if (at !== item.body.length) yield [{ ...node, cases }, ...all.slice(at)];
    }
  }
}

/** The guard of the last case can as well be an `if` in it. */
function* formsOfMatch(node: StmtOf<"Match">, features: Features): Generator<Stmt> {
  const last = node.cases[node.cases.length - 1];
  const withLast = (guard: Expr | null, body: Stmt[]): Stmt => ({
    ...node,
    cases: node.cases.with(-1, { ...last, guard, body }),
  });
  const [only, other] = last.body;
  if (isWildcard(last.pattern) && !last.guard && withoutIdleEnd(last.body, false).length === 0 && node.cases.length > 1)
    yield { ...node, cases: node.cases.slice(0, -1) };
  if (only?.kind === "If" && only.orelse.length === 0 && !other)
    yield withLast(last.guard ? { kind: "BoolOp", op: "and", values: [last.guard, only.test] } : only.test, only.body);
  if (!last.guard) return;
  yield withLast(null, [conditional(last.guard, last.body)]);
  for (const [first, second] of halves(last.guard, true, features))
    yield withLast(first, [conditional(second, last.body)]);
}

/** What can stand for a statement and the `rest` of its block. */
export function* formsOf({ node, continues }: Place, rest: Stmt[], features: Features): Generator<Stmt[]> {
  if (rest.length === 0) yield [node, pass()];
  else if (withoutIdleEnd(rest, continues).length === 0) yield [node];
  if (node.kind === "If") yield* formsOfIf(node, rest, continues, features);
  if (node.kind === "Match") {
    yield* movedEnds(node, rest);
    for (const form of formsOfMatch(node, features)) yield [form, ...rest];
  }
  if (node.kind === "While" && !leaves(node.body))
    yield [{ ...node, body: [...withoutIdleEnd(node.body, true), { kind: "Continue" }] }, ...rest];
  if (node.kind === "While" && node.orelse.length === 0)
    for (const [first, second] of halves(node.test, true, features)) {
      const opposite = negated(second, features);
      const body = opposite && [conditional(opposite, [{ kind: "Break" }]), ...withoutIdleEnd(node.body, true)];
      if (body) yield [{ ...node, test: first, body }, ...rest];
    }
  for (const [first, second] of node.kind === "Assert" ? halves(node.test, false, features) : []) {
    const opposite = negated(first, features);
    if (opposite) yield [conditional(opposite, [{ ...node, test: second } as Stmt]), ...rest];
  }
}

/** A `match` that leaves no code but the jump at the end of its case, which is not copied over if a test follows. */
export function* formsInCase({ node }: Place, rest: Stmt[]): Generator<Stmt[]> {
  const match: Stmt = { kind: "Match", subject: constant(null), cases: [{ ...defaultCase(), body: [node] }] };
  yield [match, ...rest];
  yield [match, neverRun([]), ...rest];
}
