// Writes tokens whose line ends are settled, with the brackets or backslashes that those need.
import { INDENT, type SourceSpan } from "./page.js";
import type { Edge, Group, Token } from "./tokens.js";

/** Lines that line up behind a bracket start no further right than this. */
const DEEPEST_MARGIN = 80;

const hasLastComma = ({ doc, breaks }: Group): boolean =>
  doc.trailing && doc.separator === "," && breaks.every(({ lineEnds }) => lineEnds > 0);

const isShown = ({ doc, breaks }: Group): boolean => !doc.isOptional || breaks.some(({ lineEnds }) => lineEnds > 0);

/** The nodes that need brackets: to go on below, or to start on a later line than the node that they begin. */
function nodesToEnclose(tokens: readonly Token[]): Set<Edge["mark"]> {
  const enclosed = new Set<Edge["mark"]>();
  const open: Edge[] = [];
  let depth = 0;
  let hasPinnedStart = false;
  for (const token of tokens) {
    if (token.kind === "start") open.push(token);
    if ("lineEnds" in token && token.lineEnds > 0) {
      const outermost = depth === 0 ? open.find(({ takesBrackets }) => takesBrackets) : undefined;
      if (outermost) enclosed.add(outermost.mark);
      if (token.kind === "start" && hasPinnedStart && token.takesBrackets) enclosed.add(token.mark);
    }
    if (token.kind === "start") hasPinnedStart ||= token.line !== undefined;
    else if (token.kind === "end") open.pop();
    else hasPinnedStart = false;
    if ((token.kind === "open" || token.kind === "close") && isShown(token.group))
      depth += token.kind === "open" ? 1 : -1;
  }
  return enclosed;
}

export class TokenWriter {
  text = "";
  line = 1;
  column = 0;
  readonly spans: SourceSpan[] = [];
  /** A last space waits for what follows, as a line should not end in one. */
  private hasSpace = false;
  /** The indentation of the line that is being written. */
  private margin = 0;
  /** For each open bracket, the indentation of its line and of the lines in it. */
  private readonly brackets: { readonly outer: number; inner: number }[] = [];

  put(text: string): void {
    const lines = text.split("\n");
    if (text === "") return;
    const hadSpace = this.hasSpace;
    this.hasSpace = text.endsWith(" ");
    this.text += (hadSpace ? " " : "") + (this.hasSpace ? text.slice(0, -1) : text);
    this.line += lines.length - 1;
    this.column = (lines.length > 1 ? 0 : this.column) + (lines.at(-1) as string).length;
  }

  /** Goes that many lines down, which can be none at the top of the page. */
  moveDown(count: number, margin: number, lineEnd = "\n"): void {
    this.put(lineEnd.repeat(count) + " ".repeat(margin));
    this.margin = margin;
  }

  write(tokens: readonly Token[], indent: number): void {
    const enclosed = nodesToEnclose(tokens);
    const starts: [line: number, column: number][] = [];
    for (const token of tokens) {
      if (token.kind === "text") this.put(token.text);
      else if (token.kind === "open" || token.kind === "close") {
        if (isShown(token.group)) this.bracket(token.kind, token.group.doc[token.kind]);
      } else if (token.kind === "break") {
        if (token.role === "close" && token.lineEnds > 0 && token.group && hasLastComma(token.group)) this.put(",");
        if (token.lineEnds > 0) this.continueBelow(token.lineEnds, token.role === "close", indent);
        else this.put(token.gap);
      } else if ("mark" in token) {
        const { code, offset } = token.mark;
        if (token.kind === "start" && enclosed.has(token.mark)) this.bracket("open", "(");
        if (token.lineEnds > 0) this.continueBelow(token.lineEnds, false, indent);
        if (token.kind === "start") starts.push([this.line, this.column]);
        else {
          const [line, column] = starts.pop() as [number, number];
          if (offset !== undefined)
            this.spans.push({ code, offset, line, column, endLine: this.line, endColumn: this.column });
          if (enclosed.has(token.mark)) this.bracket("close", ")");
        }
      }
    }
  }

  private bracket(side: "open" | "close", text: string): void {
    this.put(text);
    if (side === "open") this.brackets.push({ outer: this.margin, inner: this.column });
    else this.brackets.pop();
  }

  private continueBelow(count: number, isClosing: boolean, indent: number): void {
    const bracket = this.brackets.at(-1);
    this.hasSpace = !bracket;
    if (!bracket) {
      this.moveDown(count, indent + 2 * INDENT, "\\\n");
      return;
    }
    // Lines hang from a bracket that ends its line, and else line up behind it.
    if (bracket.inner === this.column) bracket.inner = bracket.outer + INDENT;
    this.moveDown(count, isClosing ? bracket.outer : Math.min(bracket.inner, DEEPEST_MARGIN));
  }
}
