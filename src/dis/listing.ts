import { expectArgument } from "../arguments.js";
import { decodeExceptionTable, type ExceptionEntry } from "../code/exception-table.js";
import type { Position } from "../code/position.js";
import { CodeError } from "../errors.js";
import { CodeObject } from "../marshal/code-object.js";
import type { Features } from "../versions/features.js";
import { oncePerVersion } from "../versions/once.js";
import type { ArgKind, Opcode } from "../versions/opcode.js";
import { ArgResolver, cacheFields } from "./arguments.js";
import { ListingCursor } from "./cursor.js";
import { explainInstruction } from "./explain.js";
import { Labels } from "./labels.js";
import { LineTracker } from "./line-starts.js";
import type { DisassembleOptions, DisOptions, ListingPart } from "./options.js";
import { digitCount, Page, type Stamp, stampOf } from "./page.js";
import { formatPosition, NO_LINE, PositionTracker } from "./positions.js";
import { wrapWords } from "./wrap.js";

const RAW_OPNAME_WIDTH = 15;
const ARG_WIDTH = 5;
/** Explanations start this far to the right of the opcode's name. */
const EXPLANATION_COLUMN = 48;
/** With less room than this beside an instruction, its explanation goes below it. */
const NARROWEST_EXPLANATION = 40;
const PART_OF_ARGUMENT: Readonly<Record<ArgKind, ListingPart>> = {
  none: "detail",
  number: "detail",
  choice: "detail",
  const: "constant",
  name: "name",
  local: "name",
  free: "name",
  localPair: "name",
  jump: "target",
};

/** By opcode. Each is made when it is first written. */
const opnameStamps = oncePerVersion((version) => new Array<Stamp | undefined>(version.opcodes.length));

/** Writes listings to a page. The widths are those of the code object that is being listed. */
class Lister {
  readonly page = new Page();
  private readonly features: Features;
  private readonly options: DisassembleOptions;
  private readonly style: DisassembleOptions["style"];
  private readonly sourceLines: readonly string[] | undefined;
  private readonly opnameWidth: number;
  private stamps: (Stamp | undefined)[] = [];
  private lineWidth = 0;
  private labelWidth = 0;
  private offsetWidth = 0;

  constructor(code: CodeObject, options: DisassembleOptions) {
    this.features = code.version.features;
    this.options = options;
    this.opnameWidth = options.isRaw && this.features.listsRawApart ? RAW_OPNAME_WIDTH : this.features.opnameWidth;
    this.style = options.style;
    this.sourceLines = options.source?.replace(/^\ufeff/, "").split(/\r\n?|\n/);
  }

  tree(root: CodeObject, maxDepth: number): void {
    const pending: [code: CodeObject, depth: number][] = [[root, 0]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [code, depth] = next;
      if (depth > 0) {
        this.page.newline();
        this.text("heading", `Disassembly of ${code.toString()}:`);
        this.page.newline();
      }
      this.code(code, depth === 0 ? (this.options.currentOffset ?? -1) : -1);
      if (depth < maxDepth) for (const child of code.children.reverse()) pending.push([child, depth + 1]);
    }
  }

  private code(code: CodeObject, current: number): void {
    const { page, features } = this;
    const { showCaches, showPositions, explain, isRaw } = this.options;
    const handlers = decodeExceptionTable(code.exceptiontable);
    const labels = new Labels(code, handlers);
    const lines = new LineTracker(code);
    const positions = showPositions ? new PositionTracker(code) : undefined;
    const resolver = new ArgResolver(code, labels);
    this.stamps = opnameStamps(code.version);
    this.lineWidth = isRaw ? 0 : positions ? positions.columnWidth() : this.widthOfLines(lines);
    this.labelWidth = 4 + digitCount(labels.count);
    this.offsetWidth = features.widensColumns ? Math.max(4, digitCount(code.code.length - 2)) : 4;
    const cachesMark =
      features.cachesMarkInstruction === "always" || (features.cachesMarkInstruction === "whenHidden" && !showCaches);

    for (const cursor = new ListingCursor(code); cursor.next(); ) {
      const { opcode, offset } = cursor;
      const startsLine = lines.moveTo(offset);
      const startsGroup = features.hasLineColumn ? startsLine && this.lineWidth > 0 : opcode.name === "SET_LINENO";
      if (startsGroup && offset > 0) page.newline();
      if (startsLine && this.sourceLines) this.sourceLine(this.sourceLines, lines.line);
      if (positions) this.position(positions.at(offset));
      else if (startsLine) this.lineNumber(lines.line);
      else this.noLineNumber();
      const isCurrent = offset === current || (cachesMark && offset < current && current <= cursor.end - 2);
      this.marks(labels.at(offset), offset, isCurrent);

      if (isRaw) resolver.resolveRaw(cursor);
      else resolver.resolve(cursor);
      this.opname(opcode);
      let width = opcode.name.length;
      if (opcode.hasArg) width = this.argument(width, cursor.arg, cursor.isLong) + this.meaning(opcode, resolver);
      else if (features.padsBareOpnames && !explain) page.pad(this.opnameWidth - width);
      if (resolver.problem !== null) this.problem(resolver.problem);
      else if (explain) this.explanation(explainInstruction(code.version, opcode, cursor.arg), width);
      page.newline();
      if (showCaches && opcode.caches > 0) this.caches(code, cursor, positions, cachesMark ? -1 : current);
    }
    if (handlers.length > 0) this.exceptionTable(handlers, labels);
  }

  /** `used` is the width of the instruction, from its name on. */
  private explanation(text: string, used: number): void {
    const { page } = this;
    const { width = Number.POSITIVE_INFINITY } = this.options;
    const start = this.opnameColumn;
    const beside = start + Math.max(used + 2, EXPLANATION_COLUMN);
    const isBeside = width - beside >= NARROWEST_EXPLANATION;
    const column = isBeside ? beside : start + 2;
    for (const [at, line] of wrapWords(text, width - column - "# ".length).entries()) {
      const isOnSameLine = isBeside && at === 0;
      if (!isOnSameLine) page.newline();
      page.pad(isOnSameLine ? column - start - used : column);
      this.text("explanation", `# ${line}`);
    }
  }

  /** The width of the line number and of `marks`. */
  private get opnameColumn(): number {
    const offsets = this.options.showOffsets ? this.offsetWidth + 3 : 0;
    const marks = this.features.namesLabels ? this.labelWidth + offsets + 5 : this.offsetWidth + 8;
    return (this.lineWidth > 0 ? this.lineWidth + 1 : 0) + marks;
  }

  private widthOfLines({ starts }: LineTracker): number {
    if (!this.features.widensColumns) return this.features.hasLineColumn ? 3 : 0;
    let last = 0;
    let least = 3;
    for (const { line } of starts) {
      if (line === null) least = NO_LINE.length;
      else if (line > last) last = line;
    }
    const hasLines = this.features.showsMissingLines ? last > 0 : starts.length > 0;
    return hasLines ? Math.max(least, digitCount(last)) : 0;
  }

  private sourceLine(sourceLines: readonly string[], line: number | null): void {
    const text = line === null ? undefined : sourceLines[line - 1]?.trimEnd();
    if (!text) return;
    this.text("source", `# ${text.replaceAll("\t", "    ")}`);
    this.page.newline();
  }

  private position(position: Position | null): void {
    if (this.lineWidth === 0) return;
    const text = formatPosition(position);
    this.text("line", text);
    this.page.pad(this.lineWidth - text.length + 1);
  }

  private lineNumber(line: number | null): void {
    if (this.lineWidth === 0) return;
    if (line === null) this.rightAligned("line", "--", this.lineWidth);
    else this.number("line", line, this.lineWidth);
    this.page.pad(1);
  }

  private noLineNumber(): void {
    if (this.lineWidth > 0) this.page.pad(this.lineWidth + 1);
  }

  /** The columns between the line and the opcode's name. */
  private marks(label: number, offset: number, isCurrent: boolean): void {
    const page = this.page;
    if (this.features.namesLabels) {
      if (label > 0) this.rightAligned("label", `L${label}:`, this.labelWidth);
      else page.pad(this.labelWidth);
      if (this.options.showOffsets) {
        page.pad(1);
        this.number("offset", offset, this.offsetWidth);
        page.pad(2);
      }
      if (isCurrent) this.rightAligned("current", "-->", 4);
      else page.pad(4);
    } else {
      if (isCurrent) this.text("current", "-->");
      else page.pad(3);
      if (label > 0) this.rightAligned("label", ">>", 3);
      else page.pad(3);
      page.pad(1);
      this.number("offset", offset, this.offsetWidth);
    }
    page.pad(1);
  }

  private opname({ code, name }: Opcode): void {
    this.stamps[code] ??= stampOf(name);
    if (this.style) this.text("opname", name);
    else this.page.stamp(this.stamps[code]);
  }

  /** Writes the number after an opcode's name, and gives the width of both together. */
  private argument(nameWidth: number, arg: number, isLong: boolean): number {
    const excess = nameWidth - this.opnameWidth;
    const argWidth = this.features.squeezesArgument && excess > 0 ? ARG_WIDTH - excess : ARG_WIDTH;
    const gap = excess < 0 ? 1 - excess : 1;
    this.page.pad(gap);
    if (isLong) this.rightAligned("arg", `${arg}L`, argWidth);
    else this.number("arg", arg, argWidth);
    return nameWidth + gap + argWidth;
  }

  /** Writes what the argument stands for, and gives the width of that. */
  private meaning(opcode: Opcode, { text, value }: ArgResolver): number {
    if (text === "" && !(this.features.bracketsEmptyNames && value === "")) return 0;
    const page = this.page;
    page.pad(1);
    const start = page.length;
    page.bracketed(text);
    if (this.style) this.dress(PART_OF_ARGUMENT[opcode.argKind], start);
    return text.length + 3;
  }

  private caches(
    code: CodeObject,
    cursor: ListingCursor,
    positions: PositionTracker | undefined,
    current: number,
  ): void {
    let offset = cursor.offset + 2;
    for (const { name, size, data } of cacheFields(code, cursor)) {
      for (let entry = 0; entry < size && offset < code.code.length; entry++, offset += 2) {
        if (positions) this.position(positions.at(cursor.offset));
        else this.noLineNumber();
        this.marks(0, offset, offset === current);
        this.text("cache", "CACHE");
        this.argument("CACHE".length, 0, false);
        if (entry === 0 && this.features.describesCaches) {
          this.page.pad(1);
          this.text("cache", `(${name}: ${data.reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n)})`);
        }
        this.page.newline();
      }
    }
  }

  private exceptionTable(handlers: readonly ExceptionEntry[], labels: Labels): void {
    this.text("heading", "ExceptionTable:");
    this.page.newline();
    for (const { start, end, target, depth, lasti } of handlers) {
      const places = this.features.namesLabels
        ? `L${labels.at(start)} to L${labels.at(end)} -> L${labels.at(target)}`
        : `${start} to ${end - 2} -> ${target}`;
      this.page.pad(2);
      this.text("target", places);
      this.page.pad(1);
      this.text("detail", lasti ? `[${depth}] lasti` : `[${depth}]`);
      const problem = labels.problemWithTarget(target);
      if (problem !== null) this.problem(`bad handler: ${problem}`);
      this.page.newline();
    }
  }

  private problem(problem: string): void {
    this.page.pad(2);
    this.text("problem", `!! ${problem}`);
  }

  private rightAligned(part: ListingPart, text: string, width: number): void {
    this.page.pad(width - text.length);
    this.text(part, text);
  }

  private number(part: ListingPart, value: number, width: number): void {
    if (this.style) this.rightAligned(part, String(value), width);
    else this.page.number(value, width);
  }

  private text(part: ListingPart, text: string): void {
    const start = this.page.length;
    this.page.text(text);
    this.dress(part, start);
  }

  /** Passes what was written since `start` through the style function. */
  private dress(part: ListingPart, start: number): void {
    if (this.style) this.page.raw(this.style(part, this.page.cut(start)));
  }
}

function list(code: CodeObject, options: DisassembleOptions, depth = Number.POSITIVE_INFINITY): Page {
  if (!(code instanceof CodeObject)) {
    throw new CodeError("only a CodeObject can be listed: take readPyc(bytes).code, or compile source with a runtime");
  }
  const lister = new Lister(code, options);
  lister.tree(code, depth);
  return lister.page;
}

/** What that version's `dis.dis` prints: the code, then the code nested in it. Damaged instructions get a `!!` note. */
export function dis(code: CodeObject, options: DisOptions = {}): string {
  expectArgument("dis", code, "codeObject");
  return list(code, options, options.depth).finishText();
}

/** As `dis`, in UTF-8: the faster way to a file or a stream. */
export function disToBytes(code: CodeObject, options: DisOptions = {}): Uint8Array {
  expectArgument("disToBytes", code, "codeObject");
  return lendListing(code, options).slice();
}

/** As `disToBytes` without the copy, which is a sixth of its time. The next listing overwrites the bytes. */
export function lendListing(code: CodeObject, options: DisOptions): Uint8Array {
  return list(code, options, options.depth).finish();
}

/** As `dis.disassemble`: one code object, without the code nested in it. */
export function disassemble(code: CodeObject, options: DisassembleOptions = {}): string {
  expectArgument("disassemble", code, "codeObject");
  return list(code, options, 0).finishText();
}
