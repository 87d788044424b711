// What the patch releases of one version compile differently, to the same effect. Each rule rewrites one release's
// form into the other's. A difference that comes from a mended bug of the compiler has no rule, and is reported.
import { ArgFlag, numberIn } from "../ir/instruction.js";
import { valueKey } from "../marshal/equality.js";
import type { Version } from "../versions/version.js";
import { type Action, NOWHERE, PASS } from "./action.js";

/** The actions in the order of their instructions, with a way to look back along a straight run. */
interface Listing {
  readonly actions: readonly Action[];
  readonly version: Version;
  /** The action before this one, unless control can also get here from elsewhere. */
  above(at: number): Action | undefined;
}

type Rule = (at: number, listing: Listing) => void;

const HAS_FORMAT_SPEC = 4;
const VARIABLE_LOAD = /^LOAD_(NAME|GLOBAL|FAST|DEREF)$/;
/** How many actions may work out the arguments of a call, so that nested calls cannot take quadratic time. */
const LONGEST_ARGUMENTS = 2000;

function drop(action: Action): void {
  Object.assign(action, { op: PASS, operand: "", unwind: NOWHERE, handler: NOWHERE });
}

/** Whether the value on the stack before this action is an iterator that a comprehension was given or has just made. */
function isIteratorAlready(start: number, { above }: Listing): boolean {
  const is = (at: number, op: RegExp, arg: unknown): boolean =>
    op.test(above(at)?.op ?? "") && above(at)?.instruction.arg === arg;
  if (above(start)?.op === "GET_ITER" || is(start, /^LOAD_FAST$/, ".0")) return true;
  if (!is(start, /^SWAP$/, 2) || !is(start - 1, /^BUILD_(LIST|SET|MAP)$/, 0)) return false;
  let at = start - 2;
  let saved = above(at)?.op === "SWAP" ? numberIn(above(at--)?.instruction.arg) - 1 : 0;
  for (; /^(LOAD_FAST_AND_CLEAR|MAKE_CELL)$/.test(above(at)?.op ?? ""); at--)
    if (above(at)?.op === "LOAD_FAST_AND_CLEAR") saved--;
  return saved === 0 && above(at)?.op === "GET_ITER";
}

/** `GET_ITER` on what is an iterator already gives that iterator back. */
const dropSecondGetIter: Rule = (at, listing) => {
  const { actions } = listing;
  if (actions[at].op === "GET_ITER" && actions[at + 1]?.op === "FOR_ITER" && isIteratorAlready(at, listing))
    drop(actions[at]);
};

/** In `f"{x:{width}}"`, an empty string after the last field adds nothing to the format spec. */
const dropEmptyTail: Rule = (at, { actions, above }) => {
  const { op, instruction } = actions[at];
  if (op !== "FORMAT_VALUE" || !(numberIn(instruction.arg) & HAS_FORMAT_SPEC)) return;
  const [join, tail, field] = [above(at), above(at - 1), above(at - 2)];
  if (join?.op !== "BUILD_STRING" || tail?.op !== "LOAD_CONST" || tail.instruction.arg !== "") return;
  const parts = numberIn(join.instruction.arg) - 1;
  if (field?.op !== "FORMAT_VALUE" || parts < 1) return;
  drop(tail);
  if (parts === 1) drop(join);
  else join.operand = `0:${parts}`;
};

/** No parts, joined, are the empty string. */
const loadEmptyString: Rule = (at, { actions }) => {
  if (actions[at].op === "BUILD_STRING" && actions[at].instruction.arg === 0)
    Object.assign(actions[at], { op: "LOAD_CONST", operand: valueKey("") });
};

/** Whether, on every path from here, the next thing done with the two values on top of the stack is to call them. */
function isCalledNext(start: number, { actions, version }: Listing): boolean {
  const heights = new Map([[start, 0]]);
  for (const [at, height] of heights) {
    const { op, next, jump, instruction } = actions[at] ?? {};
    const opcode = instruction && version.opcode(instruction.op);
    if (!opcode || heights.size > LONGEST_ARGUMENTS) return false;
    const arg = typeof instruction.arg === "number" ? instruction.arg : instruction.flags;
    const { needs, pops } = opcode.stackUse(arg, false);
    if (needs > height) {
      if (op !== "CALL" || pops !== height + 2) return false;
      continue;
    }
    for (const successor of [next, jump].filter((each) => each !== NOWHERE && !heights.has(each))) {
      const use = opcode.stackUse(arg, successor !== next);
      heights.set(successor, height + use.pushes - use.pops);
    }
  }
  return true;
}

/** Calling `a.f` with no `self` does what a method call does, which only saves making the bound method. */
const callAsMethod: Rule = (at, listing) => {
  const [attribute, owner] = [listing.actions[at], listing.above(at)];
  if (attribute.op !== "LOAD_ATTR" || attribute.instruction.flags !== 0 || !VARIABLE_LOAD.test(owner?.op ?? "")) return;
  const pushesNull = owner?.op === "LOAD_GLOBAL" && owner.instruction.flags === ArgFlag.NULL;
  const nullSlot = listing.above(at - 1);
  if ((!pushesNull && nullSlot?.op !== "PUSH_NULL") || !isCalledNext(attribute.next, listing)) return;
  if (pushesNull) owner.operand = `0:${owner.instruction.arg}`;
  else drop(nullSlot as Action);
  attribute.operand = `${ArgFlag.METHOD}:${attribute.instruction.arg}`;
};

/** These jumps test a bool or look for `None`, and so cannot raise. */
const forgetJumpHandler: Rule = (at, { actions }) => {
  if (actions[at].op.startsWith("POP_JUMP_IF_")) Object.assign(actions[at], { unwind: NOWHERE, handler: NOWHERE });
};

/** Without `-O`, the test of whether assertions are on never jumps. */
const dropAssertGuard: Rule = (at, { actions }) => {
  if (actions[at].op !== "JUMP_IF_NOT_DEBUG") return;
  drop(actions[at]);
  actions[at].jump = NOWHERE;
};

/** A negative constant is the negation of a positive one. */
const negateConstant: Rule = (at, { actions, above }) => {
  const load = above(at);
  const value = load?.instruction.arg;
  if (actions[at].op !== "UNARY_NEGATIVE" || load?.op !== "LOAD_CONST" || typeof value !== "bigint") return;
  load.operand = valueKey(load.operand === valueKey(value) ? -value : value);
  drop(actions[at]);
};

const RULES: readonly (readonly [feature: keyof Version["features"], rule: Rule])[] = [
  ["mayWrapHexLiterals", negateConstant],
  ["mayGuardAsserts", dropAssertGuard],
  ["mayJoinNothing", loadEmptyString],
  ["mayPadFormatSpecs", dropEmptyTail],
  ["mayCallImportsAsMethods", callAsMethod],
  ["mayIterateTwice", dropSecondGetIter],
  ["mayLoseJumpHandlers", forgetJumpHandler],
];

/** Changes the actions in place. Their successors must still be those of the instructions. */
export function unifyReleases(actions: readonly Action[], version: Version): void {
  const rules = RULES.filter(([feature]) => version.features[feature]);
  if (rules.length === 0) return;
  const isEntered = new Uint8Array(actions.length);
  for (let at = 0; at < actions.length; at++) {
    const { next, jump, handler } = actions[at];
    if (next !== NOWHERE && next !== at + 1) isEntered[next] = 1;
    if (jump !== NOWHERE) isEntered[jump] = 1;
    if (handler !== NOWHERE) isEntered[handler] = 1;
  }
  const above = (at: number): Action | undefined =>
    !isEntered[at] && actions[at - 1]?.next === at ? actions[at - 1] : undefined;
  const listing = { actions, version, above };
  for (const [, rule] of rules) for (let at = 0; at < actions.length; at++) rule(at, listing);
}
