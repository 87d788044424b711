import type { Resolved } from "./ranges.js";

/**
 * Every difference between versions that the opcode tables do not show. A row is a name, a sentence, and the versions
 * that have the feature: `"3.6.."`, `"..2.7"`, `"3.10..3.13"` or `"3.9"`. Commas join ranges, and `cpython` or `pypy`
 * before a range limits it to that implementation. A row with values lists ranges, and the first that matches counts.
 */
export const FEATURES = {
  // Values and code objects

  /** `str` holds bytes, and `unicode` is a type of its own. Names and docstrings are bytes too. */
  strIsBytes: "..2.7",
  /** `long` is a type apart from `int`, and is written with an `L`. */
  hasLongType: "..2.7",
  /** Some builds keep text as UTF-16 units, and others as code points. */
  hasNarrowBuilds: "..3.2",
  /** `repr` writes `set([1])` and `<type 'int'>`. */
  hasClassicRepr: "..2.7",
  /** A real number in complex arithmetic has no imaginary part; before, it had `0.0`, which can change a zero's sign. */
  keepsRealOperandsReal: "3.14..",
  /** Parameters can be keyword-only, and a code object counts them. */
  hasKeywordOnly: "3.0..",
  /** Marshal can refer back to any value; before, at most to interned strings. */
  marshalsReferences: "3.4..",
  /** Marshal writes an interned string once, and refers back to it. */
  marshalsInterned: "2.4..2.7",
  /** Marshal writes the names in a code object as byte strings. */
  marshalsNamesAsBytes: "..2.7, pypy 3.2",
  /** Marshal writes the constants and names of a code object as lists. */
  marshalsTablesAsLists: "1.0",
  /** The counts in a marshalled code object take two bytes. */
  hasShortCounts: "..2.2",
  /** A code object has `co_argcount`, `co_flags` and `co_varnames`; before, its code unpacks a tuple of arguments. */
  describesParameters: "1.3..",
  /** A code object has `co_stacksize`, `co_firstlineno` and `co_lnotab`. */
  hasStackSize: "1.5..",
  /** A code object has cell and free variables. */
  hasCells: "2.1..",
  /** `co_nlocals` counts `co_varnames` in modules and classes too. */
  countsAllLocals: "2.5..",
  /** A coroutine can have the flag of a generator too. */
  flagsCoroutinesAsGenerators: "3.5",
  /** `repr` gives a float this many digits, or at 0 as few as tell it from its neighbours. */
  floatDigits: { "..1.5": 12, "..2.6, 3.0": 17, "..": 0 },
  /** `repr` writes every byte that is not printable in octal. */
  escapesInOctal: "..2.0",
  /** The `repr` of a code object has no address. */
  hidesCodeAddress: "pypy ..3.2",
  /** `PyCode_NewEmpty` sets `CO_NOFREE`. */
  marksEmptyCodeNoFree: "3.0..3.10",
  /** python-code-data runs on this version, so the JSON keeps to that package's conventions. */
  hasCodeDataPackage: "cpython 3.7..3.10",
  /** PyPy has other opcodes under some of this version's numbers. */
  sharesNumbersWithPyPy: "cpython 3.9..3.10",
  /** `compile` takes the level of optimisation; before, only the interpreter's `-O` sets it. */
  compileTakesLevel: "3.2..",

  // The language

  /** `print` and `exec` are statements, and their names are keywords. */
  hasPrintStatement: "..2.7",
  /** `True`, `False` and `None` compile to constants; before, they are looked up as any name is. */
  hasConstantKeywords: "3.4.., pypy 3.2..",
  /** `nonlocal` is a keyword. */
  hasNonlocal: "3.0..",
  /** `async def` exists, with its flags in `co_flags`. */
  hasCoroutines: "3.5..",
  /** `async` and `await` cannot be names. */
  reservesAsync: "3.7..",
  /** Source is UTF-8 by default, and names can hold characters outside ASCII. */
  hasUnicodeNames: "3.0..",
  /** `...` is an expression anywhere, not only in a subscript. */
  hasEllipsisLiteral: "3.0..",
  /** A parameter can be a tuple to unpack. */
  hasTupleParameters: "..2.7",
  /** `raise a from b`; before, `raise type, value, traceback`. */
  hasRaiseFrom: "3.0..",
  /** `except E as e`; before, only `except E, e`. */
  hasExceptAs: "2.6..",
  /** One `try` can have both `except` and `finally`. */
  joinsExceptAndFinally: "2.5..",
  /** The names of `from … import` can stand in brackets. */
  bracketsImports: "2.4..",
  /** String literals can be raw. */
  hasRawStrings: "1.5..",
  /** `\x` takes two digits; before, all that follow it. */
  limitsHexEscapes: "2.0..",
  /** A string literal can have a `\U` escape. */
  hasWideEscapes: "2.0..",
  /** A function sees the variables of those around it; before, only in 2.1 and under `nested_scopes`. */
  nestsScopes: "2.2..",
  /** Inside `class C`, `__x` stands for `_C__x`. */
  manglesNames: "1.4..",
  /** A comment can declare the encoding of the source. */
  readsSourceEncoding: "2.3..",
  /** Strings can stand in double and triple quotes, and neighbours are joined. */
  hasDoubleQuotes: "1.1..",
  /** `yield` is a keyword. */
  reservesYield: "2.3..",
  /** `with` and `as` are keywords. */
  reservesWith: "2.6..",
  /** `assert` is a keyword. */
  reservesAssert: "1.5..",
  /** The target of an `except` clause is a plain name, which is unbound when the clause ends. */
  unbindsExceptTarget: "3.0..",
  /** `/` floors ints, unless the module imports `division`. */
  hasClassicDivision: "..2.7",
  /** A class with no bases is a classic class, and `__metaclass__` names the metaclass. */
  hasClassicClasses: "..2.7",
  /** A list comprehension has no scope, so its variables stay bound after it. */
  leaksListVariables: "..2.7",
  /** A comma can follow `*args` or `**kwargs` in a call. */
  commaFollowsStarArgument: "3.5..",
  /** A keyword can follow `*args` in a call. */
  keywordFollowsStar: "2.6..",
  /** A comma can follow `*args` or `**kwargs` in a `def`. */
  commaFollowsStarParameter: "3.6..",
  /** `return *a, b` and `yield *a, b` need no brackets. */
  bareStarredReturn: "3.8..",
  /** `x[*a]` needs no brackets. */
  bareStarredIndex: "3.11..",
  /** A field of an f-string can hold backslashes, and the quotes of the string around it. */
  freeFormFields: "3.12..",
  /** Annotations, type parameters and aliases can have code objects of their own. */
  hasAnnotationScopes: "3.12..",
  /** Annotations are evaluated by a function of their own, when they are asked for. */
  defersAnnotations: "3.14..",

  // Instructions

  /** The argument of a call counts positional arguments in its low byte, and pairs of name and value in the next. */
  packsCallCounts: "..3.5, pypy 3.6",
  /** The argument of `MAKE_FUNCTION` counts the defaults, which lie on the stack one by one; later, it holds flags. */
  countsDefaults: "..3.5",
  /** `MAKE_FUNCTION` takes the qualified name from the stack, above the code. */
  pushesQualname: "3.3..3.10",
  /** The type that `MAKE_FUNCTION` or `SET_FUNCTION_ATTRIBUTE` takes annotations in. */
  annotationsType: { "cpython 3.10..": "tuple", "..": "dict" },
  /** The bits of `MAKE_FUNCTION` and `SET_FUNCTION_ATTRIBUTE`, lowest first. */
  functionFlags: {
    "3.14..": ["defaults", "kwdefaults", "annotations", "closure", "annotate"],
    "3.6..": ["defaults", "kwdefaults", "annotations", "closure"],
    "..": [],
  },
  /** The body of a class is called with no arguments, and `BUILD_CLASS` makes the class from what it returns. */
  callsClassBody: "..2.7",
  /** `BUILD_MAP` takes its items from the stack; before, it makes an empty dict. */
  buildsMapFromStack: "3.5..",
  /** `MAP_ADD` has the value on top of the key. */
  addsKeyFirst: "3.8..",
  /** `x[a:b]` has opcodes of its own, one for each choice of bounds, so it differs from `x[None:b]` and `x[a:b:]`. */
  hasSliceOpcodes: "..2.7",
  /** How many values `IMPORT_NAME` takes: the level, and the names that are wanted. */
  importOperands: { "2.5..": 2, "2.0..": 1, "..": 0 },
  /** `IMPORT_FROM` stores the name itself, and takes `*` for all. */
  importFromStores: "..1.6",
  /** The argument of `LIST_APPEND` and `SET_ADD` says how deep the container lies; before, they pop it. */
  appendsAtDepth: "2.7, 3.1..",
  /** `MAKE_CLOSURE` takes its cells one by one, not in a tuple. */
  hasLooseCells: "2.1..2.4",
  /** `yield` is an expression, which has a value, and needs no operand. */
  yieldHasValue: "2.5..",
  /** `WITH_CLEANUP` finds `__exit__` on top of the stack, loaded from a hidden variable. */
  storesExitMethod: "2.5, 3.0..3.1",
  /** The high byte of the argument of `BUILD_MAP_UNPACK_WITH_CALL` says how deep the callable lies. */
  locatesCallable: "3.5, pypy 3.6",
  /** `DICT_UPDATE` and `DICT_MERGE` ignore their argument, and add to the dict just below. */
  mergesIntoTop: "pypy",
  /** `RETURN_VALUE`, `BREAK_LOOP` and `CONTINUE_LOOP` leave blocks by themselves; later, the compiler spells it out. */
  unwindsBlocks: "..3.7",
  /** A `finally` body is there once, is entered from every way out, and ends in `END_FINALLY`. */
  sharesFinally: "..3.8",
  /** A handler saves the exception that was being handled, and `POP_EXCEPT` restores it. */
  savesExceptionState: "3.0..",
  /** `sys.exc_clear` forgets the exception that was handled last. */
  clearsExceptionState: "2.3..2.7",
  /** The exception that a handler saves lies on the stack, as three values. */
  savesStateOnStack: "cpython 3.0..3.10",
  /** Values that `SETUP_EXCEPT` gives its handler, where those are more than `handlerSlots`. */
  exceptSlots: { "pypy 3.11..": 2, "pypy 3.9..": 3, "..": 0 },
  /** The compiler reserves `handlerSlots` for a `finally` body. PyPy's reserves the one value that is really there. */
  reservesHandlerSlots: "cpython, pypy 3.9..",
  /** Stack slots that hold `__exit__`, and what is kept with it, while its handler runs. */
  exitSlots: { pypy: 0, "3.14..": 3, "cpython 3.11..": 2, "..": 1 },
  /** `assert` does not look its exception up by name. */
  hasAssertOpcode: "3.9..",
  /** There are the built-ins `aiter` and `anext`. */
  hasAsyncIterBuiltins: "3.10..",
  /** `GET_AITER` gives something to await, not the iterator itself. */
  awaitsAsyncIterator: "..3.6, pypy 3.7",
  /** A generator's own code, not the interpreter, turns an escaping `StopIteration` into a `RuntimeError`. */
  guardsStopIteration: "3.12..",
  /** The argument of `YIELD_VALUE` counts the handlers around it. At 1, closing the generator does not resume it. */
  yieldCountsHandlers: "3.12",
  /** The argument of `YIELD_VALUE` says whether it is part of `yield from` or `await`. */
  yieldMarksDelegation: "3.13..",
  /** What an exhausted `FOR_ITER` takes to be at its target, and skips. */
  loopEnd: { "3.13": ["END_FOR", "POP_TOP"], "3.12..": ["END_FOR"], "..": [] },

  // The interpreter

  /** `LOAD_FAST` does not check that the local is bound. */
  trustsLocals: "3.12..",
  /** Branches and `UNARY_NOT` compare their operand with True or False by identity. */
  trustsBools: "3.13..",
  /** `CALL_FUNCTION_EX` does not convert its keywords to a dict. */
  trustsKeywordDict: "3.12..",
  /** The stack can hold references that it does not own. */
  borrowsReferences: "3.14..",
  /** `POP_TOP` can drop a NULL. */
  popsNull: "3.14..",
  /** The `lasti` that a handler finds is a tagged number, not an int object. */
  tagsLasti: "3.14..",
  /** `END_ASYNC_FOR` takes no argument, and yet skips as much code as its unused byte says. */
  jumpsByUnusedByte: "cpython 3.8..3.10",
  /** A tracer hears of a line at the start of each range of the line table; later, whenever the line changes. */
  tracesRangeStarts: "..3.9",
  /** A handler in the middle of a range reports its line, unless the first instruction of a range raised. */
  tracesHandlersUnevenly: "3.9",

  // The compiler

  /** An instruction has the first line of its node; before, the highest line so far, and a string's is its last. */
  nodesKeepLines: "3.8..",
  /** An attribute, and the call of a method, have the line of the name after the dot. */
  attributesHaveOwnLines: "3.10..",
  /** Short blocks that leave the function are copied to where they are jumped to, and lines are exact. */
  copiesBlocks: "cpython 3.10..",
  /** The body of `if False:` is compiled and then dropped, so its variables get their slots; before, it is skipped. */
  compilesDeadBranches: "cpython 3.10..",
  /** The names in the body of `if 0:` decide which variables are local, and which are cells. */
  scopesDeadBranches: "2.5..",
  /** The order in which the compiler goes through the clauses of a `try`, and so meets their variables. */
  tryOrder: {
    "3.11..": ["body", "else", "except", "finally"],
    "cpython 3.8": ["finally", "body", "except", "else"],
    "..": ["body", "except", "else", "finally"],
  },
  /** The test of `while True` is among the constants, though nothing loads it. */
  listsLoopTests: "3.10..3.11",
  /** The test of a `while` is repeated at the bottom of its body. */
  copiesLoopTests: "cpython 3.10..3.13",
  /** A condition is compiled as any other value, so that where a `not` stands can be seen in the bytecode. */
  conditionsAreValues: "cpython ..3.6",
  /** A test leaves its value for a `POP_TOP` on each side, so the bytecode shows which tests belong together, and their sense. */
  testsKeepValues: "..2.6, 3.0",
  /** Long displays and calls are built piece by piece, to keep the stack small. */
  limitsStackUse: "3.10..",
  /** A conditional jump backwards has no handler, so an `else: pass` that keeps it going forwards shows. */
  losesHandlers: "3.13..",
  /** Stores to locals on one line are reordered, or dropped where the next overwrites them. */
  reordersStores: "cpython 3.11..",
  /** The body of a class starts by storing `__qualname__`. */
  storesClassQualname: "3.3..",
  /** The body of a class stores `__firstlineno__`. */
  storesClassLine: "3.13..",
  /** The code of a module is named `?`, not `<module>`. */
  leavesModuleUnnamed: "..2.4",
  /** The code of a lambda has `None` for its name. pyckit calls it `<lambda>`, as later versions do. */
  leavesLambdaUnnamed: "1.0",
  /** The compiler emits some of what decompile/steps/older-idioms.ts rewrites. */
  hasOlderIdioms: "..2.6, 3.0..3.3, pypy",
  /** A comprehension keeps its result in a hidden variable with such a name, and so does a `with` its values. */
  hiddenName: { "2.0": /^__\d+__$/, "2.1..2.6, 3.0..3.1": /^_\[\d+\]$/, "..": null },
  /** The loops of a generator expression have blocks, as those of statements do. */
  hasBlocksInGenerators: "2.4..2.6, 3.0",
  /** An `assert` begins by testing `__debug__`. */
  guardsAsserts: "1.5..2.2, pypy ..3.2",
  /** An `assert` raises the class and its message as a pair. */
  assertRaisesPair: "..2.6",
  /** The value of every expression statement is printed. */
  printsExpressions: "..1.3",
  /** A docstring is evaluated and dropped too, as any other expression statement is. */
  evaluatesDocstrings: "..1.4",
  /** A constant that stands as a statement leaves no code, unless it is what an expression was folded to. */
  dropsConstantStatements: "cpython 2.5..3.9",
  /** A constant that is loaded and popped within one block is dropped. */
  dropsPoppedConstants: "cpython 3.12..",
  /** The `if` of a statement that ends in `POP_TOP` jumps to that, in place of a pop of its own. */
  sharesStatementPops: "3.0",
  /** The body of a class starts by storing `__module__`. */
  storesClassModule: "2.2..",
  /** A dict display stores its items one by one, with `STORE_SUBSCR`. */
  fillsDictsBySubscript: "..2.5",
  /** The defaults of keyword-only parameters are evaluated before the others. */
  keywordDefaultsFirst: "3.0..3.3",
  /** The `*args` of a call is evaluated before its keywords. */
  starPrecedesKeywords: "3.5..",
  /** The common indentation is taken out of a docstring. */
  dedentsDocstrings: "3.13..",
  /** The bit of `co_flags` that says that `-OO` may remove the docstring, or 0. */
  removableDocstringBit: { "pypy 3.8..": 0x2000000, "pypy 3.7": 0x200000, "pypy 2.7, pypy 3.5..": 0x100000, "..": 0 },
  /** A list or tuple that begins with a starred item gets an empty tuple before that. */
  padsStarredDisplays: "pypy 3.6..3.7",
  /** Only the peephole optimiser turns the names `True` and `False` into constants. */
  foldsBooleanNames: "cpython 3.0..3.3",
  /** `"%s" % (a,)` compiles as an f-string does. */
  compilesPercentFormat: "cpython 3.11..",
  /** `a.f()` is not compiled as a method call where the module imports `a`. */
  callsImportsPlainly: "cpython 3.11..",
  /** A minus before a number is read as a part of it. */
  negatesLiterals: "2.2..2.7",
  /** So is a plus or a `~`, but no sign before a hexadecimal literal. */
  signsDecimalsOnly: "2.2..2.4",
  /** The peephole optimiser leaves code alone that has a long gap between lines, or dead code at its end. */
  hasFragilePeephole: "cpython 2.4..3.5",
  /** Constants are folded however they are nested; before, only where they stand side by side in the bytecode. */
  foldsNestedConstants: "3.3.., pypy",
  /** Constants are folded in the syntax tree, or later; before, only in the finished bytecode. */
  foldsInSyntaxTree: "cpython 3.7..",
  /** Constants are folded in the value of `:=` too. */
  foldsNamedValues: "..3.7, 3.10..",
  /** Any list display that is looped over is made a tuple; before, only one of constants. */
  loopsOverTuples: "cpython 3.8..",
  /** Arithmetic on constants is folded. */
  foldsArithmetic: "2.5..",
  /** Constants are folded in the finished bytecode, and only if it has no very long line. */
  foldsOnShortLines: "3.6",
  /** The peephole optimiser leaves code alone that has a line of 255 bytes or more. */
  skipsLongLines: "cpython 2.4..3.9",
  /** Tuples and arithmetic are folded in the flow graph, and no longer in the syntax tree. */
  foldsInFlowGraph: "3.14..",
  /** The constants before the first starred item of a display are folded into a tuple. */
  foldsBeforeStar: "3.14..",
  /** In a test, `not a in b` is compiled as `a not in b`, and so is `not a is b`. */
  foldsNegations: "..3.13",
  /** `1 or x` leaves no test behind. */
  foldsTests: "3.10..",
  /** A slice whose bounds are all literals is a constant. */
  foldsSlices: "3.14..",
  /** Constants in a postponed annotation are folded before it is turned into text. */
  foldsAnnotations: "..3.8",
  /** The longest string that the compiler makes of `"-" * n` wherever that stands. */
  longestRepeat: { "cpython 3.7..": 4096, "..": 0 },

  // Patch releases. diff/releases.ts says why each makes no difference to a program.

  /** An empty f-string or format spec is a constant in 3.6.0, and later a `BUILD_STRING 0`. */
  mayJoinNothing: "cpython 3.6",
  /** A literal such as `0xFFFFFFFF` is a negative constant in a 32-bit build. */
  mayWrapHexLiterals: "..2.3",
  /** In the first releases, an `assert` begins with `JUMP_IF_NOT_DEBUG`. */
  mayGuardAsserts: "pypy 3.5..3.6",
  /** Up to 3.8.2, the `FUTURE_…` bits of `co_flags` are where 3.7 has them. */
  mayHaveOldFutureBits: "cpython 3.8",
  /** In the first releases, a format spec that ends in a field gets an empty string after it. */
  mayPadFormatSpecs: "cpython 3.12",
  /** In later releases, a comprehension at the top of a module calls `a.f()` as a method though `a` is imported. */
  mayCallImportsAsMethods: "cpython 3.12",
  /** From 3.13.1, a comprehension asks for the iterator of its iterator. */
  mayIterateTwice: "cpython 3.13",
  /** Up to 3.15.0, the conditional jump that goes round a loop has no handler. */
  mayLoseJumpHandlers: "cpython 3.15",

  // The dis module

  /** Jump targets are `L1:`, `L2:` and so on, and offsets are optional; before, `>>` and the offset. */
  namesLabels: "3.13..",
  /** A listing has a column of lines; before, a blank line stands before each `SET_LINENO`. */
  hasLineColumn: "2.3..",
  /** The width of the column of opcodes. */
  opnameWidth: { "..1.5": 15, "..": 20 },
  /** `LOAD_FAST` and its like show the variable's name. */
  describesLocals: "1.4..",
  /** `COMPARE_OP` shows its operator. */
  describesComparisons: "1.5..",
  /** `FORMAT_VALUE` shows its conversion. */
  describesFormats: "3.6..",
  /** Code with no line starts a line of its own, shown as `--`. */
  showsMissingLines: "3.13..",
  /** The columns of lines and offsets grow with their largest number. */
  widensColumns: "3.7..",
  /** `findlinestarts` leaves out lines whose code the optimiser removed from the end. */
  dropsLinesPastEnd: "3.8..",
  /** The name of an opcode with no argument is padded all the same. */
  padsBareOpnames: "..3.3",
  /** An empty name, as in `from . import x`, still gets its brackets. */
  bracketsEmptyNames: "..3.3",
  /** A long opcode name takes its room from the argument's column. */
  squeezesArgument: "3.13..",
  /** `findlabels` reads only the low 16 bits of a jump's argument. */
  labelsIgnoreExtendedArg: "..3.4",
  /** An `EXTENDED_ARG` before an opcode with no argument goes to the next that has one. The interpreter drops it. */
  carriesExtendedArg: "..3.9",
  /** An argument of 2**31 or more reads as negative. */
  hasSignedArguments: "3.11..",
  /** An absolute jump shows its target in brackets. */
  describesAbsoluteJumps: "3.10..",
  /** `MAKE_FUNCTION` shows the names of its flags. */
  describesFunctionFlags: "3.8..",
  /** `KW_NAMES` shows its tuple. */
  describesKeywordNames: "3.12..",
  /** `IS_OP` and `CONTAINS_OP` show their operator. */
  describesIsAndIn: "3.14..",
  /** In a listing of bare bytes, an index into a table is shown again in brackets; later, nothing is. */
  repeatsRawIndexes: "..3.10",
  /** Bare bytes have a lister of their own, with a narrower column of opcodes and nothing in brackets for a cell. */
  listsRawApart: "..3.3",
  /** An inline cache shows its name and value. */
  describesCaches: "3.12..",
  /** The bit of `COMPARE_OP` that converts the result to a bool, or 0. */
  compareBoolBit: { "3.13..": 16, "..": 0 },
  /** The `argval` of `LOAD_COMMON_CONSTANT` is the constant; before, its number. */
  resolvesCommonConstants: "3.15..",
  /** When an offset inside the caches marks their instruction as the current one. */
  cachesMarkInstruction: { "3.13..": "always", "3.12": "whenHidden", "..": "never" },
  /** `stack_effect` takes `jump`; before, it gives one figure for both ways. */
  hasJumpEffects: "3.8..",

  // The inspect module, and classes

  /** `a: int = 1`, where before it was `a:int=1`. */
  spacesAnnotations: "3.7..",
  /** `bind` says that the argument it misses is keyword-only. */
  namesKeywordOnly: "3.12..",
  /** What `bind` makes of a keyword that names a positional-only parameter which has no argument yet. */
  positionalOnlyKeyword: { "3.14..": "passedOverIfOptional", "3.13": "passedOver", "..": "refused" },
  /** `getcallargs` goes by the parameters, and complains in the words of Python 2; later, it goes by the keywords. */
  bindsByParameters: "..2.7",
  /** `Signature` refuses a second `*args` or `**kwargs`. */
  countsVariadics: "3.14..",
  /** A default of a positional-only parameter obliges the ordinary ones after it to have one. */
  defaultsSpanKinds: "3.11..",
  /** `Parameter` refuses a keyword as a name. */
  refusesKeywords: "3.11..",
  /** `cleandoc` takes only spaces for indentation, where before it took any white space. */
  indentsWithSpaces: "3.13..",
  /** `getdoc` looks for a missing docstring in the bases. */
  inheritsDocstrings: "3.5..",
  /** A function that is read from a class is an unbound method. */
  hasUnboundMethods: "..2.7",
  /** A class that defines `__eq__` and no `__hash__` has `__hash__ = None`. */
  equalityHidesHash: "3.0..",
  /** Methods that are class methods with no decorator. */
  implicitClassMethods: {
    "3.7..": ["__init_subclass__", "__class_getitem__"],
    "3.6": ["__init_subclass__"],
    "..": [],
  },
} as const;

/** Those that users can read too, as properties of a `Version`. */
export const PUBLIC_FEATURES = {
  /** `str` is bytes, `long` is a type of its own, and `print` is a statement. Tools ask for the feature instead. */
  isPython2: "..2.7",
  /** Every instruction takes two bytes; before, one or three. */
  hasWordcode: "3.6..",
  /** Bytes per step of a jump argument. */
  jumpUnit: { "3.10..": 2, "..": 1 },
  /** Bytes before the marshal data in a `.pyc` file. */
  headerSize: { "3.7..": 16, "3.3..": 12, "..": 8 },
  /** The hash of the source that a `.pyc` header can hold in place of a timestamp. */
  sourceHash: { "3.11..": "siphash13", "3.7..": "siphash24", "..": null },
  /** The newest marshal format that it reads. */
  marshalFormat: { "3.15..": 6, "3.14": 5, "3.4..": 4, "2.5..": 2, "2.4": 1, "..": 0 },
  hasPositionalOnly: "3.8..",
  hasQualname: "3.11..",
  /** Locals, cells and free variables share one table, and an argument that is a cell has one slot. */
  hasLocalsPlus: "cpython 3.11..",
  /** Handlers are in a table; before, `SETUP_…` opcodes push them on a block stack. */
  hasExceptionTable: "cpython 3.11..",
  /**
   * `unsignedLnotab` cannot go backwards, `linetable` can mark code with no line, `locations` and PyPy's `varints` have
   * columns. With `instructions` there is no table, but `SET_LINENO`.
   */
  lineFormat: {
    "pypy 3.10..": "varints",
    "3.11..": "locations",
    "3.10": "linetable",
    "3.6..": "lnotab",
    "1.5..": "unsignedLnotab",
    "..": "instructions",
  },
  /** Neighbours at one position share an entry of the location table. */
  mergesLocations: "3.12..",
  /** A call has a slot for `self`, which holds NULL for a plain function. */
  hasNullSlot: "cpython 3.11..",
  /** That slot is above the callable; before, below it. */
  nullFollowsCallable: "3.13..",
  /** A flag says whether the first constant is a docstring; before, any string there is one. */
  hasDocstringFlag: "3.14..",
  /** `CO_NOFREE` marks code with no cell or free variable. */
  hasNoFreeFlag: "cpython 2.3..3.10",
  /** List, set and dict comprehensions run in the frame around them, with locals of their own. */
  inlinesComprehensions: "3.12..",
  /** The kinds of variable slots say which are parameters. */
  marksParameterSlots: "3.14..",
  /** Values that an exception puts on the stack for its handler. */
  handlerSlots: { "pypy 3.9..": 1, "3.11..": 1, "cpython 3.0..": 6, "..": 3 },
  /** Stack slots that a running `for` loop holds. */
  iteratorSlots: { "3.15..": 2, "..": 1 },
} as const;

export type Features = Resolved<typeof FEATURES>;
