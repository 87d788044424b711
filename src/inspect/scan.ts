// What one look at each instruction tells, with no decompiling: the names, imports, strings and code that code uses.
import { InstructionCursor } from "../code/decode.js";
import { lineAt } from "../code/lines.js";
import { isClassBody } from "../code/qualified-names.js";
import { constantOf } from "../ir/constants.js";
import { ArgFlag, type Instruction } from "../ir/instruction.js";
import { CodeObject } from "../marshal/code-object.js";
import { isTuple, type PyCollection, type PyValue } from "../marshal/values.js";
import { oncePerVersion } from "../versions/once.js";
import type { Opcode } from "../versions/opcode.js";
import { asText, tagOf } from "./values.js";

/** One module that an `import` statement names. */
export interface Import {
  /** Without the dots of a relative import, so it is empty in `from . import x`. */
  readonly module: string;
  /** The number of those dots. */
  readonly level: number;
  /** What follows `import` in a `from` statement, and otherwise `null`. */
  readonly names: readonly string[] | null;
  readonly isLazy: boolean;
  readonly line: number | null;
}

/** A function, class body or other code that some code loads. */
interface Loaded {
  readonly code: CodeObject;
  /** It becomes a function with no default, annotation or decorator, which leaves nothing to decompile. */
  readonly isBare: boolean;
  /** It is the value of a type alias, or the bound or default of a type parameter. */
  readonly isLazyValue: boolean;
}

export interface Scan {
  /** The names that it looks for among the globals, or in a module or class first among its own. */
  readonly reads: Set<string>;
  /** Those that it binds or deletes after a `global` statement. */
  readonly writes: Set<string>;
  /** Those that a module or class binds. */
  readonly stores: Set<string>;
  readonly imports: Import[];
  readonly loads: Loaded[];
  /** The first constant that it stores as `__doc__`. */
  storedDoc: PyValue | undefined;
}

const Role = { NONE: 0, READ: 1, WRITE: 2, STORE: 3, IMPORT: 4, CONSTANT: 5, PREFIX: 6 } as const;
const ROLES: readonly (readonly [RegExp, number])[] = [
  [/^LOAD_(GLOBAL|NAME|FROM_DICT_OR_GLOBALS)$/, Role.READ],
  [/^(STORE|DELETE)_GLOBAL$/, Role.WRITE],
  [/^STORE_NAME$/, Role.STORE],
  [/^IMPORT_NAME$/, Role.IMPORT],
  [/^LOAD_(CONST|SMALL_INT|COMMON_CONSTANT)$/, Role.CONSTANT],
  [/^EXTENDED_ARG$/, Role.PREFIX],
];
const rolesOf = oncePerVersion(({ opcodes }) =>
  Uint8Array.from(opcodes, ({ name }) => ROLES.find(([pattern]) => pattern.test(name))?.[1] ?? Role.NONE),
);

const CLOSURE = 8;

function constantAt(code: CodeObject, opcode: Opcode, arg: number): PyValue | undefined {
  if (opcode.argKind === "const") return code.consts[arg];
  const instruction = { op: opcode.name, arg: opcode.argKind === "choice" ? opcode.choices[arg] : arg };
  return constantOf(instruction as Instruction, code.version) as PyValue | undefined;
}

/** Looks at what follows the load of `child`, from offset `from` on. */
function loaded(code: CodeObject, child: CodeObject, from: number): Loaded {
  const cursor = new InstructionCursor(code.code, code.version);
  cursor.end = from;
  let [isMade, hasParts] = [false, false];
  while (cursor.next()) {
    const { name } = cursor.opcode;
    if (cursor.isPrefix || name === "NOP" || (name === "LOAD_CONST" && !isMade)) continue;
    if (!/^(MAKE_FUNCTION|MAKE_CLOSURE|SET_FUNCTION_ATTRIBUTE)$/.test(name)) break;
    isMade = true;
    hasParts ||= cursor.opcode.hasArg && (code.version.isPython2 ? cursor.arg : cursor.arg & ~CLOSURE) !== 0;
  }
  const { name } = cursor.opcode;
  const isLambda = child.name === "<lambda>";
  return {
    code: child,
    isBare: isMade && !hasParts && (isLambda || /^STORE_(NAME|GLOBAL|DEREF|FAST)/.test(name)),
    isLazyValue: !isLambda && /^(BUILD_TUPLE|CALL_INTRINSIC_2)$/.test(name),
  };
}

function importAt(code: CodeObject, cursor: InstructionCursor, level: unknown, members: unknown): Import {
  const { opcode, arg, offset } = cursor;
  return {
    module: code.names[arg >> opcode.flagBits] ?? "?",
    // 2.7 writes -1 where an import is relative first and then absolute.
    level: typeof level === "bigint" ? Math.min(Math.max(Number(level), 0), 1000) : 0,
    names: isTuple(members) ? members.map((name) => asText(name, code.version) ?? "?") : null,
    isLazy: opcode.flagBits > 0 && (arg & ArgFlag.LAZY) !== 0,
    get line(): number | null {
      return lineAt(code, offset);
    },
  };
}

export function scan(code: CodeObject): Scan {
  const { version, names } = code;
  const found: Scan = {
    reads: new Set(),
    writes: new Set(),
    stores: new Set(),
    imports: [],
    loads: [],
    storedDoc: undefined,
  };
  const roles = rolesOf(version);
  const cursor = new InstructionCursor(code.code, version);
  // The constants that the two instructions before this one loaded.
  let last: PyValue | undefined;
  let beforeLast: PyValue | undefined;
  while (cursor.next()) {
    const { opcode, arg } = cursor;
    const role = roles[opcode.code];
    if (role === Role.PREFIX) continue;
    if (role === Role.CONSTANT) {
      beforeLast = last;
      last = constantAt(code, opcode, arg);
      if (last instanceof CodeObject) found.loads.push(loaded(code, last, cursor.end));
      continue;
    }
    const name = role === Role.NONE ? undefined : names[arg >> opcode.flagBits];
    if (role === Role.IMPORT) found.imports.push(importAt(code, cursor, beforeLast, last));
    else if (name !== undefined) {
      (role === Role.READ ? found.reads : role === Role.WRITE ? found.writes : found.stores).add(name);
      if (role === Role.STORE && name === "__doc__" && found.stores.size <= 5) found.storedDoc ??= last;
    }
    last = undefined;
  }
  return found;
}

/** These take a constant that holds names, and no text of the program's. */
const TAKES_NAMES = /^(MAKE_FUNCTION|IMPORT_NAME|CALL_FUNCTION_KW|CALL_KW)$/;
const COMPILER_ATTRIBUTE = /^__(doc|qualname|static_attributes)__$/;

/** The strings that instructions load, also inside tuples and sets. */
export function stringsIn(code: CodeObject, into: Set<string>): void {
  const { version, consts, names } = code;
  const classNames = new Set(code.children.filter(isClassBody).map(({ name }) => name));
  const pending: PyValue[] = [];
  const cursor = new InstructionCursor(code.code, version);
  let last: PyValue | undefined;
  while (cursor.next()) {
    const { opcode, arg } = cursor;
    if (cursor.isPrefix) continue;
    const isName =
      TAKES_NAMES.test(opcode.name) || (opcode.name === "STORE_NAME" && COMPILER_ATTRIBUTE.test(names[arg]));
    if (last !== undefined && !isName) pending.push(last);
    last = opcode.argKind === "const" && opcode.name !== "KW_NAMES" ? consts[arg] : undefined;
  }
  if (last !== undefined) pending.push(last);
  const seen = new Set<PyValue>();
  pending.reverse();
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    if (seen.has(value)) continue;
    seen.add(value);
    const items = isTuple(value) ? value : tagOf(value) === "frozenset" ? (value as PyCollection).items : [];
    for (let at = items.length - 1; at >= 0; at--) pending.push(items[at]);
    const text = asText(value, version);
    if (text !== undefined && !classNames.has(text)) into.add(text);
  }
}
