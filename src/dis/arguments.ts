import type { InstructionCursor } from "../code/decode.js";
import type { CodeObject } from "../marshal/code-object.js";
import { repr } from "../marshal/repr.js";
import type { PyValue } from "../marshal/values.js";
import { type ListingTraits, listingTraits } from "../versions/listing-traits.js";
import type { Opcode } from "../versions/opcode.js";
import type { ListingCursor } from "./cursor.js";
import type { Labels } from "./labels.js";

const CONVERTERS = ["", "str", "repr", "ascii"];
const HAS_FORMAT_SPEC = 4;
const BUILTIN_FUNCTIONS = new Set(["all", "any"]);
const LITERALS = new Map<string, PyValue>([
  ["None", null],
  ["''", ""],
  ["True", true],
  ["False", false],
  ["-1", -1n],
]);

/** One named field of an instruction's inline caches. */
export interface CacheField {
  readonly name: string;
  /** How many two-byte entries it takes. */
  readonly size: number;
  readonly data: Uint8Array;
}

export function cacheFields(code: CodeObject, { opcode, offset }: InstructionCursor): CacheField[] {
  let end = offset + 2;
  return Object.entries(opcode.row.cache ?? {}).map(([name, size]) => {
    end += 2 * size;
    return { name, size, data: code.code.subarray(end - 2 * size, end) };
  });
}

/** Works out what the instructions of one code object refer to. `resolve` leaves its answers in the fields. */
export class ArgResolver {
  /** `argval` */
  value: PyValue = null;
  /** `argrepr` */
  text = "";
  problem: string | null = null;
  private readonly code: CodeObject;
  private readonly traits: ListingTraits;
  private readonly labels: Labels;
  private readonly locals: readonly string[];
  private readonly cells: readonly string[];
  private readonly constantTexts: (string | undefined)[];

  constructor(code: CodeObject, labels: Labels) {
    this.code = code;
    this.traits = listingTraits(code.version);
    this.labels = labels;
    this.locals = code.version.hasLocalsPlus ? code.localsplusnames : code.varnames;
    this.cells = code.version.hasLocalsPlus ? code.localsplusnames : code.cellvars.concat(code.freevars);
    this.constantTexts = new Array(code.consts.length);
  }

  resolve(cursor: ListingCursor): void {
    const { opcode, arg } = cursor;
    this.value = opcode.hasArg ? arg : null;
    this.text = "";
    this.problem = null;
    if (cursor.end > this.code.code.length) {
      this.problem = "cut short: the code ends inside this instruction";
      return;
    }
    switch (opcode.argKind) {
      case "none":
        break;
      case "local":
        this.pick(this.locals, arg, "local variable");
        break;
      case "const":
        this.constant(opcode, arg);
        break;
      case "name":
        if (this.pick(this.code.names, arg >> opcode.flagBits, "name") && opcode.flagBits) this.nameFlags(opcode, arg);
        break;
      case "number":
        this.flags(opcode, arg);
        break;
      case "jump":
        this.jump(cursor);
        break;
      case "free":
        this.pick(this.cells, arg, "cell");
        break;
      case "localPair":
        this.localPair(arg);
        break;
      case "choice":
        this.choice(opcode, arg);
        break;
    }
    if (!opcode.isReal) this.problem = opcode.name.startsWith("<") ? "unknown opcode" : "internal opcode";
  }

  private has(table: readonly unknown[], index: number, what: string): boolean {
    if (index >= 0 && index < table.length) return true;
    this.problem = `bad index: there is no ${what} ${index}`;
    return false;
  }

  private pick(table: readonly string[], index: number, what: string): boolean {
    if (!this.has(table, index, what)) return false;
    this.value = this.text = table[index];
    return true;
  }

  private constant(opcode: Opcode, index: number): void {
    if (!this.has(this.code.consts, index, "constant")) return;
    this.value = this.code.consts[index];
    if (!this.traits.describesKeywordNames && opcode.name === "KW_NAMES") return;
    this.text = this.constantTexts[index] ??= repr(this.value, this.code.version);
  }

  private nameFlags(opcode: Opcode, arg: number): void {
    if (this.text === "") return;
    if (opcode.name === "IMPORT_NAME") {
      if (arg & 3) this.text += arg & 1 ? " + lazy" : " + eager";
    } else if (arg & 1) {
      const extra = opcode.name === "LOAD_GLOBAL" ? "NULL" : "NULL|self";
      this.text = this.traits.nullFollowsName ? `${this.text} + ${extra}` : `${extra} + ${this.text}`;
    }
  }

  private localPair(arg: number): void {
    if (!this.has(this.locals, arg >> 4, "local variable") || !this.has(this.locals, arg & 15, "local variable"))
      return;
    const first = this.locals[arg >> 4];
    const second = this.locals[arg & 15];
    this.value = [first, second];
    this.text = `${first}, ${second}`;
  }

  private jump({ opcode, target, isLong }: ListingCursor): void {
    this.value = target;
    if (this.traits.namesLabels)
      this.text = `${opcode.flow === "reference" ? "from" : "to"} L${this.labels.at(target)}`;
    else if (opcode.jump !== "absolute" || this.traits.describesAbsoluteJumps)
      this.text = isLong ? `to ${target}L` : `to ${target}`;
    const problem = this.labels.problemWithTarget(target);
    if (problem !== null) this.problem = `bad jump: ${problem}`;
  }

  private flags(opcode: Opcode, arg: number): void {
    if (opcode.name === "FORMAT_VALUE") {
      const converter = CONVERTERS[arg & 3];
      const hasSpec = (arg & HAS_FORMAT_SPEC) !== 0;
      this.value = [converter || null, hasSpec];
      this.text = hasSpec ? `${converter}${converter && ", "}with format` : converter;
    } else if (opcode.name === "MAKE_FUNCTION" || opcode.name === "SET_FUNCTION_ATTRIBUTE") {
      if (arg === 0 || !this.traits.describesFunctionFlags) return;
      this.text = this.traits.functionFlags.filter((_, bit) => arg & (1 << bit)).join(", ");
    }
  }

  private choice(opcode: Opcode, arg: number): void {
    if (opcode.name === "IS_OP" || opcode.name === "CONTAINS_OP") {
      if (this.traits.describesIsAndIn) this.text = opcode.choices[arg === 0 ? 0 : 1];
      return;
    }
    const index = arg >> opcode.flagBits;
    if (!this.has(opcode.choices, index, "choice")) return;
    const choice = opcode.choices[index];
    this.text = choice;
    if (opcode.name === "COMPARE_OP") {
      this.value = choice;
      if (arg & this.traits.compareBoolBit) this.text = `bool(${choice})`;
    } else if (opcode.name === "CONVERT_VALUE") {
      this.value = choice || null;
    } else if (opcode.name === "LOAD_COMMON_CONSTANT") {
      if (BUILTIN_FUNCTIONS.has(choice)) this.text = `<built-in function ${choice}>`;
      if (this.traits.resolvesCommonConstants)
        this.value = LITERALS.has(choice) ? (LITERALS.get(choice) ?? null) : choice;
    }
  }
}
