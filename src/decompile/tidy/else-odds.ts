// Where nothing proves whether an `else` or `elif` followed a branch that leaves, this weighs what hints at one.
import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import type { Lines } from "./lines.js";
import { weigh } from "./odds.js";
import { returnsNone } from "./returns.js";
import { leaves } from "./scope-tree.js";

type If = StmtOf<"If">;

/** How readily an author leaves a line with no code after a block, as log odds. */
export interface Spacing {
  /** Between an `if` that leaves and another `if`. Who writes `elif` leaves none. */
  readonly beforeIf: number;
  /** After any other `if` that leaves, where the line can be an `else:`. */
  readonly afterLeaving: number;
  /** After any other block, where it can only be blank or a comment. */
  readonly afterOthers: number;
}

export const isLeavingIf = (node: Stmt | undefined): node is If =>
  node?.kind === "If" && node.orelse.length === 0 && leaves(node.body);

/** Each block comes with the lines of its function. */
export function spacingOf(blocks: readonly (readonly [readonly Stmt[], Lines])[]): Spacing {
  const [tight, spaced] = [0, 1].map(() => ({ beforeIf: 1, afterLeaving: 1, afterOthers: 1 }));
  for (const [block, lines] of blocks) {
    for (let at = 1; at < block.length; at++) {
      const [node, next] = [block[at - 1], block[at]];
      if (blocksOf(node).length === 0) continue;
      const place = !isLeavingIf(node) ? "afterOthers" : next.kind === "If" ? "beforeIf" : "afterLeaving";
      (lines.gap(node, next) > 0 ? spaced : tight)[place]++;
    }
  }
  const odds = (place: keyof Spacing): number => Math.log(spaced[place] / tight[place]);
  return { beforeIf: odds("beforeIf"), afterLeaving: odds("afterLeaving"), afterOthers: odds("afterOthers") };
}

/** What a test is about: what it compares, or asks a function about. */
function subjectOf(test: Expr): string | undefined {
  const path = (node: Expr | undefined): string =>
    node?.kind === "Attribute" ? `${path(node.value)}.${node.attr}` : node?.kind === "Name" ? node.id : "?";
  if (test.kind === "BoolOp") return subjectOf(test.values[0]);
  if (test.kind === "Call")
    return test.func.kind === "Name" ? `${test.func.id}(${path(test.args[0])})` : path(test.func);
  return test.kind === "Compare" ? path(test.left) : undefined;
}

function shareSubject(one: If, other: If): boolean {
  const subject = subjectOf(one.test);
  return subject !== undefined && subject === subjectOf(other.test);
}

/** The kind of a statement, and of the value that it returns. */
const shapeOf = (node: Stmt): string => (node.kind === "Return" ? (node.value?.kind ?? "Constant") : `${node.kind}:`);

/** A branch that refuses input is a guard. One that works out a result is one of several alternatives. */
function outcomeOf({ body }: If): "guard" | "plain" | "computed" {
  const last = body[body.length - 1];
  if (last.kind === "If") return "computed";
  if (last.kind !== "Return" || returnsNone(last)) return "guard";
  const { value } = last as StmtOf<"Return"> & { value: Expr };
  if (value.kind === "Constant") return typeof value.value === "boolean" ? "guard" : "plain";
  if (value.kind === "Name") return value.id === "NotImplemented" ? "guard" : "plain";
  return "computed";
}

/** The logarithm of the number of lines that some statements take. */
function lengthOf(first: Stmt, last: Stmt, lines: Lines): number {
  return Math.log(Math.max(1, lines.lastLine(last) - lines.firstLine(first) + 1 || 1));
}

export interface Situation {
  readonly block: readonly Stmt[];
  readonly at: number;
  readonly isElse: boolean;
  readonly isNested: boolean;
  readonly spacing: Spacing;
  /** The log odds of an `else` elsewhere in the file, where dead code proves it. */
  readonly elseHabit: number;
  readonly lines: Lines;
}

/** Whether a line with no code follows the statement at an index. It is false too where no statement follows. */
const isSpaced = ({ block, lines }: Situation, index: number): boolean =>
  index >= 0 && index + 1 < block.length && lines.gap(block[index], block[index + 1]) > 0;

/** What has blank lines in it is more often the rest of a body than an `else`. */
const isRestSpaced = (situation: Situation): boolean =>
  [1, 2, 3, 4, 5].some((distance) => {
    const index = situation.at + distance;
    return !isLeavingIf(situation.block[index]) && isSpaced(situation, index);
  });

/** For an `if` above another. `isContinued` where that one has an `elif` or `else` after a branch that leaves. */
export function elifOdds(node: If, situation: Situation, isContinued: boolean): number {
  const { block, at, isElse, spacing, lines } = situation;
  const next = block[at + 1] as If;
  const last = block[block.length - 1];
  return weigh([
    [-2.1, true],
    [3.7, isContinued],
    [-1.9, isSpaced(situation, at)],
    [1, next === last],
    [1.1, shareSubject(node, next)],
    [-0.8, node.body.at(-1)?.kind === "Raise"],
    [0.4, lengthOf(node.body[0], node, lines)],
    [-0.6, isLeavingIf(block[at + 2]) && isLeavingIf(next)],
    [0.7, last.kind === "Raise" || returnsNone(last)],
    [1, isElse],
    [0.5, spacing.afterLeaving],
  ]);
}

/** For an `if` with a gap below it. An `else` is likely where it would be the twin of the branch before it. */
export function elseOdds(node: If, situation: Situation): number {
  const { block, at, isElse, isNested, spacing, lines } = situation;
  const [above, next, outcome] = [block[at - 1], block[at + 1], outcomeOf(node)];
  return weigh([
    [-1.3, true],
    [1.2, outcome === "computed"],
    [0.8, outcome === "plain"],
    [-0.6, node.body.at(-1)?.kind === "Raise"],
    [-0.8, node.test.kind === "UnaryOp"],
    [0.6, Math.log(node.body.length)],
    [-0.8, lengthOf(next, block[block.length - 1], lines)],
    [0.9, shapeOf(next) === shapeOf(node.body[0])],
    [-1.3, next.kind === "If"],
    [0.7, next.kind === "Raise"],
    [0.6, leaves(block)],
    [1.5, isElse],
    [0.5, isNested],
    [-1, isSpaced(situation, at - 1)],
    [0.6, isLeavingIf(above) && !isSpaced(situation, at - 1)],
    [-0.6, isRestSpaced(situation)],
    [-0.4, spacing.beforeIf],
    [-0.2, spacing.afterOthers],
    [0.7, situation.elseHabit],
  ]);
}

/** For a `try` with a gap below it. Its `else` is short, and mostly goes with a clause that does next to nothing. */
export function tryOdds({ handlers }: StmtOf<"Try">, situation: Situation): number {
  const { block, at, spacing, lines } = situation;
  const clause = handlers[handlers.length - 1].body;
  const last = clause[clause.length - 1];
  return weigh([
    [0.2, true],
    [1, clause.length === 1 && last.kind === "Continue"],
    [-0.7, last.kind === "Raise"],
    [-0.4, lengthOf(block[at + 1], block[block.length - 1], lines)],
    [-1.1, isRestSpaced(situation)],
    [-0.6, spacing.afterOthers],
  ]);
}
