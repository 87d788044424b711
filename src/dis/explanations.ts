import { OPERATOR_SIGNS } from "../versions/operators.js";
import type { Version } from "../versions/version.js";

/** A sentence, or a choice of sentences for an opcode whose meaning changed. */
type Explanation = string | ((version: Version) => string);

const OPERATORS = { ...OPERATOR_SIGNS, DIVIDE: "/" };
const CONDITIONS = { TRUE: "true", FALSE: "false", NONE: "None", NOT_NONE: "not None" };
const DIRECTIONS = { "": "", FORWARD_: " forward", BACKWARD_: " back" };
const SLICES = ["x[:]", "x[start:]", "x[:stop]", "x[start:stop]"];
const COLLECTIONS = ["tuple", "list", "set"];

/** The opcodes whose names follow a pattern. */
function families(): [name: string, sentence: string][] {
  return [
    ...Object.entries(OPERATORS).flatMap(([name, symbol]): [string, string][] => [
      [`BINARY_${name}`, `Replaces the top two values, a and b, with a ${symbol} b.`],
      [`INPLACE_${name}`, `Replaces the top two values, a and b, with the result of a ${symbol}= b.`],
    ]),
    ...Object.entries(CONDITIONS).flatMap(([name, condition]) =>
      Object.entries(DIRECTIONS).map(([infix, direction]): [string, string] => [
        `POP_JUMP_${infix}IF_${name}`,
        `Pops a value and jumps${direction} if it is ${condition}.`,
      ]),
    ),
    ...SLICES.flatMap((slice, form): [string, string][] => [
      [`SLICE+${form}`, `Replaces x and its bounds, if any, with ${slice}.`],
      [`STORE_SLICE+${form}`, `Pops x and its bounds, if any, and assigns the value below them to ${slice}.`],
      [`DELETE_SLICE+${form}`, `Pops x and its bounds, if any, and deletes ${slice}.`],
    ]),
    ...COLLECTIONS.flatMap((type): [string, string][] => [
      [`BUILD_${type.toUpperCase()}`, `Gathers that many values into a new ${type}.`],
      [`BUILD_${type.toUpperCase()}_UNPACK`, `Joins the items of that many iterables into a new ${type}.`],
    ]),
  ];
}

const STACK: Record<string, Explanation> = {
  NOP: "Does nothing, though it may stand for a line that a tracer should see.",
  NOT_TAKEN: "Does nothing, but lets a monitoring tool see that a branch was not taken.",
  EXTENDED_ARG: "Supplies higher bits for the next instruction's argument.",
  RESUME: "Marks where the code starts or continues, so that tracing and signals get their turn.",
  POP_TOP: "Throws away the top value.",
  PUSH_NULL: "Pushes the NULL that stands in for self when a plain function is called.",
  DUP_TOP: "Pushes the top value again.",
  DUP_TOP_TWO: "Pushes the top two values again, in the same order.",
  DUP_TOPX: "Pushes that many of the top values again, in the same order.",
  COPY: "Pushes the value at that depth again, where 1 is the top.",
  SWAP: "Exchanges the top value with the one at that depth, where 1 is the top.",
  ROT_TWO: "Exchanges the top two values.",
  ROT_THREE: "Moves the top value down to third place.",
  ROT_FOUR: "Moves the top value down to fourth place.",
  ROT_N: "Moves the top value down to that depth.",
};

const VARIABLES: Record<string, Explanation> = {
  LOAD_CONST: "Pushes a constant.",
  LOAD_SMALL_INT: "Pushes the argument itself, as an int.",
  LOAD_COMMON_CONSTANT: "Pushes one of a few objects that the interpreter keeps at hand.",
  LOAD_ASSERTION_ERROR: "Pushes the built-in AssertionError, even if that name is shadowed.",
  LOAD_NAME: "Looks a name up among the locals, globals and built-ins, and pushes its value.",
  STORE_NAME: "Pops a value and binds a name to it in the current namespace.",
  DELETE_NAME: "Removes a name from the current namespace.",
  LOAD_GLOBAL: (version) =>
    `Pushes a global or built-in${version.hasNullSlot ? ", with a NULL for a call if the low bit is set" : ""}.`,
  STORE_GLOBAL: "Pops a value into a global variable.",
  DELETE_GLOBAL: "Removes a global variable.",
  LOAD_FAST: "Pushes a local variable.",
  LOAD_FAST_CHECK: "Pushes a local variable, or raises UnboundLocalError if it has no value.",
  LOAD_FAST_BORROW: "Pushes a local variable without taking a reference of its own.",
  LOAD_FAST_AND_CLEAR: "Moves a local variable to the stack, to be restored after a comprehension.",
  LOAD_FAST_LOAD_FAST: "Pushes two local variables.",
  LOAD_FAST_BORROW_LOAD_FAST_BORROW: "Pushes two local variables without taking references of its own.",
  STORE_FAST: "Pops a value into a local variable.",
  STORE_FAST_LOAD_FAST: "Pops a value into the first local variable, then pushes the second.",
  STORE_FAST_STORE_FAST: "Pops one value into the first local variable and the next into the second.",
  DELETE_FAST: "Unbinds a local variable.",
  MAKE_CELL: "Wraps a variable in a cell, so that inner functions can share it.",
  COPY_FREE_VARS: "Copies that many cells from the function's closure into the frame.",
  LOAD_CLOSURE: "Pushes a variable's cell rather than its value, to build a closure.",
  LOAD_DEREF: "Pushes the value of a variable that is shared through a cell.",
  STORE_DEREF: "Pops a value into a variable that is shared through a cell.",
  DELETE_DEREF: "Empties the cell of a shared variable.",
  LOAD_CLASSDEREF: "Pushes a name from the class body's namespace, or failing that from its cell.",
  LOAD_LOCALS: "Pushes the current namespace as a mapping.",
  LOAD_FROM_DICT_OR_DEREF: "Pops a mapping and pushes a name's value from it, or failing that from its cell.",
  LOAD_FROM_DICT_OR_GLOBALS: "Pops a mapping and pushes a name's value from it, the globals or the built-ins.",
  SETUP_ANNOTATIONS: "Creates __annotations__ in the current namespace unless it is there.",
  STORE_ANNOTATION: "Pops a value and records it as a name's annotation.",
};

const OPERATIONS: Record<string, Explanation> = {
  LOAD_ATTR: (version) =>
    version.has("LOAD_SUPER_ATTR")
      ? "Replaces an object with its attribute, or with a method and self if the low bit is set."
      : "Replaces an object with its attribute.",
  LOAD_METHOD: "Replaces an object with its method and self, ready for a call.",
  LOAD_SPECIAL: "Replaces an object with a special method of its type and self, ready for a call.",
  LOAD_SUPER_ATTR: "Replaces super, a class and self with an attribute of super(), or a method and self.",
  STORE_ATTR: "Pops an object, then a value, and sets the object's attribute to it.",
  DELETE_ATTR: "Pops an object and deletes its attribute.",
  BINARY_SUBSCR: "Replaces a container and a key with container[key].",
  STORE_SUBSCR: "Pops a key, a container and a value, and sets container[key] to the value.",
  DELETE_SUBSCR: "Pops a key and a container, and deletes container[key].",
  BINARY_SLICE: "Replaces x, start and stop with x[start:stop].",
  STORE_SLICE: "Pops x, start and stop, and assigns the value below them to x[start:stop].",
  BINARY_OP: "Replaces the top two values with the result of the operator on them.",
  COMPARE_OP: "Replaces the top two values with the result of comparing them.",
  IS_OP: "Replaces a and b with the result of a is b, or of a is not b if the argument is 1.",
  CONTAINS_OP: "Replaces a and b with the result of a in b, or of a not in b if the argument is 1.",
  UNARY_POSITIVE: "Replaces the top value x with +x.",
  UNARY_NEGATIVE: "Replaces the top value x with -x.",
  UNARY_INVERT: "Replaces the top value x with ~x.",
  UNARY_NOT: "Replaces the top value x with not x.",
  UNARY_CONVERT: "Replaces the top value with its repr, as backquotes do.",
  TO_BOOL: "Replaces the top value with True or False, by its truth.",
  CALL_INTRINSIC_1: "Replaces the top value with what one of the interpreter's own helpers makes of it.",
  CALL_INTRINSIC_2: "Replaces the top two values with what one of the interpreter's own helpers makes of them.",
};

const BUILDING: Record<string, Explanation> = {
  BUILD_MAP: (version) =>
    version.features.buildsMapFromStack
      ? "Gathers that many pairs of key and value into a new dict."
      : "Pushes an empty dict with room for that many entries.",
  BUILD_CONST_KEY_MAP: "Makes a dict from a tuple of keys and that many values below it.",
  BUILD_MAP_UNPACK: "Merges that many mappings into a new dict.",
  BUILD_MAP_UNPACK_WITH_CALL: "Merges that many mappings into the keyword arguments of a call, refusing repeats.",
  BUILD_TUPLE_UNPACK_WITH_CALL: "Joins that many iterables into the positional arguments of a call.",
  BUILD_SLICE: "Makes a slice object from a start, a stop and, if the argument is 3, a step.",
  BUILD_STRING: "Joins that many strings into one.",
  BUILD_INTERPOLATION: "Makes a field of a t-string from a value, its source text and perhaps a format.",
  BUILD_TEMPLATE: "Makes a t-string's template from a tuple of strings and a tuple of fields.",
  STORE_MAP: "Pops a key and a value, and adds them to the dict below.",
  LIST_APPEND: ({ features }) =>
    `Pops a value and appends it to the list ${features.appendsAtDepth ? "at that depth" : "below, which it pops too"}.`,
  LIST_EXTEND: "Pops an iterable and appends its items to the list at that depth.",
  LIST_TO_TUPLE: "Replaces a list with a tuple of its items.",
  SET_ADD: "Pops a value and adds it to the set at that depth.",
  SET_UPDATE: "Pops an iterable and adds its items to the set at that depth.",
  MAP_ADD: "Pops a key and its value, and adds them to the dict at that depth.",
  DICT_UPDATE: "Pops a mapping and copies its entries to the dict at that depth.",
  DICT_MERGE: "Pops a mapping and adds it to the keyword arguments at that depth, refusing repeats.",
  UNPACK_SEQUENCE: "Replaces an iterable with exactly that many items, the first on top.",
  UNPACK_EX: "Replaces an iterable with its items, gathering those of the starred target in a list.",
  FORMAT_VALUE: "Turns a value into text for an f-string, with the conversion and format asked for.",
  FORMAT_SIMPLE: "Turns a value into text for an f-string.",
  FORMAT_WITH_SPEC: "Turns a value into text for an f-string, using the format on top of it.",
  CONVERT_VALUE: "Applies str, repr or ascii to the top value, for an f-string's !s, !r or !a.",
};

const CALLS: Record<string, Explanation> = {
  CALL: "Calls a function or method with that many arguments, and pushes the result.",
  CALL_KW: "Calls with that many arguments, the last of them named by the tuple on top.",
  KW_NAMES: "Names the last arguments of the coming call, from a tuple among the constants.",
  PRECALL: "Prepares a call with that many arguments, which the next CALL completes.",
  CALL_METHOD: "Calls what LOAD_METHOD found with that many arguments, and pushes the result.",
  CALL_FUNCTION: (version) =>
    version.features.packsCallCounts
      ? "Calls a function; the low byte counts its positional arguments and the high byte its keywords."
      : "Calls a function with that many arguments, and pushes the result.",
  CALL_FUNCTION_KW: (version) =>
    version.features.packsCallCounts
      ? "Calls a function with the counted arguments and the **mapping on top."
      : "Calls a function with that many arguments, the last of them named by the tuple on top.",
  CALL_FUNCTION_VAR: "Calls a function with the counted arguments and the *iterable on top.",
  CALL_FUNCTION_VAR_KW: "Calls a function with the counted arguments, an *iterable and a **mapping.",
  CALL_FUNCTION_EX: "Calls a function with an *iterable of arguments and perhaps a **mapping.",
  MAKE_FUNCTION: (version) =>
    version.has("SET_FUNCTION_ATTRIBUTE")
      ? "Replaces a code object with a new function."
      : "Makes a function from a code object and the defaults or other parts that the argument announces.",
  MAKE_CLOSURE: "Makes a function from a code object, a tuple of cells and that many defaults.",
  SET_FUNCTION_ATTRIBUTE: "Gives the new function on top the defaults, annotations or closure below it.",
  LOAD_BUILD_CLASS: "Pushes the built-in function that runs a class body and makes the class.",
  BUILD_CLASS: "Makes a class from a name, a tuple of bases and a namespace.",
  RETURN_VALUE: "Returns the top value to the caller.",
  RETURN_CONST: "Returns a constant to the caller.",
  IMPORT_NAME: ({ features }) =>
    `${["Pushes", "Replaces a list of wanted names with", "Replaces a level and a list of wanted names with"][features.importOperands]} the imported module.`,
  IMPORT_FROM: ({ features }) =>
    `${features.importFromStores ? "Copies" : "Pushes"} a name from the module on top, which stays.`,
  IMPORT_STAR: "Pops a module and copies its public names to the current namespace.",
  EXEC_STMT: "Pops code, globals and locals, and runs the code, as the exec statement does.",
  PRINT_EXPR: "Pops a value and shows it as the interactive prompt does.",
  PRINT_ITEM: "Pops a value and prints it.",
  PRINT_ITEM_TO: "Pops a file and a value, and prints the value to the file.",
  PRINT_NEWLINE: "Ends the printed line.",
  PRINT_NEWLINE_TO: "Pops a file and ends the line printed to it.",
};

const CONTROL: Record<string, Explanation> = {
  JUMP_FORWARD: "Jumps forward.",
  JUMP_ABSOLUTE: "Jumps to a place counted from the start of the code.",
  JUMP_BACKWARD: "Jumps back, and lets signals and other threads have a turn.",
  JUMP_BACKWARD_NO_INTERRUPT: "Jumps back without checking for signals.",
  JUMP_IF_TRUE_OR_POP: "Jumps if the top value is true, and keeps it; otherwise pops it.",
  JUMP_IF_FALSE_OR_POP: "Jumps if the top value is false, and keeps it; otherwise pops it.",
  GET_ITER: (version) =>
    version.iteratorSlots > 1
      ? "Replaces an iterable with the two values that keep track of a loop over it."
      : "Replaces an iterable with an iterator over it.",
  FOR_ITER: "Pushes the iterator's next item, or jumps out of the loop if there is none.",
  END_FOR: "Clears up the stack after a loop has run out of items.",
  POP_ITER: "Drops the iterator of a loop that has ended.",
  SETUP_LOOP: "Enters a loop, and notes where break leads.",
  BREAK_LOOP: "Leaves the innermost loop, running any finally bodies on the way.",
  CONTINUE_LOOP: "Goes back to the top of the loop from inside a try or with block.",
  POP_BLOCK: "Leaves the block that the last SETUP instruction entered.",
  GET_LEN: "Pushes the length of the top value, which stays.",
  MATCH_SEQUENCE: "Pushes whether the top value can match a sequence pattern.",
  MATCH_MAPPING: "Pushes whether the top value can match a mapping pattern.",
  MATCH_KEYS: "Looks up a tuple of keys in the subject below it, and pushes their values or None.",
  MATCH_CLASS: "Tests a subject against a class pattern, and gives the attributes that it asks for.",
  COPY_DICT_WITHOUT_KEYS: "Replaces a tuple of keys with a dict of the subject's other entries, for **rest.",
};

const EXCEPTIONS: Record<string, Explanation> = {
  RAISE_VARARGS: "Raises the exception made from that many values, or the current one again if there are none.",
  RERAISE: "Raises the exception on top again, with its traceback as it was.",
  SETUP_EXCEPT: "Enters a try block, and notes where its except clauses start.",
  SETUP_FINALLY: "Enters a protected block, and notes where its handler starts.",
  BEGIN_FINALLY: "Notes that the finally body ahead was reached with no exception.",
  CALL_FINALLY: "Runs a finally body, which then comes back to the next instruction.",
  END_FINALLY: "Ends a handler and carries on with whatever it interrupted, such as an exception.",
  POP_FINALLY: "Forgets whatever a finally body interrupted, since the body is left early.",
  PUSH_EXC_INFO: "Makes the caught exception the current one, and saves the previous one below it.",
  POP_EXCEPT: "Leaves a handler, and makes the previous exception current again.",
  CHECK_EXC_MATCH: "Replaces an exception class with whether the exception below it matches.",
  JUMP_IF_NOT_EXC_MATCH: "Pops an exception class and the raised one, and jumps unless they match.",
  CHECK_EG_MATCH: "Splits an exception group into the rest and the part that an except* clause matches.",
  PREP_RERAISE_STAR: "Combines what the except* clauses left or raised into one exception, or None.",
  SETUP_WITH: "Calls a context manager's __enter__, keeps its __exit__, and enters the protected block.",
  BEFORE_WITH: "Replaces a context manager with its __exit__ and the result of its __enter__.",
  WITH_EXCEPT_START: "Calls the context manager's exit method with the exception, and pushes the result.",
  WITH_CLEANUP: "Calls the context manager's __exit__, and drops the exception if the result is true.",
  WITH_CLEANUP_START: "Calls the context manager's exit method, with the exception if there is one.",
  WITH_CLEANUP_FINISH: "Drops the exception if the context manager's exit method returned a true value.",
};

const SUSPENDING: Record<string, Explanation> = {
  RETURN_GENERATOR: "Returns a new generator or coroutine, which continues here when it is first resumed.",
  GEN_START: "Drops the None that starts a generator or coroutine.",
  YIELD_VALUE: "Hands the top value out and pauses, then pushes the value that is sent in.",
  YIELD_FROM: "Passes values to and from an inner iterator until it ends, then leaves its result.",
  GET_YIELD_FROM_ITER: "Replaces the top value with an iterator, unless it is a generator or coroutine.",
  SEND: "Sends the top value to the inner iterator and pushes what it yields, or jumps once it ends.",
  END_SEND: "Drops the finished inner iterator and keeps its result.",
  CLEANUP_THROW: "Turns a StopIteration from throw() or close() into the result, and raises anything else again.",
  GET_AWAITABLE: "Replaces the top value with the iterator that await will drive.",
  GET_AITER: "Replaces the top value with the result of its __aiter__.",
  GET_ANEXT: "Pushes an awaitable for the next item of the asynchronous iterator on top.",
  END_ASYNC_FOR: "Ends an async for loop on StopAsyncIteration, and raises anything else again.",
  ASYNC_GEN_WRAP: "Marks the top value as yielded by an asynchronous generator rather than awaited.",
  BEFORE_ASYNC_WITH: "Replaces a context manager with its __aexit__ and the result of its __aenter__.",
  SETUP_ASYNC_WITH: "Enters the protected block of an async with statement.",
};

/** What only the older versions of CPython have, or only PyPy. */
const OTHERS: Record<string, Explanation> = {
  SET_LINENO: "Notes the source line of the code that follows.",
  JUMP_IF_TRUE: "Jumps if the top value is true. The value stays.",
  JUMP_IF_FALSE: "Jumps if the top value is false. The value stays.",
  FOR_LOOP: "Pushes a sequence's item at the index on top and counts that up, or pops both and jumps at the end.",
  UNPACK_TUPLE: "Replaces a tuple with exactly that many items, the first on top.",
  UNPACK_LIST: "Replaces a list with exactly that many items, the first on top.",
  UNPACK_ARG: "Replaces the tuple of a call's arguments with exactly that many values, the first on top.",
  UNPACK_VARARG: "Replaces the tuple of a call's arguments with that many values above a tuple of the rest.",
  UNARY_CALL: "Calls the top value with no arguments, and pushes the result.",
  BINARY_CALL: "Calls a function with the tuple of arguments on top, and pushes the result.",
  BUILD_FUNCTION: "Replaces a code object with a new function.",
  SET_FUNC_ARGS: "Gives the function on top, which has that many parameters, the tuple of defaults below it.",
  RAISE_EXCEPTION: "Pops a value and an exception, and raises them.",
  RESERVE_FAST: "Makes room for the local variables that a constant names.",
  LOAD_LOCAL: "Pushes the value of a name from the local namespace alone.",
  LOAD_GLOBALS: "Pushes the global namespace as a mapping.",
  ACCESS_MODE: "Pops a mode, and limits the access to a name, as the access statement does.",
  STORE_LOCALS: "Pops a mapping, and makes it the namespace of the class body.",
  LOOKUP_METHOD: "Replaces an object with its method and self, ready for a call.",
  CALL_METHOD_KW: "Calls a method with that many arguments, the last of them named by the tuple on top.",
  BUILD_LIST_FROM_ARG: "Puts an empty list under the iterable on top, with room for its items.",
  JUMP_IF_NOT_DEBUG: "Jumps over an assertion if assertions are turned off.",
};

let explanations: ReadonlyMap<string, Explanation> | undefined;

export function sentenceFor(name: string, version: Version): string | undefined {
  explanations ??= new Map([
    ...families(),
    ...[STACK, VARIABLES, OPERATIONS, BUILDING, CALLS, CONTROL, EXCEPTIONS, SUSPENDING, OTHERS].flatMap(Object.entries),
  ]);
  const explanation = explanations.get(name);
  return typeof explanation === "function" ? explanation(version) : explanation;
}
