import type { Version } from "./version.js";

const boundariesByVersion = new Map<Version, readonly number[]>();

function boundariesOf(version: Version): readonly number[] {
  let boundaries = boundariesByVersion.get(version);
  if (!boundaries) {
    let point = 0;
    boundaries = version.table.printableRuns.split(" ").map((run) => (point += Number(run)));
    boundariesByVersion.set(version, boundaries);
  }
  return boundaries;
}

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
