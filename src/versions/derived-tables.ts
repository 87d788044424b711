// Versions whose own `dis` is incomplete, or that cannot run scripts/version-table.py, each as changes to a neighbour.
import type { OpcodeGroup, OpcodeRow, VersionTable } from "./table.js";
import { PRINTABLE_RUNS } from "./tables/printable-runs.js";

export interface Derivation {
  readonly name: string;
  readonly magic: number;
  readonly base: string;
  readonly changes: string;
}

/**
 * `-NAME` removes an opcode, and `NAME=CODE` adds or moves one. `:GROUP` says what its argument is, where the base does
 * not. The facts are from `Include/opcode.h` and `Lib/opcode.py` of each release.
 */
export const DERIVATIONS: readonly Derivation[] = [
  { name: "1.0", magic: 39170, base: "1.1", changes: "-SET_FUNC_ARGS" },
  { name: "1.1", magic: 39171, base: "1.2", changes: "" },
  {
    name: "1.2",
    magic: 39171,
    base: "1.3",
    changes: `-RAISE_VARARGS -CALL_FUNCTION -MAKE_FUNCTION UNARY_CALL=14 BINARY_CALL=26 RAISE_EXCEPTION=81
      LOAD_GLOBALS=84 BUILD_FUNCTION=86 UNPACK_ARG=94 UNPACK_VARARG=99 SET_FUNC_ARGS=117 RESERVE_FAST=123:const
      LOAD_FAST=124: STORE_FAST=125: DELETE_FAST=126:`,
  },
  { name: "1.3", magic: 11913, base: "1.4", changes: "-BINARY_POWER -BUILD_SLICE" },
  { name: "1.4", magic: 5892, base: "1.5", changes: "ACCESS_MODE=109:name LOAD_LOCAL=115:name" },
  {
    name: "1.5",
    magic: 20121,
    base: "1.6",
    changes: "-CALL_FUNCTION_VAR -CALL_FUNCTION_KW -CALL_FUNCTION_VAR_KW",
  },
  {
    name: "1.6",
    magic: 50428,
    base: "2.0",
    changes: `-ROT_FOUR -DUP_TOPX -EXTENDED_ARG -IMPORT_STAR -PRINT_ITEM_TO -PRINT_NEWLINE_TO -UNPACK_SEQUENCE
      -INPLACE_ADD -INPLACE_SUBTRACT -INPLACE_MULTIPLY -INPLACE_DIVIDE -INPLACE_MODULO -INPLACE_POWER -INPLACE_LSHIFT
      -INPLACE_RSHIFT -INPLACE_AND -INPLACE_XOR -INPLACE_OR UNPACK_TUPLE=92 UNPACK_LIST=93`,
  },
  {
    name: "2.0",
    magic: 50823,
    base: "2.1",
    changes: "-CONTINUE_LOOP -MAKE_CLOSURE -LOAD_CLOSURE -LOAD_DEREF -STORE_DEREF",
  },
  {
    name: "2.1",
    magic: 60202,
    base: "2.2",
    changes: `-BINARY_FLOOR_DIVIDE -BINARY_TRUE_DIVIDE -INPLACE_FLOOR_DIVIDE -INPLACE_TRUE_DIVIDE -GET_ITER -FOR_ITER
      -YIELD_VALUE`,
  },
  { name: "2.2", magic: 60717, base: "2.3", changes: "FOR_LOOP=114:jrel SET_LINENO=127" },
  { name: "2.3", magic: 62011, base: "2.4", changes: "-NOP -LIST_APPEND" },
  { name: "2.4", magic: 62061, base: "2.5", changes: "-WITH_CLEANUP" },
  { name: "2.5", magic: 62131, base: "2.6", changes: "-STORE_MAP" },
  {
    name: "2.6",
    magic: 62161,
    base: "2.7",
    changes: `-BUILD_SET -SET_ADD -MAP_ADD -SETUP_WITH -JUMP_IF_FALSE_OR_POP -JUMP_IF_TRUE_OR_POP -POP_JUMP_IF_FALSE
      -POP_JUMP_IF_TRUE LIST_APPEND=18 BUILD_MAP=104 LOAD_ATTR=105 COMPARE_OP=106 IMPORT_NAME=107 IMPORT_FROM=108
      JUMP_IF_FALSE=111:jrel JUMP_IF_TRUE=112:jrel EXTENDED_ARG=143`,
  },

  {
    name: "3.0",
    magic: 3131,
    base: "3.1",
    changes: `-JUMP_IF_FALSE_OR_POP -JUMP_IF_TRUE_OR_POP -POP_JUMP_IF_FALSE -POP_JUMP_IF_TRUE -MAP_ADD SET_ADD=17
      LIST_APPEND=18 JUMP_IF_FALSE=111:jrel JUMP_IF_TRUE=112:jrel`,
  },
  {
    name: "3.1",
    magic: 3151,
    base: "3.2",
    changes: "-DUP_TOP_TWO -DELETE_DEREF -SETUP_WITH ROT_FOUR=5 DUP_TOPX=99 EXTENDED_ARG=143",
  },
  {
    name: "3.2",
    magic: 3180,
    base: "3.3",
    changes: `-YIELD_FROM STOP_CODE=0 CALL_FUNCTION=131: CALL_FUNCTION_VAR=140: CALL_FUNCTION_KW=141:
      CALL_FUNCTION_VAR_KW=142:`,
  },
  { name: "3.3", magic: 3230, base: "3.4", changes: "-LOAD_CLASSDEREF STORE_LOCALS=69" },
  {
    name: "3.4",
    magic: 3310,
    base: "3.5",
    changes: `-BINARY_MATRIX_MULTIPLY -INPLACE_MATRIX_MULTIPLY -GET_AITER -GET_ANEXT -GET_AWAITABLE -GET_YIELD_FROM_ITER
      -BEFORE_ASYNC_WITH -SETUP_ASYNC_WITH -WITH_CLEANUP_START -WITH_CLEANUP_FINISH -BUILD_LIST_UNPACK -BUILD_MAP_UNPACK
      -BUILD_MAP_UNPACK_WITH_CALL -BUILD_TUPLE_UNPACK -BUILD_SET_UNPACK STORE_MAP=54 WITH_CLEANUP=81`,
  },
  {
    name: "3.5",
    magic: 3351,
    base: "3.6",
    changes: `-SETUP_ANNOTATIONS -STORE_ANNOTATION -FORMAT_VALUE -BUILD_STRING -BUILD_CONST_KEY_MAP -CALL_FUNCTION_EX
      -BUILD_TUPLE_UNPACK_WITH_CALL MAKE_CLOSURE=134 CALL_FUNCTION=131:nargs CALL_FUNCTION_VAR=140:nargs
      CALL_FUNCTION_KW=141:nargs CALL_FUNCTION_VAR_KW=142:nargs`,
  },

  {
    name: "pypy2.7",
    magic: 62218,
    base: "2.7",
    changes: "LOOKUP_METHOD=201:name CALL_METHOD=202 BUILD_LIST_FROM_ARG=203 JUMP_IF_NOT_DEBUG=204:jrel",
  },
  {
    name: "pypy3.2",
    magic: 48,
    base: "3.2",
    changes: "LOOKUP_METHOD=201:name CALL_METHOD=202 BUILD_LIST_FROM_ARG=203 JUMP_IF_NOT_DEBUG=204:jrel",
  },
  {
    name: "pypy3.5",
    magic: 112,
    base: "3.5",
    changes: `FORMAT_VALUE=155 BUILD_STRING=157 LOOKUP_METHOD=201:name CALL_METHOD=202 BUILD_LIST_FROM_ARG=203
      JUMP_IF_NOT_DEBUG=204:jrel`,
  },
  {
    name: "pypy3.6",
    magic: 192,
    base: "3.6",
    changes: `-BUILD_TUPLE_UNPACK_WITH_CALL -CALL_FUNCTION_EX CALL_FUNCTION_VAR=140 CALL_FUNCTION_VAR_KW=142
      LOOKUP_METHOD=201:name CALL_METHOD=202 BUILD_LIST_FROM_ARG=203 JUMP_IF_NOT_DEBUG=204:jrel`,
  },
  {
    name: "pypy3.7",
    magic: 240,
    base: "3.7",
    changes: `-BUILD_TUPLE_UNPACK_WITH_CALL -LOAD_METHOD STORE_ANNOTATION=127:name LOOKUP_METHOD=201:name
      BUILD_LIST_FROM_ARG=203 CALL_METHOD_KW=204`,
  },
  {
    name: "pypy3.8",
    magic: 256,
    base: "3.8",
    changes: `-BUILD_TUPLE_UNPACK_WITH_CALL -LOAD_METHOD -ROT_FOUR SETUP_EXCEPT=121:jrel LOOKUP_METHOD=201:name
      BUILD_LIST_FROM_ARG=203 CALL_METHOD_KW=204`,
  },
  {
    name: "pypy3.9",
    magic: 336,
    base: "3.9",
    changes: `SETUP_EXCEPT=120:jrel LIST_EXTEND=164 SET_UPDATE=165 DICT_MERGE=166 DICT_UPDATE=167 BUILD_LIST_FROM_ARG=203
      CALL_METHOD_KW=204`,
  },
  {
    name: "pypy3.10",
    magic: 384,
    base: "3.10",
    changes: `-GEN_START SETUP_EXCEPT=120:jrel LIST_EXTEND=164 SET_UPDATE=165 DICT_MERGE=166 DICT_UPDATE=167
      BUILD_LIST_FROM_ARG=203 CALL_METHOD_KW=204`,
  },
  { name: "pypy3.11", magic: 416, base: "pypy3.10", changes: "CHECK_EG_MATCH=37 PREP_RERAISE_STAR=88" },
];

/** Early builds that differ from their release in more than the magic number, each with the features that differ. */
export const EARLY_BUILDS = [
  { name: "3.8", magics: [3400, 3401], features: { hasPositionalOnly: false, addsKeyFirst: false } },
  { name: "3.8", magics: [3410], features: { addsKeyFirst: false } },
  { name: "pypy3.11", magics: [400], features: { hasQualname: false, pushesQualname: true } },
] as const;

/** It has no stack effects, since those of the base are another compiler's. */
export function deriveTable({ name, magic, changes }: Derivation, base: VersionTable): VersionTable {
  const rows = new Map<string, OpcodeRow>(
    base.opcodes.map(({ name, code, groups = [] }) => [name, { name, code, groups }]),
  );
  for (const [, minus, name, number, group] of changes.matchAll(/(-?)(\w+)(?:=(\d+)(?::(\w*))?)?/g)) {
    const code = Number(number);
    const kinds = group === undefined ? (rows.get(name)?.groups ?? []) : group ? [group as OpcodeGroup] : [];
    if (minus) rows.delete(name);
    else
      rows.set(name, { name, code, groups: code < base.haveArgument ? [] : [...new Set(["arg" as const, ...kinds])] });
  }
  const opcodes = [...rows.values()].sort((left, right) => left.code - right.code);
  return { ...base, name, magic, opcodes, printableRuns: PRINTABLE_RUNS[name] ?? base.printableRuns };
}
