import { isObject } from "../../arguments.js";
import { Code, type CodeAttributes, type Layout, type Parameters } from "../../ir/code.js";
import { sameArg } from "../../ir/compare.js";
import { ArgFlag, type Constant, type Instruction } from "../../ir/instruction.js";
import { Slots } from "../../ir/slots.js";
import { valueKey } from "../../marshal/equality.js";
import type { PyValue } from "../../marshal/values.js";
import type { Version } from "../../versions/version.js";
import { excerpt } from "../errors.js";
import { INT32_MAX } from "../pyasm/scanner.js";
import { readConstant } from "./constants.js";
import type { Fields } from "./fields.js";
import { cellSlots, type Entry, repeated, TableReader } from "./tables.js";
import type { Writable } from "./types.js";

interface Variable {
  readonly kind: "varname" | "cellvar" | "freevar";
  readonly entry: Entry<string>;
}

type Tables = Pick<CodeAttributes, "locals" | "cellvars" | "freevars"> & Pick<Layout, "consts" | "names">;

const itself = (name: string): string => name;
const indexOf = (fields: Fields, key: string): number | undefined =>
  fields.only([key, "_index_override"]).optionalInteger("_index_override", 0, INT32_MAX);

/** Collects one code object's constants, names and variables, and at the end tells each instruction their places. */
export class Entries {
  private readonly code: Fields;
  private readonly version: Version;
  private readonly readCode: (fields: Fields) => Code;
  private readonly consts = new TableReader<Constant>(
    (value) => (value instanceof Code ? value : valueKey(value)),
    sameArg,
  );
  private readonly names = new TableReader(itself);
  private readonly locals = new TableReader(itself);
  private readonly cells = new TableReader(itself);
  private readonly freevars: readonly string[];
  private readonly freeIndexes: ReadonlyMap<string, number>;
  private parameterCount = 0;
  /** Otherwise the constants are left to the assembler, which knows when None must come first. */
  private hasConstantLayout = false;
  private readonly tableUses: [Writable<Instruction>, Entry<Constant>][] = [];
  private readonly variableUses: [Writable<Instruction>, forCells: boolean, Variable, Variable?][] = [];

  constructor(code: Fields, version: Version, readCode: (fields: Fields) => Code) {
    this.code = code;
    this.version = version;
    this.readCode = readCode;
    this.freevars = code.strings("freevars");
    this.freeIndexes = new Map(this.freevars.map((name, index) => [name, index] as const).reverse());
  }

  seed(parameters: readonly string[], docstring: PyValue | undefined): void {
    this.parameterCount = parameters.length;
    for (const [slot, name] of parameters.entries()) this.locals.add(name, slot);
    if (docstring !== undefined) this.consts.add(docstring, 0);
  }

  add(arg: Fields, kind: "const" | "name" | "local" | "free" | "localPair", instruction: Writable<Instruction>): void {
    if (kind === "const") this.tableUses.push([instruction, this.constant(arg)]);
    else if (kind === "name") this.tableUses.push([instruction, this.name(arg)]);
    else if (kind === "localPair") {
      const pair = arg.only(["pair"]).array("pair");
      if (pair.length !== 2) arg.wrong("pair", "two variables");
      const [first, second] = pair.map((half) => this.variable(arg.child(half, "a variable")));
      this.variableUses.push([instruction, false, first, second]);
    } else {
      const variable = this.variable(arg);
      if (!this.version.hasLocalsPlus && (variable.kind === "varname") !== (kind === "local")) {
        arg.fail(`${instruction.op} needs ${kind === "local" ? 'a "varname"' : 'a "cellvar" or a "freevar"'}`);
      }
      this.variableUses.push([instruction, kind === "free", variable]);
    }
  }

  addUnused(entry: Fields): void {
    this.hasConstantLayout ||= "constant" in entry.values;
    if ("constant" in entry.values) this.constant(entry);
    else if ("name" in entry.values) this.name(entry);
    else this.variable(entry);
  }

  private name(fields: Fields): Entry<string> {
    const index = indexOf(fields, "name");
    return this.names.add(fields.string("name"), index);
  }

  private constant(fields: Fields): Entry<Constant> {
    const index = indexOf(fields, "constant");
    const { constant } = fields.values;
    if (constant === undefined) fields.wrong("constant", "which is null for None");
    this.hasConstantLayout ||= index !== undefined;
    const isCode = isObject(constant) && ("blocks" in constant || "filename" in constant);
    const value = isCode
      ? this.readCode(fields.child(constant, "the code"))
      : readConstant(constant, fields, this.version);
    return this.consts.add(value, index);
  }

  private variable(fields: Fields): Variable {
    const kind = "cellvar" in fields.values ? "cellvar" : "freevar" in fields.values ? "freevar" : "varname";
    const given = indexOf(fields, kind);
    const value = fields.string(kind);
    if (kind !== "freevar") return { kind, entry: (kind === "cellvar" ? this.cells : this.locals).add(value, given) };
    const index = given !== undefined && this.freevars[given] === value ? given : this.freeIndexes.get(value);
    return {
      kind,
      entry: { value, index: index ?? fields.fail(`${excerpt(value)} is not among the code's "freevars"`) },
    };
  }

  /** An edit that renames one use of a variable and leaves its index would otherwise split the variable in two. */
  private withoutRepeats(names: string[]): string[] {
    const [index] = repeated(names);
    if (this.code.boolean("_repeated_variables") || index === undefined) return names;
    return this.code.fail(
      `the variable ${excerpt(names[index])} has two indexes; remove its "_index_override", or set "_repeated_variables"`,
    );
  }

  finish(parameters: Parameters): Tables {
    const { version, freevars } = this;
    const [consts, names] = [this.consts.finish(), this.names.finish()];
    for (const [instruction, { value, index }] of this.tableUses) {
      instruction.arg = value;
      instruction.index = index;
    }
    const locals = this.withoutRepeats(this.locals.finish()).slice(this.parameterCount);
    const cellvars = this.withoutRepeats(this.cells.finish());
    const slots = new Slots({ parameters, locals, cellvars, freevars, flags: 0 }, version);
    const cells = cellSlots({ cellvars, version }, slots);
    const slotOf = ({ kind, entry: { index } }: Variable): number =>
      kind === "varname" ? index : kind === "cellvar" ? cells[index] : slots.firstFree + index;
    for (const [instruction, forCells, first, second] of this.variableUses) {
      const [name, slot] = [first.entry.value, slotOf(first)];
      instruction.arg = second ? [name, second.entry.value] : name;
      if (second) instruction.index = Math.max(slot, slotOf(second)) < 16 ? (slot << 4) | slotOf(second) : undefined;
      else {
        instruction.index = slot;
        if (first.kind === "freevar" && slots.find(name, forCells, false) < slots.firstFree)
          instruction.flags = ArgFlag.FREE;
      }
    }
    return { consts: this.hasConstantLayout ? consts : undefined, names, locals, cellvars, freevars };
  }
}
