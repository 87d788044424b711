// Source text that the bytecode holds as a string: postponed annotations, and the fields of t-strings.
// It comes from the input, so it is written as source only where it is shown to be one harmless expression.
import { parser } from "@lezer/python";

const DOTTED_NAME = /^[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/;
const STRING =
  /([A-Za-z]{0,2})('''(?:[^\\']|\\.|'(?!''))*'''|"""(?:[^\\"]|\\.|"(?!""))*"""|'(?:[^\\']|\\.)*'|"(?:[^\\"]|\\.)*")/g;
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };
const LONGEST_TEXT = 20_000;

/** The text with its strings emptied, if no part of it can reach beyond the place that it is written in. */
function skeletonOf(text: string): string | undefined {
  if (text.length > LONGEST_TEXT || /[\p{C}\p{Zl}\p{Zp}]/u.test(text)) return undefined;
  // Quotes inside the fields of an f-string end it on some versions and not on others.
  const skeleton = text.replace(STRING, (_, prefix: string, body: string) =>
    /[ft]/i.test(prefix) && /[{}]/.test(body.replace(/\{[^{}'"\\#]*\}/g, "")) ? "#" : `${prefix}\0`,
  );
  if (/['"#;\\`$?]/.test(skeleton)) return undefined;
  const awaited: string[] = [];
  for (const [bracket] of skeleton.matchAll(/[()[\]{}]/g)) {
    if (CLOSERS[bracket]) awaited.push(CLOSERS[bracket]);
    else if (awaited.pop() !== bracket) return undefined;
    if (awaited.length > 50) return undefined;
  }
  return awaited.length === 0 ? skeleton.replaceAll("\0", "''") : undefined;
}

/** The syntax of an expression as text, the same whatever its spaces, quotes and needless brackets. */
function shapeOf(text: string): string | undefined {
  const source = `(${text})`;
  const parts: string[] = [];
  let isValid = true;
  const isTransparent = (name: string): boolean => name === "ParenthesizedExpression";
  parser.parse(source).iterate({
    enter: ({ type, from, to, node }) => {
      isValid &&= !type.isError;
      const token = source.slice(from, to);
      if (type.name === "String") parts.push(token.replace(/^(\w*)['"](.*)['"]$/, "$1'$2'"));
      else if (node.firstChild) parts.push(isTransparent(type.name) ? "" : `${type.name}{`);
      else if (token !== "(" && token !== ")") parts.push(`${token} `);
      return type.name !== "String";
    },
    leave: ({ type, node }) => {
      if (node.firstChild && !isTransparent(type.name)) parts.push("}");
    },
  });
  return isValid ? parts.join("") : undefined;
}

const knownSkeletons = new Map<string, boolean>();

/** Whether the text can stand after the colon of an annotation that is never evaluated. */
export function isAnnotation(text: string, keywords: ReadonlySet<string>): boolean {
  if (DOTTED_NAME.test(text))
    return /^(None|True|False)$/.test(text) || !text.split(".").some((part) => keywords.has(part));
  const skeleton = skeletonOf(text);
  if (skeleton === undefined || /\b(yield|await)\b|:=|^\s*$/.test(skeleton)) return false;
  // Most annotations differ in their names alone. The parser does not know `x[*a]` or `lambda a, /`.
  const general = skeleton
    .replace(/\b[A-Za-z_]\w*\b(?!')/g, (word) => (keywords.has(word) ? word : "a"))
    .replace(/(^|\[|, )\*(?=\w)/g, "$1")
    .replaceAll(", /", "");
  if (knownSkeletons.size > 10_000) knownSkeletons.clear();
  const isValid = knownSkeletons.get(general) ?? shapeOf(`lambda: ${general}`)?.includes("{LambdaExpression{") === true;
  knownSkeletons.set(general, isValid);
  return isValid && !/,/.test(outsideBrackets(skeleton).replace(/lambda[^:]*:/g, ""));
}

/** Where a tuple of constants in an annotation was folded, its text has `Ellipsis` for `...`. */
export function withEllipses(text: string): string {
  return text.replace(/\((?:(?:Ellipsis|None|True|False|\d+|'\w*')(?:, |,?(?=\))))+\)/g, (tuple) =>
    tuple.replace(/(?<!')\bEllipsis\b/g, "..."),
  );
}

function outsideBrackets(skeleton: string): string {
  let depth = 0;
  return skeleton.replace(/./gs, (character) => {
    depth += "([{".includes(character) ? 1 : ")]}".includes(character) ? -1 : 0;
    return depth === 0 ? character : "";
  });
}

/** Whether `text` is another way to write `printed`, and can stand in a field of a t-string. */
export function spellsSame(text: string, printed: string, isConstant: boolean): boolean {
  if (text === printed) return true;
  const skeleton = skeletonOf(text.replaceAll("\n", " "));
  if (skeleton === undefined || /[:!](?!=)|:=|^\{/.test(outsideBrackets(skeleton))) return false;
  const shape = shapeOf(text);
  // The compiler may have folded arithmetic on literals, which can do nothing but give a constant.
  return shape !== undefined && (shape === shapeOf(printed) || (isConstant && /^[\d\s.+\-*/%()]+$/.test(text)));
}
