// Where the `not`s of a test stood. From 3.7 a test is only jumps, which are the same under De Morgan's laws.
//
//   not (a and b)   becomes   not a or not b,   unless there is no room for a `not` between `a` and `b`
import type { CompareOperator, Expr, ExprOf, Stmt } from "../../syntax/ast.js";
import { not, runOf } from "../../syntax/nodes.js";
import type { Lines } from "./lines.js";
import { type Span, widthOf } from "./spans.js";

/** A test with its `not`s pushed down to the operands. */
type Formula = Operand | { readonly op: "and" | "or"; readonly parts: readonly Formula[] };

interface Operand {
  readonly value: Expr;
  readonly isNegated: boolean;
  /** Whether the text before it has room for a `not`, if that is known. */
  followsNot?: boolean;
}

interface Wording {
  readonly expr: Expr;
  readonly cost: number;
}

const Cost = { NOT: 1, GROUP: 0.5, NOT_COMPARISON: 3, AGAINST_COLUMNS: 20, IMPOSSIBLE: 1000 } as const;
/** The search grows quickly with the number of operands. */
const MOST_OPERANDS = 12;
const OPPOSITES: Partial<Record<CompareOperator, CompareOperator>> = {
  is: "is not",
  "is not": "is",
  in: "not in",
  "not in": "in",
};

const other = (op: "and" | "or"): "and" | "or" => (op === "and" ? "or" : "and");

/** `a is b` or `a in b` or their opposites, which the compiler folds a `not` into. */
export function isReversible(node: Expr): node is ExprOf<"Compare"> {
  return node.kind === "Compare" && node.ops.length === 1 && OPPOSITES[node.ops[0]] !== undefined;
}

export const reversed = (node: ExprOf<"Compare">): Expr => ({
  ...node,
  ops: [OPPOSITES[node.ops[0]] as CompareOperator],
});

/** `x is None` in a test can be one jump, which does not say which way round it was written. */
const isFused = (node: ExprOf<"Compare">): boolean =>
  node.comparators[0].kind === "Constant" && node.comparators[0].offset === undefined;

function spanOf(node: Expr, lines: Lines): Span {
  const span = lines.around([node]);
  if (!isReversible(node) || !isFused(node)) return span;
  const jump = lines.atOffset(lines.instructions.at(node.left.offset, 1)?.offset);
  // In a comprehension the jump can have the position of the element.
  const isOwn = jump.line === span.line && jump.column === span.column;
  return isOwn ? jump : span.endingAt(span.endLine, Number.NaN);
}

/** Whether the room between the sides of a comparison is that of the opposite operator. */
function wasReversed(node: ExprOf<"Compare">, lines: Lines): boolean {
  if (!lines.hasColumns) return false;
  const left = lines.around([node.left]);
  const last = node.comparators[0];
  const text = isFused(node) ? "None" : last.kind === "Name" ? last.id : undefined;
  const whole = text ? spanOf(node, lines) : undefined;
  const right = text && whole ? whole.startingAt(whole.endLine, whole.endColumn - text.length) : lines.around([last]);
  const room = left.endLine === right.line ? right.column - left.endColumn : Number.NaN;
  return node.ops[0].includes("not")
    ? room > 0 && room < " not in ".length
    : isFused(node) && room === " is not ".length;
}

function formulaOf(node: Expr, isNegated: boolean, lines: Lines, operands: Operand[]): Formula {
  if (node.kind === "UnaryOp" && node.op === "not" && node.operand.kind !== "UnaryOp")
    return formulaOf(node.operand, !isNegated, lines, operands);
  if (node.kind === "BoolOp") {
    const op = isNegated ? other(node.op) : node.op;
    const parts = node.values.map((value) => formulaOf(value, isNegated, lines, operands));
    return { op, parts: parts.flatMap((part) => ("op" in part && part.op === op ? part.parts : [part])) };
  }
  let operand: Operand = { value: node, isNegated };
  if (isReversible(node) && wasReversed(node, lines)) {
    if (isFused(node)) operand = { value: reversed(node), isNegated: !isNegated };
    else if (lines.code.version.features.foldsNegations) operand = { value: not(reversed(node)), isNegated };
  }
  operands.push(operand);
  return operand;
}

class Speller {
  private readonly lines: Lines;

  constructor(lines: Lines) {
    this.lines = lines;
  }

  /** `isFirst` where a `not (` stands right before it. */
  spell(formula: Formula, isFlipped: boolean, isFirst: boolean): Wording {
    if (!("op" in formula)) return this.operand(formula, isFlipped, isFirst);
    const { op, parts } = formula;
    // The best way to write the first so many parts.
    const best: { values: Expr[]; cost: number }[] = [{ values: [], cost: 0 }];
    for (let end = 1; end <= parts.length; end++) {
      for (let start = end - 1; start >= 0; start--) {
        const { expr, cost } =
          end - start === 1
            ? this.spell(parts[start], isFlipped, isFirst && start === 0)
            : this.negatedGroup(op, parts.slice(start, end), isFlipped);
        if (!(best[end]?.cost <= best[start].cost + cost))
          best[end] = { values: [...best[start].values, expr], cost: best[start].cost + cost };
      }
    }
    const { values, cost } = best[parts.length];
    return { expr: runOf(isFlipped ? other(op) : op, values), cost };
  }

  private negatedGroup(op: "and" | "or", parts: readonly Formula[], isFlipped: boolean): Wording {
    const wordings = parts.map((part, at) => this.spell(part, !isFlipped, at === 0));
    const cost = wordings.reduce<number>((sum, each) => sum + each.cost + Cost.NOT, Cost.GROUP);
    return {
      expr: not(
        runOf(
          isFlipped ? op : other(op),
          wordings.map(({ expr }) => expr),
        ),
      ),
      cost,
    };
  }

  private operand({ value, isNegated, followsNot }: Operand, isFlipped: boolean, isFirst: boolean): Wording {
    const hasNot = isNegated !== isFlipped;
    const isFree =
      hasNot &&
      isReversible(value) &&
      isFused(value) &&
      !(this.lines.hasColumns && widthOf(spanOf(value, this.lines)) > 0);
    const showsNot = (hasNot && !isFree) || isFirst || (value.kind === "UnaryOp" && value.op === "not");
    const doubt = followsNot === undefined || followsNot === showsNot ? 0 : Cost.AGAINST_COLUMNS;
    if (isFree) return { expr: reversed(value), cost: doubt };
    return hasNot ? { expr: not(value), cost: doubt + this.costOfNot(value) } : { expr: value, cost: doubt };
  }

  private costOfNot(value: Expr): number {
    if (value.kind === "UnaryOp" && value.op === "not") return Cost.IMPOSSIBLE;
    if (value.kind !== "Compare" || value.ops.length > 1) return Cost.NOT;
    const isFolded = isReversible(value) && !isFused(value) && this.lines.code.version.features.foldsNegations;
    return isFolded ? Cost.IMPOSSIBLE : Cost.NOT_COMPARISON;
  }
}

/** Reads from the room between the operands which of them stood behind a `not`. */
function findNots(operands: readonly Operand[], lines: Lines, guarded: Stmt | undefined): void {
  const spans = operands.map(({ value }) =>
    spanOf(value.kind === "UnaryOp" && value.op === "not" ? value.operand : value, lines),
  );
  for (let at = 1; at < operands.length; at++) {
    const room = spans[at].line === spans[at - 1].endLine ? spans[at].column - spans[at - 1].endColumn : Number.NaN;
    // In brackets that hang, each line starts where the block does, with an operand or with `and` or `or`.
    const hangs = spans[at].line > spans[at - 1].endLine && guarded && spans[0].column === lines.column(guarded);
    if (room > 0) operands[at].followsNot = room >= " or not ".length;
    else if (hangs && spans[at].column - spans[0].column <= "and ".length) operands[at].followsNot = false;
  }
}

/** The likeliest spelling of a test. `guarded` is the first statement of the block that it guards. */
export function respell(test: Expr, lines: Lines, guarded?: Stmt): Expr {
  if (lines.code.version.features.conditionsAreValues || test.within) return test;
  const operands: Operand[] = [];
  const formula = formulaOf(test, false, lines, operands);
  // A constant is folded with its `not`, and with what follows it.
  const isFolded = ({ value }: Operand): boolean => value.kind === "Constant" || value.kind === "IfExp";
  if (operands.length > MOST_OPERANDS || operands.some(isFolded)) return test;
  if (operands.length > 1) findNots(operands, lines, guarded);
  const { expr, cost } = new Speller(lines).spell(formula, false, false);
  return cost < Cost.IMPOSSIBLE ? expr : test;
}
