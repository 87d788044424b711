import { CodeError } from "../errors.js";
import { sameArg } from "./compare.js";
import { type Arg, type Instruction, type Item, Label } from "./instruction.js";

/** Fits an instruction by its opcode's name, by that and its argument, or by a test of your own. */
export type Pattern =
  string | RegExp | { readonly op?: string | RegExp; readonly arg?: Arg } | ((instruction: Instruction) => boolean);

function fits(instruction: Instruction, pattern: Pattern): boolean {
  if (typeof pattern === "string") return instruction.op === pattern;
  if (typeof pattern === "function") return pattern(instruction);
  if (pattern instanceof RegExp) return instruction.op.search(pattern) >= 0;
  if (pattern.op !== undefined && !fits(instruction, pattern.op)) return false;
  return pattern.arg === undefined || sameArg(instruction.arg, pattern.arg);
}

export function findMatches(body: readonly Item[], patterns: readonly Pattern[]): Instruction[][] {
  const matches: Instruction[][] = [];
  for (let start = 0; patterns.length > 0 && start + patterns.length <= body.length; start++) {
    const isMatch = patterns.every((pattern, step) => {
      const item = body[start + step];
      return !(item instanceof Label) && fits(item, pattern);
    });
    if (!isMatch) continue;
    matches.push(body.slice(start, start + patterns.length) as Instruction[]);
    start += patterns.length - 1;
  }
  return matches;
}

/** Where a run of items stands in a body. */
export function spanOf(body: readonly Item[], run: readonly Item[]): [start: number, end: number] {
  const start = body.indexOf(run[0]);
  if (start < 0)
    throw new CodeError("that instruction is not in this code; an edit gives new code, so look it up there");
  if (body.includes(run[0], start + 1)) throw new CodeError("that instruction object is in this code more than once");
  if (run.some((item, step) => body[start + step] !== item)) {
    throw new CodeError("those instructions do not follow each other, or a label stands between them");
  }
  return [start, start + run.length];
}

/** Gives the anchor's position and handler to the instructions that do not state their own. */
export function inherit(items: readonly Item[], anchor: Instruction): Item[] {
  return items.map((item) => {
    if (item instanceof Label || item === anchor) return item;
    const { position = anchor.position, handler = anchor.handler } = item;
    return position === item.position && handler === item.handler ? item : { ...item, position, handler };
  });
}
