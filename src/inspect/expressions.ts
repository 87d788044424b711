// What an expression of the decompiler's tree says, and what it is worth where that can be known.

import { foldBinary, foldCompare, foldUnary } from "../fold/index.js";
import type { CodeObject } from "../marshal/code-object.js";
import { repr } from "../marshal/repr.js";
import { isText, type PyValue } from "../marshal/values.js";
import type { Expr } from "../syntax/ast.js";
import { copySyntax } from "../syntax/copy.js";
import { PrintContext, Unprintable } from "../syntax/print/context.js";
import { type Doc, flatText } from "../syntax/print/doc.js";
import { printExpression } from "../syntax/print/expressions.js";
import { Level } from "../syntax/print/precedence.js";
import { walk } from "../syntax/walk.js";
import { flagsByName } from "../versions/flags.js";
import { UNREADABLE } from "./values.js";

/** Larger sets and dicts are not searched for repeated keys, and stay expressions. */
const MOST_KEYS = 256;

/** The text is for reading and is never compiled, so a name need not be a valid one. */
class Verbatim extends PrintContext {
  override name(text: string): string {
    return text;
  }
}

/** Has each string printed as its `repr`, as it is in the rest of a signature. */
function spellStrings(root: Expr, { version }: CodeObject): void {
  walk(root, (node) => {
    if (node.kind === "JoinedStr" || node.kind === "TemplateStr") return false;
    if (node.kind === "Constant" && Array.isArray(node.value)) {
      Object.assign(node, { kind: "Tuple", elts: node.value.map((value) => ({ kind: "Constant", value })) });
    } else if (node.kind === "Constant" && (isText(node.value) || node.value instanceof Uint8Array)) {
      Object.assign(node, { kind: "Name", id: repr(node.value, version) });
    }
    return true;
  });
}

/** What the decompiler's printer makes of a part of `code`, on one line. */
export function printed(code: CodeObject, print: (context: PrintContext) => Doc): string {
  try {
    return flatText(print(new Verbatim(code)));
  } catch (error) {
    if (error instanceof Unprintable || error instanceof RangeError) return UNREADABLE.text;
    throw error;
  }
}

/** An expression of `code` as source. */
export function textOf(expression: Expr, code: CodeObject): string {
  if (expression.kind === "Starred") return `*${textOf(expression.value, code)}`;
  return printed(code, (context) => {
    const copy = copySyntax(expression);
    spellStrings(copy, code);
    return printExpression(copy, Level.TEST, context);
  });
}

/** Deeper than this, an expression is left as text. */
const MOST_DEPTH = 100;

/** The value of an expression of literals and of names that `valueOfName` knows. */
export function literalValue(
  root: Expr,
  code: CodeObject,
  valueOfName: (name: Expr) => PyValue | undefined,
): PyValue | undefined {
  const { version } = code;
  const all = (nodes: readonly (Expr | null)[], depth: number): PyValue[] | undefined => {
    const values = nodes.map((node) => (node ? evaluate(node, depth + 1) : undefined));
    return values.includes(undefined) ? undefined : (values as PyValue[]);
  };
  const differ = (keys: readonly PyValue[] | undefined): keys is PyValue[] => {
    if (keys === undefined || keys.length > MOST_KEYS) return false;
    return keys.every((key, at) =>
      keys.slice(0, at).every((other) => foldCompare("==", key, other, version) === false),
    );
  };

  function evaluate(node: Expr, depth: number): PyValue | undefined {
    if (depth > MOST_DEPTH) return undefined;
    switch (node.kind) {
      case "Constant":
        return node.value;
      case "AnnotationText":
        return node.text;
      case "Name":
        return valueOfName(node);
      case "Tuple":
        return all(node.elts, depth);
      case "List": {
        const items = all(node.elts, depth);
        return items && { kind: "list", items };
      }
      case "Set": {
        const items = all(node.elts, depth);
        return differ(items) ? { kind: "set", items } : undefined;
      }
      case "Dict": {
        const [keys, values] = [all(node.keys, depth), all(node.values, depth)];
        return values && differ(keys) ? { kind: "dict", entries: keys.map((key, at) => [key, values[at]]) } : undefined;
      }
      case "UnaryOp": {
        const operands = all([node.operand], depth);
        return operands && foldUnary(node.op, operands[0], version);
      }
      case "BinOp": {
        const isClassic =
          version.features.hasClassicDivision && !(code.flags & (flagsByName(version).get("FUTURE_DIVISION") ?? 0));
        const operands = node.op === "/" && isClassic ? undefined : all([node.left, node.right], depth);
        return operands && foldBinary(node.op, operands[0], operands[1], version);
      }
      default:
        return undefined;
    }
  }
  return evaluate(root, 0);
}
