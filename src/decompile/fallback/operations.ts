// What steps do where their operands may be in temporaries. All others do as they do in an ordinary reading.
import type { Expr, ExprOf } from "../../syntax/ast.js";
import { constant, starred } from "../../syntax/nodes.js";
import { perform } from "../expressions/operations.js";
import { HELD, NULL, type Value } from "../expressions/values.js";
import { takesWhatItImports } from "../steps/imports.js";
import type { Op } from "../steps/operations.js";
import { type Step, successor } from "../steps/step.js";
import { classNameAmong, settleDefinition, stepsAfter } from "./definitions.js";
import { MATCHING } from "./matching.js";
import { assign, attribute, call, type SpillingMachine } from "./spilling-machine.js";
import { VARIABLES } from "./variables.js";

type FallbackOperation<Ops extends Op> = (machine: SpillingMachine, step: Step<Ops>) => void;
export type FallbackOperations = { readonly [Each in Op]?: FallbackOperation<Each> };

const unpackedDict = (...values: Expr[]): ExprOf<"Dict"> => ({ kind: "Dict", keys: values.map(() => null), values });
const callMethod = (owner: Expr, name: string, ...args: Expr[]): Expr => call(attribute(owner, name), ...args);

function shuffle(machine: SpillingMachine, step: Step): void {
  machine.spill();
  perform(machine, step);
}

function drop(machine: SpillingMachine, { pops }: Step): void {
  for (let left = pops; left > 0; left--) {
    const value = machine.pop();
    if (!machine.isSettled(value)) machine.emit({ kind: "Expr", value: machine.standalone(value) });
  }
}

/** Whether a step adds to a display that is right under its operands, and is not worked out yet. */
function addsToDisplay(machine: SpillingMachine, { arg, pops }: Step): boolean {
  const display = machine.stack.at(-1 - pops);
  const isOpen = display?.kind === "List" || display?.kind === "Set" || display?.kind === "Dict";
  return isOpen && Number(arg || 1) === 1 && !machine.isSettled(display);
}

/** `add` gets the container, then the operands, which are all worked out by then. */
function adding(
  add: (container: Expr, ...operands: Expr[]) => Expr | [target: Expr, value: Expr],
): FallbackOperation<Op> {
  return (machine, step) => {
    if (addsToDisplay(machine, step)) return perform(machine, step);
    const container = machine.standalone(machine.share(Number(step.arg || 1) + step.pops));
    const made = add(container, ...machine.popExprs(step.pops));
    return machine.emit(Array.isArray(made) ? assign(...made) : { kind: "Expr", value: made });
  };
}

const setItem = (value: Expr, slice: Expr, item: Expr): [Expr, Expr] => [{ kind: "Subscript", value, slice }, item];

function unpack(machine: SpillingMachine, { op, arg, pushes }: Step): void {
  const source = machine.popExpr();
  const items = Array.from({ length: pushes }, () => machine.temporaries.fresh());
  const star = op === "UNPACK_EX" ? arg & 255 : -1;
  const elts = items.map((item, at) => (at === star ? starred({ ...item }) : { ...item }));
  machine.emit(assign({ kind: "Tuple", elts }, source));
  for (const item of items.reverse()) machine.push(item);
}

/** A part of an f-string that went through a temporary is text already, and formatting it again changes nothing. */
function formatting(count: (step: Step) => number): FallbackOperation<Op> {
  return (machine, step) => {
    for (const part of machine.popMany(count(step))) {
      const isText = part.kind === "JoinedStr" || (part.kind === "Constant" && typeof part.value === "string");
      const field: Expr = {
        kind: "FormattedValue",
        value: machine.standalone(part),
        conversion: null,
        formatSpec: null,
      };
      machine.push(isText ? part : { kind: "JoinedStr", values: [field] });
    }
    perform(machine, step);
  };
}

/** Where the exception is that of a clause, the test may yet become the head of an `except`. */
export function exceptionTest(machine: SpillingMachine, cls: Expr, exception: Value): Expr {
  const clause = machine.exceptions.get(exception);
  const tested = machine.standalone(exception);
  const isInstance = machine.version.hasExceptionTable;
  const test = call(machine.builtin(isInstance ? "isinstance" : "issubclass"), tested, cls);
  if (clause) machine.clauseTests.set(test, clause);
  return test;
}

const PLAIN_IMPORT =
  /^(LOAD_ATTR )*STORE |^(IMPORT_FROM (SWAP POP_TOP )?)+STORE POP_TOP |^(IMPORT_FROM STORE )+POP_TOP |^IMPORT_STAR /;

function importName(machine: SpillingMachine, step: Step<"IMPORT_NAME">): void {
  let ahead = "";
  for (const { op } of stepsAfter(machine.point)) {
    ahead += `${op} `;
    if (!/^(LOAD_ATTR|STORE|IMPORT_\w+|SWAP|POP_TOP)$/.test(op) || op === "IMPORT_NAME") break;
  }
  machine.spill();
  const [members = constant(null), level = constant(0n)] = machine.stack
    .slice(machine.stack.length - step.pops)
    .reverse();
  const isFrom = !(members.kind === "Constant" && members.value === null);
  const fits = isFrom ? /^IMPORT_(STAR|FROM STORE)/.test(ahead) : !ahead.startsWith("IMPORT_STAR");
  if (
    level.kind === "Constant" &&
    members.kind === "Constant" &&
    fits &&
    PLAIN_IMPORT.test(ahead) &&
    takesWhatItImports(step, members.value, level.value)
  ) {
    perform(machine, step);
    return;
  }
  machine.popMany(step.pops);
  const scopes = [call(machine.builtin("globals")), constant(null)];
  const operands = [members, level].map((value) => machine.standalone(value));
  machine.push(call(machine.builtin("__import__"), machine.string(step.arg), ...scopes, ...operands));
}

/** Whether the import statement that is under way has not been emitted yet. */
const isImporting = ({ stack }: SpillingMachine): boolean => /^\$(From|Module|Member)$/.test(stack.at(-1)?.kind ?? "");

function enter(prefix: "" | "a"): FallbackOperation<Op> {
  return (machine) => {
    const manager = machine.popShared();
    machine.push(attribute(manager, `__${prefix}exit__`));
    machine.push(callMethod({ ...manager }, `__${prefix}enter__`));
  };
}

/** A t-string keeps the text of its fields, so one with a temporary in it could not be written out. */
const templateClass = (machine: SpillingMachine, name: string): Expr =>
  attribute(attribute(machine.module("string.templatelib"), "templatelib"), name);

const printTo = (machine: SpillingMachine, dest: Expr | null, values: Expr[]): void =>
  machine.emit({ kind: "Print", dest, values, newline: values.length === 0 });

const OPERATIONS: FallbackOperations = {
  ...VARIABLES,
  ...MATCHING,
  NOP() {},
  JUMP() {},
  SPIN() {},
  COPY: (machine, { arg }) => machine.push(machine.share(arg)),
  DUP_TOPX(machine, { arg }) {
    for (let left = arg; left > 0; left--) machine.push(machine.share(arg));
  },
  SWAP: (machine, step) => (isImporting(machine) ? perform(machine, step) : shuffle(machine, step)),
  ROT_N: shuffle,
  POP_TOP: (machine, step) => (machine.top()?.kind === "$From" ? perform(machine, step) : drop(machine, step)),
  END_FOR: drop,
  POP_ITER: drop,
  RETURN_GENERATOR: (machine) => machine.push(HELD),
  LOAD_COMMON_CONSTANT(machine, step) {
    if (step.arg === "AssertionError") perform(machine, step);
    else machine.push(machine.builtin(step.arg.replace(/^<(?:class '|built-in function )(\w+).*/, "$1")));
  },
  INPLACE(machine, { arg }) {
    const value = machine.popExpr();
    const [next] = stepsAfter(machine.point);
    const target = machine.top();
    if (target?.kind === "Name" && next?.op === "STORE" && next.arg === target.id && next.scope === target.scope) {
      machine.replaceTop({ kind: "$InPlace", target, op: arg, value });
      return;
    }
    const [source, result] = [machine.popExpr(), machine.temporaries.fresh()];
    machine.emit(assign({ ...result }, source));
    machine.emit({ kind: "AugAssign", target: { ...result }, op: arg, value });
    machine.push(result);
  },
  UNPACK_SEQUENCE: unpack,
  UNPACK_LIST: unpack,
  UNPACK_EX: unpack,
  BUILD_SLICE(machine, step) {
    if (successor(step).op.endsWith("_SUBSCR") && !stepsAfter(machine.point).next().done) perform(machine, step);
    else machine.push(call(machine.builtin("slice"), ...machine.popExprs(step.pops)));
  },

  BUILD_SET: (machine, step) => (step.pops === 0 ? machine.push(call(machine.builtin("set"))) : perform(machine, step)),
  LIST_APPEND: adding((list, item) => callMethod(list, "append", item)),
  LIST_EXTEND: adding((list, items) => callMethod(list, "extend", items)),
  SET_ADD: adding((set, item) => callMethod(set, "add", item)),
  SET_UPDATE: adding((set, items) => callMethod(set, "update", items)),
  DICT_UPDATE: adding((dict, items) => callMethod(dict, "update", unpackedDict(items))),
  STORE_MAP: adding((dict, value, key) => setItem(dict, key, value)),
  MAP_ADD(machine, step) {
    const isKeyFirst = machine.features.addsKeyFirst;
    // Before that, a display works out its keys first, and the instruction its values.
    if (!isKeyFirst) machine.spill();
    adding((dict, first, second) => (isKeyFirst ? setItem(dict, first, second) : setItem(dict, second, first)))(
      machine,
      step,
    );
  },
  DICT_MERGE(machine, step) {
    if (!addsToDisplay(machine, step)) machine.push(unpackedDict(...machine.popExprs(2)));
    else perform(machine, step);
    machine.keywordDicts.add(machine.top() as Value);
  },
  BUILD_MAP_UNPACK_WITH_CALL(machine, step) {
    perform(machine, step);
    machine.keywordDicts.add(machine.top() as Value);
  },
  LIST_TO_TUPLE(machine, step) {
    if (machine.top()?.kind === "List") perform(machine, step);
    else machine.push({ kind: "Tuple", elts: [starred(machine.popExpr())] });
  },
  BUILD_STRING: formatting(({ pops }) => pops),
  FORMAT_WITH_SPEC: formatting(() => 1),
  FORMAT_VALUE: formatting(({ pops }) => pops - 1),
  BUILD_INTERPOLATION(machine, { arg, pops }) {
    const [value, text, spec = constant("")] = machine.popMany(pops).map((part) => machine.standalone(part));
    const conversion = constant([null, "s", "r", "a"][(arg >> 2) & 3]);
    machine.push(call(templateClass(machine, "Interpolation"), value, text, conversion, spec));
  },
  BUILD_TEMPLATE(machine) {
    const fields = machine.items(machine.pop());
    const parts = machine.items(machine.pop()).flatMap((text, at) => [text, ...fields.slice(at, at + 1)]);
    machine.push(call(templateClass(machine, "Template"), ...parts));
  },

  GET_ITER(machine, { pushes }) {
    const iterable = machine.popExpr();
    const iterator = call(machine.builtin("iter"), iterable);
    machine.iterables.set(iterator, iterable);
    machine.push(iterator);
    if (pushes === 2) machine.push(HELD);
  },
  GET_AITER(machine) {
    const iterable = machine.popExpr();
    const iterator = machine.features.hasAsyncIterBuiltins
      ? call(machine.builtin("aiter"), iterable)
      : callMethod(iterable, "__aiter__");
    machine.iterables.set(iterator, iterable);
    machine.push(iterator);
  },
  GET_ANEXT: (machine) =>
    machine.push({ kind: "Await", value: callMethod(machine.standalone(machine.share(1)), "__anext__") }),
  WITH: enter(""),
  BEFORE_ASYNC_WITH: enter("a"),
  LOAD_SPECIAL(machine, { arg }) {
    machine.push(attribute(machine.popExpr(), arg));
    machine.push(NULL);
  },
  COMPARE(machine, step) {
    if (step.arg !== "exception match") perform(machine, step);
    else machine.push(exceptionTest(machine, machine.popExpr(), machine.pop()));
  },
  CHECK_EXC_MATCH: (machine) => machine.push(exceptionTest(machine, machine.popExpr(), machine.share(1))),

  // A class that never ends has no function for its annotations.
  ANNOTATED: (machine, step) =>
    machine.steps[0].op === "ANNOTATIONS" || machine.deferred.length > 0 ? perform(machine, step) : undefined,
  IMPORT_NAME: importName,
  IMPORT_FROM(machine, step) {
    if (isImporting(machine)) perform(machine, step);
    else machine.push(attribute(machine.standalone(machine.share(1)), step.arg));
  },
  IMPORT_STAR(machine, step) {
    perform(machine, step);
    if (step.pushes > 0) machine.push(HELD);
  },
  PRINT_ITEM(machine, step) {
    const item = machine.pop();
    machine.spill();
    machine.push(item);
    perform(machine, step);
  },
  PRINT_NEWLINE: shuffle,
  PRINT_ITEM_TO(machine) {
    machine.spill();
    printTo(machine, machine.popExpr(), [machine.popExpr()]);
  },
  PRINT_NEWLINE_TO: (machine) => printTo(machine, machine.popExpr(), []),
};

/** The function of a comprehension is given the iterable itself, as the source gets its iterator. */
function unwrapIterator(machine: SpillingMachine, operands: readonly Value[]): void {
  const [callee, argument] = operands.filter((value) => value !== NULL);
  const iterable = callee?.kind === "$Function" && argument ? machine.iterables.get(argument) : undefined;
  if (iterable) machine.stack[machine.stack.lastIndexOf(argument)] = iterable;
}

export function performWithTemporaries<Each extends Op>(machine: SpillingMachine, step: Step<Each>): void {
  const operands = machine.stack.slice(Math.max(0, machine.stack.length - step.pops));
  const isCall = /^(CALL|BUILD_CLASS)/.test(step.op);
  const className = isCall ? classNameAmong(operands, step as Step) : undefined;
  if (isCall) unwrapIterator(machine, operands);
  const operation: FallbackOperations[Each] = OPERATIONS[step.op];
  if (operation) operation(machine, step);
  else perform(machine, step);
  settleDefinition(machine, step as Step, className);
}
