// The patterns of `match`.
import type { Expr, Pattern, Spread } from "../ast.js";
import { type PrintContext, Unprintable } from "./context.js";
import { brackets, chain, type Doc, flatText, parenthesized, rigid, row, spread } from "./doc.js";
import { printExpression } from "./expressions.js";
import { Level } from "./precedence.js";

/** How tightly a pattern binds, as `Level` for expressions. */
const [AS, OR, CLOSED] = [0, 1, 2];

function enclosed(open: string, items: readonly Doc[], close: string, { isSpread }: Spread): Doc {
  const doc = brackets(open, items, close, { wrapping: "oneEach" });
  return isSpread ? spread(doc) : rigid(doc);
}

export function printPattern(pattern: Pattern, context: PrintContext, level: number = AS): Doc {
  const inner = (each: Pattern): Doc => printPattern(each, context);
  const value = (node: Expr, canBeName = false): Doc => {
    const doc = printExpression(node, Level.SUM, context);
    const unsigned = node.kind === "UnaryOp" && node.op === "-" ? node.operand : node;
    const isLiteral = unsigned.kind === "Constant" && !/^[-\w]*[({[.]/.test(flatText(doc).replace(/^-?\d+\./, ""));
    if (!isLiteral && node.kind !== "Attribute" && !(canBeName && node.kind === "Name"))
      throw new Unprintable("a pattern holds an expression that it cannot");
    return doc;
  };
  const capture = (name: string | null): string => (name === null ? "_" : context.name(name));
  switch (pattern.kind) {
    case "MatchValue":
      return value(pattern.value);
    case "MatchSingleton":
      return value({ kind: "Constant", value: pattern.value });
    case "MatchSequence":
      return enclosed("[", pattern.patterns.map(inner), "]", pattern);
    case "MatchStar":
      return `*${capture(pattern.name)}`;
    case "MatchMapping": {
      const items = pattern.keys.map((key, at) => row([value(key), ": ", inner(pattern.patterns[at])]));
      return enclosed("{", pattern.rest === null ? items : [...items, `**${capture(pattern.rest)}`], "}", pattern);
    }
    case "MatchClass": {
      const named = pattern.kwdAttrs.map((name, at) => row([`${context.name(name)}=`, inner(pattern.kwdPatterns[at])]));
      return row([value(pattern.cls, true), enclosed("(", [...pattern.patterns.map(inner), ...named], ")", pattern)]);
    }
    case "MatchAs": {
      if (!pattern.pattern) return capture(pattern.name);
      const doc = row([printPattern(pattern.pattern, context, OR), ` as ${capture(pattern.name)}`]);
      return level > AS ? parenthesized(doc) : doc;
    }
    case "MatchOr": {
      const parts = pattern.patterns.map((each, at) => row([at > 0 ? "| " : "", printPattern(each, context, CLOSED)]));
      return level > OR ? parenthesized(chain(parts, false)) : chain(parts, false);
    }
  }
}
