import { oncePerVersion } from "./once.js";

/** How one version's `inspect` differs from the others'. */
interface InspectTraits {
  /** `a: int = 1`, where before it was `a:int=1`. */
  readonly spacesAnnotations: boolean;
  /** `bind` says that the argument it misses is keyword-only. */
  readonly namesKeywordOnly: boolean;
  /** What `bind` makes of a keyword that names a positional-only parameter which has no argument yet. */
  readonly positionalOnlyKeyword: "refused" | "passedOver" | "passedOverIfOptional";
  /** `Signature` refuses a second `*args` or `**kwargs`. */
  readonly countsVariadics: boolean;
  /** A default of a positional-only parameter obliges the ordinary ones after it to have one. */
  readonly defaultsSpanKinds: boolean;
  /** `Parameter` refuses a keyword as a name. */
  readonly refusesKeywords: boolean;
  /** `cleandoc` takes only spaces for indentation, where before it took any white space. */
  readonly indentsWithSpaces: boolean;
  /** Methods that are class methods with no decorator. */
  readonly implicitClassMethods: readonly string[];
}

export const inspectTraits = oncePerVersion(
  (version): InspectTraits => ({
    spacesAnnotations: version.isIn("3.7.."),
    namesKeywordOnly: version.isIn("3.12.."),
    positionalOnlyKeyword: version.isIn("3.14..")
      ? "passedOverIfOptional"
      : version.isIn("3.13..")
        ? "passedOver"
        : "refused",
    countsVariadics: version.isIn("3.14.."),
    defaultsSpanKinds: version.isIn("3.11.."),
    refusesKeywords: version.isIn("3.11.."),
    indentsWithSpaces: version.isIn("3.13.."),
    implicitClassMethods: [
      ...(version.isIn("3.6..") ? ["__init_subclass__"] : []),
      ...(version.isIn("3.7..") ? ["__class_getitem__"] : []),
    ],
  }),
);

export { type BuiltinClass, builtinClasses } from "./builtin-classes.js";
