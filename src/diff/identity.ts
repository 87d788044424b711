// Code that is the same in every field needs no analysis to be compared, and most code that is compiled again is.
import { decodePositions } from "../code/lines.js";
import { indexFault, tableSizes } from "../ir/arguments.js";
import { findReachable } from "../ir/decode-reachable.js";
import { frameFault } from "../ir/lift.js";
import { sameBytes } from "../marshal/bytes.js";
import { CodeObject } from "../marshal/code-object.js";
import { sameValue } from "../marshal/equality.js";

export type CodePair = readonly [left: CodeObject, right: CodeObject];

const sameNames = (left: readonly string[], right: readonly string[]): boolean =>
  left.length === right.length && left.every((name, at) => name === right[at]);

/** The same instructions and tables. Nested code only has to stand in the same places. */
export function sameBytecode(left: CodeObject, right: CodeObject): boolean {
  const sameConstant = (value: CodeObject["consts"][number], at: number): boolean =>
    value instanceof CodeObject ? right.consts[at] instanceof CodeObject : sameValue(value, right.consts[at]);
  return (
    left.version === right.version &&
    sameBytes(left.code, right.code) &&
    sameBytes(left.exceptiontable, right.exceptiontable) &&
    sameNames(left.names, right.names) &&
    sameNames(left.localsplusnames, right.localsplusnames) &&
    left.consts.length === right.consts.length &&
    left.consts.every(sameConstant)
  );
}

function sameHeader(left: CodeObject, right: CodeObject): boolean {
  return (
    left.name === right.name &&
    left.qualname === right.qualname &&
    left.flags === right.flags &&
    left.argcount === right.argcount &&
    left.posonlyargcount === right.posonlyargcount &&
    left.kwonlyargcount === right.kwonlyargcount &&
    left.nlocals === right.nlocals &&
    sameBytes(left.localspluskinds, right.localspluskinds)
  );
}

/** The pairs of nested code that can run, if the two are valid and differ at most in their lines and in that code. */
export function pairsOfSameCode(left: CodeObject, right: CodeObject): CodePair[] | undefined {
  if (!sameBytecode(left, right) || !sameHeader(left, right)) return undefined;
  const sizes = tableSizes(left);
  const pairs: CodePair[] = [];
  let isValid = frameFault(left) === undefined;
  const refuse = (): void => {
    isValid = false;
  };
  for (const { opcode, arg } of findReachable(left, refuse)) {
    if (indexFault(opcode, arg, sizes) !== undefined) return undefined;
    const value = opcode.argKind === "const" ? left.consts[arg] : undefined;
    if (value instanceof CodeObject) pairs.push([value, right.consts[arg] as CodeObject]);
  }
  return isValid ? pairs : undefined;
}

/** Each change of line, as an offset and the line. */
function lineChanges(code: CodeObject): string {
  const ranges = decodePositions(code);
  return ranges
    .filter((range, at) => at === 0 || range.position?.line !== ranges[at - 1].position?.line)
    .map(({ start, position }) => `${start}:${position?.line}`)
    .join();
}

/** For code that is known to be equivalent. File names and columns do not count. */
export function isIdentical(left: CodeObject, right: CodeObject): boolean {
  return (
    left.firstlineno === right.firstlineno &&
    left.flags === right.flags &&
    left.stacksize === right.stacksize &&
    sameBytecode(left, right) &&
    (sameBytes(left.linetable, right.linetable) || lineChanges(left) === lineChanges(right))
  );
}
