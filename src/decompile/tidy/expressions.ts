// The one walk over a tree's expressions. It keeps constants unfolded, spells displays, and finds the literals and tests.
import type { CodeObject } from "../../marshal/code-object.js";
import type { Tree } from "../../syntax/ast.js";
import type { Place } from "../../syntax/print/index.js";
import { hasGenerators, type SyntaxNode, walkInCode } from "../../syntax/walk.js";
import { restoreLists, sortFoldedSet } from "./displays.js";
import type { Survey } from "./lines.js";
import { respell } from "./negations.js";
import { placeLiteral } from "./places.js";

export interface Sighting {
  readonly node: SyntaxNode;
  /** The code that its offset is in. */
  readonly code: CodeObject;
}

export interface Sightings {
  /** The places of the literals, whose widths the printer follows. */
  readonly literals: Map<object, Place>;
  /** The nodes that hold a test or a display, which are spelled once the statements are settled. */
  readonly holders: Sighting[];
}

const HOLDERS: ReadonlySet<string> = new Set([
  "Set",
  "For",
  "Compare",
  "If",
  "While",
  "IfExp",
  "Assert",
  "Match",
  "ListComp",
  "SetComp",
  "DictComp",
  "GeneratorExp",
]);

export function tidyExpressions(
  tree: Tree,
  survey: Survey,
  keepUnfolded: (node: SyntaxNode, code: CodeObject) => void,
): Sightings {
  const literals = new Map<object, Place>();
  const holders: Sighting[] = [];
  walkInCode(tree, (node, code) => {
    const { kind } = node;
    if (kind === "Name" || kind === "Attribute" || kind === "Call") return;
    if (kind === "Constant") sortFoldedSet(node);
    else keepUnfolded(node, code);
    if (kind === "Constant" || kind === "JoinedStr" || kind === "FormattedValue")
      placeLiteral(node, survey.of(code), literals);
    else if (HOLDERS.has(node.kind)) holders.push({ node, code });
  });
  return { literals, holders };
}

/** With `keepsAssertions`, those are left alone: pytest compiles their brackets and `not`s as they were written. */
export function respellExpressions(holders: readonly Sighting[], survey: Survey, keepsAssertions: boolean): void {
  for (const { node, code } of holders) {
    const lines = survey.of(code);
    switch (node.kind) {
      case "Set":
        sortFoldedSet(node);
        break;
      case "For":
      case "Compare":
        restoreLists(node, lines);
        break;
      case "If":
        node.test = respell(node.test, lines, node.body[0]);
        break;
      case "While":
      case "IfExp":
      case "Assert":
        if (!(keepsAssertions && node.kind === "Assert")) node.test = respell(node.test, lines);
        break;
      case "Match":
        for (const each of node.cases) each.guard &&= respell(each.guard, lines);
        break;
      default:
        if (!hasGenerators(node)) break;
        for (const each of node.generators)
          each.ifs = each.ifs.map((test) => respell(test, survey.of(node.code ?? code)));
    }
  }
}
