import { counted } from "../words.js";
import { clean } from "./clean/clean.js";
import { dropNops } from "./line-events.js";
import type { Pass } from "./pass.js";
import { bindGlobals } from "./passes/bind.js";
import { absorbNots, decideConstantBranches, threadJumps } from "./passes/branches.js";
import { assumeNoDebug, foldConstants, simplifyMembership } from "./passes/fold.js";
import { inlineCalls } from "./passes/inline.js";
import { forwardTemporaries, removeDeadStores } from "./passes/stores.js";
import { stripColumns, stripDocstring } from "./passes/strip.js";
import { removeUnusedEntries } from "./passes/tables.js";
import { removeUnreachable } from "./passes/unreachable.js";

export type PassName =
  | "clean"
  | "debug"
  | "fold-constants"
  | "membership"
  | "not-branches"
  | "constant-branches"
  | "unreachable"
  | "thread-jumps"
  | "unused-entries"
  | "inline"
  | "bind-globals"
  | "forward-temporaries"
  | "dead-stores"
  | "drop-lines"
  | "strip-docstrings"
  | "strip-columns";

export interface PassInfo {
  readonly name: PassName;
  /** Which option turns it on. */
  readonly group: "default" | "clean" | "debug" | "aggressive" | "strip";
  readonly summary: string;
}

export interface PassRow extends PassInfo {
  /** Those of the `loop` run again for as long as one of them changes something. */
  readonly stage: "first" | "loop" | "last";
  readonly run: Pass;
}

const dropLines: Pass = (draft) => {
  const count = dropNops(draft, false);
  if (count > 0) draft.note(-1, `removed ${counted(count, "NOP")}`);
};

const row = (
  name: PassName,
  group: PassRow["group"],
  stage: PassRow["stage"],
  run: Pass,
  summary: string,
): PassRow => ({
  name,
  group,
  stage,
  run,
  summary,
});

/** In the order in which they run. */
export const PASSES: readonly PassRow[] = [
  row("clean", "clean", "first", clean, "remove the noise, decoys, detours and dispatch loops of an obfuscator"),
  row("strip-docstrings", "strip", "first", stripDocstring, "remove docstrings"),
  row("inline", "aggressive", "first", inlineCalls, "copy small pure functions of the module to their calls"),
  row("bind-globals", "aggressive", "first", bindGlobals, "replace the named globals with constants"),
  row("debug", "debug", "first", assumeNoDebug, "take __debug__ as False"),
  row("fold-constants", "default", "loop", foldConstants, "compute operators on constants"),
  row("membership", "default", "loop", simplifyMembership, "test `in` on a tuple or frozenset, not a list or set"),
  row("not-branches", "default", "loop", absorbNots, "reverse a branch in place of `not`"),
  row("constant-branches", "default", "loop", decideConstantBranches, "decide branches on constants"),
  row("thread-jumps", "default", "loop", threadJumps, "shorten jumps to jumps"),
  row("unreachable", "default", "loop", removeUnreachable, "remove code that cannot run"),
  row("forward-temporaries", "aggressive", "loop", forwardTemporaries, "skip a local that is stored and read once"),
  row("dead-stores", "aggressive", "loop", removeDeadStores, "remove stores that nothing reads, and x = x"),
  row("drop-lines", "aggressive", "last", dropLines, "give up line events for lines that do nothing"),
  row("unused-entries", "default", "last", removeUnusedEntries, "remove unused constants and names"),
  row("strip-columns", "strip", "last", stripColumns, "remove column positions"),
];

/** Every pass, in the order in which they run. */
export const optimizerPasses: readonly PassInfo[] = PASSES.map(({ name, group, summary }) => ({
  name,
  group,
  summary,
}));
