import type { CodeObject } from "../marshal/code-object.js";
import { CodeFlag } from "../versions/flags.js";
import type { Effects, Machine } from "./machine.js";
import { ANY_OBJECT, describeKinds, Kind, makeValue, OBJECT, plain, type Value } from "./values.js";
import { trustedParameter, trustsItsArgument } from "./variable-effects.js";

const Attribute = { DEFAULTS: 1, KEYWORD_DEFAULTS: 2, ANNOTATIONS: 4, CLOSURE: 8 } as const;
const ITERATOR = plain(Kind.ITERATOR);

/** The scope of a function's type parameters passes its arguments on as that function's defaults, unchecked. */
function expectDefaults(machine: Machine, depth: number, code: CodeObject): void {
  let slot = 0;
  for (let above = depth - 1; above > 0; above--) {
    if (machine.peek(above).kinds !== Kind.NULL) machine.expect(above, trustedParameter(code, slot++)?.kinds ?? OBJECT);
  }
}

/** Pops the callable at `depth` and all above it, and pushes the result. */
function finishCall(machine: Machine, depth: number, popped: number): void {
  const { code } = machine.peek(depth);
  if (code && machine.peek(depth).kinds === Kind.FUNCTION && trustsItsArgument(code)) {
    for (let above = 1; above < depth; above++) machine.expect(above, Kind.ITERATOR | Kind.NULL);
  }
  if (code?.argcount && code.localsplusnames[0] === ".defaults") expectDefaults(machine, depth, code);
  const isGenerator =
    code !== undefined && machine.peek(depth).kinds === Kind.FUNCTION && code.flags & CodeFlag.GENERATOR;
  machine.drop(popped);
  machine.push(isGenerator ? ITERATOR : ANY_OBJECT);
}

const nullAdvice = (follows: boolean): string => `the NULL goes ${follows ? "after" : "before"} the callable`;

/** A call with `count` values above the callable and its slot for `self` or NULL. */
function callWithSlot(machine: Machine, count: number): void {
  const { name } = machine.opcode;
  const { nullFollowsCallable } = machine.code.version;
  const [lower, upper] = [machine.peek(count + 2), machine.peek(count + 1)];
  const [callable, slot] = nullFollowsCallable ? [lower, upper] : [upper, lower];
  if (callable.kinds & Kind.NULL)
    machine.fail("null-slot", `${name} may find NULL in the callable's place: ${nullAdvice(nullFollowsCallable)}`);
  // Nobody calls a loop's iterator: the call has reached one slot too far.
  else if (lower.kinds === Kind.ITERATOR || lower.kinds === Kind.INDEX)
    machine.fail("null-slot", `${name} lacks its NULL slot: ${nullAdvice(nullFollowsCallable)}`);
  else {
    machine.expect(callable === lower ? count + 2 : count + 1, OBJECT);
    machine.expect(callable === lower ? count + 1 : count + 2, OBJECT | Kind.NULL);
  }
  finishCall(machine, nullFollowsCallable || slot.kinds !== Kind.NULL ? count + 2 : count + 1, count + 2);
}

function expectObjects(machine: Machine, count: number): void {
  for (let depth = 1; depth <= count; depth++) machine.expect(depth, OBJECT);
}

function plainCall(machine: Machine): void {
  const { pops } = machine.opcode.stackUse(machine.arg, false);
  expectObjects(machine, pops);
  finishCall(machine, pops, pops);
}

export function isNameTuple({ kinds, length, items }: Value, most: number): boolean {
  return kinds === Kind.TUPLE && length > 0 && length <= most && items === Kind.STRING;
}

function expectKeywordNames(machine: Machine): void {
  if (isNameTuple(machine.peek(1), machine.arg)) return;
  const found = machine.peek(1).kinds === Kind.TUPLE ? "another tuple" : describeKinds(machine.peek(1).kinds);
  machine.wrongOperand(1, `a tuple of 1 to ${machine.arg} keyword names`, found);
}

function takeCode(machine: Machine): CodeObject | undefined {
  const { code, kinds } = machine.take(Kind.CODE);
  if (kinds === Kind.CODE && !code)
    machine.fail("operand", `${machine.opcode.name} gets different code objects on different paths`);
  return code;
}

function takeAttribute(machine: Machine, attribute: number, code: CodeObject | undefined): void {
  const { kinds, length, items } = machine.peek(1);
  if (attribute === Attribute.CLOSURE && code) {
    const wanted = code.freevars.length;
    if (kinds === Kind.TUPLE && (length !== wanted || items & ~Kind.CELL)) {
      machine.fail(
        "operand",
        `${machine.opcode.name} needs a closure of ${wanted} cells for ${code.name}, but may find another tuple`,
      );
    }
  } else if (attribute === Attribute.ANNOTATIONS && kinds === Kind.TUPLE && length % 2 !== 0) {
    machine.fail(
      "operand",
      `${machine.opcode.name} needs annotations as pairs of name and value, but may find another tuple`,
    );
  }
  const annotations = machine.features.annotationsType === "tuple" ? Kind.TUPLE | Kind.DICT : Kind.DICT;
  const kindsByAttribute: Record<number, number> = { 1: Kind.TUPLE, 2: Kind.DICT, 4: annotations, 8: Kind.TUPLE };
  machine.take(kindsByAttribute[attribute] ?? OBJECT);
}

/** `rest` is the depth of the stack below all that the instruction takes. */
function takeLooseCells(machine: Machine, code: CodeObject | undefined, rest: number): void {
  let cells = 0;
  for (; machine.stack.length > rest && machine.peek(1).kinds === Kind.CELL; cells++) machine.drop(1);
  if (code && cells !== code.freevars.length)
    machine.fail("operand", `MAKE_CLOSURE needs ${code.freevars.length} cells for ${code.name}, but finds ${cells}`);
}

function pushFunction(machine: Machine, code: CodeObject | undefined, hasClosure: boolean): void {
  const isWhole = hasClosure || !code || code.freevars.length === 0;
  if (!isWhole && !machine.code.version.has("SET_FUNCTION_ATTRIBUTE")) {
    machine.fail("operand", `${machine.opcode.name} gives no closure to ${code.name}, which has free variables`);
    machine.push(ANY_OBJECT);
  } else machine.push(makeValue(isWhole ? Kind.FUNCTION : Kind.UNCLOSED, -1, OBJECT, code));
}

export const CALL_EFFECTS: Effects = {
  "CALL_FUNCTION CALL_FUNCTION_VAR CALL_FUNCTION_VAR_KW": plainCall,
  CALL_FUNCTION_KW: (m) => {
    if (!m.code.version.features.packsCallCounts) expectKeywordNames(m);
    plainCall(m);
  },
  "CALL CALL_METHOD": (m) => {
    const count = m.opcode.stackUse(m.arg, false).pops - 2;
    expectObjects(m, count);
    callWithSlot(m, count);
  },
  "CALL_KW CALL_METHOD_KW": (m) => {
    expectKeywordNames(m);
    m.drop(1);
    expectObjects(m, m.arg);
    callWithSlot(m, m.arg);
  },
  CALL_FUNCTION_EX: (m) => {
    if (!m.code.version.hasNullSlot) return plainCall(m);
    const count = m.opcode.stackUse(m.arg, false).pops - 2;
    if (count === 2)
      m.expect(1, (m.features.trustsKeywordDict ? Kind.DICT : OBJECT) | (m.opcode.hasArg ? 0 : Kind.NULL));
    m.expect(count, OBJECT);
    return callWithSlot(m, count);
  },

  "MAKE_FUNCTION MAKE_CLOSURE": (m) => {
    const { pushesQualname, countsDefaults, hasLooseCells } = m.features;
    const rest = m.stack.length - m.opcode.stackUse(m.arg, false).pops;
    if (pushesQualname) m.take(Kind.STRING);
    const code = takeCode(m);
    const flags = countsDefaults || !m.opcode.hasArg ? 0 : m.arg;
    const attributes = m.opcode.name === "MAKE_CLOSURE" ? Attribute.CLOSURE : flags;
    if (hasLooseCells && attributes) takeLooseCells(m, code, rest);
    else for (let bit = Attribute.CLOSURE; bit > 0; bit >>= 1) if (attributes & bit) takeAttribute(m, bit, code);
    m.takeObjects(m.stack.length - rest);
    pushFunction(m, code, (attributes & Attribute.CLOSURE) !== 0);
  },
  SET_FUNCTION_ATTRIBUTE: (m) => {
    const { kinds, code } = m.take(Kind.FUNCTION | Kind.UNCLOSED);
    if (m.arg === Attribute.CLOSURE && !code)
      m.fail("operand", "SET_FUNCTION_ATTRIBUTE gives a closure to a function whose code is not known");
    takeAttribute(m, m.arg, code);
    m.push(
      makeValue(
        m.arg === Attribute.CLOSURE || !(kinds & Kind.UNCLOSED) ? Kind.FUNCTION : Kind.UNCLOSED,
        -1,
        OBJECT,
        code,
      ),
    );
  },
};
