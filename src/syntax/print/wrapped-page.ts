// Sets docs on lines of limited width.
import { type Brackets, type Doc, headOf, isSpread, type Literal, widthOf } from "./doc.js";
import { type FinishedPage, INDENT, LINE_WIDTH, type LogicalLine, type SourcePage, type SourceSpan } from "./page.js";

const CRAMPED_WIDTH = 160;
/** Deeply indented code still gets this much room. */
const LEAST_ROOM = 40;
/** Deeper brackets stay on their line, or their indentation would outweigh what is in them. */
export const DEEPEST_WRAP = 12;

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
    for (const comment of comments) this.writeLine(comment, indent);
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
    if (typeof doc === "string") {
      this.put(doc);
      return;
    }
    const isFlat = mustBeFlat || this.fits(doc, rest);
    switch (doc.kind) {
      case "row":
        this.setRow(doc.parts, "", rest, isFlat);
        break;
      case "chain":
        if (isFlat || this.canHug(doc.parts, doc.hugs)) this.setRow(doc.parts, " ", rest, isFlat);
        else this.inBrackets(() => this.setChain(doc.parts, rest));
        break;
      case "brackets":
        this.setBrackets(doc, isFlat || doc.head < 0 || (this.depth >= DEEPEST_WRAP && !isSpread(doc)));
        break;
      case "rigid":
        this.set(doc.doc, rest, true);
        break;
      case "literal":
        if (isFlat) this.put(doc.text);
        else this.setLiteral(doc);
        break;
      case "block": {
        const lines = doc.text.split("\n");
        this.text += doc.text;
        this.line += lines.length - 1;
        this.column = (lines.at(-1) as string).length;
        break;
      }
      case "mark": {
        const { line, column } = this;
        this.set(doc.doc, rest, mustBeFlat);
        if (doc.offset !== undefined)
          this.spans.push({
            code: doc.code,
            offset: doc.offset,
            line,
            column,
            endLine: this.line,
            endColumn: this.column,
          });
        break;
      }
    }
  }

  private setRow(parts: readonly Doc[], gap: string, rest: number, isFlat: boolean): void {
    const rests: number[] = isFlat ? [] : new Array(parts.length);
    for (let at = rests.length - 1, after = rest; at >= 0; at--) {
      rests[at] = after;
      after = gap.length + (headOf(parts[at]) >= 0 ? headOf(parts[at]) : widthOf(parts[at]) + after);
    }
    for (let at = 0; at < parts.length; at++) {
      if (at > 0 && gap) this.put(gap);
      this.set(parts[at], isFlat ? 0 : rests[at], isFlat);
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

  private setItems({ items, separator }: Brackets): void {
    for (let at = 0; at < items.length; at++) {
      if (at > 0) this.put(`${separator} `);
      this.set(items[at], 0, true);
    }
  }

  private setBrackets(doc: Brackets, isFlat: boolean): void {
    const { open, close, items, separator, trailing, wrapping, isOptional } = doc;
    if (isFlat) {
      if (!isOptional) this.put(open);
      this.setItems(doc);
      if (!isOptional) this.put(close);
      return;
    }
    this.indented(open, close, () => {
      const bracketWidth = isOptional ? 0 : open.length + close.length;
      if (wrapping === "together" && this.fits(doc, -bracketWidth)) {
        this.setItems(doc);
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
