/**
 * From 3.13 the compiler takes the common indentation out of a docstring. This is the text to write, indented by
 * `indent`, that it turns into the given constant; `undefined` if no text is turned into that.
 */
export function indentDocstring(constant: string, indent: number): string | undefined {
  if (constant.includes("\t") || constant.startsWith(" ")) return undefined;
  const [first, ...rest] = constant.split("\n");
  // Lines of spaces alone do not count towards the common indentation.
  if (!rest.some((line) => /[^ ]/.test(line))) return constant;
  if (!rest.some((line) => /^[^ ]/.test(line))) return undefined;
  const margin = " ".repeat(indent);
  return [first, ...rest.map((line, at) => (line === "" && at < rest.length - 1 ? "" : margin + line))].join("\n");
}
