// A doc as a flat list, with each place where its line can go on below.
import { type Brackets, type Doc, isSpread, type Mark } from "./doc.js";

/** A place between two tokens that takes `lineEnds`, or else is just its `gap`. */
export interface Break {
  readonly kind: "break";
  readonly role: "open" | "item" | "close" | "operator";
  readonly gap: string;
  readonly group: Group | undefined;
  lineEnds: number;
}

/** A pair of brackets. */
export interface Group {
  readonly doc: Brackets;
  /** The one after its opening bracket, those between its items, and the one before its closing bracket. */
  readonly breaks: Break[];
  readonly mustWrap: boolean;
  readonly isRigid: boolean;
}

export interface Text {
  readonly kind: "text";
  text: string;
  /** Another spelling of a string that has line ends in it. */
  readonly onOneLine?: (() => string) | undefined;
}

/** Where a node starts or ends. */
export interface Edge {
  readonly kind: "start" | "end";
  readonly mark: Mark;
  /** Whether brackets may be put around the node. */
  readonly takesBrackets: boolean;
  /** The line that it should be on. */
  line: number | undefined;
  /** The line ends before it, where there was no break to take them. */
  lineEnds: number;
}

export type Token = Text | Break | Edge | { readonly kind: "open" | "close"; readonly group: Group };

export function tokensOf(root: Doc): Token[] {
  const tokens: Token[] = [];
  const addBreak = (role: Break["role"], gap: string, group?: Group): void => {
    const token: Break = { kind: "break", role, gap, group, lineEnds: 0 };
    tokens.push(token);
    group?.breaks.push(token);
  };
  const addBrackets = (doc: Brackets, isRigid: boolean): void => {
    const group: Group = { doc, breaks: [], mustWrap: isSpread(doc), isRigid };
    tokens.push({ kind: "open", group });
    for (const [at, item] of doc.items.entries()) {
      if (at > 0) tokens.push({ kind: "text", text: doc.separator });
      addBreak(at > 0 ? "item" : "open", at > 0 ? " " : "", group);
      add(item, isRigid);
    }
    addBreak("close", "", group);
    tokens.push({ kind: "close", group });
  };
  const add = (doc: Doc, isRigid: boolean): void => {
    if (typeof doc === "string") {
      if (doc) tokens.push({ kind: "text", text: doc });
    } else if (doc.kind === "row" || doc.kind === "chain") {
      for (const [at, part] of doc.parts.entries()) {
        if (at > 0 && doc.kind === "chain") addBreak("operator", " ");
        add(part, isRigid);
      }
      if (doc.kind === "chain") addBreak("close", "");
    } else if (doc.kind === "brackets") addBrackets(doc, isRigid);
    else if (doc.kind === "rigid") add(doc.doc, true);
    else if (doc.kind === "mark") {
      const takesBrackets = doc.isExpression && !isRigid;
      tokens.push({ kind: "start", mark: doc, takesBrackets, line: doc.line, lineEnds: 0 });
      add(doc.doc, isRigid);
      tokens.push({ kind: "end", mark: doc, takesBrackets, line: doc.lastLine, lineEnds: 0 });
    } else tokens.push({ kind: "text", text: doc.text, onOneLine: doc.kind === "block" ? doc.onOneLine : undefined });
  };
  add(root, false);
  return tokens;
}

export const isPinned = (token: Token): token is Edge & { line: number } =>
  (token.kind === "start" || token.kind === "end") && token.line !== undefined;

export function lineEndsIn(token: Token): number {
  return token.kind === "text" && token.text.includes("\n") ? token.text.split("\n").length - 1 : 0;
}
