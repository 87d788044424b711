import { type StackUse, stackUseOf } from "./stack-use.js";
import type { OpcodeGroup, OpcodeRow, VersionTable } from "./table.js";
import type { Version } from "./version.js";

/**
 * What an opcode's argument means.
 * `local` and `free` index the frame's variables, `localPair` packs two 4-bit local indexes,
 * and `choice` picks from a fixed list, such as the comparison operators.
 */
export type ArgKind = "none" | "number" | "const" | "name" | "local" | "free" | "localPair" | "jump" | "choice";

/**
 * Where control goes after an opcode.
 * `next`: on. `goto`: to its target. `branch`: either. `exit`: out of the frame, or to a handler or loop end.
 * `setup`: on, with the target pushed on the block stack. `reference`: on; the target is only a note for tracing.
 */
export type Flow = "next" | "goto" | "branch" | "exit" | "setup" | "reference";

/** One opcode of one version. */
export interface Opcode {
  readonly name: string;
  readonly code: number;
  /** False for unknown, pseudo, instrumented and interpreter-internal opcodes, which valid code never holds. */
  readonly isReal: boolean;
  readonly hasArg: boolean;
  readonly argKind: ArgKind;
  /** How many low bits of the argument are flags rather than the index or choice. */
  readonly flagBits: number;
  /** The meanings of a `choice` argument, by number. */
  readonly choices: readonly string[];
  readonly jump: "absolute" | "forward" | "backward" | null;
  readonly flow: Flow;
  /** False where running it never raises, short of a signal or a trace function. */
  readonly canRaise: boolean;
  /** Inline cache entries that follow the instruction. */
  readonly caches: number;
  /** Bytes that the instruction takes, with its caches and without `EXTENDED_ARG`. */
  readonly size: number;
  /** @internal What the interpreter's own tables say. */
  readonly row: OpcodeRow;
  /** @internal What running it does to the stack, on the way to the next instruction or to the target. */
  readonly stackUse: (arg: number, jumping: boolean) => StackUse;
}

const INTERNAL =
  /^(<\d+>|INSTRUMENTED_.*|CACHE|RESERVED|STOP_CODE|INTERPRETER_EXIT|EXIT_INIT_CHECK|ENTER_EXECUTOR|TRACE_RECORD)$/;
const EXITS = /^(RETURN_VALUE|RETURN_CONST|RAISE_VARARGS|RAISE_EXCEPTION|RERAISE|BREAK_LOOP)$/;
const GOTOS = /^(JUMP|JUMP_FORWARD|JUMP_ABSOLUTE|JUMP(_BACKWARD)?(_NO_INTERRUPT)?|CONTINUE_LOOP)$/;
const NEVER_RAISES = new RegExp(
  `^(${[
    "NOP|SET_LINENO|JUMP_IF_NOT_DEBUG|NOT_TAKEN|POP_TOP|POP_ITER|END_FOR|END_SEND|PUSH_NULL|COPY|SWAP|ROT_.*|DUP_.*|IS_OP|KW_NAMES|COPY_FREE_VARS",
    "LOAD_CONST|LOAD_SMALL_INT|LOAD_COMMON_CONSTANT|LOAD_ASSERTION_ERROR|LOAD_FAST_(?!CHECK).*|STORE_FAST.*",
    "JUMP_FORWARD|JUMP_ABSOLUTE|JUMP_BACKWARD_NO_INTERRUPT|POP_JUMP_.*NONE|RETURN_VALUE|RETURN_CONST",
    "POP_BLOCK|POP_EXCEPT|PUSH_EXC_INFO|SETUP_(LOOP|EXCEPT|FINALLY|ASYNC_WITH)|(BEGIN|CALL|POP)_FINALLY",
  ].join("|")})$`,
);
const FUSED = /_FAST_.*_FAST/;

function choicesOf(name: string, table: VersionTable): readonly string[] {
  switch (name) {
    case "COMPARE_OP":
      return table.comparisons.filter((operator) => operator !== "BAD");
    case "BINARY_OP":
      return table.binaryOperators;
    case "IS_OP":
      return ["is", "is not"];
    case "CONTAINS_OP":
      return ["in", "not in"];
    case "CONVERT_VALUE":
      return ["", "str", "repr", "ascii"];
    case "CALL_INTRINSIC_1":
      return table.unaryIntrinsics;
    case "CALL_INTRINSIC_2":
      return table.binaryIntrinsics;
    case "LOAD_SPECIAL":
      return table.specialMethods;
    case "LOAD_COMMON_CONSTANT":
      return table.commonConstants;
    default:
      return [];
  }
}

function flagBitsOf(name: string, version: Version): number {
  switch (name) {
    case "LOAD_GLOBAL":
      return version.isIn("cpython 3.11..") ? 1 : 0;
    case "LOAD_ATTR":
      return version.isIn("cpython 3.12..") ? 1 : 0;
    case "LOAD_SUPER_ATTR":
      return 2;
    case "IMPORT_NAME":
      return version.isIn("cpython 3.15..") ? 2 : 0;
    case "COMPARE_OP":
      return version.isIn("cpython 3.13..") ? 5 : version.isIn("cpython 3.12..") ? 4 : 0;
    default:
      return 0;
  }
}

function argKindOf(name: string, groups: readonly OpcodeGroup[], choices: readonly string[]): ArgKind {
  if (!groups.includes("arg")) return "none";
  if (groups.includes("const")) return "const";
  if (groups.includes("name")) return "name";
  // 3.14 files LOAD_DEREF under `haslocal`, though it reads a cell.
  if (groups.includes("free") || name === "LOAD_DEREF") return "free";
  if (groups.includes("local")) return FUSED.test(name) ? "localPair" : "local";
  if (groups.includes("jrel") || groups.includes("jabs")) return "jump";
  return choices.length > 0 ? "choice" : "number";
}

function flowOf(name: string, argKind: ArgKind): Flow {
  if (argKind !== "jump") return EXITS.test(name) ? "exit" : "next";
  if (name.startsWith("SETUP_")) return "setup";
  if (name === "END_ASYNC_FOR") return "reference";
  return GOTOS.test(name) ? "goto" : "branch";
}

export function describeOpcode(row: OpcodeRow, table: VersionTable, version: Version): Opcode {
  const { name, code, groups = [], cache = {} } = row;
  const choices = choicesOf(name, table);
  const argKind = argKindOf(name, groups, choices);
  const caches = Object.values(cache).reduce((sum, size) => sum + size, 0);
  const isBackward = name.includes("BACKWARD") || name.endsWith("END_ASYNC_FOR");
  let knownUses: StackUse[] | undefined;
  return {
    name,
    code,
    isReal: code < 256 && !INTERNAL.test(name),
    hasArg: argKind !== "none",
    argKind,
    flagBits: flagBitsOf(name, version),
    choices,
    jump: argKind !== "jump" ? null : groups.includes("jabs") ? "absolute" : isBackward ? "backward" : "forward",
    flow: flowOf(name, argKind),
    canRaise: !NEVER_RAISES.test(name) && !(name === "LOAD_FAST" && version.isIn("cpython 3.12..")),
    caches,
    size: version.hasWordcode ? 2 + 2 * caches : argKind === "none" ? 1 : 3,
    row,
    stackUse: (arg, jumping) => {
      if (arg >>> 8 !== 0) return stackUseOf(name, arg, jumping, version);
      const key = jumping ? 256 + arg : arg;
      knownUses ??= new Array(512);
      knownUses[key] ??= stackUseOf(name, arg, jumping, version);
      return knownUses[key];
    },
  };
}
