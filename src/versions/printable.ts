import { oncePerVersion } from "./once.js";
import type { Version } from "./version.js";

const boundariesOf = oncePerVersion((version): readonly number[] => {
  let point = 0;
  return version.table.printableRuns.split(" ").map((run) => (point += Number(run)));
});

/** Whether that version's `repr` shows the character unescaped, which depends on the Unicode release it shipped with. */
export function isPrintable(codePoint: number, version: Version): boolean {
  const boundaries = boundariesOf(version);
  let low = 0;
  let high = boundaries.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (boundaries[middle] <= codePoint) low = middle + 1;
    else high = middle;
  }
  return low % 2 === 1;
}
