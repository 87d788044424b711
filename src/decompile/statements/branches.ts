// `if` and `assert`.

import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import type { Features } from "../../versions/features.js";
import { type Block, blockAt } from "../expressions/block.js";
import { AWKWARD, IMPOSSIBLE } from "../expressions/conditions.js";
import { raisesAssertion } from "../expressions/reduce.js";
import { failedAssertion } from "../expressions/simple-statements.js";
import { isName } from "../expressions/values.js";
import { stepAbove } from "../steps/step.js";
import { type Bounds, type End, gather, isOutside, placeOf, upTo } from "./ends.js";
import type { Structurer } from "./structure.js";

/** The outcome of a test that leads to what stands first in the source. */
export function firstOutcome(branch: Block): boolean {
  const whenTrue = placeOf(blockAt(branch.next));
  const whenFalse = placeOf(blockAt(branch.jump));
  return whenTrue === whenFalse ? !branch.last.step.isInverted : whenTrue < whenFalse;
}

/** The `assert` whose failure a block is, if it is one. */
function assertionIn(failure: Block, branch: Block, features: Features): StmtOf<"Assert"> | undefined {
  if (failure.waiting !== 1 || failure.frame !== branch.frame || !raisesAssertion(failure.first)) return undefined;
  const [only] = failure.statements;
  // One that fails on a later line is an `assert False` of its own.
  if (only?.kind === "Assert") return failure.first.step.line > branch.last.step.line ? undefined : only;
  // Up to 3.8 `assert` loads a global, even at the top of a module, and has no line of its own for the raise.
  if (features.hasAssertOpcode || features.guardsAsserts || !features.reservesAssert) return undefined;
  if (only?.kind !== "Raise" || only.cause || only.tback || failure.first.step.startsLine) return undefined;
  const isBuiltin = (callee: Expr | null): boolean =>
    isName(callee, "AssertionError") && failure.first.step.scope === "global";
  if (!features.assertRaisesPair) return only.inst ? undefined : failedAssertion(only.exc, isBuiltin);
  const jumpsIfTrue = branch.last.step.isInverted;
  return isBuiltin(only.exc) && jumpsIfTrue
    ? { kind: "Assert", test: constant(false), msg: only.inst ?? null }
    : undefined;
}

/** The `assert` that a branch is the test of, with the blocks that it leads to. */
export function assertionAt(
  branch: Block,
  features: Features,
): { statement: Stmt; passed: Block; failure: Block } | undefined {
  // Where conditions are values, the `not` of an `assert` is an instruction.
  for (const passes of features.conditionsAreValues && !features.testsKeepValues ? [true] : [true, false]) {
    const passed = blockAt(passes ? branch.next : branch.jump);
    const failure = blockAt(passes ? branch.jump : branch.next);
    const assertion = assertionIn(failure, branch, features);
    if (!assertion) continue;
    const { expr, cost } = branch.test(passes, features);
    if (cost < IMPOSSIBLE)
      return { statement: { ...assertion, test: expr, offset: branch.last.step.offset }, passed, failure };
  }
  return undefined;
}

function readAssert(structurer: Structurer, branch: Block, body: Stmt[], bounds: Bounds): End[] | undefined {
  const assertion = assertionAt(branch, structurer.options.features);
  if (!assertion) return undefined;
  assertion.failure.isPlaced = true;
  body.push(assertion.statement);
  return structurer.edge(body, assertion.passed, bounds);
}

/** Whether an edge can be a `continue` or `break` that was threaded away. In a handler's region it may differ from one. */
function isJumpStatement({ frame, last }: Block, target: Block, { loop }: Bounds): boolean {
  return loop?.frame === frame && last.step.region === null && (target === loop.head || isOutside(loop, target));
}

/** Whether the other outcome of a test leaves the loop by code that comes first and has no line, as in `if a: break`. */
function breaksInLine({ next, jump, last }: Block, outcome: boolean, { loop }: Bounds): boolean {
  if (!loop) return false;
  const [taken, other] = outcome ? [blockAt(next), blockAt(jump)] : [blockAt(jump), blockAt(next)];
  if (!isOutside(loop, other) || isOutside(loop, taken) || taken.order === Infinity) return false;
  const above = stepAbove(taken.first.step);
  return above !== undefined && above.index > last.step.index && (above.op === "JUMP" || above.next === null);
}

/** An `else` that is being read, with the ends of the branch before it. */
interface Level {
  readonly statement: StmtOf<"If">;
  readonly ends: End[];
  readonly bounds: Bounds;
}

function isElif(structurer: Structurer, block: Block, bounds: Bounds): boolean {
  const isTest = block.exit === "BRANCH" && block.statements.length === 0 && !block.first.isLoopHead;
  return isTest && structurer.canTake(block, 1, bounds);
}

/** Reads a chain of `elif`s in a loop, as it can be thousands long. */
export function readIf(structurer: Structurer, start: Block, outerBody: Stmt[], outerBounds: Bounds): End[] {
  const levels: Level[] = [];
  let branch = start;
  let body = outerBody;
  let bounds = outerBounds;
  let ends = readAssert(structurer, branch, body, bounds);
  while (!ends) {
    let outcome = firstOutcome(branch);
    let test = branch.test(outcome, structurer.options.features);
    const breaks = breaksInLine(branch, outcome, bounds);
    const opposite = breaks || test.cost >= AWKWARD ? branch.test(!outcome, structurer.options.features) : test;
    const mayJump =
      !structurer.options.features.testsKeepValues &&
      test.cost >= AWKWARD &&
      opposite.cost < AWKWARD &&
      isJumpStatement(branch, blockAt(outcome ? branch.jump : branch.next), bounds);
    const isSwapped = mayJump || ((breaks || test.cost >= IMPOSSIBLE) && opposite.cost < IMPOSSIBLE);
    if (isSwapped) [outcome, test] = [!outcome, opposite];
    const statement: StmtOf<"If"> = {
      kind: "If",
      test: test.expr,
      body: [],
      orelse: [],
      offset: branch.last.step.offset,
    };
    body.push(statement);
    const taken = outcome ? branch.next : branch.jump;
    const otherwise = blockAt(outcome ? branch.jump : branch.next);
    const limit = isSwapped ? bounds.limit : Math.min(bounds.limit, placeOf(otherwise));
    let bodyEnds = structurer.read(statement.body, taken, { frame: bounds.frame, limit, loop: bounds.loop });
    if (mayJump) bodyEnds = bodyEnds.map((end) => ({ ...end, isSpelledOut: true }));
    if (otherwise !== bounds.loop?.head) bodyEnds = structurer.spellOut(statement.body, bodyEnds);
    if (bodyEnds.length === 0) {
      ends = structurer.edge(body, otherwise, bounds);
      break;
    }
    body = statement.orelse;
    bounds = upTo(bounds, bodyEnds);
    levels.push({ statement, ends: bodyEnds, bounds });
    if (isElif(structurer, otherwise, bounds)) {
      branch = otherwise;
      branch.isPlaced = true;
      ends = readAssert(structurer, branch, body, bounds);
    } else ends = structurer.edge(body, otherwise, bounds);
  }
  for (const level of levels.reverse()) {
    ends = gather(structurer.extend(level.statement.orelse, ends, level.bounds), level.ends);
  }
  return ends;
}
