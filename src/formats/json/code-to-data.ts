import { emitExceptionTable, emitLineTable, type Placement, place, prefixesFor } from "../../assemble/emit.js";
import { atLine, type Position } from "../../code/position.js";
import { Code, parameterNames } from "../../ir/code.js";
import { isDocstring } from "../../ir/docstring.js";
import { type Flattened, flatten } from "../../ir/flatten.js";
import { analyseFlow } from "../../ir/flow.js";
import { sameBytes } from "../../marshal/bytes.js";
import { valueKey } from "../../marshal/equality.js";
import { CodeFlag, SUSPENDING_FLAGS } from "../../versions/flags.js";
import type { Version } from "../../versions/version.js";
import { toBase64 } from "../bytes.js";
import { argFlagNames, codeFlagNames, codeFlagsOf, FUNCTION_FLAGS, impliedFlags, settledFlags } from "../flags.js";
import { constantData } from "./constants.js";
import { findExtraSteps, tableWithSteps } from "./line-steps.js";
import { cellSlots, repeated, TableWriter } from "./tables.js";
import {
  type ArgData,
  type CodeData,
  type ConstantData,
  type EntryData,
  FUNCTION_TYPES,
  type FunctionData,
  type InstructionData,
  type Writable,
} from "./types.js";

export interface DataStyle {
  /** The code is normalised, so the order of its cells is of no account. */
  readonly isNormalized: boolean;
  /** Names `*args` and keyword-only parameters as python-code-data does, on its versions. */
  readonly shiftsParameters: boolean;
}

function argsData({ parameters, version }: Code, style: DataStyle): FunctionData["args"] {
  const { positionalOnly, positional, varkeywords } = parameters;
  let { varargs, keywordOnly } = parameters;
  // That package takes these names from `co_varnames` as if `*args` came first there, and puts them back likewise.
  if (varargs !== null && style.shiftsParameters && version.features.hasCodeDataPackage) {
    [varargs, ...keywordOnly] = [...keywordOnly, varargs];
  }
  return {
    ...(positionalOnly.length > 0 && { positional_only: [...positionalOnly] }),
    ...(positional.length > 0 && { positional_or_keyword: [...positional] }),
    ...(varargs !== null && { var_positional: varargs }),
    ...(keywordOnly.length > 0 && { keyword_only: [...keywordOnly] }),
    ...(varkeywords !== null && { var_keyword: varkeywords }),
  };
}

function functionData(code: Code, flags: number, style: DataStyle): FunctionData | undefined {
  const { docstring, version } = code;
  const hasParameters = parameterNames(code.parameters).length > 0;
  if ((flags & FUNCTION_FLAGS) !== FUNCTION_FLAGS && !hasParameters && docstring === undefined) return undefined;
  const type = FUNCTION_TYPES.find((name) => CodeFlag[name] === (flags & SUSPENDING_FLAGS));
  return {
    ...(hasParameters && { args: argsData(code, style) }),
    // python-code-data reads no tag here, and JSON's escapes can hold a lone surrogate.
    ...(docstring !== undefined && {
      docstring: typeof docstring === "string" ? docstring : constantData(docstring, version),
    }),
    ...(type && { type }),
  };
}

/** Turns one code object into data. */
class DataWriter {
  private readonly flat: Flattened;
  private readonly code: Code;
  private readonly version: Version;
  private readonly style: DataStyle;
  private readonly placement: Placement;
  private readonly flags: ReturnType<typeof settledFlags>;
  private readonly type: FunctionData | undefined;
  private readonly names: TableWriter;
  private readonly locals: TableWriter;
  private readonly cells: TableWriter;
  /** None where the code has no table of its own, and so leaves it to the assembler. */
  private readonly consts: TableWriter | undefined;
  private readonly cellOfSlot: ReadonlyMap<number, number>;
  private readonly repeatedFree: ReadonlySet<number>;
  private readonly hasRepeatedVariables: boolean;
  /** By index, so that all loads of a constant share its data. */
  private readonly converted: (ConstantData | CodeData)[] = [];
  /** The number of the block that starts at an instruction. */
  private readonly blockAt = new Map<number, number>();

  constructor(given: Code, style: DataStyle) {
    const flat = flatten(given);
    const { code, slots, names, targets, handlers } = flat;
    this.flat = flat;
    this.code = code;
    this.version = code.version;
    this.style = style;
    this.placement = place(flat);
    this.flags = settledFlags(given, flat);
    this.type = functionData(code, this.flags.flags, style);
    const [sameNames, sameLocals, sameCells] = [names, slots.names.slice(0, slots.localCount), code.cellvars].map(
      repeated,
    );
    this.repeatedFree = repeated(code.freevars);
    this.hasRepeatedVariables = sameLocals.size + sameCells.size > 0;
    this.names = new TableWriter(names.length, 0, (index) => sameNames.has(index));
    this.locals = new TableWriter(slots.localCount, parameterNames(code.parameters).length, (at) => sameLocals.has(at));
    this.cells = new TableWriter(code.cellvars.length, 0, (index) => sameCells.has(index));
    this.consts = code.layout.consts && this.constantTable();
    this.cellOfSlot = new Map(cellSlots(code, slots).map((slot, cell) => [slot, cell]));
    const starts = new Set([0]);
    for (let at = 0; at < targets.length; at++) starts.add(Math.max(targets[at], 0)).add(handlers[at]?.target ?? 0);
    for (const start of [...starts].sort((left, right) => left - right)) this.blockAt.set(start, this.blockAt.size);
  }

  private constantTable(): TableWriter {
    const { consts, opcodes, args } = this.flat;
    const pinned = repeated(consts.map((constant) => (constant instanceof Code ? constant : valueKey(constant))));
    // Code is written out wherever it is loaded, so only an index says that two loads share it.
    const loaded = new Set<number>();
    for (let at = 0; at < args.length; at++) {
      if (opcodes[at].argKind !== "const" || !(consts[args[at]] instanceof Code)) continue;
      (loaded.has(args[at]) ? pinned : loaded).add(args[at]);
    }
    const hasDocstring = this.code.docstring !== undefined;
    // A reader would put None before it, so that it does not become the docstring.
    if (this.type && !hasDocstring && isDocstring(consts[0], this.version)) pinned.add(0);
    return new TableWriter(consts.length, hasDocstring ? 1 : 0, (index) => pinned.has(index));
  }

  write(): CodeData {
    const { code, version, flat, type } = this;
    const instructions = this.instructions();
    const starts = [...this.blockAt.keys()];
    const declared = code.layout.stackSize;
    const data: Writable<CodeData> = {
      blocks: starts.map((start, block) => instructions.slice(start, starts[block + 1])),
      filename: code.filename,
      first_line_number: code.firstLine,
      name: code.name,
      ...(version.hasQualname && code.qualname !== code.name && { qualname: code.qualname }),
      stacksize:
        code.isUnedited && declared !== undefined
          ? declared
          : Math.max(declared ?? 0, analyseFlow(flat, this.flags.flags, () => {}).maxDepth),
    };
    if (type) data.type = type;
    if (code.freevars.length > 0) data.freevars = [...code.freevars];
    this.addFlags(data);
    this.addLineTable(data, instructions);
    this.addLayout(data);
    return data;
  }

  private addFlags(data: Writable<CodeData>): void {
    const { version, type } = this;
    const { flags, isExact } = this.flags;
    const annotations = codeFlagsOf(version).get("FUTURE_ANNOTATIONS") ?? 0;
    const said =
      impliedFlags(this.code, type !== undefined, version) |
      (type?.type ? CodeFlag[type.type] : 0) |
      (flags & (annotations | CodeFlag.NESTED));
    if (flags & annotations) data.future_annotations = true;
    if (flags & ~said) data.extra_flags = codeFlagNames(flags & ~said, version);
    if (said & ~flags) data.absent_flags = codeFlagNames(said & ~flags, version);
    if (isExact) data.exact_flags = true;
    if (flags & CodeFlag.NESTED) data._nested = true;
  }

  private addLineTable(data: Writable<CodeData>, instructions: Writable<InstructionData>[]): void {
    const { flat, placement, code, version } = this;
    if (!code.layout.lineTable) return;
    const table = emitLineTable(flat, placement, code.layout.lineTable);
    if (version.lineFormat === "lnotab") {
      const extra = findExtraSteps(table, placement.starts, code.firstLine);
      const lines = instructions.map((instruction) => instruction.line_number);
      const hasExtra = extra.before.size > 0 || extra.lastLine !== undefined;
      if (hasExtra && sameBytes(table, tableWithSteps(lines, placement.starts, code.firstLine, extra))) {
        for (const [at, steps] of extra.before) if (at < lines.length) instructions[at]._line_offsets_override = steps;
        const last = extra.before.get(lines.length);
        if (extra.lastLine !== undefined)
          data._additional_line = { line: extra.lastLine, ...(last && { additional_offsets: last }) };
        return;
      }
    }
    if (table === code.layout.lineTable && !sameBytes(table, emitLineTable(flat, placement, undefined))) {
      data._line_table = toBase64(table);
    }
  }

  private addLayout(data: Writable<CodeData>): void {
    const { flat, placement } = this;
    const { nlocals, exceptionTable, slotKinds } = this.code.layout;
    const unused = [
      ...this.names.unused().map((index) => this.name(index)),
      ...this.locals.unused().map((slot) => this.variable(slot, false)),
      ...this.cells.unused().map((cell) => this.cell(cell)),
      ...(this.consts?.unused() ?? []).map((index) => this.constant(index)),
    ];
    if (unused.length > 0) data._additional_args = unused;
    if (this.hasRepeatedVariables) data._repeated_variables = true;
    if (nlocals !== undefined) data._nlocals = nlocals;
    if (exceptionTable?.length && emitExceptionTable(flat, placement, exceptionTable) === exceptionTable) {
      data._exception_table = toBase64(exceptionTable);
    }
    if (slotKinds) data._slot_kinds = toBase64(slotKinds);
  }

  private instructions(): Writable<InstructionData>[] {
    const { instructions, opcodes, args, handlers } = this.flat;
    const { hasWordcode } = this.version;
    let position: Position | null = atLine(this.code.firstLine);
    return instructions.map((instruction, at) => {
      const opcode = opcodes[at];
      const data: Writable<InstructionData> = { name: opcode.name };
      const arg = this.argument(at);
      if (arg !== undefined) data.arg = arg;
      if (instruction.flags !== 0 && opcode.flagBits > 0) data.flags = argFlagNames(opcode, instruction.flags);
      // A jump's `args` is 0, so any prefix of one is written: it may be needed only because it is there.
      if (instruction.prefixes > prefixesFor(args[at], hasWordcode))
        data._n_args_override = this.placement.prefixes[at] + 1;
      if (instruction.position !== undefined) position = instruction.position;
      if (position !== null) {
        data.line_number = position.line;
        if (position.endLine > position.line) data.end_line_number = position.endLine;
        if (position.column !== null) data.column = position.column;
        if (position.endColumn !== null) data.end_column = position.endColumn;
      }
      const handler = handlers[at];
      if (handler !== null) {
        const [target, depth] = [this.blockAt.get(handler.target) as number, handler.depth];
        data.handler = handler.lasti ? { target, depth, lasti: true } : { target, depth };
      }
      return data;
    });
  }

  private argument(at: number): ArgData | undefined {
    const { opcodes, args, targets, slots } = this.flat;
    const [opcode, arg] = [opcodes[at], args[at]];
    switch (opcode.argKind) {
      case "none":
        return arg === 0 ? undefined : { _arg: arg };
      case "number":
        return arg;
      case "const":
        return this.constant(arg);
      case "name":
        return this.name(arg >>> opcode.flagBits);
      case "local":
        return this.variable(arg, false);
      case "free":
        return this.variable(this.version.hasLocalsPlus ? arg : slots.localCount + arg, true);
      case "localPair":
        return { pair: [this.variable(arg >> 4, false), this.variable(arg & 15, false)] };
      case "choice":
        return this.version.features.hasCodeDataPackage ? arg : { choice: opcode.choices[arg >>> opcode.flagBits] };
      case "jump": {
        const target = this.blockAt.get(targets[at]) as number;
        return opcode.jump === "absolute" ? { target } : { target, relative: true };
      }
    }
  }

  private name(index: number): EntryData {
    const name = this.flat.names[index];
    return this.names.use(index) ? { name, _index_override: index } : { name };
  }

  private constant(index: number): EntryData {
    const value = this.flat.consts[index];
    this.converted[index] ??= value instanceof Code ? codeToData(value, this.style) : constantData(value, this.version);
    const constant = this.converted[index];
    return this.consts?.use(index) ? { constant, _index_override: index } : { constant };
  }

  private cell(index: number): EntryData {
    const cellvar = this.code.cellvars[index];
    const keepsOrder = !this.style.isNormalized || this.hasRepeatedVariables || this.code.layout.slotKinds;
    return this.cells.use(index) && keepsOrder ? { cellvar, _index_override: index } : { cellvar };
  }

  private variable(slot: number, forCells: boolean): EntryData {
    const { names, localCount, firstFree } = this.flat.slots;
    if (slot >= firstFree) {
      const [freevar, index] = [names[slot], slot - firstFree];
      return this.repeatedFree.has(index) ? { freevar, _index_override: index } : { freevar };
    }
    const cell = this.cellOfSlot.get(slot);
    if (cell !== undefined && (forCells || slot >= localCount)) return this.cell(cell);
    return this.locals.use(slot) ? { varname: names[slot], _index_override: slot } : { varname: names[slot] };
  }
}

export function codeToData(code: Code, style: DataStyle): CodeData {
  return new DataWriter(code, style).write();
}
