// Constants that an obfuscator drops or tests between statements. Compilers leave such too, but on lines of their own.
import type { FlowNode } from "../frames/node.js";
import type { Block } from "./block.js";
import { raisesAssertion } from "./reduce.js";
import type { Value } from "./values.js";

function isFixed(value: Value | undefined): boolean {
  if (value?.kind === "Tuple") return value.elts.every(isFixed);
  return value?.kind === "Compare"
    ? isFixed(value.left) && value.comparators.every(isFixed)
    : value?.kind === "Constant";
}

const followsInLine = ({ step }: FlowNode, next: FlowNode | null): boolean =>
  next?.step.line === step.line && next.step.index > step.index && !raisesAssertion(next);

const beginsStatement = (node: FlowNode | null): boolean =>
  /^(LOAD|PUSH_NULL|BUILD_(LIST|SET|MAP))$/.test(node?.op ?? "");

export function isNoise(pop: FlowNode, value: Value | undefined): boolean {
  return (
    isFixed(value) &&
    !pop.stack?.below &&
    !pop.step.startsLine &&
    followsInLine(pop, pop.next) &&
    beginsStatement(pop.next)
  );
}

export function isDecoy({ exit, condition, last, next, jump }: Block): boolean {
  if (exit !== "BRANCH" || next === jump || condition?.kind !== "value" || !isFixed(condition.value)) return false;
  if (!next || !jump || !followsInLine(last, next) || !followsInLine(last, jump)) return false;
  // The code goes on past the junk. In `if 1 < 2: f()` it is the body that shares the line.
  return beginsStatement(next.step.index > jump.step.index ? next : jump);
}
