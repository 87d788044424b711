import type { CodeObject } from "../../marshal/code-object.js";
import type { Stmt, Tree } from "../ast.js";
import { Context, type Notes } from "./context.js";
import { printExpression } from "./expressions.js";
import type { SourceSpan } from "./page.js";
import { Level } from "./precedence.js";
import { type Gap, type Spacing, spacingFor } from "./spacing.js";
import { type Extent, StatementPrinter } from "./statements.js";

export type { SourceSpan } from "./page.js";

export interface PrintOptions {
  /** Whether to fill `spans`. */
  readonly map?: boolean;
  readonly notes?: Notes | undefined;
  /** The statements to put a blank line above. */
  readonly paragraphs?: ReadonlySet<Stmt>;
}

export interface Printed {
  readonly source: string;
  readonly spans: readonly SourceSpan[];
  /** Inner bodies come before those around them. */
  readonly extents: readonly Extent[];
  /** Code whose source is known not to say exactly what the bytecode does, and why. */
  readonly inexact: ReadonlyMap<CodeObject, string>;
  /** Code whose tree is no Python program, and why. The source is of no use unless this is empty. */
  readonly failures: ReadonlyMap<CodeObject, string>;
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
  const first = printSpaced(tree, options, undefined);
  const spacing = spacingFor(first.gaps);
  return spacing ? printSpaced(tree, options, spacing) : first;
}

function printSpaced(tree: Tree, options: PrintOptions, spacing: Spacing | undefined): Printed & { gaps: Gap[] } {
  const context = new Context(tree.code, futuresOf(tree), options.map ?? false, options.notes ?? new Map());
  const printer = new StatementPrinter(context, options.paragraphs ?? new Set(), spacing);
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
