// What one look at each instruction tells, with no decompiling: the names, imports, strings and code that code uses.
import { InstructionCursor } from "../code/decode.js";
import { isClassBody } from "../code/qualified-names.js";
import { constantOf } from "../ir/constants.js";
import { ArgFlag, type Instruction } from "../ir/instruction.js";
import { CodeObject } from "../marshal/code-object.js";
import { isTuple, type PyCollection, type PyValue } from "../marshal/values.js";
import { oncePerVersion } from "../versions/once.js";
import { opcodeClasses } from "../versions/opcode.js";
import { type Loaded, LoadReader, withoutJumpedInto } from "./loads.js";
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

/** An import, before its line is looked up, which takes the whole table of positions. */
export interface ImportSite extends Omit<Import, "line"> {
  readonly offset: number;
}

export interface Scan {
  /** The names that it looks for among the globals, or in a module or class first among its own. */
  readonly reads: readonly string[];
  /** Those that it binds or deletes after a `global` statement. */
  readonly writes: readonly string[];
  /** Those that a module or class binds. */
  readonly stores: readonly string[];
  readonly imports: readonly ImportSite[];
  readonly loads: readonly Loaded[];
  /** The first constant that it stores as `__doc__`. */
  readonly storedDoc: PyValue | undefined;
}

const Role = { NONE: 0, READ: 1, WRITE: 2, STORE: 3, IMPORT: 4, CONSTANT: 5, PREFIX: 6, OPERAND: 7 } as const;
const ROLES: readonly (readonly [RegExp, number])[] = [
  [/^LOAD_(GLOBAL|NAME|FROM_DICT_OR_GLOBALS)$/, Role.READ],
  [/^(STORE|DELETE)_GLOBAL$/, Role.WRITE],
  [/^STORE_NAME$/, Role.STORE],
  [/^IMPORT_NAME$/, Role.IMPORT],
  [/^LOAD_(CONST|SMALL_INT|COMMON_CONSTANT)$/, Role.CONSTANT],
  [/^EXTENDED_ARG$/, Role.PREFIX],
  [/^(LOAD_BUILD_CLASS|PUSH_NULL|LOAD_ATTR|BUILD_TUPLE)$/, Role.OPERAND],
];
const rolesOf = oncePerVersion((version) => opcodeClasses(version, ROLES));
/** For a leaf: a function that defines and imports nothing, as most do. Its constants tell nothing here. */
const leafRolesOf = oncePerVersion((version) =>
  rolesOf(version).map((role) => (role === Role.CONSTANT || role === Role.OPERAND ? Role.NONE : role)),
);

const NONE: readonly never[] = [];

/** The constant that the instruction at an offset loads, where that is not -1. */
function constantAt(code: CodeObject, start: number): PyValue | undefined {
  if (start < 0) return undefined;
  const cursor = new InstructionCursor(code.code, code.version);
  cursor.end = start;
  while (cursor.next() && cursor.isPrefix);
  const { opcode, arg } = cursor;
  if (opcode.argKind === "const") return code.consts[arg];
  const instruction = { op: opcode.name, arg: opcode.argKind === "choice" ? opcode.choices[arg] : arg };
  return constantOf(instruction as Instruction, code.version) as PyValue | undefined;
}

function importAt(code: CodeObject, cursor: InstructionCursor, level: unknown, members: unknown): ImportSite {
  const { opcode, arg, offset } = cursor;
  return {
    module: code.names[arg >> opcode.flagBits] ?? "?",
    // 2.7 writes -1 where an import is relative first and then absolute.
    level: typeof level === "bigint" ? Math.min(Math.max(Number(level), 0), 1000) : 0,
    names: isTuple(members) ? members.map((name) => asText(name, code.version) ?? "?") : null,
    isLazy: opcode.flagBits > 0 && (arg & ArgFlag.LAZY) !== 0,
    offset,
  };
}

/**
 * For each name, the numbers of the last scans that met a read and a store of it. Sets would take most of the time.
 */
let lastMet = new Float64Array(0);
let scanCount = 0;

/** Code that `isLeaf` is scanned again if it turns out not to be one. */
export function scan(code: CodeObject, isLeaf = code.children.length === 0): Scan {
  const { version, names, consts } = code;
  const reads: string[] = [];
  let writes: Set<string> | undefined;
  let stores: string[] | undefined;
  let imports: ImportSite[] | undefined;
  let loads: Loaded[] | undefined;
  let storedDoc: PyValue | undefined;
  if (lastMet.length < 2 * names.length) lastMet = new Float64Array(4 * names.length);
  scanCount++;
  const roles = isLeaf ? leafRolesOf(version) : rolesOf(version);
  const cursor = new InstructionCursor(code.code, version);
  // Where the last two loads of constants start, if they follow each other, and where they end.
  let last = -1;
  let beforeLast = -1;
  let lastEnd = -1;
  // The same for the last run of loads of names and constants.
  let runStart = -1;
  let runEnd = -1;
  let reader: LoadReader | undefined;
  while (cursor.nextOf(roles)) {
    const { opcode, arg, start } = cursor;
    const role = roles[opcode.code];
    if (role === Role.PREFIX) continue;
    if (isLeaf && (role === Role.IMPORT || role === Role.STORE)) return scan(code, false);
    if (start !== lastEnd) last = beforeLast = -1;
    if (start !== runEnd) runStart = start;
    if (role === Role.CONSTANT || role === Role.READ || role === Role.OPERAND) runEnd = cursor.end;
    if (role === Role.CONSTANT) {
      const value = opcode.argKind === "const" ? consts[arg] : undefined;
      if (value instanceof CodeObject) {
        reader ??= new LoadReader(code);
        loads ??= [];
        loads.push(reader.read(value, runStart, start));
        runEnd = -1;
      }
      beforeLast = last;
      last = start;
      lastEnd = cursor.end;
      continue;
    }
    const index = arg >>> opcode.flagBits;
    if (role === Role.IMPORT) {
      imports ??= [];
      imports.push(importAt(code, cursor, constantAt(code, beforeLast), constantAt(code, last)));
    } else if (index < names.length) {
      if (role === Role.READ && lastMet[2 * index] !== scanCount) {
        lastMet[2 * index] = scanCount;
        reads.push(names[index]);
      } else if (role === Role.WRITE) writes = (writes ?? new Set<string>()).add(names[index]);
      else if (role === Role.STORE) {
        stores ??= [];
        if (lastMet[2 * index + 1] !== scanCount) stores.push(names[index]);
        lastMet[2 * index + 1] = scanCount;
        if (stores.length <= 5 && names[index] === "__doc__") storedDoc ??= constantAt(code, last);
      }
    }
  }
  return {
    reads,
    writes: writes ? [...writes] : NONE,
    stores: stores ?? NONE,
    imports: imports ?? NONE,
    loads: loads ? withoutJumpedInto(code, loads) : NONE,
    storedDoc,
  };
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
