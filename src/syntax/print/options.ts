import type { CodeObject } from "../../marshal/code-object.js";
import type { Stmt, Unrecovered } from "../ast.js";

/** Where a node stood in the original source. Columns count UTF-8 bytes. */
export interface Place {
  readonly line: number;
  readonly endLine?: number;
  readonly column?: number;
  readonly endColumn?: number;
  /** For an attribute, the line of its name. */
  readonly nameLine?: number;
  /** `line` is that of the node's end. */
  readonly isLastLine?: boolean;
}

export interface PrintOptions {
  /** By node or `except` clause. */
  readonly places?: ReadonlyMap<object, Place>;
  /** Whether to put each node on the line of its place. */
  readonly keepLines?: boolean | undefined;
  /** For a part of a module: the features that the module imports from `__future__`. */
  readonly futures?: readonly string[];
  /** Whether to fill `spans`. */
  readonly map?: boolean;
  /** Whether to fill `gaps`. */
  readonly measuresGaps?: boolean;
  /** Comments to put above a statement, or above the one that makes a code object. */
  readonly notes?: ReadonlyMap<CodeObject | Stmt, readonly string[]> | undefined;
  /** The comments for code that has no source. `shown` is the code in it that has. */
  readonly explain?: (node: Unrecovered, shown: ReadonlySet<CodeObject | undefined>) => readonly string[];
  /** How many blank lines to put above a statement that is not the first of its block. */
  readonly blankLines?: ReadonlyMap<Stmt, number>;
  /** Blank lines that a statement must have, wherever it stands. */
  readonly padding?: ReadonlyMap<Stmt, number>;
  /** Statements that must stay on one line. */
  readonly unwrapped?: ReadonlySet<Stmt>;
  /** Code whose definitions must take as few lines as they can. */
  readonly cramped?: ReadonlySet<CodeObject>;
}

/** NaN unless the node stood on one line, and has columns. */
export function widthAt(place: Place | undefined): number {
  return place?.endLine === place?.line ? (place?.endColumn ?? Number.NaN) - (place?.column ?? 0) : Number.NaN;
}
