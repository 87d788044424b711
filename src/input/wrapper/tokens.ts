// The tokens of Python 2 and 3. @lezer/python does not serve here: it has no `exec` statement, and gives up on a sum
// of more than a few hundred terms, which is how wrappers spell their payloads.
import { InputText, ListingError } from "../../formats/errors.js";
import { Scanner } from "../../formats/pyasm/scanner.js";
import { findClosing } from "../../formats/pyasm/strings.js";

export interface Token {
  /** A `newline` ends a logical line. */
  readonly kind: "name" | "number" | "string" | "sign" | "newline";
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** Text that is not Python, or that uses syntax which the evaluator has no use for. */
export class Unparsed extends Error {}

const MOST_TOKENS = 1_000_000;

const BLANK = /[ \t\f]+|\\\n|#[^\n]*/y;
const QUOTE = /([bfrtu]{0,2})('''|"""|'|")/iy;
const PATTERNS = [
  ["name", /[\p{XID_Start}_]\p{XID_Continue}*/uy],
  ["number", /0[xob][\da-f_]+l?|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[+-]?\d+)?[jl]?/iy],
  ["sign", /\.\.\.|(?:\*\*|\/\/|<<|>>|[-+*/%@&|^<>=!:])=|\*\*|\/\/|<<|>>|->|<>|[-+*/%@&|^~<>=:;,.`()[\]{}]/y],
] as const;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Where a field of an f-string holds the string's own quote, versions disagree on where the string ends. */
function hasOpenField(inside: string): boolean {
  let depth = 0;
  for (const [brace] of inside.matchAll(/\{\{?|\}/g)) {
    if (brace === "}") depth = Math.max(depth - 1, 0);
    else if (brace === "{" || depth > 0) depth += brace.length;
  }
  return depth > 0;
}

function stringAt(scanner: Scanner, at: number): Token | undefined {
  const [opening, prefix, quote] = matchAt(QUOTE, scanner.text, at) ?? [];
  if (opening === undefined) return undefined;
  try {
    const end = findClosing(scanner, at + opening.length, quote) + quote.length;
    const text = scanner.text.slice(at, end);
    if (/[ft]/i.test(prefix) && hasOpenField(text)) throw new Unparsed();
    return { kind: "string", text, start: at, end };
  } catch (error) {
    throw error instanceof ListingError ? new Unparsed() : error;
  }
}

function wordAt(text: string, at: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    const found = matchAt(pattern, text, at)?.[0];
    // Python normalises names, so `exec` can be written in mathematical letters.
    if (found)
      return { kind, text: kind === "name" ? found.normalize("NFKC") : found, start: at, end: at + found.length };
  }
  throw new Unparsed();
}

/** The text has `\n` for every line end. The last token is a `newline`. */
export function tokenize(text: string): Token[] {
  const scanner = new Scanner(new InputText(text, undefined));
  const tokens: Token[] = [];
  let depth = 0;
  const endLine = (at: number): void => {
    if (tokens.length > 0 && tokens.at(-1)?.kind !== "newline")
      tokens.push({ kind: "newline", text: "\n", start: at, end: at + 1 });
  };
  for (let at = 0; at < text.length; ) {
    if (text[at] === "\n") {
      if (depth === 0) endLine(at);
      at++;
    } else if (matchAt(BLANK, text, at)) at = BLANK.lastIndex;
    else {
      const token = stringAt(scanner, at) ?? wordAt(text, at);
      if (token.kind === "sign") depth += "([{".includes(token.text) ? 1 : ")]}".includes(token.text) ? -1 : 0;
      if (depth < 0 || tokens.push(token) > MOST_TOKENS) throw new Unparsed();
      at = token.end;
    }
  }
  if (depth > 0) throw new Unparsed();
  endLine(text.length);
  return tokens;
}
