// `match`, whose patterns have been read already.

import type { Expr, MatchCase, Pattern, Stmt } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import type { Features } from "../../versions/features.js";
import { type Block, blockAt } from "../expressions/block.js";
import { IMPOSSIBLE } from "../expressions/conditions.js";
import { fail } from "../failure.js";
import { PRECEDES_DEAD_CASE, wildcard } from "../patterns/subject.js";
import type { Step } from "../steps/step.js";
import { assertionAt } from "./branches.js";
import { type Bounds, type End, gather, placeOf, upTo } from "./ends.js";
import type { Structurer } from "./structure.js";

/** A guard, with the blocks that it leads to. */
interface Guard {
  readonly test: Expr;
  readonly passed: Block;
  readonly failed: Block;
}

export const isWildcard = (pattern: Pattern): boolean =>
  pattern.kind === "MatchAs" && !pattern.pattern && !pattern.name;

const patternOf = ({ last: { step } }: Block): Pattern => (step.op === "CASE" ? step.arg : fail("no case", step));

/** Whether a test began below `case`. A guard that is wrapped there is not to the right of the body's statements. */
function standsInBody(test: Step, pattern: Step, body: Step): boolean {
  const [column, left] = [test, pattern].map(({ position }) => position?.column ?? Number.NaN);
  const isWrapped = column < left && (body.position?.column ?? 0) >= column;
  return test.line > pattern.line && !isWrapped;
}

/** The test that follows a pattern is its guard if it fails to where the pattern does. */
function guardOf(pattern: Block, features: Features): Guard | undefined {
  const branch = blockAt(pattern.next);
  if (branch.exit !== "BRANCH" || branch.statements.length > 0 || branch.first.isLoopHead || branch.waiting !== 1)
    return undefined;
  const { step } = pattern.last;
  if (assertionAt(branch, features) && pattern.jump?.op !== "CASE") return undefined;
  if (standsInBody(branch.first.step, step, blockAt(branch.next).first.step) && pattern.jump?.op !== "CASE")
    return undefined;
  let outcome = branch.jump === pattern.jump;
  if (!pattern.jump) {
    // After a pattern that cannot fail, only its line tells a guard from an `if`.
    if (branch.first.step.line !== step.line && !isWildcard(patternOf(pattern))) return undefined;
    outcome = placeOf(blockAt(branch.next)) < placeOf(blockAt(branch.jump));
  } else if (!outcome && branch.next !== pattern.jump) return undefined;
  const { expr, cost } = branch.test(outcome, features);
  if (cost >= IMPOSSIBLE) return undefined;
  const [passed, failed] = outcome ? [branch.next, branch.jump] : [branch.jump, branch.next];
  return { test: expr, passed: blockAt(passed), failed: blockAt(failed) };
}

export const defaultCase = (): MatchCase => ({ pattern: wildcard(), guard: null, body: [] });

interface Cases {
  /** Each with the first block of its body, unless that is dead, and the block that is tried next. */
  readonly cases: { readonly item: MatchCase; readonly start: Block | null; readonly next: Block | null }[];
  /** Where control goes if no case matches, and by how many edges. */
  readonly rest: Block | null;
  readonly edges: number;
  readonly needsDefault: boolean;
}

export function casesOf(match: Block, features: Features): Cases {
  const cases: Cases["cases"] = [];
  let [rest, edges]: [Block | null, number] = [blockAt(match.next), 1];
  while (rest?.exit === "CASE" && rest.statements.length === 0 && !rest.first.isLoopHead) {
    const test: Block = rest;
    const guard = test.next ? guardOf(test, features) : undefined;
    const item: MatchCase = {
      pattern: patternOf(test),
      guard: guard?.test ?? (test.next ? null : constant(false)),
      body: [],
    };
    rest = guard?.failed ?? (test.jump && blockAt(test.jump));
    edges = guard && test.jump ? 2 : 1;
    cases.push({ item, start: guard?.passed ?? (test.next && blockAt(test.next)), next: rest });
    if (test.last.step.flags === PRECEDES_DEAD_CASE && !item.guard) {
      item.guard = constant(true);
      cases.push({
        item: { pattern: { kind: "MatchSingleton", value: null }, guard: null, body: [] },
        start: null,
        next: null,
      });
    }
  }
  const last = cases.at(-1)?.item ?? fail("a match has no case", match.last.step);
  // A `_` with a case of its own in the bytecode was not the last.
  const needsDefault = cases.length > 1 && isWildcard(last.pattern);
  if (needsDefault) last.guard ??= constant(true);
  return { cases, rest, edges, needsDefault };
}

/** Only columns tell where a case ends that cannot fail, if the others all leave: at the first block left of `case`. */
function endOfLastCase({ blocks }: Structurer, match: Block, start: Block | null): number {
  const columnOf = ({ first }: Block): number => first.step.position?.column ?? Number.NaN;
  const followsJump = ({ first }: Block): boolean => !!first.incoming?.some(({ last }) => last.step.lostHandler);
  const margin = columnOf(blockAt(match.next)) - "case ".length;
  for (let at = (start?.order ?? Infinity) + 1; at < blocks.length; at++)
    // The jump that ends a case can cost a test its handler. What follows may then begin with a keyword.
    if (
      blocks[at].frame === match.frame &&
      columnOf(blocks[at]) <= margin + (followsJump(blocks[at]) ? "return".length : 0)
    )
      return at;
  return Infinity;
}

export function readMatch(structurer: Structurer, block: Block, body: Stmt[], bounds: Bounds): End[] {
  const { cases: found, rest, edges, needsDefault } = casesOf(block, structurer.options.features);
  const cases = found.map(({ item }) => item);
  body.push({ kind: "Match", subject: block.operand as Expr, cases, offset: block.last.step.offset });
  const ends: End[] = [];
  for (const { item, start, next } of found) {
    const limit = Math.min(bounds.limit, next ? placeOf(next) : endOfLastCase(structurer, block, start));
    if (start) gather(ends, structurer.read(item.body, start.first, { ...bounds, limit }));
  }
  const otherwise = defaultCase();
  const target = rest;
  const isShared = ends.some((end) => end.target === target);
  // `case _:` leaves its line behind.
  const hasDefault =
    target && !isShared && (ends.length > 0 || (target.first.op === "PASS" && !target.first.isLoopHead));
  if (needsDefault || hasDefault) cases.push(otherwise);
  if (!target) return ends;
  if (isShared) return gather(ends, [{ target, bodies: needsDefault ? [otherwise.body] : [], edges }]);
  if (!hasDefault) return structurer.edge(body, target, bounds, edges);
  const open = structurer.edge(otherwise.body, target, bounds, edges);
  return gather(ends, structurer.extend(otherwise.body, open, upTo(bounds, ends)));
}
