import { CodeObject } from "../../marshal/code-object.js";
import type { Tree } from "../../syntax/ast.js";
import { isLone } from "../../syntax/walk.js";
import { restoreAsserts } from "../pytest/asserts.js";
import { tidyBodies } from "./bodies.js";
import type { Survey } from "./lines.js";
import { keepPeepholeTraces } from "./peephole.js";
import { unmangleNames } from "./private-names.js";
import { salvage } from "./salvage.js";
import { declareScopes } from "./scopes.js";
import { enclose, hasUnusedNames, importFutures, mentionImports } from "./surroundings.js";
import { keepUnfolded } from "./unfolded.js";

/**
 * Turns the raw tree into what a person would write, in place. The code in `failures` is given up.
 * Returns all code that the tree has no statements for, with the reasons.
 */
export function tidy(tree: Tree, failures: ReadonlyMap<CodeObject, string>, survey: Survey): Map<CodeObject, string> {
  const lost = salvage(tree, failures);
  keepPeepholeTraces(tree);
  keepUnfolded(tree);
  if (tree.kind === "Expression") return lost;
  restoreAsserts(tree);
  tidyBodies(tree, survey);
  const { code } = tree;
  const lone = isLone(tree);
  if (lone) enclose(tree);
  if (lone || lost.has(code) || hasUnusedNames(code)) mentionImports(tree);
  importFutures(tree);
  declareScopes(lone ? { ...tree, code: CodeObject.empty(code.version, code.filename, "<module>", 1) } : tree);
  unmangleNames(tree);
  return lost;
}
