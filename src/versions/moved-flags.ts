import { flagNames, flagsByName } from "./flags.js";
import type { Version } from "./version.js";

/** How far the `FUTURE_…` bits moved. */
const SHIFT = 4;

/** The names of the flags that are set, by what they meant to the patch release that set them. */
export function intendedFlags({ flags, version }: { readonly flags: number; readonly version: Version }): string[] {
  if (!version.features.mayHaveOldFutureBits) return flagNames(flags, version);
  // These two are the only ones that its compiler sets, so their old places can mean nothing else.
  const bits = flagsByName(version);
  const old = flags & (((bits.get("FUTURE_ANNOTATIONS") ?? 0) | (bits.get("FUTURE_BARRY_AS_BDFL") ?? 0)) >> SHIFT);
  return flagNames((flags & ~old) | (old << SHIFT), version);
}
