// What becomes of a code object that other code loads, as far as the instructions next to the load tell. That settles a
// header which only lists names and constants. One with anything to evaluate is left to the decompiler's machine.
import { countBelow } from "../bisect.js";
import { InstructionCursor } from "../code/decode.js";
import { decodeExceptionTable } from "../code/exception-table.js";
import { isClassBody } from "../code/qualified-names.js";
import type { CodeObject } from "../marshal/code-object.js";
import { isTuple, type PyValue } from "../marshal/values.js";
import { oncePerVersion } from "../versions/once.js";
import { opcodeClasses } from "../versions/opcode.js";

/** A header with no annotation or keyword, whose decorators and bases are names and whose defaults are constants. */
export interface PlainHeader {
  readonly decorators: readonly string[];
  readonly bases: readonly string[];
  readonly defaults: readonly PyValue[];
}

/** A function, class body or other code that some code loads. */
export interface Loaded {
  readonly code: CodeObject;
  /** The offset of the instruction that completes the function object, or -1 if there is not just one. */
  readonly made: number;
  readonly plain: PlainHeader | undefined;
  /** The offsets of the first and the last instruction that `plain` was read from. */
  readonly first: number;
  readonly last: number;
  /** It is the value of a type alias, or the bound or default of a type parameter. */
  readonly isLazyValue: boolean;
}

export function revised(load: Loaded, made: number, plain: PlainHeader | undefined): Loaded {
  // A spread would give it another shape.
  return { code: load.code, made, plain, first: load.first, last: load.last, isLazyValue: load.isLazyValue };
}

const Role = {
  NONE: 0,
  IDLE: 1,
  CONSTANT: 2,
  NAME: 3,
  ATTRIBUTE: 4,
  CLASS: 5,
  MAKE: 6,
  CALL: 7,
  STORE: 8,
  TUPLE: 9,
  INTRINSIC: 10,
} as const;
const ROLES: readonly (readonly [RegExp, number])[] = [
  [/^(EXTENDED_ARG|NOP|PRECALL|PUSH_NULL)$/, Role.IDLE],
  [/^LOAD_CONST$/, Role.CONSTANT],
  [/^LOAD_(NAME|GLOBAL)$/, Role.NAME],
  [/^LOAD_ATTR$/, Role.ATTRIBUTE],
  [/^(LOAD_)?BUILD_CLASS$/, Role.CLASS],
  [/^(MAKE_FUNCTION|MAKE_CLOSURE|SET_FUNCTION_ATTRIBUTE)$/, Role.MAKE],
  [/^CALL(_FUNCTION)?$/, Role.CALL],
  [/^STORE_(NAME$|GLOBAL|DEREF|FAST)/, Role.STORE],
  [/^BUILD_TUPLE$/, Role.TUPLE],
  [/^CALL_INTRINSIC_2$/, Role.INTRINSIC],
];
const rolesOf = oncePerVersion((version) => opcodeClasses(version, ROLES));
const jumpsOf = oncePerVersion((version) =>
  Uint8Array.from(version.opcodes, ({ jump, name }) => Number(jump !== null || name === "EXTENDED_ARG")),
);

const DEFAULTS = 1;
const CLOSURE = 8;
const NONE: readonly never[] = [];
const BARE: PlainHeader = { decorators: NONE, bases: NONE, defaults: NONE };

/** Reads the loads of code objects in one code object. */
export class LoadReader {
  private readonly code: CodeObject;
  private readonly roles: Uint8Array;
  private readonly cursor: InstructionCursor;
  /** That of the instruction at the cursor. */
  private role: number = Role.NONE;

  constructor(code: CodeObject) {
    this.code = code;
    this.roles = rolesOf(code.version);
    this.cursor = new InstructionCursor(code.code, code.version);
  }

  /** `child` is loaded at `start`. From `first` up to there, only names and constants are. */
  read(child: CodeObject, first: number, start: number): Loaded {
    const { cursor } = this;
    this.goTo(start);
    this.advance();
    // Its qualified name follows, where the code does not hold that.
    if (!child.version.hasQualname && !child.version.isPython2) this.take(Role.CONSTANT);
    let made = -1;
    let parts = 0;
    for (; this.role === Role.MAKE; this.advance()) {
      made = cursor.offset;
      if (cursor.opcode.hasArg) parts = parts === 0 ? cursor.arg : -1;
    }
    const isLambda = child.name === "<lambda>";
    const isLazyValue = !isLambda && (this.role === Role.TUPLE || this.role === Role.INTRINSIC);
    const isClass = isClassBody(child);
    const bases = isClass ? this.classCall() : NONE;
    let calls = 0;
    while (!isLambda && cursor.arg === (child.version.hasNullSlot ? 0 : 1) && this.take(Role.CALL)) calls++;
    const last = isLambda ? made : cursor.offset;
    let plain: PlainHeader | undefined;
    if (made >= 0 && bases && (isLambda || this.role === Role.STORE)) {
      const isEmpty = !isClass && calls === 0 && (parts === 0 || (parts === CLOSURE && !child.version.isPython2));
      plain = isEmpty ? BARE : this.header(child, first, start, parts, calls, isClass ? bases : undefined);
    }
    return { code: child, made, plain, first, last, isLazyValue };
  }

  /** What is loaded from `first` up to `start` must be just what the function object and the calls take. */
  private header(
    child: CodeObject,
    first: number,
    start: number,
    parts: number,
    calls: number,
    bases?: readonly string[],
  ): PlainHeader | undefined {
    const { cursor, code } = this;
    this.goTo(first);
    const decorators = this.names();
    if (decorators.length !== calls) return undefined;
    if (bases && code.version.isPython2) {
      const listed = this.take(Role.CONSTANT) ? this.tupleOfNames() : undefined;
      return listed && parts === 0 && cursor.start === start
        ? { decorators, bases: listed, defaults: NONE }
        : undefined;
    }
    if (this.take(Role.CLASS) !== (bases !== undefined)) return undefined;
    const constants: PyValue[] = [];
    for (; this.role === Role.CONSTANT && cursor.start < start && cursor.arg < code.consts.length; this.advance())
      constants.push(code.consts[cursor.arg]);
    // 2.7 counts the defaults, and later versions have a flag for a tuple of them.
    if (cursor.start !== start || constants.length !== parts || (parts > DEFAULTS && !code.version.isPython2))
      return undefined;
    const defaults = code.version.isPython2 || parts === 0 ? constants : constants[0];
    return isTuple(defaults) && defaults.length <= child.argcount
      ? { decorators, bases: bases ?? NONE, defaults }
      : undefined;
  }

  /** Reads the rest of the call that builds a class: its name, and its bases. 2.7 has loaded both before the code. */
  private classCall(): readonly string[] | undefined {
    if (this.code.version.isPython2)
      return this.cursor.arg === 0 && this.take(Role.CALL) && this.take(Role.CLASS) ? NONE : undefined;
    if (!this.take(Role.CONSTANT)) return undefined;
    const bases = this.names();
    return this.cursor.arg === 2 + bases.length && this.take(Role.CALL) ? bases : undefined;
  }

  private tupleOfNames(): readonly string[] | undefined {
    const names = this.names();
    const { arg } = this.cursor;
    if (arg === names.length && this.take(Role.TUPLE)) return names;
    const constant = names.length === 0 && this.take(Role.CONSTANT) ? this.code.consts[arg] : null;
    return isTuple(constant) && constant.length === 0 ? NONE : undefined;
  }

  private names(): string[] {
    const { cursor, code } = this;
    const names: string[] = [];
    for (; this.role === Role.NAME || (this.role === Role.ATTRIBUTE && names.length > 0); this.advance()) {
      const index = cursor.arg >>> cursor.opcode.flagBits;
      const isCalled = index << cursor.opcode.flagBits !== cursor.arg;
      if (isCalled || index >= code.names.length) break;
      names.push(this.role === Role.NAME ? code.names[index] : `${names.pop()}.${code.names[index]}`);
    }
    return names;
  }

  private goTo(offset: number): void {
    this.cursor.end = offset;
    this.cursor.isPrefix = false;
    this.advance();
  }

  private advance(): void {
    do this.role = this.cursor.next() ? this.roles[this.cursor.opcode.code] : Role.NONE;
    while (this.role === Role.IDLE);
  }

  private take(role: number): boolean {
    if (this.role !== role) return false;
    this.advance();
    return true;
  }
}

/** Where jumps and exceptions lead, in order. */
function entryPoints(code: CodeObject): number[] {
  const offsets: number[] = [];
  if (code.exceptiontable.length > 0)
    for (const { target } of decodeExceptionTable(code.exceptiontable)) offsets.push(target);
  const jumps = jumpsOf(code.version);
  for (const cursor = new InstructionCursor(code.code, code.version); cursor.nextOf(jumps); )
    if (!cursor.isPrefix) offsets.push(cursor.target);
  return offsets.sort((a, b) => a - b);
}

/** A jump into a header brings other values, as in `class C(A if new else B)`, so such a header is not plain. */
export function withoutJumpedInto(code: CodeObject, loads: Loaded[]): Loaded[] {
  let entries: number[] | undefined;
  for (let at = 0; at < loads.length; at++) {
    const load = loads[at];
    if (!load.plain || load.plain === BARE) continue;
    entries ??= entryPoints(code);
    if (entries.length === 0) break;
    if (entries[countBelow(entries, load.first + 1)] <= load.last) loads[at] = revised(load, load.made, undefined);
  }
  return loads;
}
