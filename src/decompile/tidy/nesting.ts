// `if a and b:` is the same bytecode as `if a:` around `if b:`.
import type { Expr, StmtOf } from "../../syntax/ast.js";
import { runOf } from "../../syntax/nodes.js";
import { textWidth } from "../../syntax/print/index.js";
import type { Lines } from "./lines.js";
import { type Hint, weigh } from "./odds.js";

type If = StmtOf<"If">;

const DEEPEST_SPLIT = 6;
/** A test that would have been shorter than this on one line was not broken for its length. */
const SHORT_TEST = 62;

/** The body stands one step further in than its own `if`, which stands before the operand that begins its test. */
function splitByColumns({ body }: If, values: readonly Expr[], lines: Lines): number {
  const keyword = lines.column(body[0]) - lines.indent;
  const spans = values.map((value) => lines.ofTest(value));
  const startsLine = (at: number): boolean => at > 0 && spans[at].line > spans[at - 1].endLine;
  const isAt = (at: number, before: string): boolean => startsLine(at) && spans[at].column === keyword + before.length;
  if (lines.firstLine(body[0]) <= spans[spans.length - 1].endLine)
    return spans.findLastIndex(({ column }, at) => startsLine(at) && column === spans[0].column + lines.indent);
  if (!(spans[0].column < keyword + "if ".length)) return -1;
  const plain = spans.findLastIndex((_, at) => isAt(at, "if "));
  return plain > 0 ? plain : spans.findLastIndex((_, at) => isAt(at, "if (") || isAt(at, " ".repeat(lines.indent)));
}

/** The jump after an operand has the line of its `if`, except that from 3.10 a comparison lends it its own. */
function splitByLines({ body }: If, values: readonly Expr[], lines: Lines): number {
  const { nodesKeepLines, copiesBlocks } = lines.code.version.features;
  const spans = values.map((value) => lines.around([value]));
  const jumps = values.map((value) => lines.at(lines.instructions.branchFrom(value.offset) ?? {}).line);
  // A test is broken only for its length. A formatter then gives each operand a line, and each bracket too.
  let ofWhole: Hint[] | undefined;
  const isLikely = (at: number): boolean => {
    ofWhole ??= [
      [-0.5, true],
      [1.9, textWidth(runOf("and", [...values]), lines.code) < SHORT_TEST],
      [-2.1, lines.firstLine(body[0]) > spans[spans.length - 1].endLine + 1],
      [-1.6, spans.some(({ line }, index) => jumps[index] < line)],
      [-1.6, new Set(spans.map(({ line }) => line)).size > 2],
      [1, lines.closesBracketsApart],
    ];
    return weigh([...ofWhole, [1.8, spans[at].line > spans[at - 1].endLine + 1]]) > 0;
  };
  return values.findLastIndex((value, at) => {
    if (!(at > 0 && spans[at].line > spans[at - 1].endLine)) return false;
    if (nodesKeepLines && !(jumps[at] > jumps[at - 1])) return false;
    return (nodesKeepLines && !(copiesBlocks && hasComparison(value))) || isLikely(at);
  });
}

function hasComparison(node: Expr | undefined): boolean {
  if (node?.kind === "BoolOp") return node.values.some(hasComparison);
  return node?.kind === "UnaryOp" ? hasComparison(node.operand) : node?.kind === "Compare";
}

/** Makes two `if`s of one, from the inside out, wherever an operand of `and` stood as a test of its own. */
export function splitConjunction(node: If, lines: Lines): void {
  const { conditionsAreValues, testsKeepValues } = lines.code.version.features;
  if (testsKeepValues) return;
  for (let depth = 0; depth < DEEPEST_SPLIT; depth++) {
    const { test, body, orelse, offset } = node;
    if (test.kind !== "BoolOp" || test.op !== "and" || orelse.length > 0 || body.length === 0) return;
    const at = lines.hasColumns ? splitByColumns(node, test.values, lines) : splitByLines(node, test.values, lines);
    // A constant that is a whole test leaves no code.
    if (at < 1 || test.values.some(({ kind }) => kind === "Constant")) return;
    // Where conditions are values, a `not` that is the whole test goes into the jump.
    const isNegation = (part: Expr[]): boolean =>
      part.length === 1 && part[0].kind === "UnaryOp" && part[0].op === "not";
    if (conditionsAreValues && [test.values.slice(0, at), test.values.slice(at)].some(isNegation)) return;
    node.body = [{ kind: "If", test: runOf("and", test.values.slice(at)), body, orelse: [], offset }];
    node.test = runOf("and", test.values.slice(0, at));
    node.offset = lines.instructions.branchFrom(node.test.offset)?.offset;
  }
}
