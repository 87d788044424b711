import type { CodeObject } from "../../marshal/code-object.js";
import type { Tree } from "../ast.js";
import { PrintContext } from "./context.js";
import { printExpression } from "./expressions.js";
import type { PrintOptions } from "./options.js";
import type { SourceSpan } from "./page.js";
import { Level } from "./precedence.js";
import { type Extent, type Gap, StatementPrinter } from "./statements.js";

export type { PrintOptions } from "./options.js";
export type { SourceSpan } from "./page.js";
export type { Gap } from "./statements.js";

export interface Printed {
  readonly source: string;
  readonly spans: readonly SourceSpan[];
  /** Inner bodies come before those around them. */
  readonly extents: readonly Extent[];
  readonly gaps: readonly Gap[];
  /** Code whose source is known not to say exactly what the bytecode does, and why. */
  readonly inexact: ReadonlyMap<CodeObject, string>;
  /** Code whose tree is no Python program, and the error. The source is of no use unless this is empty. */
  readonly failures: ReadonlyMap<CodeObject, unknown>;
}

const ENCODING_LINE = "# -*- coding: utf-8 -*-\n";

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
export function printTree(tree: Tree, options: PrintOptions = {}): Printed {
  const context = new PrintContext(tree.code, futuresOf(tree), options);
  const printer = new StatementPrinter(context);
  printer.body(tree.code, "module", () => {
    context.remarkOn(tree.code);
    if (tree.kind === "Expression") printer.line(printExpression(tree.body, Level.TUPLE, context));
    else printer.statements(tree.body, true);
    printer.flushRemarks();
  });
  const { page, extents, failures, gaps } = printer;
  const printed = { source: page.text, spans: page.spans, extents, inexact: context.inexact, failures, gaps };
  if (!context.needsEncoding) return printed;
  const lower = <Lines extends Extent>(each: Lines): Lines => ({
    ...each,
    line: each.line + 1,
    endLine: each.endLine + 1,
  });
  return { ...printed, source: ENCODING_LINE + page.text, spans: page.spans.map(lower), extents: extents.map(lower) };
}
