import type { Version } from "./version.js";

/** How one version's source language differs from the others'. */
export interface SyntaxTraits {
  /** Words that cannot be names. `print` and `exec` are among them on 2.7. */
  readonly keywords: ReadonlySet<string>;
  /** A field of an f-string can hold backslashes, and the quotes of the string around it. */
  readonly freeFormFields: boolean;
  /** `"%s" % (a,)` compiles as an f-string does. */
  readonly compilesPercentFormat: boolean;
  /** `return *a, b` and `yield *a, b` need no brackets. */
  readonly bareStarredReturn: boolean;
  /** `x[*a]` needs no brackets. */
  readonly bareStarredIndex: boolean;
  /** The compiler takes the common indentation out of a docstring. */
  readonly dedentsDocstrings: boolean;
  /** A float and a complex number are added without making the float complex, which keeps the sign of a zero. */
  readonly mixedComplexArithmetic: boolean;
  /** Annotations, type parameters and aliases can have code objects of their own. */
  readonly hasAnnotationScopes: boolean;
  /** Constants in a postponed annotation are folded before it is turned into text. */
  readonly foldsAnnotations: boolean;
  /** Constants are folded in the finished bytecode, and only if it has no very long line. */
  readonly foldsOnShortLines: boolean;
  /** The longest string that the compiler makes of `"-" * n` wherever that stands. */
  readonly longestRepeat: number;
  /** `a.f()` is not compiled as a method call where the module imports `a`. */
  readonly callsImportsPlainly: boolean;
}

const COMMON_KEYWORDS =
  "and as assert break class continue def del elif else except finally for from global if import in is lambda not or " +
  "pass raise return try while with yield";

const traitsByVersion = new Map<Version, SyntaxTraits>();

function describe(version: Version): SyntaxTraits {
  const since = (name: string): boolean => version.since(name);
  const own = since("3.0") ? `False None True nonlocal${since("3.7") ? " async await" : ""}` : "exec print";
  return {
    keywords: new Set(`${COMMON_KEYWORDS} ${own}`.split(" ")),
    freeFormFields: since("3.12"),
    compilesPercentFormat: since("3.11"),
    bareStarredReturn: since("3.8"),
    bareStarredIndex: since("3.11"),
    dedentsDocstrings: since("3.13"),
    mixedComplexArithmetic: since("3.14"),
    hasAnnotationScopes: since("3.12"),
    foldsOnShortLines: since("3.6") && !since("3.7"),
    foldsAnnotations: !since("3.9"),
    callsImportsPlainly: since("3.11"),
    longestRepeat: since("3.7") ? 4096 : 0,
  };
}

export function syntaxTraits(version: Version): SyntaxTraits {
  const traits = traitsByVersion.get(version) ?? describe(version);
  traitsByVersion.set(version, traits);
  return traits;
}
