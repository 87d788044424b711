import type { Position } from "../code/position.js";
import type { DisInstruction } from "../dis/instructions.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";
import { Source } from "../source/source.js";
import type { Handle } from "./handle.js";
import type { Answer, Link, RequestOptions } from "./link.js";
import type { LiveValue } from "./live-value.js";
import { live, liveNames, type NamedValues, type Packed, type Variables } from "./wire.js";

/** @internal */
export interface FrameRecord {
  readonly frame: Packed;
  readonly path: string;
  /** Names its text among the sources. It is the path, unless the code was compiled from text that was given. */
  readonly sourceKey: string;
  readonly name: string;
  readonly firstLine: number;
  readonly line: number | null;
  readonly offset: number;
  readonly position: [number | null, number | null, number | null, number | null] | null;
}

/** @internal The files of some frames, each split into lines at most once. */
export class SourceFiles {
  readonly #files: Map<string, string | Source | null>;

  constructor(texts: Readonly<Record<string, string | null>>) {
    this.#files = new Map(Object.entries(texts));
  }

  get(path: string): Source | undefined {
    const text = this.#files.get(path);
    if (typeof text === "string") this.#files.set(path, new Source(text));
    return (this.#files.get(path) as Source | null) ?? undefined;
  }
}

export interface FrameOptions extends RequestOptions {
  /** More variables for the code to see. */
  readonly variables?: Variables | undefined;
}

/** A frame, at the place where it stood when it was fetched. Its methods need the interpreter that it came from. */
export class Frame {
  /** `co_filename`. */
  readonly path: string;
  /** `co_name`. */
  readonly name: string;
  /** `co_firstlineno`. */
  readonly firstLine: number;
  /** `null` at an instruction that has no line. */
  readonly line: number | null;
  /** The byte offset in its code, as `f_lasti`; -1 before it has started. */
  readonly offset: number;
  /** With columns. `null` before 3.11. */
  readonly position: Position | null;
  /** The frame object itself. */
  readonly handle: Handle;
  readonly #link: Link;
  readonly #files: SourceFiles;
  readonly #sourceKey: string;

  /** @internal */
  constructor(record: FrameRecord, { link, unpack }: Answer<unknown>, files: SourceFiles) {
    const [line = null, endLine = null, column = null, endColumn = null] = record.position ?? [];
    this.path = record.path;
    this.name = record.name;
    this.firstLine = record.firstLine;
    this.line = record.line === null || record.line < 0 ? null : record.line;
    this.offset = record.offset;
    this.position = line === null ? null : { line, endLine: endLine ?? line, column, endColumn };
    this.handle = unpack(record.frame) as Handle;
    this.#link = link;
    this.#files = files;
    this.#sourceKey = record.sourceKey;
  }

  /** The text of its function, class or module. `undefined` where the file is missing, or plainly is not its source. */
  get source(): Source | undefined {
    const text = this.#files.get(this.#sourceKey)?.textOf({ name: this.name, firstlineno: this.firstLine });
    return this.line === null || text?.line(this.line) !== undefined ? text : undefined;
  }

  /** The statement around its line. */
  get statement(): Source | undefined {
    return this.line !== null && this.source ? this.#files.get(this.#sourceKey)?.statementAt(this.line) : undefined;
  }

  code(): Promise<CodeObject> {
    return this.handle.code();
  }

  /** The instruction at `offset`. */
  async instruction(): Promise<DisInstruction | undefined> {
    const [code, { getInstructions }] = await Promise.all([this.code(), import("../dis/instructions.js")]);
    // `f_lasti` may point into an instruction's caches, or before 3.11 at its EXTENDED_ARG.
    const isAt = ({ opname, endOffset }: DisInstruction): boolean =>
      endOffset > this.offset && opname !== "EXTENDED_ARG";
    return this.offset < 0 ? undefined : getInstructions(code).find(isAt);
  }

  locals(): Promise<Map<string, PyValue>> {
    return this.#variables(false);
  }

  /** The present values of its parameters. */
  arguments(): Promise<Map<string, PyValue>> {
    return this.#variables(true);
  }

  /** A handle to the dict. */
  globals(): Promise<Handle> {
    return this.handle.getHandle("f_globals");
  }

  /** The value of an expression over its variables. */
  eval(expression: string, options: FrameOptions = {}): Promise<PyValue> {
    const args = [live(this.handle), live(expression), liveNames(options.variables)];
    return this.#link.value("frames.evaluate", args, options);
  }

  /** Runs statements, which can change its variables. Throws a `PythonError` if they raise. */
  async exec(statements: string, options: FrameOptions = {}): Promise<void> {
    await this.#link.ask(
      "frames.execute",
      [live(this.handle), live(statements), liveNames(options.variables)],
      options,
    );
  }

  /** A `repr` of any value that is short and does not raise, as `Handle.repr`. */
  repr(value: LiveValue, options?: RequestOptions): Promise<string> {
    return this.#link.data("objects.show", [live(value), 240], options);
  }

  async #variables(onlyArguments: boolean): Promise<Map<string, PyValue>> {
    const { body, unpackNames } = await this.#link.ask<NamedValues>("frames.values", [
      live(this.handle),
      onlyArguments,
    ]);
    return unpackNames(body);
  }
}
