// `return None`, `return` and running off the end are the same bytecode. Widths and lines tell them apart.
import type { Expr, FunctionDef, Stmt, StmtOf } from "../../syntax/ast.js";
import { codeOf, walk } from "../../syntax/walk.js";
import type { Lines } from "./lines.js";
import { statementsIn, tailBlocks } from "./scope-tree.js";
import { skipsOptimizer } from "./spacing.js";
import { type Span, widthOf } from "./spans.js";

type Return = StmtOf<"Return">;

export const returnsNone = (node: Stmt | undefined): node is Return =>
  node?.kind === "Return" && (!node.value || (node.value.kind === "Constant" && node.value.value === null));

/** How wide the statement is, or its `None`. */
const widthOfReturn = (node: Return, lines: Lines): number =>
  widthOf(lines.at(node.value?.offset === undefined ? node : node.value));

/** Without columns, whether the line of a last statement that leaves nothing else was `return` rather than `pass`. */
function isLikelyReturn(before: readonly Stmt[], parent: Stmt | undefined, returnsValues: boolean): boolean {
  const previous = before.at(-1);
  if (!previous) return parent !== undefined && (returnsValues || parent.kind === "If");
  // A string after an assignment documents it.
  return returnsValues || !(previous.kind === "Assign" && previous.targets[0].kind === "Attribute");
}

function isOptional(annotation: Expr | null): boolean {
  if (annotation?.kind === "AnnotationText") return /^(\w+\.)?Optional\[|\| None$/.test(annotation.text);
  if (annotation?.kind === "BinOp") return annotation.right.kind === "Constant" && annotation.right.value === null;
  const generic = annotation?.kind === "Subscript" ? annotation.value : undefined;
  return (generic?.kind === "Name" ? generic.id : generic?.kind === "Attribute" && generic.attr) === "Optional";
}

/** `pass` is as wide as `None`, but stands where its block starts, with no room for `return` before it. */
function isReturnByColumns(span: Span, blockColumn: number): boolean {
  if (widthOf(span) !== "None".length) return widthOf(span) === "return".length;
  return span.column - blockColumn > "None".length;
}

function settleLastStatements({ body, code }: FunctionDef, start: Span, lines: Lines, returnsValues: boolean): void {
  for (const [block, parent] of tailBlocks(body, code.version.features)) {
    const last = block.at(-1);
    if (!returnsNone(last) && last?.kind !== "Pass") continue;
    block.pop();
    const { offset } = last.kind === "Return" && last.value?.offset !== undefined ? last.value : last;
    const span = lines.atOffset(offset);
    if (Number.isNaN(span.line)) {
      if (last.kind === "Pass") block.push(last);
      continue;
    }
    const header = parent ? lines.ofHeader(parent) : start.endingAt(start.line, Number.NaN);
    const blockColumn = header.endLine === span.line ? header.endColumn + ": ".length : header.column + lines.indent;
    const isWritten = lines.hasColumns
      ? isReturnByColumns(span, blockColumn)
      : isLikelyReturn(block, parent, returnsValues);
    if (lines.hasColumns && block.length > 0 && span.line <= lines.lastLine(block[block.length - 1])) continue;
    block.push(
      !isWritten ? { kind: "Pass", offset } : last.kind === "Return" ? last : { kind: "Return", value: null, offset },
    );
  }
}

function mentionsNone({ body }: FunctionDef): boolean {
  let found = false;
  for (const statement of body)
    walk(statement, (node) => {
      found ||= node.kind === "Constant" && node.value === null;
      return !codeOf(node) && !returnsNone(node as Stmt);
    });
  return found;
}

/** Where nothing tells, it is as PEP 8 has it: `return None` if the function returns values too. */
export function tidyReturns(scope: FunctionDef, start: Span, lines: Lines): void {
  const returnsIn = (): Return[] => statementsIn(scope).filter((node) => node.kind === "Return");
  const promisesValues = isOptional(scope.returns) && !scope.code.flagNames.includes("GENERATOR");
  const returnsValues = promisesValues || returnsIn().some((node) => !returnsNone(node));
  settleLastStatements(scope, start, lines, returnsValues);
  const returnsOfNone = returnsIn().filter(returnsNone);
  if (returnsOfNone.length === 0) return;
  const { code } = scope;
  // On 2.7 `None` is a name, which stays in the table when the optimiser makes it a constant.
  const isName = !code.version.features.hasConstantKeywords;
  const forbidsValue = code.flagNames.includes(isName ? "GENERATOR" : "ASYNC_GENERATOR");
  const maySpellNone =
    !forbidsValue &&
    (!isName || (code.names.includes("None") && code.version.features.hasFragilePeephole && !skipsOptimizer(code)));
  const isOnlyNone = isName && maySpellNone && !mentionsNone(scope);
  for (const node of returnsOfNone) {
    const width = widthOfReturn(node, lines);
    const isLikely = returnsValues || (node.offset !== undefined && isOnlyNone);
    const spellsNone = maySpellNone && width !== "return".length && (width === "None".length || isLikely);
    if (!spellsNone) node.offset = node.value?.offset ?? node.offset;
    node.value = spellsNone ? (node.value ?? { kind: "Constant", value: null }) : null;
  }
}
