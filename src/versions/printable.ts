import { countBelow } from "../bisect.js";
import { oncePerVersion } from "./once.js";
import type { Version } from "./version.js";

const boundariesOf = oncePerVersion((version): readonly number[] => {
  let point = 0;
  return version.table.printableRuns.split(" ").map((run) => (point += Number(run)));
});

/** Whether that version's `repr` shows the character unescaped, which depends on the Unicode release it shipped with. */
export function isPrintable(codePoint: number, version: Version): boolean {
  return countBelow(boundariesOf(version), codePoint + 1) % 2 === 1;
}
