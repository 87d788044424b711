// Swaps statements for others that do the same, until each test loses its handler just where the bytecode has lost it.
//
//   for x in y:               for x in y:
//       assert x      →           assert x
//                                 pass
import type { CodeObject } from "../../marshal/code-object.js";
import type { Stmt, Tree } from "../../syntax/ast.js";
import type { Survey } from "./lines.js";
import { LostHandlers, type Place } from "./lost-handlers.js";
import { formsInCase, formsOf } from "./other-forms.js";
import type { ScopeNode } from "./scope-tree.js";

/** How many changes may be made before one more test fits, and whether those may be what nobody would write. */
const ATTEMPTS = [
  [1, false],
  [2, false],
  [3, false],
  [1, true],
  [2, true],
  [3, true],
] as const;
/** How many statements may be looked at in all. */
const MOST_WORK = 300_000;

/** Whether some changes around the first misfit, which it then keeps, leave fewer than `count`. */
function improve(
  scope: ScopeNode,
  handlers: LostHandlers,
  count: number,
  changes: number,
  isContrived: boolean,
): boolean {
  const misfits = handlers.misfitsIn(scope.body);
  if (misfits.length < count) return true;
  if (changes === 0 || handlers.work > MOST_WORK) return false;
  for (let place: Place | undefined = misfits[0]; place; place = place.parent) {
    const { block } = place;
    const at = block.indexOf(place.node);
    const before = block.slice(at);
    const replace = (statements: readonly Stmt[]): void => {
      block.length = at;
      for (const statement of statements) block.push(statement);
    };
    const rest = before.slice(1);
    const contrived = isContrived ? formsInCase(place, rest) : [];
    for (const form of [...formsOf(place, rest, scope.code.version.features), ...contrived]) {
      replace(form);
      if (improve(scope, handlers, count, changes - 1, isContrived)) return true;
    }
    replace(before);
  }
  return false;
}

function refit(scope: ScopeNode, survey: Survey): boolean {
  const handlers = new LostHandlers(survey.of(scope.code));
  for (;;) {
    const { length } = handlers.misfitsIn(scope.body);
    if (length === 0) return !handlers.hasOddCopies;
    if (!ATTEMPTS.some(([changes, isContrived]) => improve(scope, handlers, length, changes, isContrived)))
      return false;
  }
}

/** Leaves the `rewritten` code alone. Returns the code in which some test still does not fit. */
export function refitTests(
  tree: Tree,
  scopes: readonly ScopeNode[],
  survey: Survey,
  rewritten: ReadonlyMap<CodeObject, string>,
): CodeObject[] {
  const { losesHandlers, mayLoseJumpHandlers } = tree.code.version.features;
  if (!losesHandlers) return [];
  const unfit = scopes.filter(
    (scope) => scope.code.exceptiontable.length > 0 && !rewritten.has(scope.code) && !refit(scope, survey),
  );
  return mayLoseJumpHandlers ? [] : unfit.map(({ code }) => code);
}
