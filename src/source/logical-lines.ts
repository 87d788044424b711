// Finds where statements start and end. It knows only strings, brackets, comments and backslashes, which is all that
// Python's tokenizer needs for this, so it works on every version's syntax and on text that does not parse.

/** A simple statement, a decorator, or the header of a compound statement with what follows its colon. */
export interface LogicalLine {
  /** Indexes of physical lines; `end` is exclusive. */
  readonly start: number;
  readonly end: number;
  /** In columns, with a tab stop at every eighth. */
  readonly indent: number;
}

/** What the scanner is inside: a bracket, a string, a replacement field of a formatted string, or its format spec. */
type Nesting =
  | { readonly kind: "bracket" | "field" | "spec" }
  | { readonly kind: "string"; readonly quote: string; readonly isFormatted: boolean };

const BRACKET: Nesting = { kind: "bracket" };
const FIELD: Nesting = { kind: "field" };
const SPEC: Nesting = { kind: "spec" };
const FORMAT_PREFIX = /(?:^|[^\w])(?:[ft]r?|r[ft])$/i;
const BLANK_OR_COMMENT = /^\s*(?:#|$)/;

export const leadingSpace = (line: string): string => /^[ \t\f]*/.exec(line)?.[0] ?? "";

export function indentOf(line: string): number {
  let column = 0;
  for (const space of leadingSpace(line)) column = space === " " ? column + 1 : space === "\t" ? (column | 7) + 1 : 0;
  return column;
}

/** Each of these reads at one place, updates `open`, and gives the number of characters that it read. */
function stepInString(line: string, at: number, open: Nesting[], quote: string, isFormatted: boolean): number {
  if (line[at] === "\\") return isFormatted && line[at + 1] === "{" ? 1 : 2;
  if (line.startsWith(quote, at)) {
    open.pop();
    return quote.length;
  }
  if (!isFormatted || line[at] !== "{") return 1;
  if (line[at + 1] === "{") return 2;
  open.push(FIELD);
  return 1;
}

function stepInSpec(line: string, at: number, open: Nesting[]): number {
  if (line[at] === "{") open.push(FIELD);
  else if (line[at] === "}") open.pop();
  return 1;
}

function stepInCode(line: string, at: number, open: Nesting[]): number {
  const character = line[at];
  if (character === "#") return line.length - at;
  if (character === "\\") return 2;
  if (character === '"' || character === "'") {
    const quote = line.startsWith(character.repeat(3), at) ? character.repeat(3) : character;
    open.push({ kind: "string", quote, isFormatted: FORMAT_PREFIX.test(line.slice(Math.max(0, at - 3), at)) });
    return quote.length;
  }
  if ("([{".includes(character)) open.push(BRACKET);
  else if (")]}".includes(character)) open.pop();
  else if (character === ":" && open.at(-1) === FIELD) open[open.length - 1] = SPEC;
  return 1;
}

/** Reads one physical line, and says whether the statement goes on after it. */
function scanLine(line: string, open: Nesting[]): boolean {
  let at = 0;
  while (at < line.length) {
    const inside = open.at(-1);
    if (inside?.kind === "string") at += stepInString(line, at, open, inside.quote, inside.isFormatted);
    else at += inside === SPEC ? stepInSpec(line, at, open) : stepInCode(line, at, open);
  }
  const endsInBackslash = at > line.length;
  const inside = open.at(-1);
  // An unclosed string spoils only its own line.
  if (!endsInBackslash && inside?.kind === "string" && inside.quote.length === 1) open.pop();
  return endsInBackslash || open.length > 0;
}

export function logicalLines(lines: readonly string[]): LogicalLine[] {
  const found: LogicalLine[] = [];
  for (let start = 0, end = 1; start < lines.length; start = end++) {
    if (BLANK_OR_COMMENT.test(lines[start])) continue;
    const open: Nesting[] = [];
    while (scanLine(lines[end - 1], open) && end < lines.length) end++;
    found.push({ start, end, indent: indentOf(lines[start]) });
  }
  return found;
}
