import { samePosition } from "../code/position.js";
import { sameValue } from "../marshal/equality.js";
import type { Code } from "./code.js";
import { type Arg, type Instruction, type Item, Label } from "./instruction.js";

// Not `instanceof`, as code.ts imports this file.
const isCode = (arg: Arg): arg is Code => typeof arg === "object" && arg !== null && "body" in arg;

export function sameArg(left: Arg, right: Arg): boolean {
  if (Object.is(left, right)) return true;
  if (left === undefined || right === undefined || left instanceof Label || right instanceof Label) return false;
  if (isCode(left) || isCode(right)) return isCode(left) && isCode(right) && sameCode(left, right);
  return sameValue(left, right);
}

/** For each label, the number of the instruction that it marks. */
export function labelPlaces(body: readonly Item[]): Map<Label, number> {
  const places = new Map<Label, number>();
  let count = 0;
  for (const item of body) {
    if (item instanceof Label) places.set(item, count);
    else count++;
  }
  return places;
}

function attributesOf(code: Code): string {
  const { positionalOnly, positional, varargs, keywordOnly, varkeywords } = code.parameters;
  return JSON.stringify([
    [code.version, code.name, code.qualname, code.filename, code.firstLine, code.flags],
    [positionalOnly, positional, varargs, keywordOnly, varkeywords, code.locals, code.cellvars, code.freevars],
  ]);
}

export function sameCode(left: Code, right: Code): boolean {
  if (left === right) return true;
  if (attributesOf(left) !== attributesOf(right) || !sameArg(left.docstring, right.docstring)) return false;
  const [ours, theirs] = [left.instructions, right.instructions];
  const [ourPlaces, theirPlaces] = [labelPlaces(left.body), labelPlaces(right.body)];
  const samePlace = (a: Label, b: Label): boolean => ourPlaces.get(a) === theirPlaces.get(b);
  const handlersMatch = ({ handler: a }: Instruction, { handler: b }: Instruction): boolean =>
    a && b ? a.depth === b.depth && a.lasti === b.lasti && samePlace(a.target, b.target) : !a && !b;
  const same = (a: Instruction, b: Instruction): boolean =>
    a.op === b.op &&
    a.flags === b.flags &&
    (a.arg instanceof Label && b.arg instanceof Label ? samePlace(a.arg, b.arg) : sameArg(a.arg, b.arg)) &&
    (a.position && b.position ? samePosition(a.position, b.position) : a.position === b.position) &&
    handlersMatch(a, b);
  return ours.length === theirs.length && ours.every((instruction, at) => same(instruction, theirs[at]));
}
