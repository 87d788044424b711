// What one look at each instruction tells, with no decompiling: the names, imports, strings and code that code uses.
import { InstructionCursor } from "../code/decode.js";
import { lineAt } from "../code/lines.js";
import { isClassBody } from "../code/qualified-names.js";
import { constantOfRaw } from "../ir/constants.js";
import { ArgFlag } from "../ir/instruction.js";
import { CodeObject } from "../marshal/code-object.js";
import { isTuple, type PyCollection, type PyValue } from "../marshal/values.js";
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

const MOST_DOTS = 1000;

/** The dots that an operand of `IMPORT_NAME` stands for. 2.7 writes -1 where an import is relative first and then absolute. */
export const importLevel = (operand: unknown): number =>
  typeof operand === "bigint" ? Math.min(Math.max(Number(operand), 0), MOST_DOTS) : 0;

/** What the code of a scope uses, together with its auxiliary code. */
export interface Scan {
  /** The names that it looks for among the globals, or in a module or class first among its own. */
  readonly reads: Set<string>;
  /** Those that it binds or deletes after a `global` statement. */
  readonly writes: Set<string>;
  /** Those that a module or class binds. */
  readonly stores: Set<string>;
  readonly imports: Import[];
  /** Its classes, functions and lambdas. */
  readonly definitions: Set<CodeObject>;
  /** Its own code, then its comprehensions and what the compiler makes for its types. */
  readonly parts: Set<CodeObject>;
  /** The first constant that it stores as `__doc__`. */
  storedDoc: PyValue | undefined;
}

function readImport(code: CodeObject, cursor: InstructionCursor, level: unknown, members: unknown): Import {
  const { opcode, arg, offset } = cursor;
  return {
    module: code.names[arg >> opcode.flagBits] ?? "?",
    level: importLevel(level),
    names: isTuple(members) ? members.map((name) => asText(name, code.version) ?? "?") : null,
    isLazy: opcode.flagBits > 0 && (arg & ArgFlag.LAZY) !== 0,
    line: lineAt(code, offset),
  };
}

/** Whether `child`, which `code` has loaded at `offset`, belongs to the scope around it. */
function isAuxiliary({ name, varnames }: CodeObject, code: CodeObject, offset: number): boolean {
  if (name === "__annotate__" && /^\.?format$/.test(varnames[0])) return true;
  if (name.startsWith("<")) return /^<(listcomp|setcomp|dictcomp|genexpr|generic parameters of .*)>$/s.test(name);
  // The value of a type alias, or the bound or default of a type parameter, is a function that is never stored.
  const cursor = new InstructionCursor(code.code, code.version);
  cursor.end = offset;
  while (cursor.next() && /^(EXTENDED_ARG|NOP|MAKE_FUNCTION|SET_FUNCTION_ATTRIBUTE)$/.test(cursor.opcode.name));
  return /^(BUILD_TUPLE|CALL_INTRINSIC_2)$/.test(cursor.opcode.name);
}

function scanPart(code: CodeObject, found: Scan): void {
  // The constants that the two instructions before this one loaded.
  let last: PyValue | undefined;
  let beforeLast: PyValue | undefined;
  for (const cursor = new InstructionCursor(code.code, code.version); cursor.next(); ) {
    if (cursor.isPrefix) continue;
    const { opcode, arg } = cursor;
    const name = opcode.argKind === "name" ? code.names[arg >>> opcode.flagBits] : undefined;
    if (opcode.name === "IMPORT_NAME") found.imports.push(readImport(code, cursor, beforeLast, last));
    else if (name !== undefined) {
      if (/^LOAD_(GLOBAL|NAME|FROM_DICT_OR_GLOBALS)$/.test(opcode.name)) found.reads.add(name);
      else if (/^(STORE|DELETE)_GLOBAL$/.test(opcode.name)) found.writes.add(name);
      else if (opcode.name === "STORE_NAME") found.stores.add(name);
      if (opcode.name === "STORE_NAME" && name === "__doc__" && found.stores.size <= 5) found.storedDoc ??= last;
    }
    [beforeLast, last] = [last, constantOfRaw(opcode, cursor.arg, code)];
    if (last instanceof CodeObject) (isAuxiliary(last, code, cursor.end) ? found.parts : found.definitions).add(last);
  }
}

export function scan(code: CodeObject): Scan {
  const found: Scan = {
    reads: new Set(),
    writes: new Set(),
    stores: new Set(),
    imports: [],
    definitions: new Set(),
    parts: new Set([code]),
    storedDoc: undefined,
  };
  for (const part of found.parts) scanPart(part, found);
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
    // Containers can share their parts. To note numbers and strings too would triple the time for a large table.
    if (typeof value === "object" && seen.size === seen.add(value).size) continue;
    const items = isTuple(value) ? value : tagOf(value) === "frozenset" ? (value as PyCollection).items : [];
    for (let at = items.length - 1; at >= 0; at--) pending.push(items[at]);
    const text = asText(value, version);
    if (text !== undefined && !classNames.has(text)) into.add(text);
  }
}
