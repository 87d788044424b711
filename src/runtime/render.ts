import { InterpreterError } from "./errors.js";
import type { ExceptionInfo } from "./exception-info.js";
import type { Link } from "./link.js";
import {
  type EntryView,
  errorLines,
  type Line,
  longEntry,
  type ShownVariables,
  type StandIn,
  shortEntry,
  type TracebackPart,
} from "./render-entry.js";
import type { Traceback, TracebackEntry } from "./traceback.js";
import { live } from "./wire.js";

export type TracebackStyle = "long" | "short" | "line" | "native";

/** Options of `ExceptionInfo.render`. None but `style` and `paint` applies to the native style. */
export interface RenderOptions {
  /** `long` if left out. */
  readonly style?: TracebackStyle | undefined;
  /** Lists each frame's variables. */
  readonly locals?: boolean | undefined;
  /** Lists each frame's arguments in the long style, unless this is false. */
  readonly arguments?: boolean | undefined;
  /** Shows causes and contexts, unless this is false. */
  readonly chain?: boolean | undefined;
  /** Chooses the entries of each traceback. By default, those that are not hidden. */
  readonly filter?: ((traceback: Traceback) => Traceback) | undefined;
  /** Of separators and argument lists: 80 if left out. */
  readonly width?: number | undefined;
  /** Milliseconds that the interpreter may spend on a traceback's variables before it is stopped: 10,000 if left out. */
  readonly timeout?: number | undefined;
  /** How to show a file's name. */
  readonly formatPath?: ((path: string) => string) | undefined;
  /** Gives lines for an entry that has no source. */
  readonly standIn?: ((entry: TracebackEntry) => StandIn | undefined | Promise<StandIn | undefined>) | undefined;
  /** Returns a line dressed in colour or markup. */
  readonly paint?: ((part: TracebackPart, text: string) => string) | undefined;
}

const BLANK: Line = ["source", ""];
/** Of a place that recurs, so many visits are shown at the start, and the last entry at the end. */
const VISITS_SHOWN = 3;
const FEWEST_LEFT_OUT = 5;
const MOST_MEMBERS = 15;
const DEEPEST_GROUP = 10;
const CAUSE = "The above exception was the direct cause of the following exception:";
const CONTEXT = "During handling of the above exception, another exception occurred:";

/** The entries, with a count in place of each long run through places that were shown already. */
function withoutRepeats(entries: readonly TracebackEntry[]): (TracebackEntry | number)[] {
  const visits = new Map<string, number>();
  const kept: (TracebackEntry | number)[] = [];
  let run: TracebackEntry[] = [];
  for (const entry of entries) {
    const place = `${entry.path}:${entry.line}:${entry.name}`;
    const count = (visits.get(place) ?? 0) + 1;
    visits.set(place, count);
    if (count > VISITS_SHOWN && entry !== entries.at(-1)) {
      run.push(entry);
      continue;
    }
    kept.push(...(run.length >= FEWEST_LEFT_OUT ? [run.length] : run), entry);
    run = [];
  }
  return kept;
}

class Renderer {
  readonly #link: Link;
  readonly #options: RenderOptions;
  readonly #isLong: boolean;
  readonly #seen = new Set<ExceptionInfo>();
  /** Why the interpreter gave no variables. It is not asked again. */
  #failure: string | undefined;

  constructor(link: Link, options: RenderOptions) {
    this.#link = link;
    this.#options = options;
    this.#isLong = (options.style ?? "long") === "long";
  }

  async all(exception: ExceptionInfo): Promise<Line[]> {
    const lines = await this.#chain(exception, 0);
    return this.#failure ? [...lines, ["note", `!!! Variables are left out: ${this.#failure}`]] : lines;
  }

  oneLine(exception: ExceptionInfo): Line[] {
    const entry = this.#chosen(exception).crashEntry;
    const lines = exception.exconly().split("\n");
    // A SyntaxError's own place and text come before its name.
    const summary = lines.find((line) => /^\S/.test(line)) ?? lines[0];
    return [["error", entry ? `${this.#path(entry)}:${entry.line ?? "?"}: ${summary}` : summary]];
  }

  #path({ path }: TracebackEntry): string {
    return this.#options.formatPath?.(path) ?? path;
  }

  #chosen({ traceback }: ExceptionInfo): Traceback {
    const chosen = this.#options.filter?.(traceback) ?? traceback.filter();
    return chosen.entries.length > 0 ? chosen : traceback.slice(-1);
  }

  async #chain(last: ExceptionInfo, depth: number): Promise<Line[]> {
    const chain = [last];
    this.#seen.add(last);
    for (const { cause, context, suppressesContext } of this.#options.chain === false ? [] : chain) {
      const earlier = cause ?? (suppressesContext ? undefined : context);
      if (!earlier || this.#seen.has(earlier)) break;
      this.#seen.add(earlier);
      chain.push(earlier);
    }
    const parts: Line[][] = [];
    for (const exception of chain.reverse()) {
      if (parts.length > 0)
        parts.push([BLANK, ["note", exception.cause ? CAUSE : CONTEXT], ...(this.#isLong ? [BLANK] : [])]);
      const isBare = exception !== last && exception.traceback.entries.length === 0;
      parts.push(isBare ? [["error", exception.exconly()]] : await this.#traceback(exception));
      parts.push(await this.#members(exception, depth));
    }
    return parts.flat();
  }

  async #members({ exceptions }: ExceptionInfo, depth: number): Promise<Line[]> {
    const shown = exceptions.slice(0, depth < DEEPEST_GROUP ? MOST_MEMBERS : 0);
    const parts: Line[][] = [];
    for (const [index, member] of shown.entries()) {
      parts.push([["note", `+--- ${index + 1} of ${exceptions.length} ---`]]);
      const lines = await this.#chain(member, depth + 1);
      parts.push(lines.map(([part, text]) => [part, text.replace(/^/gm, text ? "| " : "|")]));
    }
    if (exceptions.length > shown.length)
      parts.push([["note", `+--- and ${exceptions.length - shown.length} more ---`]]);
    return parts.flat();
  }

  async #traceback(exception: ExceptionInfo): Promise<Line[]> {
    const traceback = this.#chosen(exception);
    if (traceback.entries.length === 0) return errorLines(exception.exconly());
    const repeat = await this.#recursionIndex(exception, traceback);
    const items = withoutRepeats(traceback.entries.slice(0, repeat && repeat + 1));
    const entries = items.filter((item) => typeof item !== "number");
    const variables = await this.#variables(entries);
    const { width = 80, standIn } = this.#options;
    const parts: Line[][] = [];
    for (const entry of items) {
      if (this.#isLong && parts.length > 0) parts.push([["note", "_ ".repeat(width / 2)], BLANK]);
      if (typeof entry === "number") {
        parts.push([["note", `!!! ${entry} more entries of this recursion are left out`]]);
        continue;
      }
      const view: EntryView = {
        entry,
        path: this.#path(entry),
        standIn: entry.source ? undefined : await standIn?.(entry),
        variables: variables?.[entries.indexOf(entry)],
        exception:
          entry === entries.at(-1) ? { typeName: exception.typeName, summary: exception.exconly() } : undefined,
      };
      parts.push(this.#isLong ? longEntry(view, width) : shortEntry(view));
    }
    if (repeat) parts.push([["note", "!!! Recursion detected (same locals & position)"]]);
    return parts.flat();
  }

  async #recursionIndex(exception: ExceptionInfo, traceback: Traceback): Promise<number | undefined> {
    const isOverflow =
      exception.errisinstance("RecursionError") ||
      (exception.errisinstance("RuntimeError") && exception.match("^maximum recursion depth"));
    return isOverflow ? this.#ask((timeout) => traceback.recursionIndex({ timeout })) : undefined;
  }

  async #variables(entries: readonly TracebackEntry[]): Promise<ShownVariables[] | undefined> {
    const withArguments = this.#isLong && this.#options.arguments !== false;
    if (!withArguments && !this.#options.locals) return undefined;
    const args = [live(entries.map(({ handle }) => handle)), withArguments, this.#options.locals];
    return this.#ask((timeout) => this.#link.data("frames.show_variables", args, { timeout }));
  }

  /** A `__repr__` or an `__eq__` can hang or end the interpreter, and the traceback is still worth showing. */
  async #ask<T>(request: (timeout: number) => Promise<T>): Promise<T | undefined> {
    try {
      return this.#failure ? undefined : await request(this.#options.timeout ?? 10_000);
    } catch (error) {
      if (!(error instanceof InterpreterError)) throw error;
      this.#failure = error.message.split("\n")[0];
      return undefined;
    }
  }
}

/** @internal */
export async function renderException(exception: ExceptionInfo, link: Link, options: RenderOptions): Promise<string> {
  const { style = "long", paint } = options;
  if (!["long", "short", "line", "native"].includes(style))
    throw new InterpreterError(`the style is long, short, line or native, not ${style}`);
  const renderer = new Renderer(link, options);
  let lines: Line[];
  if (style === "native")
    lines = exception.native
      .replace(/\n$/, "")
      .split("\n")
      .map((text) => ["source", text]);
  else lines = style === "line" ? renderer.oneLine(exception) : await renderer.all(exception);
  return lines.map(([part, text]) => `${text && paint ? paint(part, text) : text}\n`).join("");
}
