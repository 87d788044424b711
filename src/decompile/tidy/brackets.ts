// Whether the author of a file closes a bracket on a line of its own, which holds no instruction.
import type { Survey } from "./lines.js";
import { blocksIn, type ScopeNode } from "./scope-tree.js";

/** A statement whose items hang below its bracket shows the habit where the next one follows it closely. */
export function closesBracketsApart(scopes: readonly ScopeNode[], survey: Survey): boolean {
  let balance = 0;
  for (const scope of scopes) {
    const lines = survey.of(scope.code);
    for (const block of lines.code.version.hasExceptionTable ? [] : blocksIn(scope)) {
      for (let at = 1; at < block.length; at++) {
        const above = block[at - 1];
        if ("body" in above) continue;
        const gap = lines.gap(above, block[at]);
        if (gap <= 0 && lines.closingLines(above) > 0) balance += gap < 0 ? -2 : 1;
      }
    }
  }
  return balance > 0;
}
