// What must hold after each pass, for code that a compiler made.
import { buildTree } from "../../src/decompile/build-tree.js";
import { Unreadable } from "../../src/decompile/failure.js";
import { walk } from "../../src/syntax/walk.js";

/** The steps that can run, short of an exception. */
function reachable(steps) {
  const found = new Set([steps[0]]);
  for (const { next, jump } of found) for (const step of [next, jump]) if (step) found.add(step);
  return [...found];
}

const holdsNone = (pattern) => (steps) =>
  reachable(steps).flatMap(({ op }) => (pattern.test(op) ? `${op} is left` : []));
const depthOf = (slot) => (slot ? 1 + depthOf(slot.below) : 0);

function* graph(nodes) {
  const places = new Map(nodes.map((node, at) => [node, at]));
  for (const node of nodes) {
    if (/^(NOP|JUMP|POP_(BLOCK|EXCEPT|ITER)|SETUP_(LOOP|EXCEPT|FINALLY)|CALL_FINALLY|PUSH_EXC_INFO)$/.test(node.op))
      yield `${node.op} is left`;
    for (const target of [node.next, node.jump, node.after].filter(Boolean)) {
      if (!places.has(target)) yield `${node.op} leads out of the graph`;
      else if (places.get(target) <= places.get(node) && !target.isLoopHead) yield `${target.op} is out of order`;
      if (!target.frame.contains(node.frame) && target.frame.opener !== node && node.frame.kind !== "dispatch")
        yield `${node.op} leads into a frame that it does not open`;
    }
    const { op, step, next, stack } = node;
    const isPlain = op === step.op && !node.inner && next?.frame === node.frame && op !== "END_FINALLY";
    if (isPlain && depthOf(next.stack) !== depthOf(stack) - step.pops + step.pushes) yield `${op} unbalances the stack`;
  }
}

function* blocks(all) {
  const known = new Set(all);
  for (const { exit, stack, next, jump, after, condition } of all) {
    if (stack.length > 0) yield `${exit} leaves a value`;
    if (exit === "BRANCH" && !condition) yield "a branch has no condition";
    if ([next, jump, after].some((node) => node && !known.has(node.block))) yield `${exit} leads to no block`;
  }
}

function statements(body, code) {
  const [seen, faults] = [new Set(), []];
  walk({ kind: "Module", code, body }, (node) => {
    if (node.kind.startsWith("$")) faults.push(`${node.kind} is left`);
    if (/^(Expr|Assign|If|For|While|Try|With)$/.test(node.kind) && seen.has(node))
      faults.push(`${node.kind} is shared`);
    seen.add(node);
  });
  return faults;
}

const INVARIANTS = {
  neutralise: (steps) => steps.flatMap(({ op, index }, at) => (index === at ? [] : `${op} is out of place`)),
  idioms: holdsNone(/^(GET_(AITER|AWAITABLE|YIELD_FROM_ITER)|SEND|YIELD_FROM|CHECK_E\w+_MATCH|OTHER)$/),
  regions: (steps) =>
    steps.flatMap(({ region }) => (region?.parent?.handler === (region?.handler ?? 0) ? "a region is in itself" : [])),
  patterns: holdsNone(/^(MATCH_\w+|GET_LEN)$/),
  frames: graph,
  copies: graph,
  expressions: blocks,
  statements,
  check: statements,
};

/** Decompiles a module, and lists each invariant that a pass broke. */
export function brokenInvariants(module) {
  const faults = [];
  buildTree(module, (name, output, code) => {
    if (output instanceof Unreadable) return;
    for (const fault of INVARIANTS[name](output, code)) faults.push(`${code.name}, after ${name}: ${fault}`);
  });
  return faults;
}
