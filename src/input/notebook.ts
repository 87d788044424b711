// The code cells of a Jupyter notebook as one module.
import { logicalLines } from "../source/logical-lines.js";
import { inWords } from "../words.js";
import { InputError } from "./errors.js";

interface Cell {
  readonly cell_type?: unknown;
  readonly source?: unknown;
  /** Format 3's name for `source`. */
  readonly input?: unknown;
}

interface Notebook {
  readonly nbformat?: unknown;
  readonly cells?: unknown;
  readonly worksheets?: unknown;
  readonly metadata?: { readonly kernelspec?: { readonly language?: unknown } };
}

/** The cell magics whose body is Python that runs. */
const PYTHON_CELL = /^%%(time|timeit|capture|prun|python\d?|pypy)\b/;
const FOR_IPYTHON = /^\s*([\w, ]+=\s*)?(%[a-z%]|!(?!=)|\?)|^\s*[\w.]+\?\??\s*$/i;

const listIn = <Item>(value: unknown): Item[] => (Array.isArray(value) ? value : []);

export const isNotebook = (json: unknown): boolean => typeof (json as Notebook | null)?.nbformat === "number";

/** What only IPython understands becomes a comment. */
function asPython(cell: string): { text: string; hasMagics: boolean } {
  const lines = cell.replace(/\r\n?/g, "\n").trimEnd().split("\n");
  const isForeign = /^\s*%%/.test(cell) && !PYTHON_CELL.test(cell.trimStart());
  if (isForeign) return { text: lines.map((line) => `# ${line}`).join("\n"), hasMagics: true };
  // A shell command need not have balanced quotes, so such lines are left out of the search for statements.
  const statements = logicalLines(lines.map((line) => line.replace(/^(\s*)(!(?!=)|%[a-z%]).*/i, "$1magic")));
  const magics = statements.filter(({ start }) => FOR_IPYTHON.test(lines[start]));
  for (const { start, end, indent } of magics) {
    for (let at = start; at < end || (lines[at - 1].endsWith("\\") && at < lines.length); at++)
      lines[at] = lines[at].replace(/^\s*/, at === start && indent > 0 ? "$&pass  # " : "$&# ");
  }
  return { text: lines.join("\n"), hasMagics: magics.length > 0 };
}

export function readNotebook(json: unknown): { text: string; notes: string[] } {
  const { cells, worksheets, metadata } = json as Notebook;
  const language = metadata?.kernelspec?.language;
  if (typeof language === "string" && !/python/i.test(language))
    throw new InputError("unsupported", `it is a notebook in ${JSON.stringify(language.slice(0, 40))}, not in Python`);
  const all = [
    ...listIn<Cell | null>(cells),
    ...listIn<Notebook | null>(worksheets).flatMap((sheet) => listIn<Cell | null>(sheet?.cells)),
  ];
  const code = all.flatMap((cell, at) => {
    const text = [cell?.source ?? cell?.input]
      .flat()
      .filter((line) => typeof line === "string")
      .join("");
    return cell?.cell_type === "code" && text.trim() !== "" ? [{ number: at + 1, ...asPython(text) }] : [];
  });
  if (code.length === 0) throw new InputError("missing", "it is a notebook with no code in its cells");
  const withMagics = code.filter(({ hasMagics }) => hasMagics).map(({ number }) => `${number}`);
  const notes = [`read as a notebook with ${code.length} code cell${code.length > 1 ? "s" : ""}`];
  if (withMagics.length > 0)
    notes.push(`left out the magics and shell commands of cell ${inWords(withMagics, "and")}, which IPython would run`);
  return { text: code.map(({ number, text }) => `# Cell ${number}\n${text}\n`).join("\n"), notes };
}
