import { expectArgument } from "../arguments.js";
import { PyckitError } from "../errors.js";

/** How two series of timings compare. */
export interface SpeedComparison {
  /** The median of each series. */
  readonly left: number;
  readonly right: number;
  /** The median of right / left, taken pair by pair, and a 99% confidence interval for it. */
  readonly ratio: number;
  readonly low: number;
  readonly high: number;
  /** `null` where they cannot be told apart. */
  readonly faster: "left" | "right" | null;
}

/** Where the same code lies in memory changes its speed by about this much, however often it is measured. */
const NOISE = 1.03;
/** With fewer pairs, not even their whole range is a 99% interval. */
const FEWEST_PAIRS = 8;

const ascending = (values: readonly number[]): number[] => values.toSorted((a, b) => a - b);

function median(values: readonly number[]): number {
  const sorted = ascending(values);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** How many values at each end lie outside the interval for the median, by the sign test. */
function outliers(count: number): number {
  let logChance = -count * Math.LN2;
  let tail = Math.exp(logChance);
  for (let outside = 0; ; outside++) {
    logChance += Math.log((count - outside) / (outside + 1));
    tail += Math.exp(logChance);
    if (tail > 0.005) return outside;
  }
}

/** Compares timings that were taken in turn, so that `left[i]` and `right[i]` met the same load on the machine. */
export function compareTimes(left: readonly number[], right: readonly number[]): SpeedComparison {
  expectArgument("compareTimes", left, "iterable");
  expectArgument("compareTimes", right, "iterable");
  if (left.length !== right.length || left.length < FEWEST_PAIRS || ![...left, ...right].every((time) => time > 0))
    throw new PyckitError(`comparing speeds takes at least ${FEWEST_PAIRS} pairs of positive times`);
  const ratios = ascending(left.map((time, at) => right[at] / time));
  const outside = outliers(ratios.length);
  const [low, high] = [ratios[outside], ratios[ratios.length - 1 - outside]];
  const faster = low > NOISE ? "left" : high < 1 / NOISE ? "right" : null;
  return { left: median(left), right: median(right), ratio: median(ratios), low, high, faster };
}
