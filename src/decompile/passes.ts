// Runs the passes over one code object.

import { liftAlone } from "../ir/lift.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Stmt } from "../syntax/ast.js";
import { habitsOf } from "../versions/decompile-traits.js";
import { isBulky, TOO_BULKY } from "./bulk.js";
import type { Block } from "./expressions/block.js";
import { buildBlocks } from "./expressions/build-blocks.js";
import type { Machine } from "./expressions/machine.js";
import { fail, Unreadable } from "./failure.js";
import { type CopyOptions, mergeCopies } from "./frames/copies.js";
import { walkFrames } from "./frames/walk.js";
import { collapsePatterns } from "./patterns/index.js";
import { explainSetUp, isSetUpInVain, placeAnnotations } from "./statements/annotations.js";
import { sortBlocks } from "./statements/order.js";
import { structure } from "./statements/structure.js";
import { collapseAnnotations } from "./steps/annotations.js";
import { collapseIdioms, markEnds } from "./steps/idioms.js";
import { neutralise } from "./steps/neutralise.js";
import { assignRegions } from "./steps/regions.js";
import type { Step } from "./steps/step.js";

/** What a code object is the body of. `expression` is a lambda, code for `eval`, or a function of the compiler's. */
export type BodyKind = "module" | "class" | "function" | "expression";

/** One way to settle what the bytecode leaves open. Each gives equivalent source, or fails. */
export interface Reading {
  readonly usesPositions: boolean;
  readonly merges: CopyOptions["merges"];
  readonly prefersLoops: boolean;
  readonly inventsLoops: boolean;
}

/** The likeliest first. Positions can mislead: generated code has odd ones, and stripped code none. */
const READINGS: readonly Reading[] = [
  { usesPositions: true, merges: "samePosition", prefersLoops: false, inventsLoops: false },
  { usesPositions: true, merges: "samePosition", prefersLoops: true, inventsLoops: false },
  { usesPositions: false, merges: "samePosition", prefersLoops: false, inventsLoops: false },
  { usesPositions: true, merges: "samePosition", prefersLoops: true, inventsLoops: true },
  { usesPositions: true, merges: "nothing", prefersLoops: false, inventsLoops: true },
  { usesPositions: false, merges: "everything", prefersLoops: true, inventsLoops: true },
  { usesPositions: false, merges: "nothing", prefersLoops: true, inventsLoops: true },
];

function stepsOf(code: CodeObject, kind: BodyKind): Step[] {
  const { version } = code;
  if (isBulky(code)) fail(TOO_BULKY);
  const steps = neutralise(liftAlone(code).body, version);
  collapseIdioms(steps, version.has("JUMP_IF_TRUE_OR_POP"));
  if (habitsOf(version).defersAnnotations) collapseAnnotations(steps, code);
  if (version.hasExceptionTable) assignRegions(steps);
  if (version.has("MATCH_CLASS")) collapsePatterns(steps, version);
  if (kind === "module" || kind === "class") markEnds(steps, kind === "class");
  return steps;
}

/** What `finish` makes of the code's blocks, under the first reading that works. */
export function withBlocks<Result>(
  code: CodeObject,
  kind: BodyKind,
  newMachine: () => Machine,
  finish: (blocks: Block[], machine: Machine, reading: Reading) => Result,
): Result {
  const steps = stepsOf(code, kind);
  const { copiesBlocks } = habitsOf(code.version);
  let failure: Unreadable | undefined;
  for (const reading of READINGS) {
    try {
      const usesPositions = reading.usesPositions && kind !== "expression";
      const entry = walkFrames(steps, code.version, { usesPositions, isFunction: kind === "function" });
      const nodes = mergeCopies(entry, { merges: reading.merges, mergesReturns: kind === "expression", copiesBlocks });
      const machine = newMachine();
      machine.usesPositions = usesPositions;
      return finish(buildBlocks(nodes, machine), machine, reading);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      failure ??= error;
    }
  }
  throw failure;
}

export function statementsOf(code: CodeObject, kind: BodyKind, newMachine: () => Machine): Stmt[] {
  return withBlocks(code, kind, newMachine, (blocks, machine, { usesPositions, prefersLoops, inventsLoops }) => {
    const { habits, version } = machine;
    const options = {
      habits,
      isFunction: kind === "function",
      isPython2: version.isPython2,
      prefersLoops,
      inventsLoops,
    };
    const body = structure(sortBlocks(blocks, usesPositions && habits.copiesBlocks), options);
    const isSetUp = habits.defersAnnotations && isSetUpInVain(code);
    if (isSetUp || (machine.hasAnnotations && !machine.hasAnnotatedNames))
      explainSetUp(body, code, !isSetUp && !code.flagNames.includes("FUTURE_ANNOTATIONS"));
    return machine.deferred.length > 0 ? placeAnnotations(body, machine.deferred, code) : body;
  });
}
