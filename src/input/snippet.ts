// Source as it is pasted from a page or a session. Every change here is to text that Python would refuse as it stands.

export interface Snippet {
  readonly text: string;
  readonly notes: readonly string[];
}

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

/** What is inside the Markdown fence that a text is wrapped in. */
export function insideFence(pasted: string): string | undefined {
  const text = pasted.trim();
  const opening = /^```[\w-]*[ \t]*\n/.exec(text)?.[0];
  const closing = text.lastIndexOf("\n") + 1;
  return opening && text.slice(closing).trimStart() === "```" ? text.slice(opening.length, closing) : undefined;
}

/** Takes away the indentation of the first line of code, and prompts. */
export function cleanSnippet(pasted: string): Snippet {
  const notes: string[] = [];
  let text = pasted;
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
