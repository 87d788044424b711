import { closest } from "fastest-levenshtein";
import { PyckitError } from "../errors.js";
import { truthOf } from "../fold/index.js";
import type { CodeObject } from "../marshal/code-object.js";
import { isTuple, kindOf, type PyCollection, type PyValue } from "../marshal/values.js";
import { PASSES, type PassName, type PassRow } from "./catalogue.js";

export interface OptimizeOptions {
  /** Adds the passes that rest on assumptions about the program. */
  readonly aggressive?: boolean | undefined;
  /** Removes what an obfuscator adds, in place of the default passes, which would also change the author's code. */
  readonly clean?: boolean | undefined;
  /** Removes docstrings and column positions. */
  readonly strip?: boolean | undefined;
  /** `false` takes `__debug__` as False, as `python -O` does. Assertions that were compiled stay. */
  readonly debug?: boolean | undefined;
  /** Runs these in place of the default passes. */
  readonly passes?: readonly PassName[] | undefined;
  /** Never runs these. */
  readonly skip?: readonly PassName[] | undefined;
  /** Globals to replace with constants: a name, for the one constant that the module gives it, or a name and a value. */
  readonly bind?: readonly (string | readonly [name: string, value: PyValue])[] | undefined;
  /** Picks the code objects to change. Code nested in one is asked about on its own. */
  readonly only?: ((code: CodeObject, qualname: string) => boolean) | undefined;
}

/** Options that the optimiser cannot follow. */
export class OptimizeError extends PyckitError {
  override readonly name: string = "OptimizeError";
}

export function checkPassName(name: string): PassName {
  const names = PASSES.map((row) => row.name);
  if (names.includes(name as PassName)) return name as PassName;
  throw new OptimizeError(`there is no pass ${JSON.stringify(name)}; did you mean ${closest(String(name), names)}?`);
}

export function pickPasses(options: OptimizeOptions): PassRow[] {
  const { aggressive, clean, strip, debug, passes, skip = [], bind = [] } = options;
  const added = new Set(passes?.map(checkPassName));
  if (bind.length > 0) added.add("bind-globals");
  if (clean) added.add("unused-entries");
  const skipped = new Set(skip.map(checkPassName));
  const groups = { default: !passes && (!clean || aggressive), clean, aggressive, strip, debug: debug === false };
  return PASSES.filter(({ name, group }) => (groups[group] || added.has(name)) && !skipped.has(name));
}

function isImmutable(value: PyValue): boolean {
  if (isTuple(value)) return value.every(isImmutable);
  return kindOf(value) === "frozenset"
    ? (value as PyCollection).items.every(isImmutable)
    : truthOf(value) !== undefined;
}

export function bindingsOf({ bind = [] }: OptimizeOptions): Map<string, PyValue | undefined> {
  return new Map(
    bind.map((binding): readonly [string, PyValue | undefined] => {
      if (typeof binding === "string") return [binding, undefined];
      if (isImmutable(binding[1])) return binding;
      throw new OptimizeError(`cannot bind ${binding[0]}: its value must be an immutable constant`);
    }),
  );
}
