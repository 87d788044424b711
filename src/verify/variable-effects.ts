import { InstructionCursor } from "../code/decode.js";
import type { CodeObject } from "../marshal/code-object.js";
import { SlotKind } from "../marshal/locals-plus.js";
import type { Effects, Machine } from "./machine.js";
import { ANY_OBJECT, describeKinds, Kind, lentBy, NO_LENDER, OBJECT, plain, type Value } from "./values.js";

const NULL = plain(Kind.NULL);
const CELL = plain(Kind.CELL);

/** Variables that the compiler fills and then trusts. Their names are no identifiers, or are reserved. */
const TRUSTED: ReadonlyMap<string, Value> = new Map([
  [".0", plain(Kind.ITERATOR)],
  ["[outmost-iterable]", plain(Kind.ITERATOR)],
  [".defaults", plain(Kind.TUPLE)],
  [".kwdefaults", plain(Kind.DICT)],
  [".type_params", plain(Kind.TUPLE)],
  ["__conditional_annotations__", plain(Kind.SET)],
]);

function trusted(name: string | undefined): Value | undefined {
  const first = name?.charCodeAt(0);
  return first === 0x2e || first === 0x5b || first === 0x5f ? TRUSTED.get(name as string) : undefined;
}

function loopsAtOnce(code: CodeObject): boolean {
  const cursor = new InstructionCursor(code.code, code.version);
  while (cursor.next() && !cursor.opcode.name.startsWith("GET_")) if (cursor.opcode.name === "FOR_ITER") return true;
  return false;
}

const loops = new WeakMap<CodeObject, boolean>();

/** Whether it is a comprehension that loops over its argument with no `GET_ITER` of its own. */
export function trustsItsArgument(code: CodeObject): boolean {
  if (code.argcount === 0 || trusted(code.localsplusnames[0])?.kinds !== Kind.ITERATOR) return false;
  if (!loops.has(code)) loops.set(code, loopsAtOnce(code));
  return loops.get(code) as boolean;
}

/** What a parameter is taken to hold, if only the compiler can name it. */
export function trustedParameter(code: CodeObject, slot: number): Value | undefined {
  const { argcount, localsplusnames: names } = code;
  // Only where the comprehension trusts its argument is its caller held to an iterator.
  if (slot >= argcount || (names[slot] === ".0" && !trustsItsArgument(code))) return undefined;
  // A generic function with keyword defaults alone gets them in the slot that is named for the others.
  return trusted(argcount === 1 && names[0] === ".defaults" && names[1] === ".kwdefaults" ? names[1] : names[slot]);
}

function load(machine: Machine, slot: number, isChecked: boolean): Value {
  let value = machine.variable(slot);
  if (value.kinds & Kind.NULL) {
    if (!isChecked) {
      machine.fail(
        "unbound-local",
        `${machine.opcode.name} reads ${machine.nameOf(slot)}, which may be unbound; use LOAD_FAST_CHECK`,
      );
    }
    value = value.kinds & Kind.OTHER ? ANY_OBJECT : CELL;
    if (isChecked) machine.setVariable(slot, value);
  }
  return (value === ANY_OBJECT && trustedParameter(machine.code, slot)) || value;
}

const loadFast = (machine: Machine, slot: number): void =>
  machine.push(load(machine, slot, !machine.features.trustsLocals));
const borrow = (machine: Machine, slot: number): void => machine.push(lentBy(load(machine, slot, false), slot));

function overwrite(machine: Machine, slot: number, value: Value): void {
  const { code } = machine;
  if (code.version.hasLocalsPlus && code.localspluskinds[slot] & SlotKind.FREE) {
    machine.fail("operand", `${machine.opcode.name} replaces the cell of the free variable ${machine.nameOf(slot)}`);
  }
  machine.release(slot);
  machine.setVariable(slot, value);
}

function store(machine: Machine, slot: number): void {
  const expected = slot < machine.code.argcount ? trusted(machine.code.localsplusnames[slot]) : undefined;
  // An inlined comprehension puts back what its variable held before, even nothing.
  const value = machine.take(expected?.kinds ?? OBJECT | Kind.NULL);
  if (value.lender !== NO_LENDER)
    machine.unsafeBorrow(value.lender, `${machine.opcode.name} keeps a borrowed reference in ${machine.nameOf(slot)}`);
  overwrite(machine, slot, value);
}

/** Checks that the slot holds a cell, and gives the variable's name. */
function expectCell(machine: Machine): string {
  const { code, arg } = machine;
  if (!code.version.hasLocalsPlus) return code.localsplusnames[code.varnames.length + arg];
  const other = machine.variable(arg).kinds & ~Kind.CELL;
  if (other) {
    const found = `but may find ${describeKinds(other)}; MAKE_CELL or COPY_FREE_VARS must come first`;
    machine.fail("operand", `${machine.opcode.name} needs a cell in ${machine.nameOf(arg)}, ${found}`);
  }
  return code.localsplusnames[arg];
}

export const VARIABLE_EFFECTS: Effects = {
  LOAD_FAST: (m) => loadFast(m, m.arg),
  LOAD_FAST_CHECK: (m) => m.push(load(m, m.arg, true)),
  LOAD_FAST_BORROW: (m) => borrow(m, m.arg),
  STORE_FAST: (m) => store(m, m.arg),
  DELETE_FAST: (m) => overwrite(m, m.arg, NULL),
  LOAD_FAST_AND_CLEAR: (m) => {
    const value = m.variable(m.arg);
    overwrite(m, m.arg, NULL);
    m.push(value);
  },
  LOAD_FAST_LOAD_FAST: (m) => {
    loadFast(m, m.arg >> 4);
    loadFast(m, m.arg & 15);
  },
  LOAD_FAST_BORROW_LOAD_FAST_BORROW: (m) => {
    borrow(m, m.arg >> 4);
    borrow(m, m.arg & 15);
  },
  STORE_FAST_LOAD_FAST: (m) => {
    store(m, m.arg >> 4);
    loadFast(m, m.arg & 15);
  },
  STORE_FAST_STORE_FAST: (m) => {
    store(m, m.arg >> 4);
    store(m, m.arg & 15);
  },

  MAKE_CELL: (m) => m.setVariable(m.arg, CELL),
  COPY_FREE_VARS: (m) => {
    const slots = m.code.localspluskinds.length;
    for (let slot = Math.max(0, slots - m.arg); slot < slots; slot++) m.setVariable(slot, CELL);
  },
  LOAD_CLOSURE: (m) => m.push(m.code.version.hasLocalsPlus ? load(m, m.arg, true) : CELL),
  "LOAD_DEREF LOAD_CLASSDEREF": (m) => m.push(trusted(expectCell(m)) ?? ANY_OBJECT),
  LOAD_FROM_DICT_OR_DEREF: (m) => {
    m.take();
    m.push(trusted(expectCell(m)) ?? ANY_OBJECT);
  },
  STORE_DEREF: (m) => void m.take(trusted(expectCell(m))?.kinds),
  DELETE_DEREF: (m) => void expectCell(m),
  LOAD_NAME: (m) => m.push(m.code.names[m.arg] === "__conditional_annotations__" ? plain(Kind.SET) : ANY_OBJECT),
};
