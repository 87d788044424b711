// What the printer writes on. One kind of page wraps lines at a width, and the other keeps the lines that nodes had.
import type { CodeObject } from "../../marshal/code-object.js";
import type { Doc } from "./doc.js";

export const LINE_WIDTH = 88;
export const INDENT = 4;

/** A stretch of the source, and the instruction that it came from. Lines count from 1, and columns from 0. */
export interface SourceSpan {
  readonly code: CodeObject;
  /** The instruction that completes it: the call of a call, the store of an assignment. */
  readonly offset: number;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

/** A simple statement, a decorator, or the head of a block. */
export interface LogicalLine {
  readonly doc: Doc;
  readonly indent: number;
  readonly isSimple: boolean;
  /** Each with its `#`. */
  readonly comments: readonly string[];
  /** How many blank lines would suit it. */
  readonly blankLines: number;
  /** Whether to save lines by making them longer. */
  readonly isCramped: boolean;
}

export interface FinishedPage {
  readonly text: string;
  readonly spans: readonly SourceSpan[];
  /** The first and the last line of each logical line. */
  readonly ranges: readonly (readonly [number, number])[];
}

export interface SourcePage {
  write(line: LogicalLine): void;
  /** `comments` are those that come after the last line. */
  finish(comments: readonly string[]): FinishedPage;
}
