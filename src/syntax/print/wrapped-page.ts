// Sets docs on lines of limited width.
import { type Brackets, type Composite, type Doc, headOf, isSpread, type Literal, type Mark, widthOf } from "./doc.js";
import { type FinishedPage, INDENT, LINE_WIDTH, type LogicalLine, type SourcePage, type SourceSpan } from "./page.js";

const CRAMPED_WIDTH = 160;
/** Deeply indented code still gets this much room. */
const LEAST_ROOM = 40;
/** Deeper brackets stay on their line, or their indentation would outweigh what is in them. */
export const DEEPEST_WRAP = 12;

type Wrappable = Exclude<Composite, { kind: "mark" | "block" }>;

export class WrappedPage implements SourcePage {
  private text = "";
  /** The number of the line that is being written. */
  private line = 1;
  private readonly spans: SourceSpan[] = [];
  private readonly ranges: [number, number][] = [];
  private isCramped = false;
  private column = 0;
  private indent = 0;
  private limit = LINE_WIDTH;
  /** How many brackets are open. Outside brackets a line cannot just go on below. */
  private depth = 0;

  write({ doc, indent, comments, blankLines, isCramped }: LogicalLine): void {
    for (let count = 0; count < blankLines; count++) this.endLine();
    for (let at = 0; at < comments.length; at++) this.writeLine(comments[at], indent);
    const first = this.line;
    this.isCramped = isCramped;
    this.writeLine(doc, indent);
    this.ranges.push([first, this.line - 1]);
  }

  finish(comments: readonly string[]): FinishedPage {
    for (const comment of comments) this.writeLine(comment, 0);
    return { text: this.text, spans: this.spans, ranges: this.ranges };
  }

  private writeLine(doc: Doc, indent: number): void {
    this.indent = indent;
    this.depth = 0;
    this.limit = Math.max(this.isCramped ? CRAMPED_WIDTH : LINE_WIDTH, indent + LEAST_ROOM);
    this.put(" ".repeat(indent));
    this.set(doc, 0, this.fits(doc, 0));
    this.endLine();
  }

  private endLine(): void {
    this.text += "\n";
    this.line++;
    this.column = 0;
  }

  private put(text: string): void {
    this.text += text;
    this.column += text.length;
  }

  private wrap(): void {
    this.endLine();
    this.put(" ".repeat(this.indent));
  }

  private fits(doc: Doc, rest: number): boolean {
    return this.column + widthOf(doc) + rest <= this.limit;
  }

  /** `rest` is the width of what must follow on the same line. */
  private set(doc: Doc, rest: number, mustBeFlat: boolean): void {
    if (typeof doc === "string") this.put(doc);
    else if (doc.kind === "mark") this.setMarked(doc, rest, mustBeFlat);
    else if (doc.kind === "block") this.setBlock(doc.text);
    else if (mustBeFlat || this.fits(doc, rest)) this.setFlat(doc);
    else this.setWrapped(doc, rest);
  }

  private setFlat(doc: Wrappable): void {
    if (doc.kind === "row") this.setEach(doc.parts, "");
    else if (doc.kind === "brackets") {
      if (!doc.isOptional) this.put(doc.open);
      this.setEach(doc.items, doc.separator ? ", " : " ");
      if (!doc.isOptional) this.put(doc.close);
    } else if (doc.kind === "chain") this.setEach(doc.parts, " ");
    else this.set(doc.kind === "rigid" ? doc.doc : doc.text, 0, true);
  }

  private setEach(parts: readonly Doc[], gap: string): void {
    for (let at = 0; at < parts.length; at++) {
      if (at > 0 && gap) this.put(gap);
      this.set(parts[at], 0, true);
    }
  }

  private setWrapped(doc: Wrappable, rest: number): void {
    switch (doc.kind) {
      case "row":
        this.setRow(doc.parts, "", rest);
        break;
      case "chain":
        if (this.canHug(doc.parts, doc.hugs)) this.setRow(doc.parts, " ", rest);
        else this.inBrackets(() => this.setChain(doc.parts, rest));
        break;
      case "brackets":
        if (doc.head < 0 || (this.depth >= DEEPEST_WRAP && !isSpread(doc))) this.setFlat(doc);
        else this.setBrackets(doc);
        break;
      case "rigid":
        this.setFlat(doc);
        break;
      case "literal":
        this.setLiteral(doc);
        break;
    }
  }

  private setBlock(text: string): void {
    this.text += text;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) {
      this.line++;
      this.column = text.length - at - 1;
    }
  }

  private setMarked({ doc, code, offset }: Mark, rest: number, mustBeFlat: boolean): void {
    const { line, column } = this;
    this.set(doc, rest, mustBeFlat);
    if (offset !== undefined)
      this.spans.push({ code, offset, line, column, endLine: this.line, endColumn: this.column });
  }

  private setRow(parts: readonly Doc[], gap: string, rest: number): void {
    const rests: number[] = new Array(parts.length);
    for (let at = rests.length - 1, after = rest; at >= 0; at--) {
      rests[at] = after;
      after = gap.length + (headOf(parts[at]) >= 0 ? headOf(parts[at]) : widthOf(parts[at]) + after);
    }
    for (let at = 0; at < parts.length; at++) {
      if (at > 0 && gap) this.put(gap);
      this.set(parts[at], rests[at], false);
    }
  }

  private canHug([first, last]: readonly Doc[], hugs: boolean): boolean {
    return hugs && this.depth === 0 && headOf(last) >= 0 && this.fits(first, 1 + headOf(last));
  }

  private setChain(parts: readonly Doc[], rest: number): void {
    const isFlat = this.column + parts.reduce((sum: number, part) => sum + widthOf(part) + 1, rest - 1) <= this.limit;
    for (const [at, part] of parts.entries()) {
      if (at > 0 && isFlat) this.put(" ");
      else if (at > 0) this.wrap();
      this.set(part, at === parts.length - 1 ? rest : 0, isFlat);
    }
  }

  private indented(open: string, close: string, write: () => void): void {
    this.put(open);
    this.indent += INDENT;
    this.depth++;
    this.wrap();
    write();
    this.depth--;
    this.indent -= INDENT;
    this.wrap();
    this.put(close);
  }

  /** Adds round brackets, unless it has a line of its own in brackets already. */
  private inBrackets(write: () => void): void {
    if (this.depth === 0 || this.column > this.indent + INDENT) this.indented("(", ")", write);
    else write();
  }

  private setBrackets(doc: Brackets): void {
    const { open, close, items, separator, trailing, wrapping, isOptional } = doc;
    this.indented(open, close, () => {
      const bracketWidth = isOptional ? 0 : open.length + close.length;
      if (wrapping === "together" && this.fits(doc, -bracketWidth)) {
        this.setEach(items, `${separator} `);
        return;
      }
      for (const [at, item] of items.entries()) {
        const end = at < items.length - 1 || trailing ? separator : "";
        if (at > 0 && (wrapping === "fill" || this.isCramped) && this.fits(item, 2)) this.put(" ");
        else if (at > 0) this.wrap();
        this.set(item, end.length, false);
        this.put(end);
      }
    });
  }

  private setLiteral({ text, words, quote }: Literal): void {
    const all = words();
    const hasOwnLine = this.depth > 0 && this.column <= this.indent + INDENT;
    const room = this.limit - (hasOwnLine ? this.column : this.indent + INDENT) - quote([]).length - 2;
    const lines: string[][] = [];
    let used = Number.POSITIVE_INFINITY;
    for (const word of all) {
      if (used + word.length > room) {
        lines.push([]);
        used = 0;
      }
      lines[lines.length - 1].push(word);
      used = word.endsWith("\\n") && used > 0 ? room : used + word.length;
    }
    // Brackets would gain nothing around a literal that is too long for any line.
    if (lines.length < 2 && text.length > room + 4) this.put(text);
    else
      this.inBrackets(() => {
        for (const [at, line] of lines.entries()) {
          if (at > 0) this.wrap();
          this.put(quote(line));
        }
      });
  }
}
