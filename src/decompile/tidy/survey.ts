// The lines of all code in a file, with the step by which its author indented.
import type { CodeObject } from "../../marshal/code-object.js";
import { blocksOf, isDefinition } from "../../syntax/walk.js";
import { Lines } from "./lines.js";
import { blocksIn, type ScopeNode } from "./scope-tree.js";

export type Survey = (holder: { readonly code: CodeObject }) => Lines;

const ENOUGH_WEIGHT = 500;

/** The commonest step from a header to its body. An `if` counts for little, as it may be an `elif` or two `if`s. */
function indentOf(scopes: readonly ScopeNode[], linesOf: Survey): number {
  const weights = new Map<number, number>();
  for (const scope of scopes) {
    const lines = linesOf(scope);
    if ([...weights.values()].some((weight) => weight >= ENOUGH_WEIGHT)) break;
    for (const node of lines.hasColumns ? blocksIn(scope).flat() : []) {
      const first = node.kind === "Match" ? undefined : blocksOf(node)[0]?.find(({ offset }) => offset !== undefined);
      if (!first) continue;
      const step = (isDefinition(node) ? linesOf(node) : lines).ofHeader(first).column - lines.ofHeader(node).column;
      if (step > 0 && step <= 8) weights.set(step, (weights.get(step) ?? 0) + (node.kind === "If" ? 1 : 100));
    }
  }
  return [...weights].sort((one, other) => other[1] - one[1])[0]?.[0] ?? 4;
}

export function surveyOf(scopes: readonly ScopeNode[]): Survey {
  const known = new Map<CodeObject, Lines>();
  const linesOf: Survey = ({ code }) => {
    if (!known.has(code)) known.set(code, new Lines(code));
    return known.get(code) as Lines;
  };
  const indent = indentOf(scopes, linesOf);
  for (const scope of scopes) linesOf(scope).indent = indent;
  return linesOf;
}
