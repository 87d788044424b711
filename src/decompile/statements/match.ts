// `match`, whose patterns `steps/patterns.ts` has read already.
import type { Expr, MatchCase, Pattern, Stmt } from "../ast.js";
import { type Block, blockAt } from "../expressions/block.js";
import { testOf } from "./branches.js";
import { type End, gather, placeOf, type Scope, upTo } from "./ends.js";
import type { Structurer } from "./structure.js";

export function readMatch(structurer: Structurer, block: Block, body: Stmt[], scope: Scope): End[] {
  const cases: MatchCase[] = [];
  body.push({ kind: "Match", subject: block.operand as Expr, cases, offset: block.last.step.offset });
  const ends: End[] = [];
  let [test, edges]: [Block | null, number] = [blockAt(block.next), 1];
  while (test?.exit === "CASE" && test.statements.length === 0 && structurer.canTake(test, edges, scope)) {
    const item: MatchCase = { pattern: test.last.step.arg as Pattern, guard: null, body: [] };
    cases.push(item);
    test.isPlaced = true;
    let start = blockAt(test.next);
    const unmatched: Block | null = test.jump && blockAt(test.jump);
    edges = 1;
    const isTest = start.exit === "BRANCH" && start.statements.length === 0 && !start.first.isLoopHead;
    if (test.last.step.detail === "guarded" && isTest && (start.jump === test.jump || start.next === test.jump)) {
      const outcome = start.jump === test.jump;
      item.guard = testOf(structurer, start, outcome).expr;
      start.isPlaced = true;
      start = blockAt(outcome ? start.next : start.jump);
      edges = 2;
    }
    const limit = Math.min(scope.limit, unmatched ? placeOf(unmatched) : Infinity);
    gather(ends, structurer.read(item.body, start.first, { ...scope, limit }));
    test = unmatched;
  }
  if (!test) return ends;
  if (ends.length === 0) return structurer.edge(body, test, scope, edges);
  const target = test;
  if (ends.some((end) => end.target === target)) return gather(ends, [{ target, bodies: [], edges }]);
  const otherwise: MatchCase = { pattern: { kind: "MatchAs", pattern: null, name: null }, guard: null, body: [] };
  cases.push(otherwise);
  const rest = structurer.edge(otherwise.body, target, scope, edges);
  return gather(ends, structurer.extend(otherwise.body, rest, upTo(scope, ends)));
}
