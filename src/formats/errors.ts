import { closest, distance } from "fastest-levenshtein";
import { countBelow } from "../bisect.js";
import { PyckitError } from "../errors.js";
import { escapeControls } from "../marshal/repr.js";

/** One mistake in a `.pyasm` or JSON text. */
export interface ListingProblem {
  /** From 1. Both are `undefined` for data that was given as objects, and where no one place is at fault. */
  readonly line: number | undefined;
  /** From 1, in characters. */
  readonly column: number | undefined;
  /** The cause in words, without the place. */
  readonly reason: string;
}

/** `syntax`: it is malformed. `version`: it is in a newer format. `verify`: the code could crash CPython. */
export type ListingErrorKind = "syntax" | "version" | "verify";

const MOST_SHOWN = 20;

function describe({ line, column, reason }: ListingProblem, file: string | undefined): string {
  if (line === undefined) return file === undefined ? reason : `${file}: ${reason}`;
  return `${file === undefined ? `line ${line}, column ${column}` : `${file}:${line}:${column}`}: ${reason}`;
}

/** A `.pyasm` or JSON text that cannot be read or assembled. `line`, `column` and `reason` are the first problem's. */
export class ListingError extends PyckitError implements ListingProblem {
  override readonly name: string = "ListingError";
  readonly kind: ListingErrorKind;
  readonly file: string | undefined;
  readonly line: number | undefined;
  readonly column: number | undefined;
  readonly reason: string;
  readonly problems: readonly ListingProblem[];

  constructor(kind: ListingErrorKind, problems: readonly ListingProblem[], file?: string) {
    const lines = problems.slice(0, MOST_SHOWN).map((problem) => escapeControls(describe(problem, file)));
    if (problems.length > MOST_SHOWN) lines.push(`and ${problems.length - MOST_SHOWN} more`);
    super(lines.join("\n"));
    this.kind = kind;
    this.file = file;
    this.line = problems[0].line;
    this.column = problems[0].column;
    this.reason = problems[0].reason;
    this.problems = problems;
  }
}

/** A text being read, which turns offsets into lines and columns. */
export class InputText {
  /** With `\n` for every line end, and no byte-order mark. */
  readonly text: string;
  readonly file: string | undefined;
  private lineStarts: number[] | undefined;

  constructor(text: string, file: string | undefined) {
    const unmarked = text.startsWith("\ufeff") ? text.slice(1) : text;
    this.text = unmarked.includes("\r") ? unmarked.replace(/\r\n?/g, "\n") : unmarked;
    this.file = file;
  }

  problem(offset: number | undefined, reason: string): ListingProblem {
    if (offset === undefined) return { line: undefined, column: undefined, reason };
    this.lineStarts ??= [0].concat(Array.from(this.text.matchAll(/\n/g), ({ index }) => index + 1));
    const line = Math.max(1, countBelow(this.lineStarts, offset + 1));
    const before = this.text.slice(this.lineStarts[line - 1], offset);
    const pairs = before.match(/[\ud800-\udbff][\udc00-\udfff]/g)?.length ?? 0;
    return { line, column: before.length - pairs + 1, reason };
  }

  fail(offset: number | undefined, reason: string, kind: ListingErrorKind = "syntax"): never {
    throw new ListingError(kind, [this.problem(offset, reason)], this.file);
  }
}

/** Text from the input, short enough for a message. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

/** The end of a message about an unknown word: the known one that is near it, or else a short list of them all. */
export function suggestion(word: string, known: Iterable<string>): string {
  const words = [...known];
  if (words.length === 0) return "";
  const start = word.slice(0, 100);
  const nearest = closest(start, words);
  if (distance(start.toLowerCase(), nearest.toLowerCase()) <= 1 + start.length / 4) return `; did you mean ${nearest}?`;
  return words.length <= 24 ? `; the choices are ${words.join(", ")}` : "";
}
