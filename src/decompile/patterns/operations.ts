// What each step of a pattern does, on a stack of subjects.

import { isTuple, type PyValue } from "../../marshal/values.js";
import type { Expr } from "../../syntax/ast.js";
import { nameOf } from "../expressions/operators.js";
import * as values from "../expressions/values.js";
import type { Op } from "../steps/operations.js";
import type { Step } from "../steps/step.js";
import { type Shape, Subject } from "./subject.js";

export type Entry =
  | Subject
  | { readonly kind: "operand"; readonly value: Expr }
  | { readonly kind: "length"; readonly of: Subject }
  /** The tuple of a mapping's values or of an object's attributes, which is None where they are missing. */
  | { readonly kind: "parts"; readonly of: Subject }
  /** The dictionary for `**rest`, while the keys are taken out of it. */
  | { readonly kind: "rest"; readonly of: Subject }
  /** The outcome of a test, or anything else that says nothing more. */
  | { readonly kind: "spent" };

const SPENT: Entry = { kind: "spent" };

const operand = (value: Expr): Entry => ({ kind: "operand", value });
const exprOf = (entry: Entry | undefined): Expr | undefined => (entry?.kind === "operand" ? entry.value : undefined);

function constantOf(entry: Entry | undefined): PyValue | undefined {
  const value = exprOf(entry);
  return value?.kind === "Constant" ? value.value : undefined;
}

function integerOf(entry: Entry | undefined): number | undefined {
  const value = constantOf(entry);
  return typeof value === "bigint" ? Number(value) : undefined;
}

function itemsOf(entry: Entry | undefined): Expr[] | undefined {
  const value = exprOf(entry);
  return value && values.itemsOf(value);
}

/** The subject, if nothing has been asked of it yet. */
function fresh(entry: Entry | undefined): Subject | undefined {
  return entry?.kind === "subject" && !entry.shape && entry.copies.length === 0 ? entry : undefined;
}

function setShape(subject: Subject | undefined, shape: Shape, { position }: Step): void {
  if (!subject) return;
  subject.shape = shape;
  subject.isSpread = position !== null && position.endLine > position.line;
}

/** What holds the parts that are fetched or unpacked from an entry. */
function wholeOf(entry: Entry | undefined): Subject | undefined {
  if (entry?.kind === "parts") return entry.of;
  return entry?.kind === "subject" && entry.shape?.kind === "sequence" ? entry : undefined;
}

/** It says whether a pattern can have that step here. On 3.10 `pushesOutcome` is set. */
type Operation<Each extends Op> = (stack: Entry[], step: Step<Each>, pushesOutcome: boolean) => boolean;

const push = (stack: Entry[], entry: Entry | undefined | false): boolean => !!entry && stack.push(entry) > 0;

function compare(stack: Entry[], { arg }: Step): boolean {
  const [right, left] = [stack.pop(), stack.pop()];
  const [subject, value, constant] = [fresh(left), exprOf(right), constantOf(right)];
  if (left?.kind === "length" && left.of.shape?.kind === "sequence") {
    const length = integerOf(right);
    if (length === undefined) return false;
    left.of.shape.length = length;
    left.of.shape.isExact = arg === "==";
  } else if (subject && value && arg === "==") subject.shape = { kind: "MatchValue", value };
  else if (subject && arg === "is" && (constant === null || typeof constant === "boolean"))
    subject.shape = { kind: "MatchSingleton", value: constant };
  else if (left?.kind !== "length" && left?.kind !== "parts") return false;
  return push(stack, SPENT);
}

function unpack(stack: Entry[], step: Step<"UNPACK_SEQUENCE" | "UNPACK_EX">): boolean {
  const source = stack.pop();
  const whole = wholeOf(source);
  const count = step.op === "UNPACK_EX" ? (step.arg & 255) + (step.arg >> 8) + 1 : step.arg;
  if ((!whole && !itemsOf(source)) || count > 1 << 16) return false;
  if (step.op === "UNPACK_EX" && whole?.shape?.kind === "sequence") whole.shape.star = step.arg & 255;
  for (let at = count - 1; at >= 0; at--) stack.push(whole ? whole.part(at) : SPENT);
  return true;
}

function withRest(mapping: Entry | undefined, rest: Subject): boolean {
  if (mapping?.kind !== "subject" || mapping.shape?.kind !== "mapping") return false;
  mapping.shape.rest = rest;
  return true;
}

/** The subject that an entry stands for when it is stored. */
export function storedBy(entry: Entry | undefined): Subject | undefined {
  return entry?.kind === "rest" ? entry.of : entry?.kind === "subject" ? entry : undefined;
}

const OPERATIONS: { readonly [Each in Op]?: Operation<Each> } = {
  CONST: (stack, { arg, offset }) => push(stack, operand({ kind: "Constant", value: arg, offset })),
  LOAD_LOCALS: (stack) => push(stack, SPENT),
  LOAD: (stack, step) => (step.pops === 0 || stack.pop() === SPENT) && push(stack, operand(nameOf(step))),
  LOAD_ATTR(stack, { arg, offset }) {
    const value = exprOf(stack.pop());
    return push(stack, value && operand({ kind: "Attribute", value, attr: arg, offset }));
  },
  BUILD_TUPLE(stack, { arg }) {
    const elts = stack.splice(Math.max(0, stack.length - arg)).map(exprOf);
    return push(stack, elts.every((item) => item !== undefined) && operand({ kind: "Tuple", elts }));
  },
  COPY(stack, { arg }) {
    const entry = stack.at(-arg);
    if (entry?.kind !== "subject" || entry.shape) return push(stack, entry);
    const copy = new Subject();
    entry.copies.push(copy);
    return push(stack, copy);
  },
  SWAP(stack, { arg }) {
    const [top, other] = [stack.length - 1, stack.length - arg];
    if (other < 0 || other > top) return false;
    [stack[top], stack[other]] = [stack[other], stack[top]];
    return true;
  },
  ROT_N(stack, { arg }) {
    const place = stack.length - arg;
    if (place < 0 || place >= stack.length) return false;
    stack.splice(place, 0, stack.pop() as Entry);
    return true;
  },
  POP_TOP(stack) {
    const entry = stack.pop();
    // Of the operands, only the keys of a mapping are dropped.
    return entry !== undefined && (entry.kind !== "operand" || itemsOf(entry) !== undefined);
  },
  STORE(stack, { arg }) {
    const subject = storedBy(stack.pop());
    if (subject) subject.name = arg;
    return subject !== undefined;
  },
  COMPARE: compare,
  GET_LEN(stack) {
    const subject = stack.at(-1);
    return push(stack, subject?.kind === "subject" && { kind: "length", of: subject });
  },
  BINARY(stack, { arg }) {
    const [distance, length] = [integerOf(stack.pop()), stack.pop()];
    const isIndex = arg === "-" && length?.kind === "length" && distance !== undefined;
    return push(stack, isIndex && operand({ kind: "Constant", value: BigInt(-distance) }));
  },
  BINARY_SUBSCR(stack) {
    const [index, whole] = [integerOf(stack.pop()), wholeOf(stack.pop())];
    return push(stack, index !== undefined && whole?.part(index));
  },
  UNPACK_SEQUENCE: unpack,
  UNPACK_EX: unpack,
  MATCH_SEQUENCE(stack, step) {
    const subject = fresh(stack.at(-1));
    setShape(subject, { kind: "sequence", length: 0, isExact: false }, step);
    return push(stack, subject && SPENT);
  },
  MATCH_MAPPING(stack, step) {
    const subject = fresh(stack.at(-1));
    setShape(subject, { kind: "mapping", keys: [] }, step);
    return push(stack, subject && SPENT);
  },
  MATCH_KEYS(stack, _, pushesOutcome) {
    const [keys, subject] = [itemsOf(stack.at(-1)), stack.at(-2)];
    if (!keys || subject?.kind !== "subject" || subject.shape?.kind !== "mapping") return false;
    subject.shape.keys = keys;
    return push(stack, { kind: "parts", of: subject }) && (!pushesOutcome || push(stack, SPENT));
  },
  MATCH_CLASS(stack, step, pushesOutcome) {
    const [attributes, cls, subject] = [constantOf(stack.pop()), exprOf(stack.pop()), fresh(stack.pop())];
    if (!subject || !cls || !isTuple(attributes) || !attributes.every((name) => typeof name === "string")) return false;
    setShape(subject, { kind: "class", cls, count: step.arg, attributes: [...attributes] }, step);
    return push(stack, { kind: "parts", of: subject }) && (!pushesOutcome || push(stack, SPENT));
  },
  COPY_DICT_WITHOUT_KEYS(stack) {
    const rest = new Subject();
    return stack.pop() !== undefined && withRest(stack.at(-1), rest) && push(stack, rest);
  },
  BUILD_MAP: (stack, { arg }) => push(stack, arg === 0 && { kind: "rest", of: new Subject() }),
  DICT_UPDATE(stack, { arg }) {
    const [mapping, rest] = [stack.pop(), stack.at(-arg)];
    return rest?.kind === "rest" && withRest(mapping, rest.of);
  },
  DELETE_SUBSCR: (stack) => stack.pop() === SPENT && stack.pop()?.kind === "rest",
};

export function performInPattern<Each extends Op>(stack: Entry[], step: Step<Each>, pushesOutcome: boolean): boolean {
  return OPERATIONS[step.op]?.(stack, step, pushesOutcome) ?? false;
}

/** Pops what a `BRANCH` tests, and says on which outcome the pattern goes on; `undefined` if no pattern has that test. */
export function passingOutcome(stack: Entry[], { arg }: Step): boolean | undefined {
  const entry = stack.pop();
  if (arg !== "None") return entry === SPENT ? true : undefined;
  if (entry?.kind === "parts") return false;
  const subject = fresh(entry);
  if (subject) subject.shape = { kind: "MatchSingleton", value: null };
  return subject && true;
}
