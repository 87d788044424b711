import { type CodeObject, type DisInstruction, type SourceSpan, spanAt } from "pyckit";
import type { Span } from "./model.js";

/** Finds an instruction's text in the editor. */
export type Locator = (code: CodeObject, instruction: DisInstruction) => Span | undefined;

const utf8 = { encoder: new TextEncoder(), decoder: new TextDecoder("utf-8", { ignoreBOM: true }) };

class Lines {
  private readonly texts: readonly string[];
  private readonly starts: number[] = [0];

  constructor(text: string) {
    this.texts = text.split("\n");
    for (const line of this.texts) this.starts.push((this.starts.at(-1) as number) + line.length + 1);
  }

  has(line: number): boolean {
    return line >= 1 && line <= this.texts.length;
  }

  place(line: number, column: number): number {
    return this.starts[line - 1] + Math.min(column, this.texts[line - 1].length);
  }

  /** CPython's columns count bytes. */
  placeOfByte(line: number, bytes: number): number {
    const text = this.texts[line - 1];
    return this.place(
      line,
      /^[ -~\t]*$/.test(text) ? bytes : utf8.decoder.decode(utf8.encoder.encode(text).subarray(0, bytes)).length,
    );
  }

  whole(line: number): Span {
    const text = this.texts[line - 1];
    return { from: this.place(line, text.length - text.trimStart().length), to: this.place(line, text.length) };
  }
}

/** By the compiler's own positions, which before 3.11 are whole lines. */
export function locateInSource(source: string): Locator {
  const lines = new Lines(source);
  return (_, { positions, lineNumber }) => {
    if (lineNumber === null || !lines.has(lineNumber)) return undefined;
    if (!positions || positions.column === null || positions.endColumn === null || !lines.has(positions.endLine))
      return lines.whole(lineNumber);
    const span = {
      from: lines.placeOfByte(positions.line, positions.column),
      to: lines.placeOfByte(positions.endLine, positions.endColumn),
    };
    return span.from < span.to ? span : undefined;
  };
}

export function locateInDecompiled(source: string, map: readonly SourceSpan[]): Locator {
  const lines = new Lines(source);
  const byCode = new Map<CodeObject, SourceSpan[]>();
  for (const span of map) byCode.get(span.code)?.push(span) ?? byCode.set(span.code, [span]);
  return (code, { offset }) => {
    const span = spanAt(byCode.get(code) ?? [], code, offset);
    return span && { from: lines.place(span.line, span.column), to: lines.place(span.endLine, span.endColumn) };
  };
}
