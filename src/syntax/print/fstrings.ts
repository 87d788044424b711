// f-strings and t-strings.
import { isText, type PyCodePoints } from "../../marshal/values.js";
import type { Expr, ExprOf } from "../ast.js";
import { type PrintContext, Unprintable } from "./context.js";
import { block, chain, type Doc, flatText, literal } from "./doc.js";
import { spellsSame } from "./embedded.js";
import { printExpression } from "./expressions.js";
import type { Place } from "./options.js";
import { Level } from "./precedence.js";
import { contentOf, escaped, hadTripleQuotes, isParagraph, QUOTES, type Quote, wordsOf } from "./strings.js";

type Text = string | PyCodePoints;

/** A field, with its expression printed. The quotes around it are chosen once all of these are known. */
interface Field {
  readonly head: string;
  readonly spec: readonly Part[] | undefined;
}

type Part = Text | Field;

/** What `%5s`, `%-5s` and `%.3s` compile to. */
const PERCENT_SPEC = /^(>(?=[1-9]))?([1-9]\d?)?(\.(?:0|[1-9]\d?))?$/;

const textOf = (node: Expr): Text | undefined =>
  node.kind === "Constant" && isText(node.value) ? node.value : undefined;

function percentSpecifier({ conversion, formatSpec }: ExprOf<"FormattedValue">): string | undefined {
  const specs = formatSpec?.kind === "JoinedStr" ? formatSpec.values : formatSpec ? [formatSpec] : [];
  const spec = specs.length === 0 ? "" : specs.length === 1 ? textOf(specs[0]) : undefined;
  const match = typeof spec === "string" && (spec !== "" || !formatSpec) ? PERCENT_SPEC.exec(spec) : null;
  if (!match || !conversion) return undefined;
  const [, right, width = "", precision = ""] = match;
  return `%${width && !right ? "-" : ""}${width}${precision}${conversion}`;
}

/** The two sides of the `"…" % (…)` that compiles to the same as an f-string, where there is one and it is the likelier source. */
export function percentForm(
  { values }: ExprOf<"JoinedStr">,
  context: PrintContext,
): [format: Expr, fields: Expr] | undefined {
  if (!context.features.compilesPercentFormat) return undefined;
  let format = "";
  const fields: ExprOf<"FormattedValue">[] = [];
  for (const node of values) {
    const text = textOf(node);
    const piece = node.kind === "FormattedValue" ? percentSpecifier(node) : text;
    if (typeof piece !== "string" || piece === "") return undefined;
    format += text === undefined ? piece : piece.replaceAll("%", "%%");
    if (node.kind === "FormattedValue") fields.push(node);
  }
  // A tuple of constants is folded first, and then the format is left alone.
  if (fields.every(({ value }) => value.kind === "Constant")) return undefined;
  // The field of a `%` format has the place of its value.
  const [field, value] = [fields[0], fields[0].value].map((node) => context.placeOf(node));
  const wasPercent =
    field?.column === undefined || !value ? undefined : field.line === value.line && field.column === value.column;
  if (!(wasPercent ?? fields.some(({ conversion }) => conversion === "s")) && canPrintFields(values, context))
    return undefined;
  const elts = fields.map(({ value }) => value);
  return [
    { kind: "Constant", value: format },
    { kind: "Tuple", elts },
  ];
}

function canPrintFields(values: readonly Expr[], context: PrintContext): boolean {
  if (context.features.freeFormFields) return true;
  const { fieldDepth, code } = context;
  try {
    return !flatText(printFormatted("f", values, context)).includes("\n");
  } catch (error) {
    if (!(error instanceof Unprintable)) throw error;
    Object.assign(context, { fieldDepth, code });
    return false;
  }
}

function fieldOf(node: Expr, context: PrintContext): Field {
  const isField = node.kind === "FormattedValue" || node.kind === "Interpolation";
  const value = isField ? node.value : node;
  // The colon of a lambda would start the format.
  const level = value.kind === "IfExp" && !/Lambda|IfExp/.test(value.orelse.kind) ? Level.TEST : Level.OR;
  context.fieldDepth++;
  const printed = flatText(printExpression(value, level, context));
  context.fieldDepth--;
  let source = printed.startsWith("{") ? ` ${printed}` : printed;
  if (node.kind === "Interpolation") {
    if (spellsSame(node.text, source, value.kind === "Constant")) source = node.text;
    else context.admit(`the template keeps ${JSON.stringify(node.text)} as the text of a field`);
  }
  if (!isField) return { head: source, spec: undefined };
  const { conversion, formatSpec } = node;
  const spec = formatSpec && partsOf(formatSpec.kind === "JoinedStr" ? formatSpec.values : [formatSpec], context);
  return { head: conversion ? `${source}!${conversion}` : source, spec: spec ?? undefined };
}

function partsOf(values: readonly Expr[], context: PrintContext): Part[] {
  return values.map((node) => textOf(node) ?? fieldOf(node, context));
}

function headsOf(parts: readonly Part[]): string[] {
  return parts.flatMap((part) => (isText(part) ? [] : [part.head, ...headsOf(part.spec ?? [])]));
}

function partText(part: Part, quote: Quote, isSpec: boolean, context: PrintContext): string {
  if (!isText(part)) {
    const spec = part.spec?.map((inner) => partText(inner, quote, true, context)).join("");
    return `{${part.head}${spec === undefined ? "" : `:${spec}`}}`;
  }
  // Up to 3.7 a line continuation between two fields leaves an empty constant.
  if (part === "" && !isSpec && context.fieldDepth === 0) return "\\\n";
  const text = escaped(contentOf(part, context), quote);
  // A format has no doubled braces.
  return text.replace(/[{}]/g, (brace) => (isSpec ? `\\x${brace.charCodeAt(0).toString(16)}` : brace + brace));
}

function chooseQuote(parts: readonly Part[], context: PrintContext, isTriple: (text: string) => boolean): Quote {
  const heads = headsOf(parts).join(" ");
  const text = parts.map((part) => (typeof part === "string" ? part : isText(part) ? "\0" : "{}")).join("");
  const isNested = context.fieldDepth > 0;
  const order: readonly Quote[] = isNested ? ["'", '"', "'''", '"""'] : QUOTES;
  const mustSpanLines = heads.includes("\n") || (isNested && !context.features.freeFormFields && text.includes("\n"));
  const spansLines = mustSpanLines || (!isNested && isTriple(text));
  const usable = order.filter((quote) => !heads.includes(quote) && (quote.length === 3 || !spansLines));
  const needsNoEscape = (quote: Quote): boolean =>
    !text.includes(quote) && (isNested || quote.length === usable[0].length);
  const quote = usable.find(needsNoEscape) ?? usable[0] ?? (context.features.freeFormFields ? '"""' : undefined);
  if (!quote) throw new Unprintable("the fields of an f-string use every kind of quote");
  return quote;
}

/** The line of each part. Up to 3.11 only the expression in a field has one of its own. */
function linesOf(values: readonly Expr[], context: PrintContext): (number | undefined)[] {
  return values.map((node) => {
    if (node.kind === "Constant" && !context.features.freeFormFields) return undefined;
    return context.placeOf("conversion" in node ? node.value : node)?.line;
  });
}

/** Whether the line ends in the text, written out, take each part to its line. */
function fitsLineEnds(
  parts: readonly Part[],
  lines: readonly (number | undefined)[],
  place: Place | undefined,
): boolean {
  let line = place?.line ?? Number.NaN;
  const isInStep = parts.every((part, at) => {
    const fits = (lines[at] ?? line) === line;
    if (typeof part === "string") line += part.split("\n").length - 1;
    return fits;
  });
  return (
    isInStep && line > (place?.line ?? 0) && line <= (place?.endLine ?? Math.max(...lines.map((each) => each ?? 0)))
  );
}

/** Literals side by side, with a new one for each part that starts on a later line. */
function inPieces(
  texts: readonly string[],
  lines: readonly (number | undefined)[],
  start: number | undefined,
  quoted: (body: string) => string,
  context: PrintContext,
): Doc {
  const pieces = [{ body: "", line: start }];
  for (const [at, text] of texts.entries()) {
    const line = lines[at] ?? 0;
    if (line > (pieces[pieces.length - 1].line ?? line)) pieces.push({ body: "", line });
    pieces[pieces.length - 1].body += text;
    pieces[pieces.length - 1].line ??= lines[at];
  }
  return chain(
    pieces.map(({ body, line }) => context.pin(quoted(body), line)),
    false,
  );
}

export function printFormatted(prefix: "f" | "t", values: readonly Expr[], context: PrintContext, place?: Place): Doc {
  const parts = partsOf(values, context);
  const lines = context.keepsLines && context.fieldDepth === 0 ? linesOf(values, context) : undefined;
  const isTriple = (text: string): boolean =>
    lines ? fitsLineEnds(parts, lines, place) : (hadTripleQuotes(text, place) ?? isParagraph(text));
  const quote = chooseQuote(parts, context, isTriple);
  const texts = parts.map((part) => partText(part, quote, false, context));
  const text = prefix + quote + texts.join("") + quote;
  if (context.fieldDepth > 0) {
    if (!context.features.freeFormFields && text.includes("\\"))
      throw new Unprintable("an f-string holds an f-string that needs a backslash");
    return block(text);
  }
  if (lines && !text.includes("\n"))
    return inPieces(texts, lines, place?.line, (body) => prefix + quote + body + quote, context);
  if (quote.length === 3 || text.length < 40 || text.includes("\n")) return block(text);
  const words = (): string[] => {
    const all: string[] = [];
    for (const word of texts.flatMap((each, at) => (isText(parts[at]) ? wordsOf(each) : [each]))) {
      const last = all.at(-1);
      if (last !== undefined && last.length + word.length < 40 && !/( |\\n)$/.test(last)) all[all.length - 1] += word;
      else all.push(word);
    }
    return all;
  };
  const enclose = (line: readonly string[]): string => {
    const body = line.join("");
    return (prefix === "f" && !/[{}]/.test(body) && !parts.every(isText) ? "" : prefix) + quote + body + quote;
  };
  return literal(text, words, enclose);
}
