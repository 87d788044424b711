/** The operator of each `BINARY_…` and `INPLACE_…` opcode up to 3.10. 2.7 also has `DIVIDE`, its classic `/`. */
export const OPERATOR_SIGNS = {
  ADD: "+",
  SUBTRACT: "-",
  MULTIPLY: "*",
  MATRIX_MULTIPLY: "@",
  TRUE_DIVIDE: "/",
  FLOOR_DIVIDE: "//",
  MODULO: "%",
  POWER: "**",
  LSHIFT: "<<",
  RSHIFT: ">>",
  AND: "&",
  OR: "|",
  XOR: "^",
} as const;
