// Without columns, an `else` after a branch that leaves shows by the line that it took, and up to 3.9 by dead code.
import type { Stmt, StmtOf } from "../../syntax/ast.js";
import { type Branching, endOfChain, takesElse } from "./branches.js";
import { elifOdds, elseOdds, isLeavingIf, type Spacing, tryOdds } from "./else-odds.js";
import type { RawInstruction } from "./instructions.js";
import type { Lines } from "./lines.js";
import { lastStatement, leaves } from "./scope-tree.js";

/** No more than this many `if`s become one chain, which Python parses by recursion. */
const LONGEST_CHAIN = 50;
const ELIF = Number.POSITIVE_INFINITY;
/** Loops get an `else` only where one is proven and no `if` is likelier to have had it. */
const LOOP_ODDS = { For: -3, While: -4 } as const;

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

/**
 * The optimiser removes what follows a `return`, unless a statement around the `return` ends there. In a nested block
 * that place can be live for other reasons.
 */
function endsInElse(block: readonly Stmt[], isNested: boolean, lines: Lines): boolean | undefined {
  if (lines.code.version.features.copiesBlocks || block.at(-1)?.kind !== "Return") return undefined;
  return /^(JUMP_|LOAD_CONST)/.test(deadAfter(block, lines)?.opcode.name ?? "") || (isNested ? undefined : false);
}

/** The log odds that the author writes an `else` after a `return`, from the function bodies where dead code tells. */
export function elseHabitOf(bodies: readonly (readonly [readonly Stmt[], Lines])[]): number {
  let [written, omitted] = [1, 1];
  for (const [body, lines] of bodies) {
    const last = body.findLast(isLeavingIf);
    const isWritten = last?.body.at(-1)?.kind === "Return" ? endsInElse(body, false, lines) : undefined;
    if (isWritten) written++;
    else if (isWritten === false) omitted++;
  }
  return Math.log(written / omitted);
}

/** Whether an `else` after this statement would have left no jump. */
function hidesJump(node: Branching, lines: Lines): boolean {
  const branch = node.kind === "If" ? node.body : node.kind === "Try" ? node.handlers.at(-1)?.body : undefined;
  return lines.code.version.features.copiesBlocks || !branch || lastStatement(branch)?.kind === "Return";
}

export interface BlockFacts {
  /** The block is an `else` that was written as `elif`, so it held one statement. */
  readonly isElif: boolean;
  /** It is any `else`, which explains the dead code after it. */
  readonly isElse: boolean;
  readonly isNested: boolean;
  readonly spacing: Spacing;
  readonly elseHabit: number;
}

/** For each statement of a block that had an `else`, how many of the statements after it stood there. */
export function countElseByTraces(block: readonly Stmt[], lines: Lines, facts: BlockFacts): Map<Stmt, number> {
  const counts = new Map<Stmt, number>();
  const owesElse = facts.isElse ? undefined : endsInElse(block, facts.isNested, lines);
  const candidates: { node: Stmt; rest: number; odds: number }[] = [];
  const guess = (node: Branching, at: number): number => {
    const situation = { ...facts, block, at, lines };
    const odds =
      node.kind === "If"
        ? elseOdds(node, situation)
        : node.kind === "Try"
          ? tryOdds(node, situation)
          : LOOP_ODDS[node.kind];
    candidates.push({ node, rest: block.length - at - 1, odds });
    if (odds <= 0 || owesElse === false) return 0;
    const end = leaves(block)
      ? -1
      : block.findIndex((each, index) => index > at + 1 && lines.gap(block[index - 1], each) > 0);
    return (end < 0 ? block.length : end) - at - 1;
  };
  const open = [...block.slice(0, -1).entries()].reverse().flatMap(([at, first]) => {
    const node = endOfChain(first);
    // A `SETUP_LOOP` says where its `else` ends, so there is nothing to guess.
    if ((node.kind === "For" || node.kind === "While") && lines.code.version.has("SETUP_LOOP")) return [];
    return takesElse(node, lines) ? [{ at, node, gap: lines.gap(node, block[at + 1]) }] : [];
  });
  for (const { at, node, gap } of open) {
    // In `if a: return b` and `else: return c`, the `else` takes no line.
    const isTerse =
      owesElse && node.kind === "If" && block[at + 1].kind !== "If" && lines.lastLine(node) === lines.firstLine(node);
    if (!(gap >= 1 || isTerse)) continue;
    const jump = jumpOverElse(node, lines);
    const count = jump ? countBefore(jump, block, at, lines) : hidesJump(node, lines) ? guess(node, at) : 0;
    if (count > 0) counts.set(node, count);
  }
  if (owesElse && !open.some(({ node, at }) => counts.get(node) === block.length - at - 1)) {
    const [best] = candidates.sort((one, other) => other.odds - one.odds);
    if (best) counts.set(best.node, best.rest);
  }
  let links = 0;
  for (const { at, node, gap } of open) {
    const next = block[at + 1];
    links = node.kind === "If" && next.kind === "If" ? links + 1 : 0;
    if (at === 0 && facts.isElif) counts.set(node, block.length - 1);
    if (links === 0 || links >= LONGEST_CHAIN || counts.has(node)) continue;
    const isLikely = (): boolean =>
      elifOdds(node as StmtOf<"If">, { ...facts, block, at, lines }, counts.has(next)) > 0;
    const jump = jumpOverElse(node, lines);
    if (jump ? gap < 1 && countBefore(jump, block, at, lines) > 0 : hidesJump(node, lines) && isLikely())
      counts.set(node, ELIF);
  }
  return counts;
}

/** How many statements after the one at `at` a jump passes over. One that was threaded elsewhere passes over all. */
function countBefore({ offset, target = 0 }: RawInstruction, block: readonly Stmt[], at: number, lines: Lines): number {
  const end = block.findIndex((each, index) => index > at && target > offset && lines.firstOffset(each) >= target);
  return (end < 0 ? block.length : end) - at - 1;
}
