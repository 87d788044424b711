// Where nothing proves which of two forms was written, hints are weighed. The weights are log odds, fitted to the
// standard library and third-party packages.

export type Hint = readonly [weight: number, holds: boolean | number];

/** Above 0, the form that the hints speak for is the likelier. */
export function weigh(hints: readonly Hint[]): number {
  return hints.reduce((sum, [weight, holds]) => sum + weight * Number(holds), 0);
}
