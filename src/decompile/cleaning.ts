// Obfuscated code is cleaned first, and decompiled in its place. The result then refers to the code that was given.
import type { CodeObject } from "../marshal/code-object.js";
import { type Cleaned, cleanAll, hasJunk, isTangled, mayBeTangled } from "../optimize/clean/clean.js";
import type { SourceSpan } from "../syntax/print/index.js";
import { codeOf, walk } from "../syntax/walk.js";
import { isBulky } from "./bulk.js";
import { type Draft, makeDraft, Setbacks } from "./draft.js";
import { INSERTED } from "./failure.js";
import type { Decompiled, DecompiledFunction, DecompileOptions } from "./result.js";
import { Instructions } from "./tidy/instructions.js";

const countTests = (code: CodeObject): number =>
  new Instructions(code).find(({ opcode }) => opcode.flow === "branch").length;

class Cleaning {
  readonly code: CodeObject;
  readonly options: DecompileOptions;
  private readonly originals = new Map<CodeObject, Cleaned & { readonly original: CodeObject }>();

  constructor(root: CodeObject, options: DecompileOptions) {
    const cleaned = cleanAll(root);
    for (const [original, each] of cleaned) this.originals.set(each.code, { ...each, original });
    this.code = cleaned.get(root)?.code ?? root;
    this.options = { ...options, only: options.only && (cleaned.get(options.only)?.code ?? options.only) };
  }

  /** The cleaned code objects that have lost a test. */
  get lessTested(): CodeObject[] {
    return [...this.originals.values()]
      .filter(({ code, original, notes }) => notes.length > 0 && countTests(code) < countTests(original))
      .map(({ code }) => code);
  }

  /** Makes the result for the cleaned code that of the original. */
  translate(result: Decompiled): Decompiled {
    const { originals } = this;
    const span = (each: SourceSpan): SourceSpan => {
      const { original = each.code, origins } = originals.get(each.code) ?? {};
      return { ...each, code: original, offset: origins?.get(each.offset) ?? each.offset };
    };
    // The map is made from the tree, so it must come before the tree is changed.
    const map = result.map.map(span);
    walk(result.tree, (node) => {
      const code = codeOf(node);
      const { original } = (code && originals.get(code)) ?? {};
      if (original) Object.assign(node, { code: original });
    });
    return { ...result, map, functions: result.functions.map((each) => this.translateFunction(each)) };
  }

  private translateFunction(each: DecompiledFunction): DecompiledFunction {
    const { original = each.code, notes = [] } = this.originals.get(each.code) ?? {};
    return { ...each, code: original, ...(notes.length > 0 && { cleaned: notes, exact: false }) };
  }
}

/** A draft, of the cleaned code if there is a `cleaning`. */
export interface Prepared {
  readonly draft: Draft;
  readonly setbacks: Setbacks;
  readonly cleaning?: Cleaning;
}

/** Compilers too leave unused values and constant branches, so those count only in code that has given trouble. */
export function holdsJunk(troubled: Iterable<CodeObject>): boolean {
  return [...troubled].some((code) => !isBulky(code) && hasJunk(code));
}

export function prepareCleaned(root: CodeObject, options: DecompileOptions): Prepared {
  const cleaning = new Cleaning(root, options);
  const setbacks = new Setbacks();
  return { draft: makeDraft(cleaning.code, setbacks, cleaning.options), setbacks, cleaning };
}

/** Drafts a module as it is, unless it shows signs of an obfuscator. */
export function prepare(root: CodeObject, options: DecompileOptions): Prepared {
  for (const code of root.walk())
    if (mayBeTangled(code) && !isBulky(code) && isTangled(code)) return prepareCleaned(root, options);
  const setbacks = new Setbacks();
  const draft = makeDraft(root, setbacks, options);
  if (!holdsJunk([...draft.lost.keys(), ...draft.rewritten.keys()])) return { draft, setbacks };
  const cleaned = prepareCleaned(root, options);
  if (draft.lost.size > 0 || [...draft.rewritten.values()].some((reason) => reason.startsWith(INSERTED)))
    return cleaned;
  // The constants may be the author's own.
  for (const code of cleaned.cleaning?.lessTested ?? [])
    cleaned.draft.doubts.set(code, "tests of constants were removed");
  return cleaned;
}
