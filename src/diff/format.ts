import { expectArgument } from "../arguments.js";
import { counted } from "../words.js";
import { type AlignedInstruction, type AlignedRow, align, countInstructions } from "./align.js";
import type { Comparison, FunctionComparison } from "./compare.js";
import { inert } from "./difference.js";

export interface FormatComparisonOptions {
  /** Lists every function and every instruction. By default, long listings show only what is near a change. */
  readonly full?: boolean | undefined;
  /** Returns a part of the text dressed in colour or markup. */
  readonly style?: ((part: "heading" | "removed" | "added" | "gap", text: string) => string) | undefined;
}

const CONTEXT_ROWS = 3;
/** Shorter listings are shown whole. */
const LONG_LISTING = 30;
const WIDEST_COLUMN = 56;

function cell(instruction: AlignedInstruction | undefined, showsHandler: boolean): string {
  if (!instruction) return "";
  const { offset, op, argument, handler } = instruction;
  const caught = showsHandler && handler !== undefined ? ` [handler ${handler}]` : "";
  const text = `${String(offset).padStart(4)} ${op} ${argument}`.trimEnd() + caught;
  return text.length > WIDEST_COLUMN ? `${text.slice(0, WIDEST_COLUMN - 3)}...` : text;
}

function listRows(rows: readonly AlignedRow[], { full, style = (_, text) => text }: FormatComparisonOptions): string[] {
  const isNearChange = (at: number): boolean =>
    rows.slice(Math.max(0, at - CONTEXT_ROWS), at + CONTEXT_ROWS + 1).some(({ isSame }) => !isSame);
  const shown = rows.map((row, at) => (full || rows.length <= LONG_LISTING || isNearChange(at) ? row : undefined));
  const width = shown.reduce((widest, row) => Math.max(widest, row ? cell(row.left, !row.isSame).length : 0), 0);
  return shown.flatMap((row, at) => {
    if (!row) return at === 0 || shown[at - 1] ? [style("gap", "     ...")] : [];
    const [left, right] = [cell(row.left, !row.isSame).padEnd(width), cell(row.right, !row.isSame)];
    if (row.isSame) return [`${left}   ${right}`];
    const sign = !row.right ? "<" : !row.left ? ">" : "|";
    return [`${row.left ? style("removed", left) : left} ${sign}${right && ` ${style("added", right)}`}`];
  });
}

/** The instructions on each side, in all functions together. */
export function instructionCounts(functions: readonly FunctionComparison[]): { left: number; right: number } {
  const total = (side: "left" | "right"): number =>
    [...new Set(functions.map((each) => each[side]))].reduce((sum, code) => sum + countInstructions(code), 0);
  return { left: total("left"), right: total("right") };
}

function describeFunction(compared: FunctionComparison, options: FormatComparisonOptions): string[] {
  const { qualname, verdict, difference, left, right } = compared;
  const rows = left && right ? align(left, right) : [];
  const hasChanges = rows.some(({ isSame }) => !isSame);
  const detail = difference?.message ?? (hasChanges || verdict === "identical" ? "" : "only lines or tables differ");
  const heading = `${inert(qualname)}: ${verdict}${detail && `: ${detail}`}`;
  return [
    options.style?.("heading", heading) ?? heading,
    ...(hasChanges || options.full ? listRows(rows, options) : []),
    "",
  ];
}

/**
 * What `pyckit diff` prints: the two listings side by side for each function whose instructions or attributes
 * differ, then the verdict and the counts of instructions.
 */
export function formatComparison(comparison: Comparison, options: FormatComparisonOptions = {}): string {
  expectArgument("formatComparison", comparison, "comparison");
  const { verdict, functions } = comparison;
  // One changed line moves all below it, so functions that are merely equivalent would bury those that differ.
  const listed = functions.filter((each) => options.full || (each.verdict === verdict && verdict !== "identical"));
  const parts = listed.map((each) => describeFunction(each, options));
  const isBare = (lines: readonly string[]): boolean => verdict === "equivalent" && lines.length === 2;
  const { left, right } = instructionCounts(functions);
  const note = parts.length > 0 && parts.every(isBare) ? " (only lines or tables differ)" : "";
  const summary = `${verdict}${note}: ${counted(left, "instruction")} against ${right}`;
  return [...parts.filter((lines) => !isBare(lines)).flat(), options.style?.("heading", summary) ?? summary, ""].join(
    "\n",
  );
}
