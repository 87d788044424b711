import { truthOf } from "../../fold/index.js";
import { type Instruction, inPlaceOf, sameHandler } from "../../ir/instruction.js";
import { gotoFor } from "../../ir/legalize.js";
import type { PyValue } from "../../marshal/values.js";
import type { Draft } from "../draft.js";
import { linesReported, onOneLine } from "../line-events.js";
import { type PassContext, shown } from "../pass.js";

const CONDITION = /^(?:POP_)?JUMP(?:_FORWARD|_BACKWARD)?_IF_(TRUE|FALSE|NONE|NOT_NONE)(?:_OR_POP)?$/;
const GOTOS: ReadonlySet<string | undefined> = new Set(["JUMP_FORWARD", "JUMP_ABSOLUTE", "JUMP_BACKWARD"]);

/** The instruction that gives a branch its condition, and the TO_BOOL after that, if there is one. */
function conditionOf(draft: Draft, branch: number): [source: number, ...conversion: number[]] {
  const last = draft.before(branch);
  return draft.opAt(last) === "TO_BOOL" ? [draft.before(last), last] : [last];
}

/** Whether a conditional jump is taken for a constant, if that is sure. */
export function branchOutcome(op: string, value: PyValue): boolean | undefined {
  const test = CONDITION.exec(op)?.[1];
  const truth = truthOf(value);
  if (test === undefined || truth === undefined) return undefined;
  return { TRUE: truth, FALSE: !truth, NONE: value === null, NOT_NONE: value !== null }[test];
}

function decideBranch(draft: Draft, at: number): void {
  const [source, ...conversion] = conditionOf(draft, at);
  // From 3.12, `and` and `or` test a copy.
  const isCopy = draft.opAt(source) === "COPY" && draft.instructions[source].arg === 1;
  const value = draft.constantAt(isCopy ? draft.before(source) : source);
  const { op } = draft.instructions[at];
  const tested = conversion.length > 0 && value !== undefined ? truthOf(value) : value;
  const jumps = tested === undefined ? undefined : branchOutcome(op, tested);
  if (value === undefined || jumps === undefined) return;
  const keepsValue = op.endsWith("_OR_POP");
  draft.note(at, `the branch on ${shown(value, draft)} ${jumps ? "always" : "never"} jumps`);
  if (!(jumps && keepsValue)) draft.erase(source, ...conversion);
  if (jumps) draft.set(at, gotoFor(draft.targetOf(at) <= at, draft.version), draft.instructions[at].arg);
  else draft.erase(at);
  if (draft.opAt(at + 1) === "NOT_TAKEN") draft.erase(at + 1);
}

export function decideConstantBranches(draft: Draft): void {
  const { opcodes } = draft;
  for (let at = 0; at < opcodes.length; at++) {
    if (opcodes[at].flow === "branch") decideBranch(draft, at);
    else if (opcodes[at].name === "POP_TOP") {
      const source = draft.before(at);
      const value = draft.constantAt(source);
      if (value === undefined) continue;
      draft.erase(source, at);
      draft.note(at, `removed the unused value ${shown(value, draft)}`);
    }
  }
  if (draft.notes.length > 0) draft.jumpsChanged();
}

/** Makes the branch at `at` take over a `not` before it. Gives whether there was one. */
function absorbNot(draft: Draft, at: number, keepsLines: boolean): boolean {
  const [source, ...conversion] = conditionOf(draft, at);
  if (draft.opAt(source) !== "UNARY_NOT") return false;
  const [not, branch] = [draft.instructions[source], draft.instructions[at]];
  const test = /^POP_JUMP.*_IF_(TRUE|FALSE)$/.exec(branch.op)?.[1];
  // The branch now calls `__bool__`, which may raise.
  const isOnOneLine = onOneLine(draft, source, at) && onOneLine(draft, source, source + 1);
  if (!test || !sameHandler(not.handler, branch.handler) || (keepsLines && !isOnOneLine)) return false;
  const opposite = branch.op.replace(test, test === "TRUE" ? "FALSE" : "TRUE");
  draft.put(at, inPlaceOf(isOnOneLine ? not : branch, opposite, branch.arg));
  draft.erase(source, ...conversion);
  return true;
}

export function absorbNots(draft: Draft, { keepsLines }: PassContext): void {
  const { opcodes } = draft;
  for (let at = 0; at < opcodes.length; at++) {
    if (opcodes[at].flow !== "branch") continue;
    while (absorbNot(draft, at, keepsLines)) draft.note(at, "reversed a branch in place of `not`");
  }
}

/** The jump that does in one step what the one at `at` and the goto at its target do, if there is one. */
function threaded(draft: Draft, at: number, keepsLines: boolean): Instruction | undefined {
  const { instructions } = draft;
  const via = draft.targetOf(at);
  if (!GOTOS.has(draft.opAt(via))) return undefined;
  const [jump, goto, target] = [instructions[at], instructions[via], draft.targetOf(via)];
  if (target === via || target === at || target >= instructions.length) return undefined;
  const isGoto = GOTOS.has(jump.op);
  // The goto that closes a loop is where signals are handled, which a branch does not always do.
  if (!isGoto && !(CONDITION.test(jump.op) && at < via && via < target)) return undefined;
  if (target <= via && !sameHandler(jump.handler, goto.handler)) return undefined;
  if (keepsLines) {
    if (![at, via, target].every((place) => instructions[place].position)) return undefined;
    if (`${linesReported(draft, [at, via, target])}` !== `${linesReported(draft, [at, target])}`) return undefined;
  }
  return inPlaceOf(jump, isGoto ? gotoFor(target <= at, draft.version) : jump.op, goto.arg);
}

export function threadJumps(draft: Draft, { keepsLines }: PassContext): void {
  const { opcodes } = draft;
  // From the end, so that a chain of jumps forwards collapses in one sweep.
  for (let at = opcodes.length - 1; at >= 0; at--) {
    if (opcodes[at].jump === null) continue;
    if (GOTOS.has(opcodes[at].name) && draft.targetOf(at) === at + 1) {
      draft.erase(at);
      draft.note(at, "removed a jump to the next instruction");
      continue;
    }
    const jump = threaded(draft, at, keepsLines);
    if (!jump) continue;
    draft.put(at, jump);
    draft.note(at, "sent a jump past the jump that it led to");
  }
  if (draft.notes.length > 0) draft.jumpsChanged();
}
