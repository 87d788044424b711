import { CodeObject } from "../../marshal/code-object.js";
import type { Tree } from "../../syntax/ast.js";
import { isLone } from "../../syntax/walk.js";
import { restoreAsserts } from "../pytest/asserts.js";
import { isRewrittenByPytest } from "../pytest/names.js";
import { tidyBodies } from "./bodies.js";
import { type Sightings, tidyExpressions } from "./expressions.js";
import type { Survey } from "./lines.js";
import { keepPeepholeTraces } from "./peephole.js";
import { unmangleNames } from "./private-names.js";
import { type ScopeNode, scopesOf } from "./scope-tree.js";
import { declareScopes } from "./scopes.js";
import { enclose, hasUnusedNames, importFutures, mentionImports } from "./surroundings.js";
import { unfolder } from "./unfolded.js";

export interface Tidied extends Sightings {
  /** The module and all classes and functions in it, outer ones first. */
  readonly scopes: readonly ScopeNode[];
  /** The code with something that no form was found to keep, with the reasons. */
  readonly doubts: Map<CodeObject, string>;
}

/** Turns the raw tree into what a person would write, in place. `isLost` where the module's own statements are. */
export function tidy(tree: Tree, survey: Survey, isLost: boolean): Tidied {
  keepPeepholeTraces(tree);
  const doubts = new Map<CodeObject, string>();
  let sightings = tidyExpressions(tree, survey, unfolder(tree.code.version, survey, doubts));
  if (tree.kind === "Expression") return { ...sightings, scopes: [], doubts };
  if (isRewrittenByPytest(tree.code)) {
    restoreAsserts(tree);
    // What pytest took apart was never folded.
    sightings = tidyExpressions(tree, survey, () => {});
  }
  let scopes = scopesOf(tree);
  tidyBodies(tree, scopes, survey);
  const { code } = tree;
  const lone = isLone(tree);
  if (lone) {
    enclose(tree);
    scopes = scopesOf(tree);
  }
  if (lone || isLost || hasUnusedNames(code)) mentionImports(tree);
  importFutures(tree);
  declareScopes(lone ? { ...tree, code: CodeObject.empty(code.version, code.filename, "<module>", 1) } : tree);
  unmangleNames(scopes);
  return { ...sightings, scopes, doubts };
}
