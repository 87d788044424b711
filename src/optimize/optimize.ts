import { expectArgument } from "../arguments.js";
import { assemble } from "../assemble/assemble.js";
import { qualifiedNames } from "../code/qualified-names.js";
import { Code } from "../ir/code.js";
import { LiftError, lift } from "../ir/lift.js";
import { CodeObject } from "../marshal/code-object.js";
import { VerifyError } from "../verify/verify.js";
import { requireFullSupport } from "../versions/version.js";
import type { PassName, PassRow } from "./catalogue.js";
import { cleanedDraft } from "./clean/clean.js";
import { Draft } from "./draft.js";
import { dropNops, markRestarts, tableWithRestarts } from "./line-events.js";
import { joinFused, pruneLocals, splitFused } from "./locals.js";
import { ModuleFacts } from "./module-facts.js";
import { bindingsOf, type OptimizeOptions, pickPasses } from "./options.js";
import type { PassContext } from "./pass.js";

/** One thing that a pass did. */
export interface Change {
  readonly pass: PassName;
  /** The qualified name of the code. */
  readonly function: string;
  /** `null` for a change to the function as a whole. */
  readonly line: number | null;
  readonly description: string;
}

export interface OptimizeResult {
  /** It has passed the verifier. Code that no pass changed is the very object that was given. */
  readonly code: CodeObject;
  readonly changes: readonly Change[];
  /** What was asked for and not done, in words. */
  readonly warnings: readonly string[];
}

/** Each round can open the way for another. The limit keeps the time linear. */
const MAX_ROUNDS = 16;

const NEEDS_LOCALS: ReadonlySet<PassName> = new Set(["inline", "forward-temporaries", "dead-stores"]);

class Optimizer {
  readonly changes: Change[] = [];
  readonly warnings: string[] = [];
  private readonly stages: Readonly<Record<PassRow["stage"], readonly PassRow[]>>;
  private readonly picked: ReadonlySet<PassName>;
  private readonly changesLocals: boolean;
  private readonly module: ModuleFacts;
  private readonly names: ReadonlyMap<CodeObject, string>;
  private readonly only: OptimizeOptions["only"];
  private readonly results = new Map<CodeObject, CodeObject>();

  constructor(root: CodeObject, options: OptimizeOptions) {
    const rows = pickPasses(options);
    const at = (stage: PassRow["stage"]): PassRow[] => rows.filter((row) => row.stage === stage);
    this.stages = { first: at("first"), loop: at("loop"), last: at("last") };
    this.picked = new Set(rows.map(({ name }) => name));
    this.changesLocals = rows.some(({ name }) => NEEDS_LOCALS.has(name));
    this.module = new ModuleFacts(root, bindingsOf(options));
    this.names = qualifiedNames(root);
    this.only = options.only;
    for (const [name, value] of this.module.bindings) {
      const isMentioned = [...this.names.keys()].some(({ names }) => names.includes(name));
      if (value !== undefined || !isMentioned || this.module.constantNamed(name) !== undefined) continue;
      this.warnings.push(`${name} was not bound: the module does not assign it just once, to a constant`);
    }
  }

  optimize(original: CodeObject): CodeObject {
    const known = this.results.get(original);
    if (known) return known;
    const name = this.names.get(original) as string;
    const changes: Change[] = [];
    const lifted = this.lift(original, name, changes);
    const rewritten = this.only?.(original, name) === false ? lifted : this.rewrite(lifted, original, name, changes);
    const place = this.changes.length;
    for (const change of changes) this.changes.push(change);
    const withChildren = this.optimizeChildren(rewritten);
    let result: CodeObject;
    try {
      result = this.finish(withChildren, original, name);
    } catch (error) {
      if (!(error instanceof VerifyError) || rewritten === lifted) throw error;
      // This throws if the fault was in the input.
      result = this.finish(this.optimizeChildren(lifted), original, name);
      this.changes.splice(place, changes.length);
      this.warnings.push(`${name} was left as it is: once optimised, ${error.problems[0].message}`);
    }
    this.results.set(original, result);
    return result;
  }

  private lift(original: CodeObject, name: string, changes: Change[]): Code {
    try {
      return lift(original, { shallow: true });
    } catch (error) {
      if (!(error instanceof LiftError)) throw error;
      if (this.picked.has("clean")) {
        changes.push({ pass: "clean", function: name, line: null, description: "removed invalid instructions" });
        return cleanedDraft(original).toFreshCode();
      }
      if (!this.picked.has("unreachable")) throw error;
      changes.push({ pass: "unreachable", function: name, line: null, description: "removed unreachable junk" });
      return lift(original, { shallow: true, reachableOnly: true });
    }
  }

  private optimizeChildren(code: Code): Code {
    const isChanged = (constant: unknown): boolean =>
      constant instanceof CodeObject && this.optimize(constant) !== constant;
    if (!code.layout.consts?.some(isChanged)) return code;
    return code.mapConstants((constant) => (constant instanceof CodeObject ? this.optimize(constant) : constant));
  }

  private finish(code: Code, original: CodeObject, name: string): CodeObject {
    try {
      const result = assemble(code.isUnedited ? code : code.with({ inferFlags: false }), { verify: true });
      return code.isUnedited ? original : result;
    } catch (error) {
      if (!(error instanceof VerifyError)) throw error;
      throw new VerifyError(error.problems.map((problem) => ({ ...problem, function: name })));
    }
  }

  private rewrite(lifted: Code, original: CodeObject, name: string, changes: Change[]): Code {
    const { stages, changesLocals } = this;
    const keepsLines = !this.picked.has("drop-lines") && !this.picked.has("clean");
    const context: PassContext = { original, module: this.module, keepsLines };
    const draft = new Draft(lifted);
    const run = (rows: readonly PassRow[]): boolean => {
      const before = changes.length;
      for (const { name: pass, run } of rows) {
        run(draft, context);
        if (draft.notes.length === 0) continue;
        for (const note of draft.notes.splice(0)) changes.push({ pass, function: name, ...note });
      }
      return changes.length > before;
    };

    if (keepsLines) markRestarts(draft);
    if (changesLocals) splitFused(draft);
    let isChanged = run(stages.first);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      if (isChanged) dropNops(draft, keepsLines);
      if (!run(stages.loop)) break;
      isChanged = true;
    }
    if (!run(stages.last) && !isChanged) return lifted;
    if (changesLocals) joinFused(draft);
    if (changes.some(({ pass }) => NEEDS_LOCALS.has(pass))) pruneLocals(draft);
    const code = draft.toFreshCode();
    return keepsLines ? code.with({ layout: { ...code.layout, lineTable: tableWithRestarts(code) } }) : code;
  }
}

/**
 * Rewrites a code object, and all code nested in it, to do the same with less. Throws a `VerifyError` or a
 * `LiftError` for code that could crash CPython as it is.
 */
export function optimize(given: CodeObject | Code, options: OptimizeOptions = {}): OptimizeResult {
  expectArgument("optimize", given, "codeObject", "code");
  requireFullSupport(given.version, "optimising");
  const code = given instanceof Code ? assemble(given) : given;
  const optimizer = new Optimizer(code, options);
  return { code: optimizer.optimize(code), changes: optimizer.changes, warnings: optimizer.warnings };
}
