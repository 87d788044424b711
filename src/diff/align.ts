// Two listings side by side.

import { diffArrays } from "diff";
import { expectArgument } from "../arguments.js";
import { labelPlaces } from "../ir/compare.js";
import { Label } from "../ir/instruction.js";
import { LiftError, lift } from "../ir/lift.js";
import type { CodeObject } from "../marshal/code-object.js";
import { describeArgument } from "./difference.js";

/** An instruction in an aligned listing. */
export interface AlignedInstruction {
  readonly offset: number;
  readonly op: string;
  /** Its meaning, and for a jump `to` and an offset. Table indexes are left out. */
  readonly argument: string;
  /** The offset that an exception goes to, by the exception table. */
  readonly handler: number | undefined;
}

export interface AlignedRow {
  readonly left: AlignedInstruction | undefined;
  readonly right: AlignedInstruction | undefined;
  /** Whether both have the same instruction here, with jumps and handlers that lead to the same row. */
  readonly isSame: boolean;
}

interface Line {
  readonly shown: AlignedInstruction;
  readonly key: string;
  /** Numbers of instructions, or -1. */
  readonly target: number;
  readonly handler: number;
}

/** Beyond this many changes the search for the best alignment, which is quadratic, is given up. */
const MOST_EDITS = 2000;

function linesOf(code: CodeObject | undefined): Line[] {
  if (!code) return [];
  const tryLift = (reachableOnly: boolean): ReturnType<typeof lift> | undefined => {
    try {
      return lift(code, { shallow: true, reachableOnly });
    } catch (error) {
      if (error instanceof LiftError) return undefined;
      throw error;
    }
  };
  const { body = [], instructions = [] } = tryLift(false) ?? tryLift(true) ?? {};
  const places = labelPlaces(body);
  const placeOf = (label: unknown): number => (label instanceof Label ? (places.get(label) ?? -1) : -1);
  return instructions.map((instruction) => {
    const { op, arg, offset = 0 } = instruction;
    const [target, handler] = [placeOf(arg), placeOf(instruction.handler?.target)];
    const meaning = describeArgument(instruction, code.version);
    const argument = target < 0 ? meaning : `to ${instructions[target]?.offset ?? "the end"}`;
    return {
      shown: { offset, op, argument, handler: instructions[handler]?.offset },
      key: `${op} ${meaning}`,
      target,
      handler,
    };
  });
}

/** How many instructions a code object has, without `EXTENDED_ARG`s, caches and nested code. */
export function countInstructions(code: CodeObject | undefined): number {
  return linesOf(code).length;
}

/** Pairs of instruction numbers, with -1 for none. What one side lost faces what the other gained. */
function pairUp(left: readonly string[], right: readonly string[]): [number, number][] {
  const changes = diffArrays([...left], [...right], { maxEditLength: MOST_EDITS }) ?? [
    { count: left.length, removed: true, added: false },
    { count: right.length, removed: false, added: true },
  ];
  const pairs: [number, number][] = [];
  let [ours, theirs, removed, added] = [0, 0, 0, 0];
  const flush = (): void => {
    for (; removed > 0 || added > 0; removed--, added--)
      pairs.push([removed > 0 ? ours++ : -1, added > 0 ? theirs++ : -1]);
    [removed, added] = [0, 0];
  };
  for (const change of changes) {
    if (change.removed) removed += change.count;
    else if (change.added) added += change.count;
    else {
      flush();
      for (let count = 0; count < change.count; count++) pairs.push([ours++, theirs++]);
    }
  }
  flush();
  return pairs;
}

/** The instructions of two code objects, without nested code, with like ones in the same row. */
export function align(left: CodeObject | undefined, right: CodeObject | undefined): AlignedRow[] {
  for (const side of [left, right]) if (side !== undefined) expectArgument("align", side, "codeObject");
  const [ours, theirs] = [linesOf(left), linesOf(right)];
  const pairs = pairUp(
    ours.map(({ key }) => key),
    theirs.map(({ key }) => key),
  );
  const partners = new Map(pairs).set(-1, -1);
  return pairs.map(([ourPlace, theirPlace]) => {
    const [a, b]: (Line | undefined)[] = [ours[ourPlace], theirs[theirPlace]];
    const isSame =
      !!a && !!b && a.key === b.key && partners.get(a.target) === b.target && partners.get(a.handler) === b.handler;
    return { left: a?.shown, right: b?.shown, isSame };
  });
}
