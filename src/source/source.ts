import { expectArgument } from "../arguments.js";
import { firstWhere } from "../bisect.js";
import type { CodeObject } from "../marshal/code-object.js";
import { type LogicalLine, leadingSpace, logicalLines } from "./logical-lines.js";

const DEFINITION = /^\s*(?:(?:async[\s\\]+)?def|class)[\s\\]+([^\s\\(:[]+)/;

const isBlank = (line: string): boolean => line.trim() === "";

function splitLines(text: string): string[] {
  const lines = text.replace(/^\ufeff/, "").split(/\r\n?|\n/);
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}

function commonPrefix(a: string, b: string): string {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return a.slice(0, length);
}

/** Immutable lines of Python source, of any version. A part of it remembers its line numbers. */
export class Source {
  /** Without their line ends. */
  readonly lines: readonly string[];
  /** The number of the first of them in its file, counted from 1. */
  readonly firstLine: number;
  #logical: readonly LogicalLine[] | undefined;

  constructor(text: string | readonly string[] = "", firstLine = 1) {
    expectArgument("Source", text, "string", "iterable");
    this.lines = typeof text === "string" ? splitLines(text) : [...text];
    this.firstLine = firstLine;
  }

  /** The number of its last line. */
  get lastLine(): number {
    return this.firstLine + this.lines.length - 1;
  }

  /** The text of the line with that number. */
  line(number: number): string | undefined {
    return this.lines[number - this.firstLine];
  }

  /** As `Array.slice` on its lines: by index from 0, and `end` is exclusive. */
  slice(start = 0, end?: number): Source {
    const skipped = start < 0 ? Math.max(0, this.lines.length + start) : Math.min(start, this.lines.length);
    return new Source(this.lines.slice(start, end), this.firstLine + skipped);
  }

  /** Without blank lines at either end. */
  strip(): Source {
    const start = this.lines.findIndex((line) => !isBlank(line));
    return this.slice(Math.max(start, 0), this.lines.findLastIndex((line) => !isBlank(line)) + 1);
  }

  /** With `prefix` before every line that is not empty. */
  indent(prefix = "    "): Source {
    return new Source(
      this.lines.map((line) => line && prefix + line),
      this.firstLine,
    );
  }

  /** Without the margin that its statements share. A comment or a line of a string that starts further left stays. */
  deindent(): Source {
    const starts = this.#logicalLines.map(({ start }) => this.lines[start]);
    const margins = (starts.length > 0 ? starts : this.lines.filter((line) => !isBlank(line))).map(leadingSpace);
    const margin = margins.reduce(commonPrefix, margins[0] ?? "");
    const trim = (line: string): string =>
      line.startsWith(margin) ? line.slice(margin.length) : isBlank(line) ? "" : line;
    return new Source(this.lines.map(trim), this.firstLine);
  }

  /** Indented between two other pieces, such as `try:` and `finally: pass`. The result is numbered from 1. */
  putAround(before: string | Source, after: string | Source = "", prefix = "    "): Source {
    const linesOf = (part: string | Source): readonly string[] =>
      typeof part === "string" ? splitLines(part) : part.lines;
    return new Source([...linesOf(before), ...this.indent(prefix).lines, ...linesOf(after)]);
  }

  /**
   * The whole lines of the statement around the line with that number. Of a compound statement that is the header, and
   * a decorator counts as a statement. `undefined` for a blank line or a comment between statements.
   */
  statementAt(line: number): Source | undefined {
    const found = this.#logicalLines[this.#indexAt(line)];
    return found && this.slice(found.start, found.end);
  }

  /**
   * The statement at that line with its indented body, as `inspect.getblock` finds it: from a decorator it runs on
   * through the definition, and comments that are indented like the body belong to it. `else` is a block of its own.
   */
  blockAt(line: number): Source | undefined {
    const logical = this.#logicalLines;
    const first = this.#indexAt(line);
    if (first < 0) return undefined;
    const header = this.#pastDecorators(first);
    let last = header;
    while (logical[last + 1]?.indent > logical[header].indent) last++;
    let { end } = logical[last];
    if (last > header) {
      const margin = leadingSpace(this.lines[logical[header + 1].start]).length;
      const next = logical[last + 1]?.start ?? this.lines.length;
      for (let at = end; at < next; at++) {
        if (!isBlank(this.lines[at]) && leadingSpace(this.lines[at]).length >= margin) end = at + 1;
      }
    }
    return this.slice(logical[first].start, end);
  }

  /**
   * The text of a code object that was compiled from this source: all of it for a module, the definition for a function
   * or a class, and the statement around a lambda or a comprehension. `undefined` where its first line holds no such thing.
   */
  textOf({ name, firstlineno }: Pick<CodeObject, "name" | "firstlineno">): Source | undefined {
    if (name === "<module>") return this;
    const first = this.#indexAt(firstlineno);
    if (first < 0) return undefined;
    const { start, end } = this.#logicalLines[this.#pastDecorators(first)];
    const header = this.lines.slice(start, end).join("\n").normalize("NFKC");
    if (DEFINITION.exec(header)?.[1] === name) return this.blockAt(firstlineno);
    const statement = this.statementAt(firstlineno);
    if (name === "<lambda>") return String(statement).includes("lambda") ? statement : undefined;
    // The compiler also makes code for annotations, type aliases and the bounds of type parameters.
    const isTypeScope = /^\s*(type\s|(async\s+)?(def|class)\s+[^\s(:[]+\s*\[)/.test(header) && header.includes(name);
    return name.startsWith("<") || name === "__annotate__" || isTypeScope ? statement : undefined;
  }

  /** The lines, with `\n` between them. */
  toString(): string {
    return this.lines.join("\n");
  }

  get #logicalLines(): readonly LogicalLine[] {
    this.#logical ??= logicalLines(this.lines);
    return this.#logical;
  }

  /** The index of the logical line that holds a line, or -1. */
  #indexAt(line: number): number {
    const logical = this.#logicalLines;
    const wanted = line - this.firstLine;
    const index = firstWhere(logical.length, (at) => logical[at].end > wanted);
    return logical[index]?.start <= wanted ? index : -1;
  }

  #pastDecorators(index: number): number {
    const logical = this.#logicalLines;
    let at = index;
    while (at + 1 < logical.length && this.lines[logical[at].start].trimStart().startsWith("@")) at++;
    return at;
  }
}
