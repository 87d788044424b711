import { SourceFiles } from "./frame.js";
import type { Handle } from "./handle.js";
import type { Answer, Link } from "./link.js";
import { type RenderOptions, renderException } from "./render.js";
import { type EntryRecord, Traceback, TracebackEntry } from "./traceback.js";
import type { Packed } from "./wire.js";

interface ExceptionRecord {
  readonly value: Packed;
  readonly typeName: string;
  readonly classes: readonly [module: string, name: string][];
  readonly message: string;
  readonly notes: readonly string[];
  readonly summary: string;
  readonly native: string;
  readonly entries: readonly EntryRecord[];
  /** These are indexes in the table. */
  readonly cause: number | null;
  readonly context: number | null;
  readonly members: readonly number[];
  readonly suppressesContext: boolean;
}

/** @internal */
export interface ExceptionTable {
  readonly exceptions: readonly ExceptionRecord[];
  readonly sources: Readonly<Record<string, string | null>>;
}

/** A Python exception. All but variables and code is copied at once, so it outlasts the interpreter. */
export class ExceptionInfo {
  /** Such as `"KeyError"`. */
  readonly typeName: string;
  /** `str(exception)`. */
  readonly message: string;
  /** From `add_note`. */
  readonly notes: readonly string[];
  /** What the interpreter prints when nothing catches it. For a cause, a context or a member: its own part of that. */
  readonly native: string;
  readonly traceback: Traceback;
  /** `raise … from …` hid the context. */
  readonly suppressesContext: boolean;
  /** The exception object itself. */
  readonly value: Handle;
  readonly #record: ExceptionRecord;
  readonly #table: readonly ExceptionInfo[];
  readonly #link: Link;

  private constructor(record: ExceptionRecord, table: ExceptionInfo[], answer: Answer<unknown>, files: SourceFiles) {
    const entries = record.entries.map((entry) => new TracebackEntry(entry, answer, files));
    this.typeName = record.typeName;
    this.message = record.message;
    this.notes = record.notes;
    this.native = record.native;
    this.traceback = new Traceback(entries, answer.link);
    this.suppressesContext = record.suppressesContext;
    this.value = answer.unpack(record.value) as Handle;
    this.#record = record;
    this.#table = table;
    this.#link = answer.link;
  }

  /** @internal */
  static fromTable(answer: Answer<ExceptionTable>): ExceptionInfo {
    const files = new SourceFiles(answer.body.sources);
    const table: ExceptionInfo[] = [];
    for (const record of answer.body.exceptions) table.push(new ExceptionInfo(record, table, answer, files));
    return table[0];
  }

  get cause(): ExceptionInfo | undefined {
    return this.#table[this.#record.cause ?? -1];
  }

  get context(): ExceptionInfo | undefined {
    return this.#table[this.#record.context ?? -1];
  }

  /** The members of an exception group; empty for any other exception. */
  get exceptions(): ExceptionInfo[] {
    return this.#record.members.map((index) => this.#table[index]);
  }

  /** The exception without its traceback, such as `ValueError: no`. */
  exconly(): string {
    return this.#record.summary;
  }

  /** Whether it is an instance of a class with one of these names, bare (`"LookupError"`) or with its module. */
  errisinstance(...names: string[]): boolean {
    return this.#record.classes.some(([module, name]) => names.includes(name) || names.includes(`${module}.${name}`));
  }

  /** Whether the pattern is found in the message and the notes, which are joined by line ends. */
  match(pattern: RegExp | string): boolean {
    return [this.message, ...this.notes].join("\n").search(pattern) >= 0;
  }

  /** Whether a member of this group, at any depth, is of that class and matches the pattern. */
  groupContains(name: string, pattern: RegExp | string = ""): boolean {
    const members = new Set(this.exceptions);
    for (const member of members) for (const inner of member.exceptions) members.add(inner);
    return [...members].some((member) => member.errisinstance(name) && member.match(pattern));
  }

  /** The exception and its traceback as text, which ends with a line end. */
  render(options: RenderOptions = {}): Promise<string> {
    return renderException(this, this.#link, options);
  }
}
