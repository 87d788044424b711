import { closest, distance } from "fastest-levenshtein";
import { allVersions, type Version, versions } from "./version.js";

/** Opcodes that do the same job on different versions. Advice names those that the target has. */
const SAME_JOB: readonly (readonly [opcodes: RegExp, ...advice: string[]])[] = [
  [/^LOAD_METHOD$/, "LOAD_ATTR"],
  [/^(CALL|PRECALL|CALL_FUNCTION|CALL_METHOD)$/, "CALL", "CALL_FUNCTION"],
  [/^(CALL_FUNCTION_KW|KW_NAMES|CALL_KW)$/, "CALL_KW", "KW_NAMES", "CALL_FUNCTION_KW"],
  [/^CALL_FUNCTION_(VAR|VAR_KW|EX)$/, "CALL_FUNCTION_EX", "CALL_FUNCTION_VAR_KW"],
  [/^(DUP_TOP|DUP_TOP_TWO|DUP_TOPX|COPY)$/, "COPY", "DUP_TOP"],
  [/^(ROT_.*|SWAP)$/, "SWAP", "ROT_N", "ROT_TWO"],
  [/^(BINARY_SLICE|SLICE\+\d)$/, "BINARY_SLICE", "BUILD_SLICE"],
  [/^(BINARY|INPLACE)_/, "BINARY_OP", "BINARY_ADD"],
  [/^(IS_OP|CONTAINS_OP)$/, "COMPARE_OP"],
  [/^(JUMP_IF_NOT_EXC_MATCH|CHECK_EXC_MATCH)$/, "CHECK_EXC_MATCH", "JUMP_IF_NOT_EXC_MATCH", "COMPARE_OP"],
  [/^(JUMP_ABSOLUTE|JUMP_BACKWARD.*|BREAK_LOOP|CONTINUE_LOOP)$/, "JUMP_BACKWARD", "JUMP_ABSOLUTE"],
  [/^(JUMP_IF_TRUE_OR_POP|POP_JUMP_.*_TRUE)$/, "POP_JUMP_IF_TRUE"],
  [/^(JUMP_IF_FALSE_OR_POP|POP_JUMP_.*_FALSE)$/, "POP_JUMP_IF_FALSE"],
  [/^POP_JUMP_.*_NONE$/, "POP_JUMP_IF_NONE", "IS_OP", "COMPARE_OP"],
  [/^(RETURN_CONST|LOAD_SMALL_INT)$/, "LOAD_CONST"],
  [/^(LOAD_ASSERTION_ERROR|LOAD_COMMON_CONSTANT)$/, "LOAD_COMMON_CONSTANT", "LOAD_ASSERTION_ERROR", "LOAD_GLOBAL"],
  [/^LOAD_FAST_/, "LOAD_FAST"],
  [/^STORE_FAST_/, "STORE_FAST"],
  [/^(LOAD_CLASSDEREF|LOAD_FROM_DICT_OR_DEREF)$/, "LOAD_FROM_DICT_OR_DEREF", "LOAD_CLASSDEREF", "LOAD_DEREF"],
  [/^(UNARY_POSITIVE|PRINT_EXPR|IMPORT_STAR|LIST_TO_TUPLE|ASYNC_GEN_WRAP)$/, "CALL_INTRINSIC_1"],
  [/^(FORMAT_VALUE|FORMAT_SIMPLE|FORMAT_WITH_SPEC|CONVERT_VALUE)$/, "FORMAT_SIMPLE", "FORMAT_VALUE"],
  [/^(SETUP_WITH|BEFORE_WITH|LOAD_SPECIAL)$/, "LOAD_SPECIAL", "BEFORE_WITH", "SETUP_WITH"],
  [/^SETUP_EXCEPT$/, "SETUP_FINALLY"],
  [/^(END_FINALLY|RERAISE)$/, "RERAISE", "END_FINALLY"],
  [/^(YIELD_FROM|SEND)$/, "SEND", "YIELD_FROM"],
  [/^(MAKE_CLOSURE|SET_FUNCTION_ATTRIBUTE)$/, "MAKE_FUNCTION"],
  [/^BUILD_CONST_KEY_MAP$/, "BUILD_MAP"],
  [/^POP_ITER$/, "POP_TOP"],
];

const DETAIL: Readonly<Record<string, string>> = {
  LOAD_ATTR: " with the METHOD flag, where there is one",
  BINARY_ADD: " or its like",
  ROT_TWO: " or its like",
};

function advice(op: string, version: Version): string {
  if (op === "EXTENDED_ARG" || op === "CACHE") return "the assembler adds it where it is needed";
  if (version.hasExceptionTable && /^(SETUP_(EXCEPT|FINALLY|CLEANUP)|POP_BLOCK)$/.test(op)) {
    return "give the protected instructions a handler instead";
  }
  const replacement = (SAME_JOB.find(([opcodes]) => opcodes.test(op))?.slice(1) as string[] | undefined)?.find(
    (name) => version.has(name) || (name.startsWith("POP_JUMP_IF") && version.has(name.replace("_IF", "_FORWARD_IF"))),
  );
  if (replacement) return `use ${replacement}${DETAIL[replacement] ?? ""}`;
  const having = (versions.some((other) => other.has(op)) ? versions : allVersions).filter((other) => other.has(op));
  if (having.length > 0) return `it is in ${having.length > 1 ? `${having[0]} to ${having.at(-1)}` : having[0]}`;
  const names = version.opcodes.filter(({ isReal }) => isReal).map(({ name }) => name);
  const nearest = closest(op.toUpperCase(), names);
  return distance(op.toUpperCase(), nearest) <= 1 + op.length / 3 ? `did you mean ${nearest}?` : "no version has it";
}

/** Says that a version lacks an opcode, and what to use in its place or what may have been meant. */
export function explainMissingOpcode(op: string, version: Version): string {
  return `Python ${version} has no instruction ${op}; ${advice(op, version)}`;
}

/** Says that an opcode lacks an operator or other choice, and which opcode has it. */
export function explainMissingChoice(op: string, choice: string, version: Version): string {
  const other = version.opcodes.find(({ isReal, choices }) => isReal && choices.includes(choice))?.name;
  const matcher =
    choice === "exception match" && ["CHECK_EXC_MATCH", "JUMP_IF_NOT_EXC_MATCH"].find((name) => version.has(name));
  const choices = version.opcode(op)?.choices.map((each) => JSON.stringify(each));
  const way = other || matcher ? `use ${other || matcher}` : `it has ${choices?.join(", ")}`;
  return `${op} has no ${JSON.stringify(choice)} in Python ${version}; ${way}`;
}
