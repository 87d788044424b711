import { oncePerVersion } from "./once.js";

/** Words that cannot be names. */
export const keywordsOf = oncePerVersion(({ features }): ReadonlySet<string> => {
  const groups = [
    "and break class continue def del elif else except finally for from global if import in is lambda not",
    "or pass raise return try while",
    features.reservesAssert && "assert",
    features.reservesYield && "yield",
    features.reservesWith && "with as",
    features.hasPrintStatement && "exec print",
    features.hasConstantKeywords && "False None True",
    features.hasNonlocal && "nonlocal",
    features.reservesAsync && "async await",
  ];
  return new Set(groups.flatMap((words) => (words ? words.split(" ") : [])));
});
