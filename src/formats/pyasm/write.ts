import { trimLayout } from "../../assemble/trim-layout.js";
import type { Position } from "../../code/position.js";
import type { PycHeader } from "../../code/pyc.js";
import { type ArgumentStyle, argumentText } from "../../ir/argument-text.js";
import { Code, type Parameters, parameterNames } from "../../ir/code.js";
import { flatten, InstructionError } from "../../ir/flatten.js";
import { type Constant, type Handler, type Instruction, Label, sameHandler } from "../../ir/instruction.js";
import type { Opcode } from "../../versions/opcode.js";
import type { Version } from "../../versions/version.js";
import { toHex } from "../bytes.js";
import { type CodeInput, documentOf, type WriteListingOptions } from "../document.js";
import { argFlagNames, codeFlagNames, FUNCTION_FLAGS, impliedFlags, settledFlags } from "../flags.js";
import { Output } from "../output.js";
import {
  DEFAULT_FILENAME,
  defaultQualname,
  type EnclosingCode,
  MODULE_NAME,
  PYASM_FORMAT,
  undeclaredLocals,
} from "./block.js";
import { printLiteral } from "./literals.js";
import { printName, quoteText } from "./strings.js";

const INDENT = "    ";
const OPCODE_WIDTH = 23;
/** Columns go to the right of most arguments, out of the reader's way. */
const INSTRUCTION_WIDTH = 55;
const LIST_WIDTH = 100;

function printParameters(parameters: Parameters, version: Version): string {
  const { positionalOnly, positional, varargs, keywordOnly, varkeywords } = parameters;
  const print = (name: string): string => printName(name, version);
  return [
    positionalOnly.map(print),
    positionalOnly.length > 0 ? ["/"] : [],
    positional.map(print),
    varargs !== null ? [`*${print(varargs)}`] : keywordOnly.length > 0 ? ["*"] : [],
    keywordOnly.map(print),
    varkeywords !== null ? [`**${print(varkeywords)}`] : [],
  ]
    .flat()
    .join(", ");
}

function printColumns({ line, endLine, column, endColumn }: Position): string | undefined {
  if (column === null && endColumn === null && endLine === line) return undefined;
  return `@ ${column ?? "?"}..${endLine > line ? `+${endLine - line}:` : ""}${endColumn ?? "?"}`;
}

function printHeader(header: PycHeader): string {
  if (header.kind !== "timestamp") return `.header ${header.kind} ${toHex(header.hash)}`;
  return `.header timestamp ${header.mtime >>> 0}${header.sourceSize === undefined ? "" : ` ${header.sourceSize >>> 0}`}`;
}

/** Some code, such as `LOAD_DEREF` of a plain local, has no meaning without its indexes, and so keeps them all. */
function withLeastLayout(code: Code): Code {
  try {
    return trimLayout(code);
  } catch (error) {
    if (error instanceof InstructionError) return code;
    throw error;
  }
}

/** Writes one code object, and through others like it the code nested in that. */
class BlockWriter {
  private readonly out: Output;
  private readonly code: Code;
  private readonly version: Version;
  private readonly isNormalized: boolean;
  private readonly scope: EnclosingCode;
  private readonly hasExactFlags: boolean;
  private readonly isFunction: boolean;
  private readonly labels = new Map<Label, string>();
  private readonly ids = new Map<Code, string>();
  /** For each id that is taken, the last number that was tried after it. */
  private readonly takenIds = new Map<string, number>();
  private readonly style: ArgumentStyle = {
    label: (label) => this.labels.get(label) as string,
    name: (name) => printName(name, this.version),
    code: (code) => this.printConstant(code),
    constant: printLiteral,
  };
  /** Directives and labels start here, and instructions one step further in. */
  private margin = "";
  private line: number | null | undefined;

  constructor(out: Output, given: Code, isNormalized: boolean) {
    const flat = flatten(given);
    const { flags, isExact } = settledFlags(given, flat);
    const code = isNormalized ? flat.code : withLeastLayout(given);
    this.out = out;
    this.code = code;
    this.version = code.version;
    this.isNormalized = isNormalized;
    this.scope = { name: code.name, qualname: code.qualname, filename: code.filename, flags };
    this.hasExactFlags = isExact;
    this.isFunction = (flags & FUNCTION_FLAGS) === FUNCTION_FLAGS || parameterNames(code.parameters).length > 0;
    for (const item of code.body) if (item instanceof Label) this.labels.set(item, `L${this.labels.size + 1}`);
  }

  /** An ordinary module needs no block around it. */
  writeOutermost(): void {
    const { name, body } = this.code;
    if (name === MODULE_NAME && !this.isFunction && body.length > 0) this.writeContents(undefined, 1);
    else this.writeBlock("", name, undefined, 1);
  }

  private writeBlock(margin: string, id: string, parent: EnclosingCode | undefined, line: number): void {
    const { code, version, out } = this;
    const name = printName(code.name, version);
    const opening = this.isFunction ? `.def ${name}(${printParameters(code.parameters, version)})` : `.code ${name}`;
    out.add(`\n${margin}${opening}${id === code.name ? "" : ` as ${printName(id, version)}`}\n`);
    this.margin = margin;
    this.writeContents(parent, line);
    out.add(`${margin}.end\n${parent ? "\n" : ""}`);
  }

  private writeContents(parent: EnclosingCode | undefined, line: number): void {
    this.writeAttributes(parent, line);
    this.writeBody();
    this.writeLayout();
  }

  private write(text: string): void {
    this.out.add(`${this.margin}${text}\n`);
  }

  private writeList(directive: string, items: readonly string[]): void {
    let row = "";
    for (const item of items) {
      if (row !== "" && row.length + item.length > LIST_WIDTH) {
        this.write(row);
        row = "";
      }
      row += row === "" ? `${directive} ${item}` : `, ${item}`;
    }
    if (row !== "") this.write(row);
  }

  private writeNames(directive: string, names: readonly string[]): void {
    this.writeList(
      directive,
      names.map((name) => printName(name, this.version)),
    );
  }

  private writeAttributes(parent: EnclosingCode | undefined, line: number): void {
    const { code, version } = this;
    if (code.filename !== (parent?.filename ?? DEFAULT_FILENAME))
      this.write(`.file ${quoteText(code.filename, version)}`);
    if (version.hasQualname && code.qualname !== defaultQualname(code.name, parent, version)) {
      this.write(`.qualname ${printName(code.qualname, version)}`);
    }
    if (code.firstLine !== line) this.write(`.firstline ${code.firstLine}`);
    if (code.docstring !== undefined) this.write(`.doc ${printLiteral(code.docstring, version)}`);
    const implied = impliedFlags(code, this.isFunction, version);
    const flags = [
      ...(this.hasExactFlags ? ["exact"] : []),
      ...codeFlagNames(this.scope.flags & ~implied, version),
      ...codeFlagNames(implied & ~this.scope.flags, version).map((name) => `-${name}`),
    ];
    if (flags.length > 0) this.write(`.flags ${flags.join(" ")}`);
    const found = code.locals.length > 0 ? undeclaredLocals(code.with({ locals: [] })) : [];
    if (code.locals.some((name, at) => name !== found[at])) this.writeNames(".locals", code.locals);
    this.writeNames(".cellvars", code.cellvars);
    this.writeNames(".freevars", code.freevars);
  }

  private writeBody(): void {
    let handler: Handler | null = null;
    for (const item of this.code.body) {
      if (item instanceof Label) {
        this.write(`${this.labels.get(item)}:`);
        continue;
      }
      if (!sameHandler(handler, item.handler)) {
        handler = item.handler ?? null;
        this.write(`.handler ${handler ? this.printHandler(handler) : "none"}`);
      }
      const line = item.position === undefined ? this.line : (item.position?.line ?? null);
      if (line !== this.line) this.write(`.line ${line ?? "none"}`);
      this.line = line;
      this.write(INDENT + this.printInstruction(item));
    }
  }

  private writeLayout(): void {
    const { consts, names, stackSize, nlocals, lineTable, exceptionTable, slotKinds } = this.code.layout;
    if (consts)
      this.writeList(
        ".consts",
        consts.map((constant) => this.printConstant(constant)),
      );
    if (names) this.writeNames(".names", names);
    if (stackSize !== undefined) this.write(`.stacksize ${stackSize}`);
    if (nlocals !== undefined) this.write(`.nlocals ${nlocals}`);
    if (lineTable) this.write(`.linetable ${toHex(lineTable)}`.trimEnd());
    if (exceptionTable) this.write(`.exceptiontable ${toHex(exceptionTable)}`.trimEnd());
    if (slotKinds) this.write(`.slotkinds ${toHex(slotKinds)}`.trimEnd());
  }

  private printHandler({ target, depth, lasti }: Handler): string {
    return `${this.labels.get(target)}${depth > 0 ? ` depth=${depth}` : ""}${lasti ? " lasti" : ""}`;
  }

  private printInstruction(instruction: Instruction): string {
    const { op, flags, index, prefixes, position } = instruction;
    const opcode = this.version.opcode(op) as Opcode;
    let operands =
      (opcode.hasArg ? argumentText(instruction, this.version, this.style) : String(instruction.arg ?? "")) ||
      (opcode.argKind === "choice" ? "''" : "");
    if (flags !== 0) for (const name of argFlagNames(opcode, flags)) operands += ` +${name}`;
    if (index !== undefined) operands += ` index=${index}`;
    if (prefixes > 0) operands += `${operands && " "}prefixes=${prefixes}`;
    const text = operands === "" ? op : `${op.padEnd(OPCODE_WIDTH)} ${operands}`;
    const columns = position && printColumns(position);
    return columns ? `${text.padEnd(INSTRUCTION_WIDTH)} ${columns}` : text;
  }

  /** Nested code is written out above the line that first names it. */
  private printConstant(constant: Constant): string {
    if (!(constant instanceof Code)) return printLiteral(constant, this.version);
    let id = this.ids.get(constant);
    if (id === undefined) {
      id = this.newId(constant.name);
      this.ids.set(constant, id);
      const child = new BlockWriter(this.out, constant, this.isNormalized);
      child.writeBlock(this.margin + INDENT, id, this.scope, this.line ?? this.code.firstLine);
    }
    return `code ${printName(id, this.version)}`;
  }

  private newId(name: string): string {
    let id = name;
    let number = this.takenIds.get(name) ?? 1;
    while (this.takenIds.has(id)) id = `${name}.${++number}`;
    this.takenIds.set(id, 1).set(name, number);
    return id;
  }
}

/** Code as `.pyasm` text. It is lossless; with `normalize` it is the clean form for editing. */
export function toAssembly(input: CodeInput, options: WriteListingOptions = {}): string {
  const { code, header, trailing } = documentOf(input, options);
  const out = new Output();
  out.add(`.pyasm ${PYASM_FORMAT}\n.python ${code.version}\n`);
  if (header?.magic !== undefined) out.add(`.magic ${header.magic}\n`);
  if (header) out.add(`${printHeader(header)}\n`);
  if (trailing) out.add(`.trailing ${toHex(trailing)}\n`);
  new BlockWriter(out, code, options.normalize ?? false).writeOutermost();
  return out.toString();
}
