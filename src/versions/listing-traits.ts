import { oncePerVersion } from "./once.js";
import type { Version } from "./version.js";

/** How one version's `dis` module differs from the others'. */
export interface ListingTraits {
  /** Jump targets are `L1:`, `L2:` and so on, and offsets are optional; before, `>>` and the offset. */
  readonly namesLabels: boolean;
  /** Code with no line starts a line of its own, shown as `--`. */
  readonly showsMissingLines: boolean;
  /** The columns of lines and offsets grow with their largest number. */
  readonly widensColumns: boolean;
  /** `findlinestarts` leaves out lines whose code the optimiser removed from the end. */
  readonly dropsLinesPastEnd: boolean;
  /** The name of an opcode with no argument is padded all the same. */
  readonly padsBareOpnames: boolean;
  /** An empty name, as in `from . import x`, still gets its brackets. */
  readonly bracketsEmptyNames: boolean;
  /** A long opcode name takes its room from the argument's column. */
  readonly squeezesArgument: boolean;
  /** `findlabels` reads only the low 16 bits of a jump's argument. */
  readonly labelsIgnoreExtendedArg: boolean;
  /** An `EXTENDED_ARG` before an opcode with no argument goes to the next that has one. The interpreter drops it. */
  readonly carriesExtendedArg: boolean;
  /** An argument after an `EXTENDED_ARG` is a `long`, and shows an `L`. */
  readonly extendsToLong: boolean;
  /** An argument of 2**31 or more reads as negative. */
  readonly hasSignedArguments: boolean;
  readonly describesAbsoluteJumps: boolean;
  readonly describesFunctionFlags: boolean;
  /** The bits of `MAKE_FUNCTION` and `SET_FUNCTION_ATTRIBUTE`, lowest first. */
  readonly functionFlags: readonly string[];
  readonly describesKeywordNames: boolean;
  /** `IS_OP` and `CONTAINS_OP` show their operator. */
  readonly describesIsAndIn: boolean;
  readonly describesCaches: boolean;
  /** `print + NULL`; before, `NULL + print`. */
  readonly nullFollowsName: boolean;
  /** The bit of `COMPARE_OP` that converts the result to a bool, or 0. */
  readonly compareBoolBit: number;
  /** The `argval` of `LOAD_COMMON_CONSTANT` is the constant; before, its number. */
  readonly resolvesCommonConstants: boolean;
  /** When an offset inside the caches marks their instruction as the current one. */
  readonly cachesMarkInstruction: "never" | "whenHidden" | "always";
  /** `stack_effect` takes `jump`; before, it gives one figure for both ways. */
  readonly hasJumpEffects: boolean;
}

function describe(version: Version): ListingTraits {
  const since = (name: string): boolean => version.since(name);
  return {
    namesLabels: since("3.13"),
    showsMissingLines: since("3.13"),
    widensColumns: since("3.7"),
    dropsLinesPastEnd: since("3.8"),
    padsBareOpnames: !since("3.0"),
    bracketsEmptyNames: !since("3.0"),
    squeezesArgument: since("3.13"),
    labelsIgnoreExtendedArg: !since("3.0"),
    carriesExtendedArg: !since("3.10"),
    extendsToLong: !since("3.0"),
    hasSignedArguments: since("3.11"),
    describesAbsoluteJumps: since("3.10"),
    describesFunctionFlags: since("3.8"),
    functionFlags: ["defaults", "kwdefaults", "annotations", "closure", ...(since("3.14") ? ["annotate"] : [])],
    describesKeywordNames: since("3.12"),
    describesIsAndIn: since("3.14"),
    describesCaches: since("3.12"),
    nullFollowsName: since("3.13"),
    compareBoolBit: since("3.13") ? 16 : 0,
    resolvesCommonConstants: since("3.15"),
    cachesMarkInstruction: since("3.13") ? "always" : since("3.12") ? "whenHidden" : "never",
    hasJumpEffects: since("3.8"),
  };
}

export const listingTraits = oncePerVersion(describe);
