// The step by which the author of a file indented.
import { blocksOf, isDefinition } from "../../syntax/walk.js";
import type { Survey } from "./lines.js";
import { type ScopeNode, statementsIn } from "./scope-tree.js";

const ENOUGH_WEIGHT = 500;

/** The commonest step from a header to its body. An `if` counts for little, as it may be an `elif` or two `if`s. */
export function indentOf(scopes: readonly ScopeNode[], survey: Survey): number {
  const weights = new Map<number, number>();
  let most = 0;
  for (const scope of scopes) {
    if (most >= ENOUGH_WEIGHT) break;
    const lines = survey.of(scope.code);
    for (const node of lines.hasColumns ? statementsIn(scope) : []) {
      const first = node.kind === "Match" ? undefined : blocksOf(node)[0]?.find(({ offset }) => offset !== undefined);
      if (!first) continue;
      const inside = isDefinition(node) ? survey.of(node.code) : lines;
      const step = inside.ofHeader(first).column - lines.ofHeader(node).column;
      if (!(step > 0 && step <= 8)) continue;
      const weight = (weights.get(step) ?? 0) + (node.kind === "If" ? 1 : 100);
      weights.set(step, weight);
      most = Math.max(most, weight);
    }
  }
  return [...weights].find(([, weight]) => weight === most)?.[0] ?? 4;
}
