/** The parts of a listing that a `style` function is given. */
export type ListingPart =
  | "heading"
  | "line"
  | "label"
  | "offset"
  | "current"
  | "opname"
  | "cache"
  | "arg"
  | "constant"
  | "name"
  | "target"
  | "detail"
  | "source"
  | "explanation"
  | "problem";

/** Options of `disassemble`. With none, the text is what the version's own `dis` prints. */
export interface DisassembleOptions {
  /** Lists the inline cache entries, which exist from 3.11. */
  readonly showCaches?: boolean | undefined;
  /** Shows offsets from 3.13. Earlier versions always show them. */
  readonly showOffsets?: boolean | undefined;
  /** Shows `line:column-line:column` in place of the line. Before 3.11 the columns are `?`. */
  readonly showPositions?: boolean | undefined;
  /** The text of the source file. Each of its lines is shown above the instructions that start it. */
  readonly source?: string | undefined;
  /** Adds the stack effect and a sentence to each instruction. */
  readonly explain?: boolean | undefined;
  /** Wraps explanations between words, so that they end before this column. */
  readonly width?: number | undefined;
  /** Marks the instruction at this offset of the outermost code with `-->`, as `lasti` does. */
  readonly currentOffset?: number | undefined;
  /** @internal Lists the instructions alone, as `dis.dis` lists bytes. */
  readonly isRaw?: boolean | undefined;
  /** Returns a part of the listing dressed in colour or markup. It sees all text but spaces and line ends. */
  readonly style?: ((part: ListingPart, text: string) => string) | undefined;
}

/** Options of `dis`. */
export interface DisOptions extends DisassembleOptions {
  /** How many levels of nested code to list: 0 for none. All, if left out. */
  readonly depth?: number | undefined;
}
