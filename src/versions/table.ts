/** The `has…` lists of the `dis` module that an opcode can belong to. */
export type OpcodeGroup = "arg" | "const" | "name" | "local" | "free" | "compare" | "jrel" | "jabs" | "exc" | "nargs";

/** `dis.stack_effect` as a function of the argument. */
export type EffectFormula =
  | number
  | {
      readonly base: number;
      readonly perArg?: number;
      readonly perBit?: readonly number[];
      readonly when?: Readonly<Record<number, number>>;
    };

export interface OpcodeRow {
  readonly name: string;
  readonly code: number;
  readonly groups?: readonly OpcodeGroup[];
  readonly effect?: EffectFormula;
  readonly jumpEffect?: EffectFormula;
  readonly cache?: Readonly<Record<string, number>>;
}

/** What an interpreter says about itself, as scripts/version-table.py prints it. */
export interface VersionTable {
  readonly name: string;
  readonly magic: number;
  readonly haveArgument: number;
  readonly flagNames: Readonly<Record<number, string>>;
  readonly comparisons: readonly string[];
  readonly binaryOperators: readonly string[];
  readonly unaryIntrinsics: readonly string[];
  readonly binaryIntrinsics: readonly string[];
  readonly specialMethods: readonly string[];
  readonly commonConstants: readonly string[];
  /** Lengths of the alternating unprintable and printable runs of code points, from U+0000. */
  readonly printableRuns: string;
  readonly opcodes: readonly OpcodeRow[];
}

/** A table as its file has it. The rows are JSON, so that a start parses only those of the version in use. */
export interface GeneratedTable extends Omit<VersionTable, "opcodes"> {
  readonly opcodes: string;
}

export function evaluateEffect(formula: EffectFormula, arg: number): number {
  if (typeof formula === "number") return formula;
  const { base, perArg = 0, perBit = [], when } = formula;
  return when?.[arg] ?? perBit.reduce((sum, weight, bit) => sum + ((arg >> bit) & 1) * weight, base + perArg * arg);
}
