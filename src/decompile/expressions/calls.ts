// Calls, in all their conventions. Some are no calls in the source: classes, decorators and comprehensions.

import { isComprehension } from "../../code/kinds.js";
import type { Expr, Keyword } from "../../syntax/ast.js";
import { starred } from "../../syntax/nodes.js";
import { CodeFlag } from "../../versions/flags.js";
import { Unpacks } from "../steps/operations.js";
import type { Step } from "../steps/step.js";
import { isKeywordName } from "./containers.js";
import { classDefinition, definitionOf } from "./definitions.js";
import type { Machine, Operations } from "./machine.js";
import { itemsOf, NULL, type Value } from "./values.js";

/** A call with more values than this on the stack is compiled as if it had starred arguments. */
const MOST_ON_STACK = 30;

function call(machine: Machine, callee: Value, args: readonly Value[], keywords: Keyword[], { offset }: Step): Value {
  if (callee.kind === "$BuildClass") return classDefinition(machine, args[0], args.slice(2), keywords);
  if (callee.kind === "$Function" && callee.code.name !== "<lambda>") {
    const { code } = callee;
    if (isComprehension(code) && args.length === 1) {
      const made = { ...machine.nested.comprehension(code, machine.iterable(args[0])), offset };
      if (code.flags & CodeFlag.COROUTINE) machine.unawaited.add(made);
      return made;
    }
    if (code.name.startsWith("<generic parameters of ")) return machine.nested.evaluate(code, args);
    // 2.7 runs the body of a class, and then builds the class.
    if (machine.features.callsClassBody && args.length === 0) return callee;
  }
  const decorated = args.length === 1 && keywords.length === 0 ? definitionOf(machine, args[0]) : undefined;
  if (decorated && decorated.kind !== "TypeAlias") {
    decorated.decorators.unshift(machine.expr(callee));
    return { kind: "$Definition", statement: decorated };
  }
  return { kind: "Call", func: machine.expr(callee), args: args.map((arg) => machine.expr(arg)), keywords, offset };
}

/** What is called, and then its arguments. */
function popCall(machine: Machine, count: number): Value[] {
  const values = machine.popMany(count).filter((value) => value !== NULL);
  return values.length > 0 ? values : machine.fail("nothing is called");
}

function keywordsOf(machine: Machine, mapping: Value | undefined, isUnpacked: boolean): Keyword[] {
  if (mapping === undefined) return [];
  if (mapping.kind === "Dict" && mapping.keys.length > 0) {
    const { keys, values } = mapping;
    // With `DICT_MERGE`, a dict of the user's would have been merged into another.
    const isMadeForCall =
      machine.version.has("DICT_MERGE") || (keys.includes(null) ? machine.argumentDisplays.has(mapping) : isUnpacked);
    if (isMadeForCall && keys.every((key) => key === null || isKeywordName(key))) {
      return keys.map((key, at) => ({ arg: key && machine.text(key), value: values[at] }));
    }
  }
  return [{ arg: null, value: machine.expr(mapping) }];
}

function callUnpacked(machine: Machine, step: Step): void {
  const [callee, sequence, mapping] = popCall(machine, step.pops);
  if (sequence === undefined) machine.fail("a call has no arguments to unpack");
  let items = itemsOf(sequence);
  const stars = items?.filter(({ kind }) => kind === "Starred").length ?? 0;
  if (stars > 0 && machine.version.has("BUILD_TUPLE_UNPACK_WITH_CALL") && !machine.argumentDisplays.has(sequence))
    items = undefined;
  // Up to 3.9 the compiler builds the empty tuple of `f(**a)`, so a constant one was written.
  const buildsEmpty = machine.features.foldsInSyntaxTree && !machine.features.foldsTests;
  if (buildsEmpty && sequence.kind === "Constant" && items?.length === 0) items = undefined;
  const keywords = keywordsOf(machine, mapping, items === undefined || stars > 0);
  const isLong = machine.features.limitsStackUse && (items?.length ?? 0) + 2 * keywords.length > MOST_ON_STACK;
  const isSpelledOut = stars > 0 ? items?.length !== 1 : isLong || keywords.some(({ arg }) => arg === null);
  const args = items && isSpelledOut ? items : [starred(machine.expr(sequence))];
  if (callee.kind === "$BuildClass") machine.waitingBodies--;
  machine.push(call(machine, callee, args, keywords, step));
}

/** On 3.5 several `*` or `**` of a call are merged into one display first. */
function popUnpacked(machine: Machine): Expr[] {
  const sequence = machine.popExpr();
  return sequence.kind === "List" && machine.argumentDisplays.has(sequence) ? sequence.elts : [starred(sequence)];
}

/** Up to 3.5 a call counts positional and keyword arguments in one number, and says in the opcode what is unpacked. */
function callPacked(machine: Machine, step: Step<"CALL_PACKED">): void {
  const { starPrecedesKeywords } = machine.features;
  const hasStar = (step.flags & Unpacks.SEQUENCE) !== 0;
  const mapping = step.flags & Unpacks.MAPPING ? keywordsOf(machine, machine.pop(), false) : [];
  let sequence = hasStar && !starPrecedesKeywords ? popUnpacked(machine) : [];
  const pairs = machine.popExprs(2 * ((step.arg >> 8) & 255));
  const keywords: Keyword[] = [];
  for (let at = 0; at < pairs.length; at += 2) keywords.push({ arg: machine.text(pairs[at]), value: pairs[at + 1] });
  if (hasStar && starPrecedesKeywords) sequence = popUnpacked(machine);
  const args = machine.popMany(step.arg & 255);
  if (machine.top() === NULL) machine.pop();
  machine.push(call(machine, machine.pop(), [...args, ...sequence], [...keywords, ...mapping], step));
}

export const CALLS: Operations = {
  CALL(machine, step) {
    const values = popCall(machine, step.pops);
    machine.push(call(machine, values[0], values.slice(1), [], step));
  },
  CALL_KW(machine, step) {
    const names = machine.items(machine.pop());
    const values = machine.popExprs(names.length);
    const keywords = names.map((name, at) => ({ arg: machine.text(name), value: values[at] }));
    const rest = popCall(machine, step.pops - 1 - names.length);
    machine.push(call(machine, rest[0], rest.slice(1), keywords, step));
  },
  CALL_FUNCTION_EX: callUnpacked,
  CALL_PACKED: callPacked,
};
