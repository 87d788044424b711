export {
  type CompareOptions,
  type Comparison,
  compare,
  equivalent,
  type FunctionComparison,
  type Verdict,
} from "./compare.js";
export type { Difference, DifferenceKind, DifferenceSide } from "./difference.js";
