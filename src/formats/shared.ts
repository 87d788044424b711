// A constant that is one object in several places is spelled out in each, under one number.
import { isShareable, type PyValue } from "../marshal/values.js";

export const SHAREABLE = "a list, a set, a dict or a frozendict";

/** `undefined` where the number or the value will not do. */
export function sharedAs(number: PyValue | undefined, value: PyValue | undefined): PyValue | undefined {
  const isNumber = typeof number === "bigint" && number > 0n && number < 2n ** 31n;
  return isNumber && isShareable(value) ? { ...value, shared: Number(number) } : undefined;
}
