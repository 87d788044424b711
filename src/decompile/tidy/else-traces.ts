// Without columns, an `else` after a branch that leaves shows by the line that it took, and up to 3.9 by dead code.
import type { Stmt } from "../../syntax/ast.js";
import { type Branching, takesElse } from "./branches.js";
import type { RawInstruction } from "./instructions.js";
import type { Lines } from "./lines.js";
import { lastStatement, leaves } from "./scope-tree.js";

/** No more than this many `if`s become one chain, which Python parses by recursion. */
const LONGEST_CHAIN = 50;
const ELIF = Number.POSITIVE_INFINITY;

function deadAfter(block: readonly Stmt[], lines: Lines): RawInstruction | undefined {
  return lines.code.version.features.copiesBlocks
    ? undefined
    : lines.instructions.deadAfter(lastStatement(block)?.offset);
}

/** The jump over the `else` that is left after a `raise`, `break` or `continue`. After `return` it is removed. */
function jumpOverElse(node: Branching, lines: Lines): RawInstruction | undefined {
  if (node.kind !== "If" && node.kind !== "Try") return undefined;
  let dead = deadAfter(node.kind === "If" ? node.body : (node.handlers.at(-1)?.body ?? []), lines);
  let jump: RawInstruction | undefined;
  for (; dead && lines.instructions.isDead(dead); dead = lines.instructions.at(dead.offset, 1))
    if (dead.opcode.name.startsWith("JUMP")) jump = dead;
  return jump;
}

/** The optimiser removes what follows a `return`, unless that is where a statement around the `return` ends. */
function endsInElse(block: readonly Stmt[], lines: Lines): boolean | undefined {
  const last = block.at(-1);
  if (lines.code.version.features.copiesBlocks || last?.kind !== "Return") return undefined;
  return /^(JUMP_|LOAD_CONST)/.test(deadAfter(block, lines)?.opcode.name ?? "");
}

/** For each statement of a block that had an `else`, how many of the statements after it stood there. */
export function countElseByTraces(
  block: readonly Stmt[],
  lines: Lines,
  isElifBlock: boolean,
  guessesElse: boolean,
): Map<Stmt, number> {
  const counts = new Map<Stmt, number>();
  const { copiesBlocks } = lines.code.version.features;
  let owesElse = endsInElse(block, lines);
  const isOpen = owesElse === undefined;
  let links = 0;
  for (let at = block.length - 2; at >= 0; at--) {
    const next = block[at + 1];
    let node = block[at];
    while (node.kind === "If" && node.orelse.length === 1 && leaves(node.body) && node.orelse[0].kind === "If")
      [node] = node.orelse;
    if (!takesElse(node)) continue;
    const rest = block.length - at - 1;
    const gap = lines.gap(node, next);
    const canChain = node.kind === "If" && next.kind === "If" && gap < 1 && ++links < LONGEST_CHAIN;
    if (at === 0 && isElifBlock) counts.set(node, rest);
    // In `if a: return b` and `else: return c`, the `else` takes no line.
    const isTerse = node.kind === "If" && lines.lastLine(node) === lines.firstLine(node);
    if (counts.has(node) || !(canChain || gap >= 1 || isTerse)) continue;
    const jump = jumpOverElse(node, lines);
    const branches =
      node.kind === "If" ? [node.body] : node.kind === "Try" ? node.handlers.map(({ body }) => body) : [];
    const isSilent = copiesBlocks || branches.slice(-1).every((each) => lastStatement(each)?.kind === "Return");
    if (branches.length === 0 && block.slice(0, at).some((each) => each.kind === "If" && takesElse(each))) continue;
    let count = 0;
    if (jump) {
      const { offset, target = 0 } = jump;
      const end = block.findIndex((each, index) => index > at && target > offset && lines.firstOffset(each) >= target);
      count = end < 0 ? rest : end - at - 1;
    } else if (!isSilent) count = 0;
    else if (canChain)
      count = counts.has(next) || (next.kind === "If" && next.orelse.length > 0) || isElifBlock ? 1 : 0;
    else if (owesElse) count = rest;
    else if (gap === 1 && isOpen && guessesElse && node.kind === "If" && rest === 1 && leaves([next])) count = 1;
    if (count === rest || (count > 0 && canChain)) owesElse = false;
    if (count > 0) counts.set(node, canChain ? ELIF : count);
    if (!canChain) links = 0;
  }
  return counts;
}
