// Colours source and assembly text for a terminal.
import type { Colors } from "picocolors/types.js";

type Color = "blue" | "green" | "magenta" | "cyan" | "yellow" | "dim" | "bold";

/** The groups are named after their colours, which are those of a listing. */
const ASSEMBLY_TOKEN = new RegExp(
  [
    /(?<green>\b[bu]?(?:"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')/,
    /(?<dim>#.*|@ [\d+?-].*)/,
    /(?<=^ *)(?:(?<yellow>\.line\b.*)|(?<bold>\.[\w-]+)|(?<magenta>\w+:)|(?<blue>[A-Z][A-Z_+\d]+))/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gm",
);

/** Line by line, since a pager starts each line with no colour. */
const paint = (text: string, color: Color, colors: Colors): string =>
  text.replace(/.+/g, (line) => colors[color](line));

function highlightAssembly(text: string, colors: Colors): string {
  return text.replace(ASSEMBLY_TOKEN, (token, ...rest) => {
    const groups: Record<Color, string | undefined> = rest.at(-1);
    return paint(token, Object.keys(groups).find((color) => groups[color as Color]) as Color, colors);
  });
}

async function highlightPython(source: string, colors: Colors): Promise<string> {
  const { parser } = await import("@lezer/python");
  const { highlightCode, tagHighlighter, tags } = await import("@lezer/highlight");
  const highlighter = tagHighlighter([
    { tag: tags.keyword, class: "magenta" },
    { tag: [tags.string, tags.escape], class: "green" },
    { tag: [tags.number, tags.bool, tags.null], class: "cyan" },
    { tag: tags.comment, class: "dim" },
    { tag: tags.meta, class: "yellow" },
    { tag: [tags.function(tags.definition(tags.variableName)), tags.definition(tags.className)], class: "blue" },
  ]);
  const parts: string[] = [];
  const addText = (text: string, classes: string): void =>
    void parts.push(classes ? paint(text, classes.split(" ").at(-1) as Color, colors) : text);
  highlightCode(source, parser.parse(source), highlighter, addText, () => parts.push("\n"));
  return parts.join("");
}

/** The text of a file with that extension, with nothing added but colours. */
export async function highlight(text: string, extension: string, colors: Colors): Promise<string> {
  if (extension === ".py") return highlightPython(text, colors);
  return extension === ".pyasm" ? highlightAssembly(text, colors) : text;
}
