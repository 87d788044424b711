/**
 * From 3.13 the compiler takes the common indentation out of a docstring. This is the text to write, indented by
 * about `indent`, that it turns into the given constant; `undefined` if no text is turned into that.
 */
export function indentDocstring(constant: string, indent: number): string | undefined {
  if (constant.includes("\t") || constant.startsWith(" ")) return undefined;
  const [first, ...rest] = constant.split("\n");
  if (rest.length === 0) return constant;
  // The spaces before the closing quotes count as a line's indentation, if there are any.
  const hasFlushLine = rest.some((line) => /^[^ ]/.test(line));
  const hasIndentedLine = rest.some((line) => /^ +[^ ]/.test(line));
  if (!hasFlushLine && rest.at(-1) !== "") return undefined;
  const margin = " ".repeat(indent === 0 && !hasFlushLine && hasIndentedLine ? 4 : indent);
  return [first, ...rest.map((line, at) => (line === "" && at < rest.length - 1 ? "" : margin + line))].join("\n");
}
