import type { InstructionCursor } from "../code/decode.js";
import type { CodeObject } from "../marshal/code-object.js";
import { repr } from "../marshal/repr.js";
import type { PyValue } from "../marshal/values.js";
import type { Features } from "../versions/features.js";
import { oncePerVersion } from "../versions/once.js";
import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";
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
  readonly code: CodeObject;
  readonly labels: Labels;
  readonly locals: readonly string[];
  readonly cells: readonly string[];
  readonly constantTexts: (string | undefined)[];
  private readonly rules: readonly (Rule | null)[];

  constructor(code: CodeObject, labels: Labels) {
    this.code = code;
    this.labels = labels;
    this.locals = code.version.hasLocalsPlus ? code.localsplusnames : code.varnames;
    this.cells = code.version.hasLocalsPlus ? code.localsplusnames : code.cellvars.concat(code.freevars);
    this.constantTexts = new Array(code.consts.length);
    this.rules = rulesOf(code.version);
  }

  resolve(cursor: ListingCursor): void {
    const { opcode, arg } = cursor;
    const rule = this.rules[opcode.code];
    this.value = opcode.hasArg ? arg : null;
    this.text = "";
    this.problem = null;
    if (cursor.end > this.code.code.length) this.problem = "cut short: the code ends inside this instruction";
    else if (rule !== null) rule(this, arg, cursor);
  }

  /** As `resolve`, for bytes that have no tables to look an index up in. */
  resolveRaw(cursor: ListingCursor): void {
    const { argKind } = cursor.opcode;
    const { repeatsRawIndexes, listsRawApart } = this.code.version.features;
    this.resolve(cursor);
    if (argKind === "localPair") this.text = ", ";
    else if (/^(const|name|local|free)$/.test(argKind))
      this.text = repeatsRawIndexes && !(listsRawApart && argKind === "free") ? String(cursor.arg) : "";
  }

  has(table: readonly unknown[], index: number, what: string): boolean {
    if (index >= 0 && index < table.length) return true;
    this.problem = `bad index: there is no ${what} ${index}`;
    return false;
  }

  pick(table: readonly string[], index: number, what: string): void {
    if (this.has(table, index, what)) this.value = this.text = table[index];
  }
}

/** What one opcode's argument means. Each is chosen once for a version, which keeps tests of names out of the loop. */
type Rule = (found: ArgResolver, arg: number, cursor: ListingCursor) => void;

const local: Rule = (found, arg) => found.pick(found.locals, arg, "local variable");
const cell: Rule = (found, arg) => found.pick(found.cells, arg, "cell");

const localPair: Rule = (found, arg) => {
  const { locals } = found;
  if (!found.has(locals, arg >> 4, "local variable") || !found.has(locals, arg & 15, "local variable")) return;
  found.value = [locals[arg >> 4], locals[arg & 15]];
  found.text = `${locals[arg >> 4]}, ${locals[arg & 15]}`;
};

const formatValue: Rule = (found, arg) => {
  const converter = CONVERTERS[arg & 3];
  const hasSpec = (arg & HAS_FORMAT_SPEC) !== 0;
  found.value = [converter || null, hasSpec];
  found.text = hasSpec ? `${converter}${converter && ", "}with format` : converter;
};

function constantRule(isShown: boolean): Rule {
  return (found, arg) => {
    const { consts, version } = found.code;
    if (!found.has(consts, arg, "constant")) return;
    found.value = consts[arg];
    if (isShown) found.text = found.constantTexts[arg] ??= repr(consts[arg], version);
  };
}

function nameRule({ name, flagBits }: Opcode, { nullFollowsCallable }: Version): Rule {
  const extra = name === "LOAD_GLOBAL" ? "NULL" : "NULL|self";
  const notes = name === "IMPORT_NAME" ? ["", "lazy", "eager", "lazy"] : ["", extra, "", extra];
  const affixes = notes.map((note) => note && (nullFollowsCallable ? ` + ${note}` : `${note} + `));
  return (found, arg) => {
    found.pick(found.code.names, arg >> flagBits, "name");
    const affix = affixes[arg & ((1 << flagBits) - 1)];
    if (affix !== "" && found.text !== "") found.text = nullFollowsCallable ? found.text + affix : affix + found.text;
  };
}

function jumpRule({ flow, jump }: Opcode, { namesLabels, describesAbsoluteJumps }: Features): Rule {
  const word = flow === "reference" ? "from" : "to";
  const isShown = jump !== "absolute" || describesAbsoluteJumps;
  return (found, _, { target, isLong }) => {
    found.value = target;
    if (namesLabels) found.text = `${word} L${found.labels.at(target)}`;
    else if (isShown) found.text = isLong ? `to ${target}L` : `to ${target}`;
    const problem = found.labels.problemWithTarget(target);
    if (problem !== null) found.problem = `bad jump: ${problem}`;
  };
}

/** `values` are the `argval` of each choice, where that is not the argument itself. */
function choiceRule(opcode: Opcode, texts: readonly string[], values?: readonly PyValue[], boolBit = 0): Rule {
  return (found, arg) => {
    const index = arg >> opcode.flagBits;
    if (!found.has(texts, index, "choice")) return;
    found.text = arg & boolBit ? `bool(${texts[index]})` : texts[index];
    if (values) found.value = values[index];
  };
}

function showing(describe: (arg: number) => string): Rule {
  return (found, arg) => {
    found.text = describe(arg);
  };
}

function faulty(problem: string): Rule {
  return (found) => {
    found.problem = problem;
  };
}

function ruleFor(opcode: Opcode, version: Version): Rule | null {
  const { name, choices } = opcode;
  const { features } = version;
  if (!opcode.isReal) return faulty(name.startsWith("<") ? "unknown opcode" : "internal opcode");
  if (!opcode.hasArg) return null;
  if (opcode.row.groups?.includes("nargs"))
    return showing((arg) => `${arg & 255} positional, ${arg >> 8} keyword pair`);
  switch (name) {
    case "FORMAT_VALUE":
      return features.describesFormats ? formatValue : null;
    case "MAKE_FUNCTION":
    case "SET_FUNCTION_ATTRIBUTE":
      if (!features.describesFunctionFlags) return null;
      return showing((arg) => features.functionFlags.filter((_, bit) => arg & (1 << bit)).join(", "));
    case "IS_OP":
    case "CONTAINS_OP":
      return features.describesIsAndIn ? showing((arg) => choices[arg === 0 ? 0 : 1]) : null;
    case "COMPARE_OP":
      return choiceRule(
        opcode,
        features.describesComparisons ? choices : choices.map(() => ""),
        choices,
        features.compareBoolBit,
      );
    case "CONVERT_VALUE":
      return choiceRule(opcode, choices, [null, ...choices.slice(1)]);
    case "LOAD_COMMON_CONSTANT": {
      const texts = choices.map((choice) => (BUILTIN_FUNCTIONS.has(choice) ? `<built-in function ${choice}>` : choice));
      const values = choices.map((choice) => (LITERALS.has(choice) ? (LITERALS.get(choice) ?? null) : choice));
      return choiceRule(opcode, texts, features.resolvesCommonConstants ? values : undefined);
    }
  }
  switch (opcode.argKind) {
    case "const":
      return constantRule(name !== "KW_NAMES" || features.describesKeywordNames);
    case "name":
      return nameRule(opcode, version);
    case "local":
      return features.describesLocals ? local : null;
    case "free":
      return cell;
    case "localPair":
      return localPair;
    case "jump":
      return jumpRule(opcode, features);
    case "choice":
      return choiceRule(opcode, choices);
    case "none":
    case "number":
      return null;
  }
}

const rulesOf = oncePerVersion((version) => version.opcodes.map((opcode) => ruleFor(opcode, version)));
