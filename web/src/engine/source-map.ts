import { type CodeObject, decodePositions, getInstructions, qualifiedNames, type SourceSpan } from "pyckit";
import { firstWhere } from "../../../src/bisect.js";
import type { Span } from "./model.js";

/** Where the instructions of a module stand in a text. It is plain data, so that a worker can send it. */
export interface SourceMap {
  readonly source: string;
  /**
   * For each function, triples of an offset, a start and an end, by offset. An instruction belongs to the first triple
   * that is not before it. Offset -1 is the function's header, and a start of -1 is no place.
   */
  readonly spans: readonly Int32Array[];
}

const utf8 = { encoder: new TextEncoder(), decoder: new TextDecoder("utf-8", { ignoreBOM: true }) };
const NOWHERE: Span = { from: -1, to: -1 };

/** The lines of a text, which count from 1. */
export class Lines {
  private readonly text: string;
  private readonly starts: number[] = [0];

  constructor(text: string) {
    this.text = text;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.starts.push(at + 1);
    this.starts.push(text.length + 1);
  }

  has(line: number): boolean {
    return line >= 1 && line < this.starts.length;
  }

  lineAt(place: number): number {
    return firstWhere(this.starts.length, (at) => this.starts[at] > place);
  }

  place(line: number, column: number): number {
    return Math.min(this.starts[line - 1] + column, this.starts[line] - 1);
  }

  /** CPython's columns count bytes. */
  placeOfByte(line: number, bytes: number): number {
    const text = this.textOf(line);
    return this.place(
      line,
      /^[ -~\t]*$/.test(text) ? bytes : utf8.decoder.decode(utf8.encoder.encode(text).subarray(0, bytes)).length,
    );
  }

  /** Without its indentation. */
  whole(line: number): Span {
    const text = this.textOf(line);
    return { from: this.place(line, text.length - text.trimStart().length), to: this.place(line, text.length) };
  }

  private textOf(line: number): string {
    return this.text.slice(this.starts[line - 1], this.starts[line] - 1);
  }
}

const knownLines = new WeakMap<SourceMap, Lines>();

export function linesOf(map: SourceMap): Lines {
  const lines = knownLines.get(map) ?? new Lines(map.source);
  knownLines.set(map, lines);
  return lines;
}

function lookUp(table: Int32Array, offset: number): Span | undefined {
  const count = table.length / 3;
  const found = firstWhere(count, (at) => table[3 * at] >= offset);
  const at = 3 * Math.min(found, count - 1);
  return table[at + 1] >= 0 && (offset < 0 || table[at] >= 0) ? { from: table[at + 1], to: table[at + 2] } : undefined;
}

/** The text of an instruction, or for offset -1 the function's header. */
export const spanOf = ({ spans }: SourceMap, owner: number, offset: number): Span | undefined =>
  spans[owner] && lookUp(spans[owner], offset);

const tableOf = (entries: readonly (readonly [offset: number, span: Span | undefined])[]): Int32Array =>
  Int32Array.from(entries.flatMap(([offset, { from, to } = NOWHERE]) => [offset, from, to]));

/** By the compiler's own positions, which before 3.11 are whole lines. */
export function mapSource(module: CodeObject, source: string): SourceMap {
  const lines = new Lines(source);
  const wholeLine = (line: number): Span | undefined => (lines.has(line) ? lines.whole(line) : undefined);
  const spans = [...qualifiedNames(module).keys()].map((code) => {
    const ranges = decodePositions(code).map(({ end, position }) => {
      if (!position || !lines.has(position.line)) return [end - 1, undefined] as const;
      const { line, column, endLine, endColumn } = position;
      if (column === null || endColumn === null || !lines.has(endLine)) return [end - 1, wholeLine(line)] as const;
      const span = { from: lines.placeOfByte(line, column), to: lines.placeOfByte(endLine, endColumn) };
      return [end - 1, span.from < span.to ? span : undefined] as const;
    });
    return tableOf([[-1, wholeLine(code.firstlineno)], ...ranges]);
  });
  return { source, spans };
}

export function mapDecompiled(module: CodeObject, source: string, map: readonly SourceSpan[]): SourceMap {
  const lines = new Lines(source);
  const entries = new Map([...qualifiedNames(module).keys()].map((code) => [code, [] as [number, Span][]]));
  for (const { code, offset, line, column, endLine, endColumn } of map)
    entries.get(code)?.push([offset, { from: lines.place(line, column), to: lines.place(endLine, endColumn) }]);
  const headers = new Map<unknown, Span | undefined>([[module, { from: 0, to: 0 }]]);
  const spans = [...entries].map(([code, own]) => {
    const table = tableOf([[-1, headers.get(code)], ...own.sort(([a], [b]) => a - b)]);
    // A header is the text that is completed next once the function's code is loaded.
    for (const { argval, offset } of code.children.length > 0 ? getInstructions(code) : [])
      if (entries.has(argval as CodeObject)) headers.set(argval, lookUp(table, offset));
    return table;
  });
  return { source, spans };
}
