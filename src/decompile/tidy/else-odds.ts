// Where nothing proves whether an `else` or `elif` followed a branch that leaves, this weighs what hints at one.
// The weights are log odds, fitted to the standard library and third-party packages. Above 0, it is the likelier form.
import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import type { Lines } from "./lines.js";
import { returnsNone } from "./returns.js";
import { leaves } from "./scope-tree.js";

type If = StmtOf<"If">;

/** How often the author of a file left a line with no code after a block. */
export interface Spacing {
  /** After an `if` that leaves, where the line can be an `else:`. */
  readonly afterLeaving: number;
  /** After any other block, where it can only be blank or a comment. */
  readonly afterOthers: number;
}

const isLeavingIf = (node: Stmt | undefined): node is If =>
  node?.kind === "If" && node.orelse.length === 0 && leaves(node.body);

/** Each block comes with the lines of its function. */
export function spacingOf(blocks: readonly (readonly [readonly Stmt[], Lines])[]): Spacing {
  const [leaving, others]: boolean[][] = [[], []];
  for (const [block, lines] of blocks) {
    for (const [at, node] of block.slice(0, -1).entries()) {
      if (blocksOf(node).length === 0 || (isLeavingIf(node) && block[at + 1].kind === "If")) continue;
      (isLeavingIf(node) ? leaving : others).push(lines.gap(node, block[at + 1]) > 0);
    }
  }
  const share = (gaps: boolean[]): number => (gaps.filter(Boolean).length + 0.5) / (gaps.length + 1);
  return { afterLeaving: share(leaving), afterOthers: share(others) };
}

const weigh = (hints: readonly (readonly [weight: number, holds: boolean | number])[]): number =>
  hints.reduce((sum, [weight, holds]) => sum + weight * Number(holds), 0);

/** What a test is about: what it compares, or asks a function about. */
function subjectOf(test: Expr): string | undefined {
  const path = (node: Expr | undefined): string =>
    node?.kind === "Attribute" ? `${path(node.value)}.${node.attr}` : node?.kind === "Name" ? node.id : "?";
  if (test.kind === "BoolOp") return subjectOf(test.values[0]);
  if (test.kind === "Call" && test.func.kind === "Name") return `${test.func.id}(${path(test.args[0])})`;
  return test.kind === "Compare" ? path(test.left) : undefined;
}

/** A branch that refuses bad input is a guard, and what follows it is no alternative to it. */
function guardOdds({ test, body }: If): number {
  const isNegative = test.kind === "UnaryOp" || (test.kind === "Compare" && /^(is|not in|!=)$/.test(test.ops[0]));
  const last = body.at(-1);
  return weigh([
    [-1.6, last?.kind === "Raise"],
    [-1.1, last?.kind === "Continue"],
    [-0.8, returnsNone(last)],
    [-0.7, isNegative],
  ]);
}

export interface Situation {
  readonly block: readonly Stmt[];
  readonly at: number;
  readonly isNested: boolean;
  readonly spacing: Spacing;
  readonly lines: Lines;
}

/** For an `if` right above another. `isContinued` where that one has an `elif` or `else` after a branch that leaves. */
export function elifOdds(node: If, { block, at, isNested, spacing }: Situation, isContinued: boolean): number {
  const next = block[at + 1] as If;
  const subject = subjectOf(node.test);
  return (
    guardOdds(node) / 2 +
    weigh([
      [-3.7, true],
      [3.9, isContinued],
      [-0.7, leaves(next.body)],
      [1.4, subject !== undefined && subject === subjectOf(next.test)],
      [0.5, isNested],
      [2.2, spacing.afterOthers],
      [2.4, spacing.afterLeaving],
    ])
  );
}

/** For an `if` with a gap below it. An `else` is likely where it would be the twin of the branch before it. */
export function elseOdds(node: If, { block, at, isNested, spacing, lines }: Situation): number {
  const rest = block.length - at - 1;
  const isSpaced = (index: number): boolean =>
    index >= 0 && index + 1 < block.length && lines.gap(block[index], block[index + 1]) > 0;
  const nearby = [1, 2, 3, 4, 5].map((distance) => at + distance);
  const followsLeaving = isLeavingIf(block[at - 1]);
  return (
    guardOdds(node) +
    weigh([
      [-2.3, true],
      [1, isNested],
      [1.5, leaves(block)],
      [0.7, rest === 1],
      [0.9, rest <= node.body.length + 1],
      [-0.8, rest > node.body.length + 3],
      [-0.6, block[at + 1].kind === "If"],
      [-0.4, lines.gap(node, block[at + 1]) > 1],
      [0.7, followsLeaving && !isSpaced(at - 1)],
      [-0.4, followsLeaving && isSpaced(at - 1)],
      [-1.2, nearby.some((index) => !isLeavingIf(block[index]) && isSpaced(index))],
      [-2.3, spacing.afterOthers],
      [2.7, spacing.afterLeaving],
    ])
  );
}
