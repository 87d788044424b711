// String and bytes literals.
import { escapeCodePoint } from "../../marshal/repr.js";
import { decodeLatin1, decodeText, encodeText } from "../../marshal/text.js";
import type { PyCodePoints } from "../../marshal/values.js";
import { isPrintable } from "../../versions/printable.js";
import { indentDocstring } from "../docstring.js";
import { type PrintContext, Unprintable } from "./context.js";
import { block, type Doc, literal } from "./doc.js";
import { type Place, widthAt } from "./options.js";

export type StringValue = string | Uint8Array | PyCodePoints;

export const QUOTES = ['"', "'", '"""', "'''"] as const;
export type Quote = (typeof QUOTES)[number];

/** A string's content, ready to be quoted. */
interface Content {
  readonly prefix: "" | "b" | "u";
  /** More than one where two surrogates must not join. */
  readonly runs: readonly string[];
  /** Whether a character beyond ASCII can stand for itself. */
  readonly shows: (point: number) => boolean;
  /** Whether `\x` would take in the digits after it. */
  readonly needsOctal?: boolean;
}

const PLAIN = /^[ !#-[\]-~]*$/;
const SPECIAL = /[^ !#-&(-[\]-~]/gu;
const SPECIAL_IN_TRIPLE = /[^\t\n !#-&(-[\]-~]/gu;
const NAMED_ESCAPES: Readonly<Record<string, string>> = { "\f": "\\f", "\v": "\\v" };
const INVISIBLE = /[\p{C}\p{Z}]/u;
const INSIDE_PAIR = /(?=[\udc00-\udfff])/;
/** Shorter literals are never cut. */
const WORTH_CUTTING = 40;
const LONGEST_WORD = 64;

const never = (): boolean => false;

export function contentOf(value: StringValue, context: PrintContext): Content {
  const { version } = context;
  const isBytes = value instanceof Uint8Array;
  const plainIsBytes = version.features.strIsBytes && !context.futures.has("unicode_literals");
  const prefix = isBytes === plainIsBytes ? "" : isBytes ? "b" : "u";
  const showsIfDeclared = (point: number): boolean => {
    const isVisible = context.canDeclareEncoding && !INVISIBLE.test(String.fromCodePoint(point));
    context.needsEncoding ||= isVisible;
    return isVisible;
  };
  if (isBytes) {
    const latin1 = decodeLatin1(value);
    const text = version.features.strIsBytes && /[\x80-\xff]/.test(latin1) ? decodeText(value) : undefined;
    // Text in 2.7's `str` was most likely typed as such, in a UTF-8 file.
    const isProse =
      context.canDeclareEncoding && typeof text === "string" && !INVISIBLE.test(text.replace(/[ \t\r\n]/g, ""));
    return isProse
      ? { prefix, runs: [text], shows: showsIfDeclared }
      : { prefix, runs: [latin1], shows: never, needsOctal: !version.features.limitsHexEscapes };
  }
  const runs = typeof value === "string" ? [value] : value.points.map((point) => String.fromCodePoint(point));
  return {
    prefix,
    runs: version.features.hasWideEscapes ? runs : runs.flatMap((run) => run.split(INSIDE_PAIR)),
    shows: version.features.strIsBytes ? showsIfDeclared : (point) => isPrintable(point, version),
  };
}

/** The text between the quotes. In triple quotes a line end stands for itself. */
export function escaped({ runs, shows, needsOctal }: Content, quote: Quote): string {
  const isTriple = quote.length === 3;
  const escapeRun = (run: string): string =>
    run.replace(isTriple ? SPECIAL_IN_TRIPLE : SPECIAL, (character, at: number) => {
      if (character === '"' || character === "'") {
        const closes = !isTriple || runs.length > 1 || at === run.length - 1 || run.startsWith(quote, at);
        return character === quote[0] && closes ? `\\${character}` : character;
      }
      const point = character.codePointAt(0) as number;
      const text = point > 0x7f && shows(point) ? character : (NAMED_ESCAPES[character] ?? escapeCodePoint(point));
      return needsOctal && text.startsWith("\\x") ? `\\${point.toString(8).padStart(3, "0")}` : text;
    });
  return runs.map(escapeRun).join("");
}

/** The content as it is, if it needs no escape between these quotes other than of its backslashes. */
function verbatim(content: Content, quote: Quote): string | undefined {
  const text = content.runs.join("");
  return escaped(content, quote) === text.replaceAll("\\", "\\\\") ? text : undefined;
}

/** The content for a raw literal, where it has backslashes and can stand in one. */
function rawText(content: Content, quote: Quote, context: PrintContext): string | undefined {
  if (!context.features.hasRawStrings || !content.runs.some((run) => run.includes("\\"))) return undefined;
  const text = verbatim(content, quote);
  // 2.7 reads `\u` even in raw unicode literals.
  if (text === undefined || text.endsWith("\\") || (context.features.strIsBytes && /\\u/i.test(text))) return undefined;
  return text;
}

export function simpleQuote(text: string): Quote {
  return text.includes('"') && !text.includes("'") ? "'" : '"';
}

/** Escaped text in pieces that end after a space or a line end, or where they have grown too long. */
export function wordsOf(text: string): string[] {
  const words: string[] = [];
  let word = "";
  for (const [unit] of text.matchAll(/\\(?:x..|\d{3}|u.{4}|U.{8}|.)|\{\{|\}\}|./gsu)) {
    word += unit;
    const isLongEscape = unit.length > 2 && word.length >= 16;
    if (unit === " " || unit === "\\n" || isLongEscape || word.length >= LONGEST_WORD) {
      words.push(word);
      word = "";
    }
  }
  return word ? [...words, word] : words;
}

function tripleQuoted(content: Content, context: PrintContext): Doc {
  const raw = rawText(content, '"""', context);
  const plain = (): string => `${content.prefix}"""${escaped(content, '"""')}"""`;
  return block(raw === undefined ? plain() : `${content.prefix}r"""${raw}"""`, () => plain().replaceAll("\n", "\\n"));
}

/** Before 3.12 a field of an f-string cannot hold a backslash, so everything must stand for itself. */
function inField(content: Content, context: PrintContext): string {
  const text = content.runs.join("");
  if (context.features.freeFormFields) {
    const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
    return content.prefix + quote + escaped(content, quote) + quote;
  }
  const isSafe = !/[\\\0\r\p{Surrogate}]/u.test(text) && (content.prefix === "" || !/[^\t\n -~]/.test(text));
  const quote = (["'", '"', "'''", '"""'] as const).find(
    (each) => !(text + each.slice(1)).includes(each) && (each.length === 3 || !text.includes("\n")),
  );
  if (!isSafe || !quote) throw new Unprintable("an f-string holds a string that needs a backslash");
  return content.prefix + quote + text + quote;
}

/** Whether a person would have written the text over several lines, in triple quotes. */
export function isParagraph(text: string): boolean {
  return text.length > 60 && /\n[^\n]+\n.*\n/s.test(text.slice(0, 2000)) && !/[^\t\n -~\xa0-\u{10ffff}]/u.test(text);
}

/** A raw literal, where one saves backslashes. A long one is most likely a regular expression, and is cut as one. */
function printRaw(content: Content, context: PrintContext): Doc | undefined {
  for (const quote of QUOTES) {
    const text = rawText(content, quote, context);
    if (text === undefined || /[\t\n]/.test(text)) continue;
    const enclose = (words: readonly string[]): string => `${content.prefix}r${quote}${words.join("")}${quote}`;
    // A piece cannot end in a backslash, nor in a quote.
    return text.length < WORTH_CUTTING
      ? enclose([text])
      : literal(enclose([text]), () => text.split(/(?<=[^\\'"(])(?=[(|])|(?<= )/), enclose);
  }
  return undefined;
}

const byteLength = (text: string): number => encodeText(text).length;

/** Whether the text had its line ends in triple quotes, if its place tells. */
export function hadTripleQuotes(text: string, place: Place | undefined): boolean | undefined {
  if (place?.endLine === undefined || place.endColumn === undefined) return undefined;
  const lines = text.split("\n");
  const lastWidth = byteLength(lines[lines.length - 1]) + '"""'.length;
  return (
    lines.length > 1 &&
    place.endLine - place.line >= lines.length - 1 &&
    (place.endColumn === lastWidth || lines[lines.length - 1].includes("{}"))
  );
}

/** The spelling on one line that has the width of the original, if there is one. */
function printAtWidth(content: Content, width: number, context: PrintContext): string | undefined {
  const text = content.runs.join("");
  const spelled = (quote: Quote): string =>
    content.prefix + quote + escaped(content, quote).replaceAll("\n", "\\n") + quote;
  const raw = (quote: Quote): string[] => {
    const inner = text.includes("\\")
      ? rawText(content, quote, context)
      : /[[(^$*+?|]/.test(text)
        ? verbatim(content, quote)
        : undefined;
    return inner === undefined || /[\t\n]/.test(inner) ? [] : [`${content.prefix}r${quote}${inner}${quote}`];
  };
  const quote = simpleQuote(text);
  return [...raw(quote), spelled(quote), ...raw('"""'), spelled('"""')].find((each) => byteLength(each) === width);
}

export function printString(value: StringValue, context: PrintContext, place?: Place): Doc {
  const content = contentOf(value, context);
  if (context.fieldDepth > 0) return inField(content, context);
  const { prefix, runs } = content;
  const text = runs.length === 1 ? runs[0] : runs.join("");
  if (!context.features.hasDoubleQuotes) return `'${escaped(content, "'")}'`;
  const isPlain = PLAIN.test(text);
  const width = widthAt(place);
  const asItWas =
    width > 0 && !(isPlain && width === prefix.length + text.length + 2)
      ? printAtWidth(content, width, context)
      : undefined;
  if (asItWas !== undefined) return asItWas;
  if (isPlain && (text.length < WORTH_CUTTING || width > text.length)) return `${prefix}"${text}"`;
  if ((hadTripleQuotes(text, place) ?? isParagraph(text)) && (prefix !== "b" || !/[^\0-~]/.test(text)))
    return tripleQuoted(content, context);
  const quote = simpleQuote(text);
  const raw = isPlain ? undefined : printRaw(content, context);
  if (raw !== undefined) return raw;
  const body = isPlain ? text : escaped(content, quote);
  const enclose = (words: readonly string[]): string => prefix + quote + words.join("") + quote;
  return body.length < WORTH_CUTTING ? enclose([body]) : literal(enclose([body]), () => wordsOf(body), enclose);
}

/** A docstring that compiles to this constant when it stands at that indentation. */
export function printDocstring(value: StringValue, indent: number, context: PrintContext): Doc {
  if (!context.features.hasDoubleQuotes) return printString(value, context);
  if (!context.features.dedentsDocstrings || typeof value !== "string")
    return tripleQuoted(contentOf(value, context), context);
  const text = indentDocstring(value, indent);
  if (text === undefined) context.admit("the compiler would change the white space in this docstring");
  return tripleQuoted(contentOf(text ?? value, context), context);
}
