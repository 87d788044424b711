import { place } from "../../assemble/emit.js";
import type { Position } from "../../code/position.js";
import { Code, type Parameters, parameterNames } from "../../ir/code.js";
import { isDocstring } from "../../ir/docstring.js";
import { flatten, InstructionError } from "../../ir/flatten.js";
import { type Handler, type Instruction, type Item, Label } from "../../ir/instruction.js";
import type { PyValue } from "../../marshal/values.js";
import { CodeFlag } from "../../versions/flags.js";
import type { Opcode } from "../../versions/opcode.js";
import { explainMissingChoice, explainMissingOpcode } from "../../versions/replacements.js";
import type { Version } from "../../versions/version.js";
import { MAX_CODE_DEPTH, type Reading } from "../document.js";
import { excerpt, suggestion } from "../errors.js";
import { argFlagsOf, codeFlagsOf, flagBits, impliedFlags } from "../flags.js";
import { opcodeToRead } from "../opcodes.js";
import { INT32_MAX, INT32_MIN, UINT32_MAX } from "../pyasm/scanner.js";
import { readConstant } from "./constants.js";
import { Entries } from "./entries.js";
import type { Fields } from "./fields.js";
import { tableWithSteps } from "./line-steps.js";
import { FUNCTION_TYPES, type Writable } from "./types.js";

const CODE_KEYS = [
  ..."blocks filename first_line_number name qualname stacksize type freevars future_annotations".split(" "),
  ..."extra_flags absent_flags exact_flags _nested _additional_line _additional_args _repeated_variables".split(" "),
  ..."_nlocals _line_table _exception_table _slot_kinds".split(" "),
];
const INSTRUCTION_KEYS = [
  ..."name arg line_number column end_column end_line_number handler flags".split(" "),
  ..."_n_args_override _line_offsets_override".split(" "),
];
const ARGS_KEYS = ["positional_only", "positional_or_keyword", "var_positional", "keyword_only", "var_keyword"];

function readParameters(args: Fields | undefined, version: Version): Parameters {
  const starred = (key: string): string | null => (args?.has(key) ? args.string(key) : null);
  const positionalOnly = args?.strings("positional_only") ?? [];
  let keywordOnly = args?.strings("keyword_only") ?? [];
  let varargs = starred("var_positional");
  if (positionalOnly.length > 0 && !version.hasPositionalOnly)
    args?.fail(`Python ${version} has no positional-only parameters`);
  if (keywordOnly.length > 0 && !version.features.hasKeywordOnly)
    args?.fail(`Python ${version} has no keyword-only parameters`);
  // python-code-data lists these names in the order of their slots, where `*args` is the last.
  if (varargs !== null && version.features.hasCodeDataPackage) {
    keywordOnly = [varargs, ...keywordOnly];
    varargs = keywordOnly.pop() as string;
  }
  const positional = args?.strings("positional_or_keyword") ?? [];
  return { positionalOnly, positional, varargs, keywordOnly, varkeywords: starred("var_keyword") };
}

function readFlags(fields: Fields, key: string, known: ReadonlyMap<string, number>): number {
  if (!fields.has(key)) return 0;
  const bitsOf = (name: string): number =>
    flagBits(name, known) ?? fields.fail(`unknown flag ${excerpt(name)}${suggestion(name, known.keys())}`);
  return fields.strings(key).reduce((flags, name) => flags | bitsOf(name), 0);
}

function readPosition(fields: Fields): Position | null {
  const line = fields.optionalInteger("line_number", -UINT32_MAX, UINT32_MAX);
  const column = fields.optionalInteger("column", 0, UINT32_MAX) ?? null;
  const endColumn = fields.optionalInteger("end_column", 0, UINT32_MAX) ?? null;
  if (line === undefined) {
    const isPlaced = column !== null || endColumn !== null || fields.has("end_line_number");
    return isPlaced ? fields.wrong("line_number", "a number, as the instruction has a position") : null;
  }
  return {
    line,
    endLine: fields.optionalInteger("end_line_number", line, line + UINT32_MAX) ?? line,
    column,
    endColumn,
  };
}

const readSteps = (fields: Fields, key: string): number[] =>
  fields.array(key).map((step) => fields.integer(key, INT32_MIN, INT32_MAX, step));

/** Turns the data of one code object into symbolic code. */
class DataReader {
  private readonly fields: Fields;
  private readonly version: Version;
  private readonly reading: Reading;
  private readonly entries: Entries;
  private readonly blocks: readonly unknown[];
  /** By block, for those that something leads to. */
  private readonly labels = new Map<number, Label>();
  private readonly extraSteps = new Map<number, readonly number[]>();
  private count = 0;

  constructor(fields: Fields, version: Version, reading: Reading, depth: number) {
    if (depth > MAX_CODE_DEPTH) fields.fail(`code nests more than ${MAX_CODE_DEPTH} deep, which is the limit`);
    this.fields = fields.only(CODE_KEYS);
    this.version = version;
    this.reading = reading;
    this.entries = new Entries(fields, version, (child) => new DataReader(child, version, reading, depth + 1).read());
    this.blocks = fields.array("blocks", fields.values.blocks ?? null);
  }

  read(): Code {
    const { fields, version, entries } = this;
    const type = fields.object("type", ["args", "docstring", "type"]);
    const parameters = readParameters(type?.object("args", ARGS_KEYS), version);
    const docstring = this.docstring(type);
    entries.seed(parameterNames(parameters), docstring);
    const body = this.body();
    for (const entry of fields.array("_additional_args"))
      entries.addUnused(fields.child(entry, "an additional argument"));
    const { consts, names, locals, cellvars, freevars } = entries.finish(parameters);
    const name = fields.string("name");
    const code = new Code(version, {
      name,
      qualname: fields.has("qualname") ? fields.string("qualname") : name,
      filename: fields.string("filename"),
      firstLine: fields.integer("first_line_number", INT32_MIN, INT32_MAX),
      parameters,
      locals,
      cellvars,
      freevars,
      docstring,
      flags: this.flags(impliedFlags({ parameters, cellvars, freevars, docstring }, type !== undefined, version), type),
      inferFlags: !fields.boolean("exact_flags"),
      body,
      layout: {
        consts,
        names,
        stackSize: fields.integer("stacksize", INT32_MIN, INT32_MAX),
        nlocals: fields.optionalInteger("_nlocals", INT32_MIN, INT32_MAX),
        lineTable: fields.bytes("_line_table"),
        exceptionTable: fields.bytes("_exception_table"),
        slotKinds: fields.bytes("_slot_kinds"),
      },
    });
    return this.withExtraSteps(code);
  }

  private docstring(type: Fields | undefined): PyValue | undefined {
    if (!type?.has("docstring")) return undefined;
    const docstring = readConstant(type.values.docstring, type, this.version);
    return isDocstring(docstring, this.version) ? docstring : type.wrong("docstring", "a string");
  }

  private flags(implied: number, type: Fields | undefined): number {
    const { fields, version } = this;
    const known = codeFlagsOf(version);
    let flags = implied | readFlags(fields, "extra_flags", known);
    if (type?.has("type")) {
      const name = FUNCTION_TYPES.find((each) => each === type.values.type);
      flags |= CodeFlag[name ?? type.wrong("type", `one of ${FUNCTION_TYPES.join(", ")}`)];
    }
    if (fields.boolean("_nested")) flags |= CodeFlag.NESTED;
    if (fields.boolean("future_annotations")) {
      flags |= known.get("FUTURE_ANNOTATIONS") ?? fields.fail(`Python ${version} has no future import of annotations`);
    }
    return flags & ~readFlags(fields, "absent_flags", known);
  }

  private withExtraSteps(code: Code): Code {
    const { fields, extraSteps: before } = this;
    const end = fields.object("_additional_line", ["line", "additional_offsets"]);
    const lastLine = end?.optionalInteger("line", INT32_MIN, INT32_MAX);
    if (end) before.set(this.count, readSteps(end, "additional_offsets"));
    const distance = [...before.values()]
      .flat()
      .reduce((sum, step) => sum + 2 * Math.abs(step), Math.abs(lastLine ?? 0));
    this.reading.countLineSteps(code, fields.at, distance);
    if (before.size === 0 || code.version.lineFormat !== "lnotab" || code.layout.lineTable) return code;
    try {
      const flat = flatten(code);
      const lines = flat.instructions.map(({ position }) => position?.line);
      const lineTable = tableWithSteps(lines, place(flat).starts, code.firstLine, { before, lastLine });
      return code.with({ layout: { ...code.layout, lineTable } });
    } catch (error) {
      // Assembling reports it.
      if (error instanceof InstructionError) return code;
      throw error;
    }
  }

  private body(): Item[] {
    const { fields } = this;
    const blocks = this.blocks.map((block) =>
      Array.from(fields.array("blocks", block ?? null), (item) =>
        this.instruction(fields.child(item, "an instruction")),
      ),
    );
    const body: Item[] = [];
    for (const [number, block] of blocks.entries()) {
      const label = this.labels.get(number);
      if (label) body.push(label);
      for (const instruction of block) body.push(instruction);
    }
    return body;
  }

  private target(fields: Fields): Label {
    const block = fields.integer("target", 0, this.blocks.length - 1);
    if (!this.labels.has(block)) this.labels.set(block, new Label(`of block ${block}`));
    return this.labels.get(block) as Label;
  }

  private handler(fields: Fields | undefined): Handler | null {
    if (!fields) return null;
    return {
      target: this.target(fields),
      depth: fields.integer("depth", 0, INT32_MAX),
      lasti: fields.boolean("lasti"),
    };
  }

  private instruction(fields: Fields): Instruction {
    const { version } = this;
    const op = fields.only(INSTRUCTION_KEYS).string("name");
    const opcode = opcodeToRead(op, version) ?? fields.fail(explainMissingOpcode(op.slice(0, 60), version));
    const instruction: Writable<Instruction> = {
      op,
      arg: undefined,
      flags: readFlags(fields, "flags", argFlagsOf(opcode)),
      position: readPosition(fields),
      handler: this.handler(fields.object("handler", ["target", "depth", "lasti"])),
      offset: this.reading.marksPlaces ? fields.at : undefined,
      index: undefined,
      prefixes: (fields.optionalInteger("_n_args_override", 1, version.hasWordcode ? 4 : 2) ?? 1) - 1,
    };
    if (fields.has("_line_offsets_override"))
      this.extraSteps.set(this.count, readSteps(fields, "_line_offsets_override"));
    this.count++;
    this.argument(fields, opcode, instruction);
    return instruction;
  }

  private argument(fields: Fields, opcode: Opcode, instruction: Writable<Instruction>): void {
    const { argKind, choices } = opcode;
    const { arg } = fields.values;
    if (argKind === "number") instruction.arg = fields.integer("arg", INT32_MIN, UINT32_MAX) | 0;
    else if (argKind === "none") {
      if (typeof arg === "number") fields.fail(`${opcode.name} takes no argument`);
      instruction.arg =
        (fields.object("arg", ["_arg"])?.optionalInteger("_arg", INT32_MIN, UINT32_MAX) ?? 0) | 0 || undefined;
    } else if (argKind === "choice" && typeof arg === "number" && opcode.flagBits === 0) {
      instruction.arg = choices[fields.integer("arg", 0, choices.length - 1)];
    } else {
      const object = fields.child(arg, `the "arg" of ${instruction.op}`);
      if (argKind === "jump") {
        // The opcode decides whether it is relative.
        object.only(["target", "relative"]).boolean("relative");
        instruction.arg = this.target(object);
      } else if (argKind === "choice") {
        const choice = object.only(["choice"]).string("choice");
        if (!choices.includes(choice))
          object.fail(explainMissingChoice(opcode.name, choice.slice(0, 40), this.version));
        instruction.arg = choice;
      } else this.entries.add(object, argKind, instruction);
    }
  }
}

export function dataToCode(fields: Fields, version: Version, reading: Reading): Code {
  return new DataReader(fields, version, reading, 1).read();
}
