// A statement that leaves no instruction of its own lends its columns to another, and is told by their width.
import type { Step } from "../steps/step.js";

export function width({ position }: Step): number | undefined {
  if (position?.column == null || position.endColumn === null || position.line !== position.endLine) return undefined;
  return position.endColumn - position.column;
}

/** The columns at which statements are known to begin, whatever the indentation is. */
function statementColumns(steps: readonly Step[]): Set<number> {
  const starts = new Map<number, [column: number, isStatement: boolean]>();
  for (const { op, line, position, previous } of steps) {
    // These lines begin with a keyword, which has no column in the table.
    if (op === "FOR" || op === "WITH" || op === "MATCH" || op === "CASE") starts.set(line, [-1, false]);
    if (position?.column == null || position.column > (starts.get(line)?.[0] ?? Infinity)) continue;
    const endsStatement = /^(STORE|POP_TOP|RAISE|RETURN_VALUE)/.test(op);
    starts.set(line, [position.column, endsStatement && (op !== "RETURN_VALUE" || previous?.op !== "CONST")]);
  }
  return new Set([...starts.values()].flatMap(([column, isStatement]) => (isStatement ? [column] : [])));
}

export class Keywords {
  private readonly steps: readonly Step[];
  private columns: Set<number> | undefined = undefined;

  constructor(steps: readonly Step[]) {
    this.steps = steps;
  }

  /** The `None` of a `return` is as wide as `pass`, but does not stand where other statements begin. */
  isPassOrBreak(step: Step): boolean {
    if (width(step) !== "pass".length) return width(step) === "break".length;
    this.columns ??= statementColumns(this.steps);
    const column = step.position?.column ?? 0;
    return this.columns.has(column) || column <= "return ".length;
  }

  isReturn(step: Step): boolean {
    return width(step) === "return".length || (width(step) === "None".length && !this.isPassOrBreak(step));
  }
}
