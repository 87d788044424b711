import type { BinaryOperator } from "../ast.js";

/** How tightly an expression binds. It needs brackets in a place that asks for more. */
export const Level = {
  NAMED: 0,
  YIELD: 1,
  TUPLE: 2,
  /** `lambda` and `a if b else c`. */
  TEST: 3,
  OR: 4,
  AND: 5,
  NOT: 6,
  COMPARE: 7,
  BIT_OR: 8,
  BIT_XOR: 9,
  BIT_AND: 10,
  SHIFT: 11,
  SUM: 12,
  TERM: 13,
  FACTOR: 14,
  POWER: 15,
  AWAIT: 16,
  ATOM: 17,
} as const;

export const BINARY_LEVELS: Readonly<Record<BinaryOperator, number>> = {
  "|": Level.BIT_OR,
  "^": Level.BIT_XOR,
  "&": Level.BIT_AND,
  "<<": Level.SHIFT,
  ">>": Level.SHIFT,
  "+": Level.SUM,
  "-": Level.SUM,
  "*": Level.TERM,
  "@": Level.TERM,
  "/": Level.TERM,
  "//": Level.TERM,
  "%": Level.TERM,
  "**": Level.POWER,
};
