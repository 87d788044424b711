// A line of source before it is known where it wraps.
import type { CodeObject } from "../../marshal/code-object.js";

export type Doc = string | Composite;

interface Measured {
  /** Its width on one line. */
  readonly width: number;
  /** Its width up to the first place where it can wrap, or -1 if it has no such place. */
  readonly head: number;
}

/** How the items in brackets are set when they do not fit on the line. */
export type Wrapping =
  /** On one line of their own if they fit there, else one to a line. */
  | "together"
  | "oneEach"
  /** As many to a line as fit. */
  | "fill";

export interface Brackets extends Measured {
  readonly kind: "brackets";
  readonly open: string;
  readonly close: string;
  readonly items: readonly Doc[];
  readonly separator: "," | "";
  /** Whether the last item takes a comma too, when they stand one to a line. */
  readonly trailing: boolean;
  readonly wrapping: Wrapping;
  /** The brackets are left out for as long as it fits on the line, as those of `a, b`. */
  readonly isOptional: boolean;
}

/** A string literal that can be cut between any two of its `words` into literals that stand side by side. */
export interface Literal extends Measured {
  readonly kind: "literal";
  readonly text: string;
  readonly words: () => readonly string[];
  readonly quote: (words: readonly string[]) => string;
}

/** The text of a node. */
export interface Mark extends Measured, Marking {
  readonly kind: "mark";
  readonly doc: Doc;
}

export interface Marking {
  readonly code: CodeObject;
  /** The instruction that it came from, if that is to be recorded. */
  readonly offset: number | undefined;
  /** The lines that it should start and end on. */
  readonly line: number | undefined;
  readonly lastLine: number | undefined;
  readonly isExpression: boolean;
}

export type Composite =
  | (Measured & { readonly kind: "row"; readonly parts: readonly Doc[] })
  // Operands, each after the first with its operator. Inside brackets it wraps before the operators.
  | (Measured & { readonly kind: "chain"; readonly parts: readonly Doc[]; readonly hugs: boolean })
  // It never wraps.
  | (Measured & { readonly kind: "rigid"; readonly doc: Doc })
  // Text with line ends in it.
  | (Measured & { readonly kind: "block"; readonly text: string; readonly onOneLine: (() => string) | undefined })
  | Mark
  | Brackets
  | Literal;

/** Brackets around less than this never wrap. */
const TOO_SHORT_TO_WRAP = 6;
const WIDER_THAN_ANY_LINE = 2 ** 30;

export const widthOf = (doc: Doc): number => (typeof doc === "string" ? doc.length : doc.width);
export const headOf = (doc: Doc): number => (typeof doc === "string" ? -1 : doc.head);

function totalWidth(parts: readonly Doc[], gap: number): number {
  let width = -gap;
  for (let at = 0; at < parts.length; at++) width += gap + widthOf(parts[at]);
  return Math.max(width, 0);
}

function firstHead(parts: readonly Doc[], gap: number): number {
  for (let at = 0, before = 0; at < parts.length; at++) {
    const head = headOf(parts[at]);
    if (head >= 0) return before + head;
    before += widthOf(parts[at]) + gap;
  }
  return -1;
}

export function row(parts: readonly Doc[]): Doc {
  if (parts.length === 1) return parts[0];
  for (let at = 0; at < parts.length; at++)
    if (typeof parts[at] !== "string")
      return { kind: "row", parts, width: totalWidth(parts, 0), head: firstHead(parts, 0) };
  let text = "";
  for (let at = 0; at < parts.length; at++) text += parts[at];
  return text;
}

export function joined(docs: readonly Doc[], separator: string): Doc {
  const parts: Doc[] = [];
  for (const doc of docs) {
    if (parts.length > 0) parts.push(separator);
    parts.push(doc);
  }
  return row(parts);
}

/** With `hugs`, wrapping the brackets of its last operand is better than wrapping before the operator. */
export function chain(parts: readonly Doc[], hugs: boolean): Doc {
  return { kind: "chain", parts, hugs, width: totalWidth(parts, 1), head: firstHead(parts, 1) };
}

export function rigid(doc: Doc): Doc {
  return typeof doc === "string" ? doc : { kind: "rigid", doc, width: doc.width, head: -1 };
}

export function block(text: string, onOneLine?: () => string): Doc {
  const lineEnd = text.indexOf("\n");
  return lineEnd < 0 ? text : { kind: "block", text, onOneLine, width: lineEnd, head: lineEnd };
}

export function literal(text: string, words: Literal["words"], quote: Literal["quote"]): Doc {
  return { kind: "literal", text, words, quote, width: text.length, head: -1 };
}

export function mark(doc: Doc, marking: Marking): Doc {
  return { kind: "mark", doc, ...marking, width: widthOf(doc), head: headOf(doc) };
}

export function brackets(
  open: string,
  items: readonly Doc[],
  close: string,
  style: Partial<Pick<Brackets, "separator" | "trailing" | "wrapping" | "isOptional">> = {},
): Doc {
  if (items.length === 0) return open + close;
  const { separator = ",", trailing = true, wrapping = "together", isOptional = false } = style;
  const inner = totalWidth(items, separator.length + 1);
  const width = isOptional ? inner : inner + open.length + close.length;
  const head = inner < TOO_SHORT_TO_WRAP && firstHead(items, 0) < 0 ? -1 : open.length;
  return { kind: "brackets", open, close, items, separator, trailing, wrapping, isOptional, width, head };
}

/** Brackets that wrap even where they would fit. */
export function spread(doc: Doc): Doc {
  return typeof doc === "string" ? doc : { ...doc, width: WIDER_THAN_ANY_LINE, head: 1 };
}

export const isSpread = (doc: Doc): boolean => widthOf(doc) >= WIDER_THAN_ANY_LINE;

export function parenthesized(doc: Doc): Doc {
  return brackets("(", [doc], ")", { trailing: false });
}

/** Its text on one line. */
export function flatText(doc: Doc): string {
  if (typeof doc === "string") return doc;
  switch (doc.kind) {
    case "row":
      return flatTexts(doc.parts, "");
    case "chain":
      return flatTexts(doc.parts, " ");
    case "brackets": {
      const inner = flatTexts(doc.items, `${doc.separator} `);
      return doc.isOptional ? inner : doc.open + inner + doc.close;
    }
    case "mark":
    case "rigid":
      return flatText(doc.doc);
    default:
      return doc.text;
  }
}

function flatTexts(docs: readonly Doc[], separator: string): string {
  let text = flatText(docs[0]);
  for (let at = 1; at < docs.length; at++) text += separator + flatText(docs[at]);
  return text;
}
