// The operations of the dialect that all versions share, and what each has for its argument.
import type { CodeObject } from "../../marshal/code-object.js";
import type { PyValue } from "../../marshal/values.js";
import type { BinaryOperator, CompareOperator, Pattern, UnaryOperator } from "../../syntax/ast.js";

/** Opcodes and intrinsics that are operations under their own name, by the type of their argument. */
export const KEPT_NAMES = {
  none: [
    "NOP POP_TOP PUSH_NULL TO_BOOL LOAD_LOCALS LOAD_BUILD_CLASS BUILD_CLASS RETURN_VALUE RETURN_GENERATOR IMPORT_STAR",
    "BINARY_SUBSCR STORE_SUBSCR DELETE_SUBSCR BINARY_SLICE STORE_SLICE STORE_MAP LIST_TO_TUPLE SETUP_ANNOTATIONS",
    "FORMAT_SIMPLE FORMAT_WITH_SPEC BUILD_TEMPLATE UNARY_CONVERT EXEC_STMT",
    "PRINT_ITEM PRINT_NEWLINE PRINT_ITEM_TO PRINT_NEWLINE_TO",
    "GET_ITER END_FOR POP_ITER SETUP_LOOP BREAK_LOOP CONTINUE_LOOP GET_AITER GET_ANEXT END_ASYNC_FOR",
    "GET_AWAITABLE GET_YIELD_FROM_ITER YIELD_VALUE YIELD_FROM SEND END_SEND",
    "SETUP_EXCEPT POP_BLOCK POP_EXCEPT PUSH_EXC_INFO RERAISE CHECK_EXC_MATCH CHECK_EG_MATCH PREP_RERAISE_STAR",
    "BEGIN_FINALLY CALL_FINALLY END_FINALLY BEFORE_ASYNC_WITH SETUP_ASYNC_WITH WITH_EXCEPT_START",
    "WITH_CLEANUP WITH_CLEANUP_START WITH_CLEANUP_FINISH",
    "FOR_LOOP BINARY_CALL RAISE_EXCEPTION STORE_LOCALS BUILD_LIST_FROM_ARG",
    "GET_LEN MATCH_SEQUENCE MATCH_MAPPING MATCH_KEYS COPY_DICT_WITHOUT_KEYS",
    "INTRINSIC_TYPEVAR INTRINSIC_TYPEVAR_WITH_BOUND INTRINSIC_TYPEVAR_WITH_CONSTRAINTS INTRINSIC_PARAMSPEC",
    "INTRINSIC_TYPEVARTUPLE INTRINSIC_SET_TYPEPARAM_DEFAULT INTRINSIC_SUBSCRIPT_GENERIC INTRINSIC_TYPEALIAS",
    "INTRINSIC_SET_FUNCTION_TYPE_PARAMS",
  ],
  number: [
    "COPY SWAP ROT_N DUP_TOPX UNPACK_SEQUENCE UNPACK_LIST UNPACK_EX RAISE_VARARGS POP_FINALLY MATCH_CLASS",
    "CALL CALL_KW CALL_FUNCTION_EX MAKE_FUNCTION SET_FUNCTION_ATTRIBUTE FORMAT_VALUE BUILD_STRING BUILD_INTERPOLATION",
    "BUILD_TUPLE BUILD_LIST BUILD_SET BUILD_MAP BUILD_CONST_KEY_MAP BUILD_SLICE",
    "BUILD_TUPLE_UNPACK BUILD_TUPLE_UNPACK_WITH_CALL BUILD_LIST_UNPACK BUILD_SET_UNPACK",
    "BUILD_MAP_UNPACK BUILD_MAP_UNPACK_WITH_CALL LIST_APPEND SET_ADD MAP_ADD LIST_EXTEND SET_UPDATE",
    "DICT_UPDATE DICT_MERGE",
  ],
  string: [
    "LOAD_ATTR STORE_ATTR DELETE_ATTR LOAD_SUPER_ATTR LOAD_SPECIAL LOAD_COMMON_CONSTANT LOAD_FAST_AND_CLEAR",
    "IMPORT_NAME IMPORT_FROM STORE_ANNOTATION CONVERT_VALUE",
  ],
} as const;

type Words<Text> = Text extends `${infer First} ${infer Rest}` ? First | Words<Rest> : Text;
export type Kept<Type extends keyof typeof KEPT_NAMES> = Words<(typeof KEPT_NAMES)[Type][number]>;

/** The argument of each operation. */
export interface Args
  extends Record<Kept<"none">, undefined>,
    Record<Kept<"number">, number>,
    Record<Kept<"string">, string> {
  /** An opcode that only handlers and made-up code hold, by its name. */
  OTHER: string;
  CONST: PyValue;
  /** A variable, in the step's `scope`. */
  LOAD: string;
  STORE: string;
  DELETE: string;
  UNARY: UnaryOperator;
  BINARY: BinaryOperator;
  INPLACE: BinaryOperator;
  COMPARE: CompareOperator | "exception match";
  /** A comparison that another continues. */
  CHAIN: Args["COMPARE"];
  /** 2.7's slices. Bit 1 says that the lower bound is on the stack, and bit 2 the upper. */
  LOAD_BOUNDS: number;
  STORE_BOUNDS: number;
  DELETE_BOUNDS: number;
  /** Counts positional and keyword arguments in its two bytes. Its `flags` are `Unpacks`. */
  CALL_PACKED: number;
  AWAIT: undefined;
  /** `yield from`. */
  DELEGATE: undefined;
  /** Only goes to `next`, as `NOP` does. `SPIN` stands in a cycle of those. */
  JUMP: undefined;
  SPIN: undefined;
  /** Pops a value, and goes to `next` if it is true (or is None), else to `jump`. */
  BRANCH: "truth" | "None";
  /** Goes to `jump` with the value, or to `next` without. */
  KEEP: "and" | "or";
  /** As `KEEP`, but the value stays either way. */
  TEST: "and" | "or";
  /** Goes to `jump` if assertions are off. */
  IF_DEBUG: undefined;
  /** Goes to `next` with an item, or to `jump`. */
  FOR: "async" | undefined;
  /** Has its handler in `jump`. */
  WITH: "async" | undefined;
  /** From 3.8 it also opens a `try` with clauses. The argument is set once it is known not to. */
  SETUP_FINALLY: "finally" | undefined;
  /** Pops a class, and goes to `next` if the exception matches, else to `jump`. */
  EXCEPT: "*" | undefined;
  /** Pops a subject. */
  MATCH: undefined;
  /** Goes to `next` if the pattern matches, else to `jump`. */
  CASE: Pattern;
  /** From 3.14: the `__annotate__` of a module or class, and the pop of that function. */
  ANNOTATIONS: CodeObject;
  POP_ANNOTATE: undefined;
  /** In `__annotate__`, pops the annotation of a name. Its statement records by the number that it ran. */
  ANNOTATE: { readonly name: string; readonly number: number | undefined };
  /** Stands where the annotation with this number stood. */
  ANNOTATED: number;
  /** The end of the body of a module or class. */
  END: undefined;
}

export type Op = keyof Args;

export const Unpacks = { SEQUENCE: 1, MAPPING: 2 } as const;
