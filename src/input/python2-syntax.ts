// The syntax that Python 3 dropped. It only words a hint, on a line that a real compiler has refused.

const STRING_OR_COMMENT = /("""|'''|"|')(?:\\.|[^\\])*?(?:\1|$)|#.*/g;
const STATEMENT_START = String.raw`(?:^|[:;])\s*`;

/** Matched against a line whose strings are emptied. */
const DROPPED_FORMS: readonly RegExp[] = [
  new RegExp(String.raw`${STATEMENT_START}(print|exec)\s*(["{]|\s[\w~])`),
  new RegExp(String.raw`${STATEMENT_START}raise\s+[\w.]+(\(.*\))?\s*,`),
  /^\s*except\s*([\w.]+|\(.*\))\s*,\s*[\w.]+\s*:/,
  /`.+`|<>/,
  /(?<![\w.])(0x[\da-f]+l|\d+l|0[0-7]*[1-7][0-7]*)(?![\w.])/i,
  /\bur""/i,
  /\b(def\s+\w+\s*\(|lambda\b)\s*(\w+\s*,\s*)*\(/,
  /\b(async|await|nonlocal|True|False)\s*=(?!=)|\.(async|await)\b/,
];

/** Whether Python 2 would not have given this error of Python 3's, on this line. */
export function isPython2Syntax(line: string, error: { readonly typeName: string; readonly reason: string }): boolean {
  // Python 2 mixes tabs and spaces freely, and has no \u, \U or \N in a plain string.
  if (error.typeName === "TabError" || /unicodeescape|bytes can only contain ASCII/.test(error.reason)) return true;
  const code = line.replace(STRING_OR_COMMENT, (found) => (found.startsWith("#") ? "" : '""'));
  return error.typeName === "SyntaxError" && DROPPED_FORMS.some((form) => form.test(code));
}
