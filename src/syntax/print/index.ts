import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, Tree } from "../ast.js";
import { PrintContext, Unprintable } from "./context.js";
import { widthOf } from "./doc.js";
import { printExpression } from "./expressions.js";
import type { PrintOptions } from "./options.js";
import type { SourceSpan } from "./page.js";
import { PinnedPage } from "./pinned-page.js";
import { Level } from "./precedence.js";
import { type Extent, type Gap, StatementPrinter } from "./statements.js";
import { WrappedPage } from "./wrapped-page.js";

export type { Place, PrintOptions } from "./options.js";
export type { SourceSpan } from "./page.js";
export type { Gap } from "./statements.js";

export interface Printed {
  readonly source: string;
  readonly spans: readonly SourceSpan[];
  /** Here and in `gaps` the lines are those of the source. Inner bodies come before those around them. */
  readonly extents: readonly Extent[];
  readonly gaps: readonly Gap[];
  /** Code whose source is known not to say exactly what the bytecode does, and why. */
  readonly inexact: ReadonlyMap<CodeObject, string>;
  /** Code in which a name that is not Python's was replaced, in the same way everywhere. */
  readonly respelled: ReadonlyMap<CodeObject, string>;
  /** Code whose tree is no Python program, and the error. The source is of no use unless this is empty. */
  readonly failures: ReadonlyMap<CodeObject, unknown>;
}

const ENCODING_LINE = "# -*- coding: utf-8 -*-";

/** The features that a module imports from `__future__`, as far as those imports stand where they take effect. */
function futuresOf(tree: Tree): Set<string> {
  const futures = new Set<string>();
  for (const [at, node] of tree.kind === "Module" ? tree.body.entries() : []) {
    if (node.kind === "ImportFrom" && node.module === "__future__" && node.level === 0)
      for (const { name } of node.names) futures.add(name);
    else if (at > 0 || node.kind !== "Expr" || node.value.kind !== "Constant") break;
  }
  return futures;
}

/** The source of a tidied tree. */
export function printTree(tree: Tree, options: PrintOptions = {}, canDeclareEncoding = true): Printed {
  const context = new PrintContext(tree.code, futuresOf(tree), options);
  context.canDeclareEncoding = canDeclareEncoding && tree.code.version.features.readsSourceEncoding;
  const page = options.keepLines ? new PinnedPage() : new WrappedPage();
  const printer = new StatementPrinter(context, page);
  printer.body(tree.code, "module", () => {
    context.remarkOn(tree.code);
    if (tree.kind === "Expression") printer.line(printExpression(tree.body, Level.TUPLE, context));
    else printer.statements(tree.body, true);
  });
  const { text, spans, ranges } = page.finish(context.takeComments());
  const { needsEncoding, inexact, respelled } = context;
  // Where lines are kept, the declaration can only take an empty first line.
  if (needsEncoding && options.keepLines && !text.startsWith("\n")) return printTree(tree, options, false);
  const shift = needsEncoding && !options.keepLines ? 1 : 0;
  const lineOf = (index: number, side: 0 | 1): number => (ranges[index]?.[side] ?? 0) + shift;
  return {
    source: (needsEncoding ? ENCODING_LINE : "") + "\n".repeat(shift) + text,
    spans: spans.map((span) => ({ ...span, line: span.line + shift, endLine: span.endLine + shift })),
    extents: printer.extents.map(({ code, line, endLine }) => ({
      code,
      line: lineOf(line, 0),
      endLine: lineOf(endLine, 1),
    })),
    gaps: printer.gaps.map((each) => ({ ...each, line: lineOf(each.line, 1), endLine: lineOf(each.endLine, 0) })),
    inexact,
    respelled,
    failures: printer.failures,
  };
}

/** How wide an expression of `code` is on one line, or NaN if it cannot be printed. */
export function textWidth(node: Expr, code: CodeObject): number {
  try {
    return widthOf(printExpression(node, Level.TEST, new PrintContext(code)));
  } catch (error) {
    if (error instanceof Unprintable) return Number.NaN;
    throw error;
  }
}
