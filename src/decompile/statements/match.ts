// `match`, whose patterns have been read already.
import type { Expr, MatchCase, Pattern, Stmt } from "../../syntax/ast.js";
import { type Block, blockAt } from "../expressions/block.js";
import { IMPOSSIBLE } from "../expressions/conditions.js";
import { wildcard } from "../patterns/subject.js";
import type { Step } from "../steps/step.js";
import { testOf } from "./branches.js";
import { type End, gather, placeOf, type Scope, upTo } from "./ends.js";
import type { Structurer } from "./structure.js";

/** A guard, with the blocks that it leads to. */
interface Guard {
  readonly test: Expr;
  readonly passed: Block;
  readonly failed: Block;
}

const isWildcard = (pattern: Pattern): boolean => pattern.kind === "MatchAs" && !pattern.pattern && !pattern.name;

/** Whether a test began where that of an `if` or `if not` does in the body: below `case`, four columns in. */
function standsInBody(test: Step, pattern: Step): boolean {
  const indent = (test.position?.column ?? Number.NaN) - (pattern.position?.column ?? Number.NaN) + "case ".length - 4;
  const fits = Number.isNaN(indent) || ["if ", "if (", "if not ", "if not ("].some(({ length }) => length === indent);
  return test.line > pattern.line && fits;
}

/** The test that follows a pattern is its guard if it fails to where the pattern does. */
function guardOf(structurer: Structurer, pattern: Block): Guard | undefined {
  const branch = blockAt(pattern.next);
  if (branch.exit !== "BRANCH" || branch.statements.length > 0 || branch.first.isLoopHead || branch.waiting !== 1)
    return undefined;
  const { step } = pattern.last;
  if (standsInBody(branch.first.step, step) && pattern.jump?.op !== "CASE") return undefined;
  let outcome = branch.jump === pattern.jump;
  if (!pattern.jump) {
    // After a pattern that cannot fail, only its line tells a guard from an `if`.
    if (branch.first.step.line !== step.line && !isWildcard(step.arg as Pattern)) return undefined;
    outcome = placeOf(blockAt(branch.next)) < placeOf(blockAt(branch.jump));
  } else if (!outcome && branch.next !== pattern.jump) return undefined;
  const { expr, cost } = testOf(structurer, branch, outcome);
  if (cost >= IMPOSSIBLE) return undefined;
  branch.isPlaced = true;
  const [passed, failed] = outcome ? [branch.next, branch.jump] : [branch.jump, branch.next];
  return { test: expr, passed: blockAt(passed), failed: blockAt(failed) };
}

export function readMatch(structurer: Structurer, block: Block, body: Stmt[], scope: Scope): End[] {
  const cases: MatchCase[] = [];
  body.push({ kind: "Match", subject: block.operand as Expr, cases, offset: block.last.step.offset });
  const ends: End[] = [];
  let [rest, edges]: [Block | null, number] = [blockAt(block.next), 1];
  while (rest?.exit === "CASE" && rest.statements.length === 0 && structurer.canTake(rest, edges, scope)) {
    const test: Block = rest;
    const item: MatchCase = { pattern: test.last.step.arg as Pattern, guard: null, body: [] };
    cases.push(item);
    test.isPlaced = true;
    const guard = test.next ? guardOf(structurer, test) : undefined;
    item.guard = guard?.test ?? (test.next ? null : { kind: "Constant", value: false });
    rest = guard?.failed ?? (test.jump && blockAt(test.jump));
    edges = guard && test.jump ? 2 : 1;
    const limit = Math.min(scope.limit, rest ? placeOf(rest) : Infinity);
    if (test.next) gather(ends, structurer.read(item.body, guard?.passed.first ?? test.next, { ...scope, limit }));
  }
  const otherwise: MatchCase = { pattern: wildcard(), guard: null, body: [] };
  const last = cases[cases.length - 1];
  // A `_` with a case of its own in the bytecode was not the last.
  const needsDefault = cases.length > 1 && isWildcard(last.pattern);
  if (needsDefault) last.guard ??= { kind: "Constant", value: true };
  const target = rest;
  const isShared = ends.some((end) => end.target === target);
  // `case _:` leaves its line behind.
  const hasDefault = target && !isShared && (ends.length > 0 || target.first.op === "PASS");
  if (needsDefault || hasDefault) cases.push(otherwise);
  if (!target) return ends;
  if (isShared) return gather(ends, [{ target, bodies: needsDefault ? [otherwise.body] : [], edges }]);
  if (!hasDefault) return structurer.edge(body, target, scope, edges);
  const open = structurer.edge(otherwise.body, target, scope, edges);
  return gather(ends, structurer.extend(otherwise.body, open, upTo(scope, ends)));
}
