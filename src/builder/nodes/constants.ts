import { expectArgument } from "../../arguments.js";
import { sameValue } from "../../marshal/equality.js";
import type { PyValue } from "../../marshal/values.js";
import { type Version, versions } from "../../versions/version.js";
import { defineNode, type Emittable, isLiteral, type Node } from "../node.js";
import { nativeString } from "../operations.js";

/** A constant. An array is a tuple, and a string is text (`unicode` on 2.7). */
export const Const = defineNode("Const", { emit: (b, value: PyValue) => b.LOAD_CONST(value) });

/** The version's own `str`: UTF-8 bytes on 2.7, and text elsewhere. */
export const Str = defineNode("Str", { emit: (b, text: string) => b.LOAD_CONST(nativeString(text, b.version)) });

/** The same code, but no node around it folds. */
export const NoFold = defineNode("NoFold", { emit: (b, value: Emittable) => b.emit(value) });

/** The value of a `Const` or a literal, and otherwise `undefined`. None is `null`. */
export function constValue(thing: Emittable): PyValue | undefined {
  if (Const.is(thing)) return thing.args[0];
  return isLiteral(thing) ? thing : undefined;
}

/**
 * For a node's `fold`: a `Const`, if every operand is constant and `compute` gives one result for every version.
 * `compute` gives `undefined` to leave the work to run time.
 */
export function foldConstants(
  operands: readonly Emittable[],
  compute: (values: readonly PyValue[], version: Version) => PyValue | undefined,
): Node | undefined {
  expectArgument("foldConstants", operands, "array");
  expectArgument("foldConstants", compute, "function");
  const values = operands.map(constValue);
  if (values.includes(undefined)) return undefined;
  const [first, ...others] = versions.map((version) => compute(values as PyValue[], version));
  if (first === undefined) return undefined;
  return others.every((other) => other !== undefined && sameValue(first, other)) ? Const(first) : undefined;
}
