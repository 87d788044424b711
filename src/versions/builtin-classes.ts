import { oncePerVersion } from "./once.js";
import type { Version } from "./version.js";

/** Each line is `BASE: CLASS…`, or `CLASS= ALIAS…`. A class in two lines has both bases, in that order. */
const EVERYWHERE = `
  object: BaseException bytearray classmethod complex dict enumerate float frozenset int list memoryview property
  object: reversed set slice staticmethod super tuple type
  int: bool
  BaseException: Exception GeneratorExit KeyboardInterrupt SystemExit
  Exception: StopIteration Warning
  ArithmeticError: FloatingPointError OverflowError ZeroDivisionError
  LookupError: IndexError KeyError
  NameError: UnboundLocalError
  RuntimeError: NotImplementedError
  SyntaxError: IndentationError
  IndentationError: TabError
  ValueError: UnicodeError
  UnicodeError: UnicodeDecodeError UnicodeEncodeError UnicodeTranslateError
  Warning: BytesWarning DeprecationWarning FutureWarning ImportWarning PendingDeprecationWarning RuntimeWarning
  Warning: SyntaxWarning UnicodeWarning UserWarning`;

const ERRORS =
  "ArithmeticError AssertionError AttributeError BufferError EOFError ImportError LookupError MemoryError NameError " +
  "ReferenceError RuntimeError SyntaxError SystemError TypeError ValueError";

const PYTHON_2 = `
  object: basestring buffer file long xrange
  basestring: str unicode
  str= bytes
  Exception: StandardError
  StandardError: ${ERRORS} EnvironmentError
  EnvironmentError: IOError OSError`;

const ADDED_IN = {
  "3.0": `
    object: bytes filter map range str zip abc.ABC
    Exception: ${ERRORS} OSError StopAsyncIteration
    OSError= EnvironmentError IOError
    OSError: BlockingIOError ChildProcessError ConnectionError FileExistsError FileNotFoundError InterruptedError
    OSError: IsADirectoryError NotADirectoryError PermissionError ProcessLookupError TimeoutError
    ConnectionError: BrokenPipeError ConnectionAbortedError ConnectionRefusedError ConnectionResetError
    ImportError: ModuleNotFoundError
    RuntimeError: RecursionError
    Warning: ResourceWarning`,
  "3.10": "Warning: EncodingWarning",
  "3.11": "BaseException: BaseExceptionGroup \n BaseExceptionGroup: ExceptionGroup \n Exception: ExceptionGroup",
  "3.12": "object: typing.Generic",
  "3.13": "RuntimeError: PythonFinalizationError",
  "3.15": "object: frozendict sentinel \n ImportError: ImportCycleError",
};

/** A class that comes with Python, and whose bases are known. */
export interface BuiltinClass {
  readonly kind: "builtin";
  /** Such as `"ValueError"`. The two that are not in `builtins` are `"abc.ABC"` and `"typing.Generic"`. */
  readonly name: string;
  readonly bases: readonly BuiltinClass[];
}

export const builtinClasses = oncePerVersion((version: Version): ReadonlyMap<string, BuiltinClass> => {
  const added = Object.entries(ADDED_IN).flatMap(([name, lines]) => (version.isIn(`${name}..`) ? [lines] : []));
  const classes = new Map<string, BuiltinClass & { bases: BuiltinClass[] }>();
  const named = (name: string): BuiltinClass & { bases: BuiltinClass[] } => {
    const found = classes.get(name) ?? { kind: "builtin", name, bases: [] };
    classes.set(name, found);
    return found;
  };
  const table = [EVERYWHERE, ...(version.isPython2 ? [PYTHON_2] : added)].join("\n");
  for (const [, head, sign, names] of table.matchAll(/(\w+)([:=]) (.*\S)/g)) {
    for (const name of names.split(" ")) {
      if (sign === "=") classes.set(name, named(head));
      else named(name).bases.push(named(head));
    }
  }
  return classes;
});
