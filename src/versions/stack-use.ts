import type { Version } from "./version.js";

/** What an instruction does to the stack when it runs. `dis.stack_effect` gives the compiler's estimate instead. */
export interface StackUse {
  readonly pops: number;
  readonly pushes: number;
  /** How many values it needs: those it pops, and those below that it looks at and leaves. */
  readonly needs: number;
}

type Use = readonly [pops: number, pushes: number, peeks?: number];
type Rule = Use | ((arg: number, version: Version, jumping: boolean) => Use);

const countBits = (bits: number): number => (bits === 0 ? 0 : (bits & 1) + countBits(bits >>> 1));

/** Up to 3.5 a call packs the counts of positional and keyword arguments in two bytes. */
const packedArguments = (arg: number): number => (arg & 255) + 2 * ((arg >> 8) & 255);

/** Up to 3.5: the defaults, from 3.0 pairs for keyword defaults and the annotations, then the code and its name. */
function countedParts(arg: number, { features }: Version): number {
  const parts = features.hasKeywordOnly ? packedArguments(arg) + ((arg >> 16) & 0x7fff) : arg;
  return parts + (features.pushesQualname ? 2 : 1);
}

const exceptSlots = (version: Version): number => version.features.exceptSlots || version.handlerSlots;

// Up to 3.8 a `finally` body is entered with one to six values, depending on why it runs. These rules count
// `handlerSlots` for every reason, and the flow analysis pads the shorter entries to match.
const RULES: readonly (readonly [names: string, rule: Rule])[] = [
  [
    `NOP NOT_TAKEN EXTENDED_ARG RESUME PRECALL KW_NAMES MAKE_CELL COPY_FREE_VARS SETUP_ANNOTATIONS PRINT_NEWLINE
     DELETE_NAME DELETE_GLOBAL DELETE_FAST DELETE_DEREF JUMP_FORWARD JUMP_ABSOLUTE JUMP_BACKWARD RETURN_CONST
     JUMP_BACKWARD_NO_INTERRUPT POP_BLOCK SETUP_LOOP BREAK_LOOP CONTINUE_LOOP SET_LINENO RESERVE_FAST
     JUMP_IF_NOT_DEBUG`,
    [0, 0],
  ],
  [
    `LOAD_CONST LOAD_NAME LOAD_FAST LOAD_FAST_CHECK LOAD_FAST_BORROW LOAD_FAST_AND_CLEAR LOAD_CLOSURE LOAD_DEREF
     LOAD_CLASSDEREF LOAD_LOCALS LOAD_BUILD_CLASS LOAD_ASSERTION_ERROR LOAD_COMMON_CONSTANT LOAD_SMALL_INT PUSH_NULL
     RETURN_GENERATOR LOAD_LOCAL LOAD_GLOBALS`,
    [0, 1],
  ],
  [
    `POP_TOP STORE_NAME STORE_GLOBAL STORE_FAST STORE_DEREF STORE_ANNOTATION DELETE_ATTR RETURN_VALUE IMPORT_STAR
     PRINT_EXPR PRINT_ITEM PRINT_NEWLINE_TO GEN_START DELETE_SLICE+0 POP_JUMP_IF_TRUE POP_JUMP_IF_FALSE
     POP_JUMP_IF_NONE POP_JUMP_IF_NOT_NONE POP_JUMP_FORWARD_IF_TRUE POP_JUMP_FORWARD_IF_FALSE POP_JUMP_FORWARD_IF_NONE
     POP_JUMP_FORWARD_IF_NOT_NONE POP_JUMP_BACKWARD_IF_TRUE POP_JUMP_BACKWARD_IF_FALSE POP_JUMP_BACKWARD_IF_NONE
     POP_JUMP_BACKWARD_IF_NOT_NONE STORE_LOCALS ACCESS_MODE`,
    [1, 0],
  ],
  [
    `UNARY_POSITIVE UNARY_NEGATIVE UNARY_NOT UNARY_INVERT UNARY_CONVERT TO_BOOL GET_YIELD_FROM_ITER GET_AITER
     GET_AWAITABLE LIST_TO_TUPLE ASYNC_GEN_WRAP CALL_INTRINSIC_1 CONVERT_VALUE FORMAT_SIMPLE SLICE+0
     LOAD_FROM_DICT_OR_DEREF LOAD_FROM_DICT_OR_GLOBALS STORE_FAST_LOAD_FAST UNARY_CALL BUILD_FUNCTION`,
    [1, 1],
  ],
  [
    `COMPARE_OP IS_OP CONTAINS_OP YIELD_FROM PREP_RERAISE_STAR CALL_INTRINSIC_2 FORMAT_WITH_SPEC
     SET_FUNCTION_ATTRIBUTE BUILD_TEMPLATE SLICE+1 SLICE+2`,
    [2, 1],
  ],
  [
    `STORE_ATTR DELETE_SUBSCR PRINT_ITEM_TO JUMP_IF_NOT_EXC_MATCH STORE_FAST_STORE_FAST STORE_SLICE+0
     DELETE_SLICE+1 DELETE_SLICE+2 RAISE_EXCEPTION`,
    [2, 0],
  ],
  ["STORE_SUBSCR EXEC_STMT STORE_SLICE+1 STORE_SLICE+2 DELETE_SLICE+3", [3, 0]],
  ["STORE_SLICE STORE_SLICE+3", [4, 0]],
  ["BINARY_SLICE SLICE+3 BUILD_CLASS", [3, 1]],
  ["LOAD_METHOD LOOKUP_METHOD BUILD_LIST_FROM_ARG LOAD_SPECIAL BEFORE_WITH BEFORE_ASYNC_WITH PUSH_EXC_INFO", [1, 2]],
  ["LOAD_FAST_LOAD_FAST LOAD_FAST_BORROW_LOAD_FAST_BORROW", [0, 2]],
  ["DUP_TOP GET_ANEXT GET_LEN MATCH_MAPPING MATCH_SEQUENCE", [0, 1, 1]],
  ["CHECK_EXC_MATCH COPY_DICT_WITHOUT_KEYS", [1, 1, 1]],
  ["CHECK_EG_MATCH ROT_TWO", [2, 2]],
  ["ROT_THREE", [3, 3]],
  ["ROT_FOUR", [4, 4]],
  ["ROT_N SWAP", (arg) => [arg, arg]],
  ["DUP_TOP_TWO", [0, 2, 2]],
  ["DUP_TOPX", (arg) => [0, arg, arg]],
  ["COPY", (arg) => [0, 1, arg]],

  ["LOAD_GLOBAL", (arg, v) => [0, v.isIn("cpython 3.11..") ? 1 + (arg & 1) : 1]],
  ["LOAD_ATTR", (arg, v) => [1, v.isIn("cpython 3.12..") ? 1 + (arg & 1) : 1]],
  ["IMPORT_NAME", (_, v) => [v.features.importOperands, 1]],
  ["IMPORT_FROM", (_, v) => [0, v.features.importFromStores ? 0 : 1, 1]],
  ["YIELD_VALUE", (_, v) => [1, v.features.yieldHasValue ? 1 : 0]],
  ["LOAD_SUPER_ATTR", (arg) => [3, 1 + (arg & 1)]],

  [
    `BUILD_TUPLE BUILD_LIST BUILD_SET BUILD_STRING BUILD_TUPLE_UNPACK BUILD_LIST_UNPACK BUILD_SET_UNPACK
     BUILD_MAP_UNPACK`,
    (arg) => [arg, 1],
  ],
  // The `_WITH_CALL` forms and DICT_MERGE name the function below them in their errors.
  ["BUILD_TUPLE_UNPACK_WITH_CALL", (arg) => [arg, 1, 1]],
  ["BUILD_MAP_UNPACK_WITH_CALL", (arg, v) => (v.features.locatesCallable ? [arg & 255, 1, 1] : [arg, 1, 2])],
  ["DICT_MERGE", (arg, v) => [1, 0, v.features.mergesIntoTop ? 1 : arg + (v.isIn("3.13..") ? 3 : 2)]],
  ["DICT_UPDATE", (arg, v) => [1, 0, v.features.mergesIntoTop ? 1 : arg]],
  ["BUILD_MAP", (arg, v) => [v.features.buildsMapFromStack ? 2 * arg : 0, 1]],
  ["BUILD_CONST_KEY_MAP", (arg) => [arg + 1, 1]],
  ["BUILD_SLICE", (arg) => [arg === 3 ? 3 : 2, 1]],
  ["BUILD_INTERPOLATION", (arg) => [2 + (arg & 1), 1]],
  ["FORMAT_VALUE", (arg) => [arg & 4 ? 2 : 1, 1]],
  ["LIST_APPEND SET_ADD", (arg, v) => (v.features.appendsAtDepth ? [1, 0, arg] : [2, 0])],
  ["LIST_EXTEND SET_UPDATE", (arg) => [1, 0, arg]],
  ["MAP_ADD", (arg) => [2, 0, arg]],
  ["STORE_MAP", [2, 0, 1]],
  ["UNPACK_SEQUENCE UNPACK_TUPLE UNPACK_LIST UNPACK_ARG", (arg) => [1, arg]],
  ["UNPACK_VARARG", (arg) => [1, arg + 1]],
  ["UNPACK_EX", (arg) => [1, (arg & 255) + (arg >> 8) + 1]],
  ["MATCH_KEYS", (_, v) => [0, v.isIn("cpython 3.11..") ? 1 : 2, 2]],
  ["MATCH_CLASS", (_, v) => [3, v.isIn("cpython 3.11..") ? 1 : 2]],

  ["CALL_FUNCTION", (arg, v) => [(v.features.packsCallCounts ? packedArguments(arg) : arg) + 1, 1]],
  ["CALL_FUNCTION_KW", (arg, v) => [(v.features.packsCallCounts ? packedArguments(arg) : arg) + 2, 1]],
  ["CALL_FUNCTION_VAR", (arg) => [packedArguments(arg) + 2, 1]],
  ["CALL_FUNCTION_VAR_KW", (arg) => [packedArguments(arg) + 3, 1]],
  ["CALL_FUNCTION_EX", (arg, v) => [v.isIn("cpython 3.14..") ? 4 : (v.hasNullSlot ? 3 : 2) + (arg & 1), 1]],
  ["CALL CALL_METHOD", (arg, v) => [(v.features.packsCallCounts ? packedArguments(arg) : arg) + 2, 1]],
  ["CALL_KW CALL_METHOD_KW", (arg) => [arg + 3, 1]],
  // Loose cells are not counted: the flow analysis adds them to the argument.
  ["MAKE_CLOSURE", (arg, v) => [countedParts(arg, v) + (v.features.hasLooseCells ? 0 : 1), 1]],
  ["SET_FUNC_ARGS", [2, 1]],
  [
    "MAKE_FUNCTION",
    (arg, v) => {
      if (v.features.countsDefaults) return [countedParts(arg, v), 1];
      return [v.isIn("cpython 3.13..") ? 1 : countBits(arg & 15) + (v.features.pushesQualname ? 2 : 1), 1];
    },
  ],

  ["JUMP_IF_TRUE_OR_POP JUMP_IF_FALSE_OR_POP", (_, __, jumping) => (jumping ? [0, 0, 1] : [1, 0])],
  ["JUMP_IF_TRUE JUMP_IF_FALSE", [0, 0, 1]],
  ["FOR_LOOP", (_, __, jumping) => (jumping ? [2, 0] : [0, 1, 2])],
  ["GET_ITER", (_, v) => [1, v.iteratorSlots]],
  ["FOR_ITER", (_, v, jumping) => (jumping && !v.isIn("cpython 3.12..") ? [1, 0] : [0, 1, v.iteratorSlots])],
  ["END_FOR", (_, v) => [v.isIn("cpython 3.13..") ? 1 : 2, 0]],
  ["POP_ITER", (_, v) => [v.iteratorSlots, 0]],
  ["SEND", (_, v, jumping) => (jumping && !v.isIn("cpython 3.12..") ? [2, 1] : [1, 1, v.iteratorSlots])],
  ["END_SEND", (_, v) => [1 + v.iteratorSlots, 1]],
  ["CLEANUP_THROW", (_, v) => [2 + v.iteratorSlots, 1 + v.iteratorSlots]],

  ["RAISE_VARARGS", (arg) => [arg, 0]],
  ["RERAISE", (arg, v) => (v.hasExceptionTable ? [1, 0, arg] : [v.features.savesStateOnStack ? 3 : 1, 0])],
  ["POP_EXCEPT", (_, v) => [v.hasExceptionTable ? 1 : v.features.savesStateOnStack ? 3 : 0, 0]],
  ["SETUP_EXCEPT", (_, v, jumping) => [0, jumping ? exceptSlots(v) : 0]],
  ["SETUP_FINALLY", (_, v, jumping) => [0, jumping ? v.handlerSlots : 0]],
  ["SETUP_WITH", (_, v, jumping) => [1, jumping ? 1 + v.handlerSlots : 2]],
  ["SETUP_ASYNC_WITH", (_, v, jumping) => (jumping ? [1, v.handlerSlots] : [0, 0, 1])],
  ["BEGIN_FINALLY", (_, v) => [0, v.handlerSlots]],
  ["CALL_FINALLY", (_, v, jumping) => [0, jumping ? v.handlerSlots : 0]],
  ["END_FINALLY", (_, v) => [v.handlerSlots, 0]],
  ["POP_FINALLY", (arg, v) => (arg ? [v.handlerSlots + 1, 1] : [v.handlerSlots, 0])],
  ["END_ASYNC_FOR", (_, v) => [exceptSlots(v) + 1, 0]],
  ["WITH_CLEANUP", (_, v) => [v.handlerSlots + 1, v.handlerSlots]],
  ["WITH_CLEANUP_START", (_, v) => [0, 2, v.handlerSlots + 1]],
  ["WITH_CLEANUP_FINISH", (_, v) => [v.handlerSlots + 3, v.handlerSlots]],
  [
    "WITH_EXCEPT_START",
    (_, v) => (v.isIn("pypy") ? [2, 2] : [0, 1, v.isIn("3.14..") ? 5 : v.hasExceptionTable ? 4 : 7]),
  ],
];

let rulesByName: Map<string, Rule> | undefined;

function ruleFor(name: string): Rule {
  rulesByName ??= new Map(RULES.flatMap(([names, rule]) => names.split(/\s+/).map((each) => [each, rule] as const)));
  const rule = rulesByName.get(name) ?? (/^(BINARY|INPLACE)_/.test(name) ? ([2, 1] as const) : undefined);
  if (rule === undefined) throw new Error(`src/versions/stack-use.ts has no rule for ${name}`);
  return rule;
}

export function stackUseOf(name: string, arg: number, jumping: boolean, version: Version): StackUse {
  const rule = ruleFor(name);
  const [pops, pushes, peeks = 0] = typeof rule === "function" ? rule(arg, version, jumping) : rule;
  return { pops, pushes, needs: pops + peeks };
}
