import { oncePerVersion } from "../versions/once.js";
import { CALL_EFFECTS } from "./call-effects.js";
import { EXCEPTION_EFFECTS, prepareReraise } from "./exception-effects.js";
import type { Effect, Effects, Machine } from "./machine.js";
import { ANY_OBJECT, Kind, lentBy, makeValue, OBJECT, plain, SAVED, type Value, valueOfConstant } from "./values.js";
import { VARIABLE_EFFECTS } from "./variable-effects.js";

const { BOOL, DICT, INDEX, ITERABLE, ITERATOR, LIST, NULL, SET, STRING, TUPLE } = Kind;
const [NULL_VALUE, OBJECT_OR_NULL] = [plain(NULL), plain(Kind.OTHER | NULL)];
const ALIAS_PARTS = [STRING, TUPLE | Kind.NONE, Kind.FUNCTION];

/** Takes and looks at objects as the opcode's stack use says, and pushes values like `result`. */
function ordinary(result: Value = ANY_OBJECT): Effect {
  return (machine) => {
    const { pops, pushes, needs } = machine.opcode.stackUse(machine.arg, false);
    for (let depth = 1; depth <= needs; depth++) machine.expect(depth, OBJECT);
    machine.drop(pops);
    for (let pushed = 0; pushed < pushes; pushed++) machine.push(result);
  };
}

const giving = (kinds: number): Effect => ordinary(plain(kinds));

/** `operands` are the kinds of the top slots, lowest first. */
function typed(operands: readonly number[], result: number = Kind.OTHER): Effect {
  const rest = giving(result);
  return (machine) => {
    for (const [index, kinds] of operands.entries()) machine.expect(operands.length - index, kinds);
    rest(machine);
  };
}

/** Adds to the container that the argument points at. */
function filling(container: number): Effect {
  return (machine) => {
    // A container that is popped comes from a hidden variable, whose kind is not tracked.
    if (!machine.opcode.hasArg) return anyResult(machine);
    const depth = container === DICT && machine.features.mergesIntoTop ? machine.arg || 1 : machine.arg;
    machine.takeObjects(machine.opcode.stackUse(machine.arg, false).pops);
    machine.expectLoose(depth, Kind.REASON);
    return void machine.expect(depth, container);
  };
}

function rearrange(machine: Machine, change: (top: Value[]) => Value[]): void {
  const { needs } = machine.opcode.stackUse(machine.arg, false);
  const top = machine.stack.slice(-needs);
  // ROT_FOUR puts a value to return under the saved state; a static rule checks that POP_EXCEPT comes next.
  const sinksBelowSaved = machine.opcode.name === "ROT_FOUR" && top.slice(0, 3).every(({ kinds }) => kinds & SAVED);
  machine.expectLoose(sinksBelowSaved ? 1 : needs);
  machine.drop(needs);
  for (const value of change(top)) machine.push(value);
}

function pushMethod(machine: Machine, owner: Value): void {
  const { nullFollowsCallable } = machine.code.version;
  machine.push(nullFollowsCallable ? ANY_OBJECT : OBJECT_OR_NULL);
  machine.push(lentBy(nullFollowsCallable ? OBJECT_OR_NULL : ANY_OBJECT, owner.lender));
}

function expectTuple(machine: Machine, depth: number, what: string, fits: (tuple: Value) => boolean): void {
  const value = machine.expect(depth, TUPLE);
  if (value.kinds === TUPLE && !fits(value)) machine.wrongOperand(depth, what, "another tuple");
}

function expectIterator(machine: Machine): void {
  if (machine.code.version.iteratorSlots === 1) return void machine.expect(1, ITERATOR);
  // Without an index it must be an iterator, even where only one path brings none.
  const { kinds } = machine.expect(1, INDEX | NULL);
  if (kinds & NULL) machine.expect(2, ITERATOR);
  if (kinds & INDEX) machine.expect(2, ITERABLE);
}

/** Checks the receiver of `yield from` or `await`, under `above` other slots. */
function expectReceiver(machine: Machine, above: number): void {
  const { iteratorSlots } = machine.code.version;
  const isIndexed = iteratorSlots === 2 && machine.expect(above + 1, INDEX | NULL).kinds !== NULL;
  machine.expect(above + iteratorSlots, isIndexed ? ITERABLE : OBJECT);
}

const takeCondition = (machine: Machine): void => void machine.take(machine.features.trustsBools ? BOOL : OBJECT);
const anyResult = ordinary();
const fillDict = filling(DICT);

const INTRINSICS: Effects = {
  INTRINSIC_STOPITERATION_ERROR: typed([Kind.EXCEPTION], Kind.EXCEPTION),
  INTRINSIC_LIST_TO_TUPLE: typed([LIST], TUPLE),
  INTRINSIC_TYPEVAR: typed([STRING]),
  INTRINSIC_PARAMSPEC: typed([STRING]),
  INTRINSIC_TYPEVARTUPLE: typed([STRING]),
  INTRINSIC_SUBSCRIPT_GENERIC: typed([TUPLE]),
  INTRINSIC_TYPEALIAS: (m) => {
    expectTuple(m, 1, "a tuple of a name, type parameters and a function", ({ definesAlias }) => definesAlias);
    anyResult(m);
  },
  INTRINSIC_PREP_RERAISE_STAR: prepareReraise,
  INTRINSIC_TYPEVAR_WITH_BOUND: typed([STRING, OBJECT]),
  INTRINSIC_TYPEVAR_WITH_CONSTRAINTS: typed([STRING, OBJECT]),
  INTRINSIC_SET_FUNCTION_TYPE_PARAMS: typed([Kind.FUNCTION, TUPLE]),
};

const COMMON_CONSTANT_KINDS: Readonly<Record<string, number>> = {
  None: Kind.NONE,
  True: BOOL,
  False: BOOL,
  "''": STRING,
};

const GENERAL_EFFECTS: Effects = {
  LOAD_CONST: (m) => m.push(valueOfConstant(m.code.consts[m.arg], m.code.version.features.strIsBytes)),
  LOAD_COMMON_CONSTANT: (m) => m.push(plain(COMMON_CONSTANT_KINDS[m.opcode.choices[m.arg]] ?? Kind.OTHER)),
  PUSH_NULL: (m) => m.push(NULL_VALUE),
  LOAD_GLOBAL: (m) => {
    const { hasNullSlot, nullFollowsCallable } = m.code.version;
    const withNull = hasNullSlot && m.arg & 1;
    if (withNull && !nullFollowsCallable) m.push(NULL_VALUE);
    m.push(ANY_OBJECT);
    if (withNull && nullFollowsCallable) m.push(NULL_VALUE);
  },
  "LOAD_METHOD LOOKUP_METHOD": (m) => pushMethod(m, m.take()),
  LOAD_SPECIAL: (m) => {
    m.take();
    pushMethod(m, ANY_OBJECT);
  },
  "LOAD_ATTR LOAD_SUPER_ATTR": (m) => {
    const { pops, pushes } = m.opcode.stackUse(m.arg, false);
    const owner = m.peek(1);
    m.takeObjects(pops);
    if (pushes === 2) pushMethod(m, owner);
    else m.push(ANY_OBJECT);
  },

  POP_TOP: (m) => void m.take(OBJECT | Kind.UNCLOSED | Kind.TAGGED_LASTI | (m.features.popsNull ? NULL | INDEX : 0)),
  "ROT_TWO ROT_THREE ROT_FOUR ROT_N": (m) => rearrange(m, (top) => [top[top.length - 1], ...top.slice(0, -1)]),
  "DUP_TOP_TWO DUP_TOPX": (m) => rearrange(m, (top) => [...top, ...top]),
  SWAP: (m) => rearrange(m, (top) => top.with(0, top[top.length - 1]).with(-1, top[0])),
  DUP_TOP: (m) => m.push(m.expect(1, OBJECT)),
  COPY: (m) => m.push(m.expect(m.arg, OBJECT | Kind.TAGGED_LASTI)),

  "TO_BOOL IS_OP CONTAINS_OP CHECK_EXC_MATCH MATCH_MAPPING MATCH_SEQUENCE": giving(BOOL),
  // The compiler itself branches on comparisons of ints without asking for a bool.
  COMPARE_OP: giving(BOOL),
  "POP_JUMP_IF_TRUE POP_JUMP_IF_FALSE": takeCondition,
  UNARY_NOT: (m) => {
    takeCondition(m);
    m.push(plain(BOOL));
  },

  BUILD_TUPLE: (m) => {
    let items = 0;
    for (let depth = 1; depth <= m.arg; depth++) items |= m.peek(depth).kinds;
    const definesAlias = m.arg === 3 && ALIAS_PARTS.every((kinds, at) => !(m.peek(3 - at).kinds & ~kinds));
    m.takeObjects(m.arg);
    const tuple = makeValue(TUPLE, m.arg, items);
    m.push(definesAlias ? { ...tuple, definesAlias } : tuple);
  },
  "BUILD_TUPLE_UNPACK BUILD_TUPLE_UNPACK_WITH_CALL": giving(TUPLE),
  LIST_TO_TUPLE: typed([LIST], TUPLE),
  "BUILD_LIST BUILD_LIST_UNPACK": giving(LIST),
  BUILD_LIST_FROM_ARG: (m) => {
    const iterable = m.take();
    m.push(plain(LIST));
    m.push(iterable);
  },
  "BUILD_SET BUILD_SET_UNPACK": giving(SET),
  "BUILD_MAP BUILD_MAP_UNPACK BUILD_MAP_UNPACK_WITH_CALL": giving(DICT),
  BUILD_CONST_KEY_MAP: (m) => {
    expectTuple(m, 1, `a tuple of ${m.arg} keys`, ({ length }) => length === m.arg);
    m.takeObjects(m.arg + 1);
    m.push(plain(DICT));
  },
  "BUILD_STRING FORMAT_VALUE FORMAT_SIMPLE FORMAT_WITH_SPEC CONVERT_VALUE": giving(STRING),
  BUILD_INTERPOLATION: (m) => {
    if (m.arg & 1) m.take(STRING);
    m.take(STRING);
    m.take();
    m.push(plain(Kind.INTERPOLATION));
  },
  BUILD_TEMPLATE: (m) => {
    expectTuple(m, 1, "a tuple of interpolations", ({ items }) => !(items & ~Kind.INTERPOLATION));
    const { length } = m.peek(1);
    expectTuple(
      m,
      2,
      "a tuple of one more string",
      (strings) => strings.items === STRING && strings.length === length + 1,
    );
    anyResult(m);
  },
  "LIST_APPEND LIST_EXTEND": filling(LIST),
  "SET_ADD SET_UPDATE": filling(SET),
  "MAP_ADD DICT_UPDATE": fillDict,
  DICT_MERGE: (m) => {
    m.expect(m.opcode.stackUse(m.arg, false).needs, OBJECT);
    fillDict(m);
  },
  STORE_MAP: typed([DICT, OBJECT, OBJECT]),
  "MATCH_KEYS MATCH_CLASS COPY_DICT_WITHOUT_KEYS": typed([TUPLE]),
  "CALL_INTRINSIC_1 CALL_INTRINSIC_2": (m) => (INTRINSICS[m.opcode.choices[m.arg]] ?? anyResult)(m),

  GET_ITER: (m) => {
    const { lender } = m.take();
    if (m.code.version.iteratorSlots === 1) return m.push(plain(ITERATOR));
    m.push(lentBy(plain(ITERABLE), lender));
    return m.push(plain(INDEX));
  },
  "GET_AWAITABLE GET_YIELD_FROM_ITER GET_ANEXT": giving(Kind.DELEGATE),
  GET_AITER: (m) => giving(m.features.awaitsAsyncIterator ? Kind.DELEGATE : Kind.OTHER)(m),
  YIELD_FROM: typed([Kind.DELEGATE | ITERATOR, OBJECT]),
  FOR_ITER: (m) => {
    expectIterator(m);
    m.push(ANY_OBJECT);
  },
  POP_ITER: (m) => {
    expectReceiver(m, 0);
    m.drop(m.code.version.iteratorSlots);
  },
  "SEND END_SEND": (m) => {
    expectReceiver(m, 1);
    m.take();
    m.drop(m.opcode.stackUse(m.arg, false).pops - 1);
    m.push(ANY_OBJECT);
  },
};

/** What each opcode does to a `Machine`, by opcode number. */
export const effectsOf = oncePerVersion((version): readonly Effect[] => {
  const all = Object.entries({ ...GENERAL_EFFECTS, ...VARIABLE_EFFECTS, ...CALL_EFFECTS, ...EXCEPTION_EFFECTS });
  const byName = new Map(all.flatMap(([names, step]) => names.split(" ").map((name) => [name, step] as const)));
  return version.opcodes.map(({ name, argKind }) => {
    // Up to 1.2 a local is a number, which the interpreter checks.
    const isPlain = name.endsWith("_FAST") && argKind === "number";
    return (isPlain ? undefined : byName.get(name)) ?? anyResult;
  });
});
