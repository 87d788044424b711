// Source as it is pasted from a page or a session. Every change here is to text that Python would refuse as it stands.

export interface Snippet {
  readonly text: string;
  readonly notes: readonly string[];
}

const FENCED = /^\s*```[\w-]*[ \t]*\n(.*\n)[ \t]*```\s*$/s;
const FIRST_PROMPT = /^(>>>|In \[\d+\]:)(\s|$)/;
const PROMPT = /^(?:>>>|In \[\d+\]:)(?: |$)/;
const CONTINUATION = /^(?:\.\.\.| *\.\.\.:)(?: |$)/;

const firstCodeLine = (text: string): string => /^[ \t]*[^\s#].*/m.exec(text)?.[0] ?? "";

/** Keeps what was typed at the prompts, and drops what Python printed. */
function typedLines(text: string): string {
  const typed: string[] = [];
  let isInStatement = false;
  for (const line of text.split("\n")) {
    const prompt: RegExpExecArray | null = PROMPT.exec(line) ?? (isInStatement ? CONTINUATION.exec(line) : null);
    isInStatement = prompt !== null;
    if (prompt) typed.push(`${line.slice(prompt[0].length)}\n`);
  }
  return typed.join("");
}

/** Takes away a Markdown fence, the indentation of the first line of code, and prompts. */
export function cleanSnippet(pasted: string): Snippet {
  const notes: string[] = [];
  let text = pasted;
  const fenced = FENCED.exec(text);
  if (fenced) {
    text = fenced[1];
    notes.push("removed the Markdown fence");
  }
  const margin = /^[ \t]*/.exec(firstCodeLine(text))?.[0];
  if (margin) {
    text = text
      .split("\n")
      .map((line) => (line.startsWith(margin) ? line.slice(margin.length) : line))
      .join("\n");
    notes.push("removed the common indentation");
  }
  if (FIRST_PROMPT.test(firstCodeLine(text))) {
    text = typedLines(text);
    notes.push("kept only what follows the prompts");
  }
  return { text, notes };
}
