export { type AlignedInstruction, type AlignedRow, align } from "./align.js";
export {
  type CompareOptions,
  type Comparison,
  compare,
  equivalent,
  type FunctionComparison,
  type Verdict,
} from "./compare.js";
export type { Difference, DifferenceKind, DifferenceSide } from "./difference.js";
export { type FormatComparisonOptions, formatComparison } from "./format.js";
export { compareTimes, type SpeedComparison } from "./speed.js";
