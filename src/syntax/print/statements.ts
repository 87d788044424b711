// Blocks and the statements that hold them.

import type { CodeObject } from "../../marshal/code-object.js";
import { isText } from "../../marshal/values.js";
import type { ExceptHandler, Expr, Origin, Stmt, StmtOf, WithItem } from "../ast.js";
import { isDefinition } from "../walk.js";
import { printAnnotation, printArguments, printParameters, printTypeParams } from "./arguments.js";
import { openTuple } from "./constants.js";
import { type PrintContext, Unprintable } from "./context.js";
import { brackets, type Doc, joined, parenthesized, rigid, row } from "./doc.js";
import { printExpression, printNamed, printTarget } from "./expressions.js";
import { INDENT, type SourcePage } from "./page.js";
import { printPattern } from "./patterns.js";
import { Level } from "./precedence.js";
import { printSimpleStatement } from "./simple-statements.js";
import { printDocstring, type StringValue } from "./strings.js";

/** The logical lines that the body of a module, class or function takes. */
export interface Extent {
  readonly code: CodeObject;
  readonly line: number;
  readonly endLine: number;
}

/** The stretch from a logical line to the next statement in the same code object. */
export interface Gap extends Extent {
  readonly before: Stmt;
}

/** Python's tokenizer takes no more. */
const DEEPEST_INDENT = 99 * INDENT;

const isImport = (node: Stmt): boolean => node.kind === "Import" || node.kind === "ImportFrom";

function docstringOf(node: Stmt, context: PrintContext): StringValue | undefined {
  const value = node.kind === "Expr" && node.value.kind === "Constant" ? node.value.value : undefined;
  return isText(value) || (context.features.strIsBytes && value instanceof Uint8Array) ? value : undefined;
}

export class StatementPrinter {
  /** Code whose tree could not be printed, and the error. The page is of no use unless this is empty. */
  readonly failures = new Map<CodeObject, unknown>();
  /** Inner bodies come before those around them. */
  readonly extents: Extent[] = [];
  readonly gaps: Gap[] = [];
  private readonly context: PrintContext;
  private readonly page: SourcePage;
  /** How many logical lines have been written. */
  private count = 0;
  /** The last of them that belongs to the code that is being printed. */
  private lastLine = -1;
  /** Those that wait for the next line. */
  private blankLines = 0;
  private isCramped = false;
  private indent = 0;
  private scope: "module" | "class" | "function" = "module";
  private isInLoop = false;

  constructor(context: PrintContext, page: SourcePage) {
    this.page = page;
    this.context = context;
  }

  /** Writes a logical line, with the comments that are waiting. */
  line(text: Doc, node?: Origin, isSimple = false): void {
    const { indent, blankLines, isCramped, context } = this;
    const doc = node ? context.mark(text, node, "statement") : text;
    this.page.write({ doc, indent, isSimple, comments: context.takeComments(), blankLines, isCramped });
    this.blankLines = 0;
    this.lastLine = this.count++;
  }

  /** Prints the body of a code object. Whatever goes wrong in it is blamed on that code alone. */
  body(code: CodeObject, scope: StatementPrinter["scope"], print: () => void): void {
    const { context, indent, isInLoop, scope: outerScope, isCramped, lastLine } = this;
    const outerCode = context.code;
    const line = this.count;
    this.isCramped ||= scope !== "module" && (context.options.cramped?.has(outerCode) ?? false);
    context.code = code;
    this.scope = scope;
    this.isInLoop = false;
    try {
      print();
    } catch (error) {
      this.failures.set(code, error);
    }
    this.extents.push({ code, line, endLine: this.count - 1 });
    context.code = outerCode;
    context.fieldDepth = 0;
    context.constantDepth = 0;
    this.isCramped = isCramped;
    this.lastLine = lastLine;
    this.indent = indent;
    this.scope = outerScope;
    this.isInLoop = isInLoop;
  }

  statements(nodes: readonly Stmt[], canHaveDocstring = false): void {
    const { context } = this;
    const last = nodes.at(-1);
    if (last?.kind === "Unrecovered") {
      context.explain(last, nodes);
      if (nodes.some(isDefinition))
        context.remarks.push(
          "",
          "These are defined in it. Their decorators, defaults, annotations and bases are lost.",
        );
    }
    const docstring = canHaveDocstring && nodes.length > 0 ? docstringOf(nodes[0], context) : undefined;
    for (let at = 0; at < nodes.length; at++) {
      const node = nodes[at];
      if (at > 0) this.blankLines = this.blankLinesAbove(node, nodes[at - 1], at === 1 && docstring !== undefined);
      this.blankLines = context.options.padding?.get(node) ?? this.blankLines;
      context.remarkOn(node);
      if (context.options.measuresGaps && this.lastLine >= 0 && !(at === 0 && docstring !== undefined))
        this.gaps.push({ code: context.code, before: node, line: this.lastLine, endLine: this.count });
      if (at === 0 && docstring !== undefined)
        this.line(
          context.mark(printDocstring(docstring, this.indent, context), (node as StmtOf<"Expr">).value, "expression"),
          node,
          true,
        );
      else this.statement(node);
    }
  }

  private blankLinesAbove(node: Stmt, previous: Stmt, followsDocstring: boolean): number {
    if (this.isCramped) return 0;
    const given = this.context.options.blankLines?.get(node);
    if (given !== undefined) return given;
    if (isDefinition(previous) || isDefinition(node)) return this.indent === 0 ? 2 : 1;
    const endsImports = this.indent === 0 && isImport(previous) && !isImport(node);
    return endsImports || (followsDocstring && this.scope !== "function") ? 1 : 0;
  }

  private block(header: Doc[], nodes: readonly Stmt[], node?: Origin): void {
    header.push(":");
    this.line(row(header), node);
    this.indented(nodes, false);
  }

  private indented(nodes: readonly Stmt[], canHaveDocstring: boolean): void {
    this.indent += INDENT;
    if (this.indent > DEEPEST_INDENT) throw new Unprintable("it is nested too deeply");
    if (nodes.length === 0) this.line("pass", undefined, true);
    else this.statements(nodes, canHaveDocstring);
    this.indent -= INDENT;
  }

  /** On 2.7 `True` is a variable, and the constant test is `1`. */
  private test(node: Expr): Doc {
    if (!this.context.features.hasConstantKeywords && node.kind === "Constant" && typeof node.value === "boolean")
      return node.value ? "1" : "0";
    return printNamed(node, this.context);
  }

  private loop(header: Doc[], node: StmtOf<"For" | "While">): void {
    const { isInLoop } = this;
    this.isInLoop = true;
    this.block(header, node.body, node);
    this.isInLoop = isInLoop;
    if (node.orelse.length > 0) this.block(["else"], node.orelse);
  }

  private branches(first: StmtOf<"If">): void {
    for (let node = first; ; ) {
      const test = this.test(node.test);
      this.block(
        [node === first ? "if " : "elif ", this.context.options.unwrapped?.has(node) ? rigid(test) : test],
        node.body,
        node,
      );
      const { orelse } = node;
      if (orelse.length !== 1 || orelse[0].kind !== "If") {
        if (orelse.length > 0) this.block(["else"], orelse);
        return;
      }
      node = orelse[0];
    }
  }

  private definition(node: StmtOf<"FunctionDef" | "ClassDef">): void {
    const { context } = this;
    context.remarkOn(node.code);
    for (const decorator of node.decorators) this.line(context.bare(row(["@", printNamed(decorator, context)])));
    const name = row([context.boundName(node.name), printTypeParams(node.typeParams, context)]);
    if (node.kind === "ClassDef") {
      const hasBases = node.bases.length + node.keywords.length > 0;
      const bases = hasBases ? printArguments(node.bases, node.keywords, context) : "";
      this.line(
        row(["class ", name, node.bases[0]?.kind === "GeneratorExp" ? parenthesized(bases) : bases, ":"]),
        node,
      );
    } else {
      const trailing =
        context.features.commaFollowsStarParameter ||
        !(node.args.vararg || node.args.kwarg || node.args.keywordOnly.length > 0);
      const parameters = brackets("(", printParameters(node.args, context), ")", { trailing });
      const returns = node.returns ? rigid(row([" -> ", printAnnotation(node.returns, context)])) : "";
      this.line(row([node.isAsync ? "async def " : "def ", name, parameters, returns, ":"]), node);
    }
    this.body(node.code, node.kind === "ClassDef" ? "class" : "function", () => this.indented(node.body, true));
  }

  private withItem({ context: manager, target }: WithItem): Doc {
    const doc = printExpression(manager, Level.TEST, this.context);
    if (target) return row([doc, " as ", printTarget(target, Level.TEST, this.context)]);
    // `with (a, b):` enters both.
    return openTuple(manager).kind === "Tuple" ? parenthesized(doc) : doc;
  }

  private handler(node: ExceptHandler, isStar: boolean): void {
    const { type, target, body } = node;
    const header: Doc[] = [isStar ? "except*" : "except"];
    if (type) header.push(" ", printExpression(type, Level.TEST, this.context));
    if (target && (!type || (target.kind !== "Name" && this.context.features.unbindsExceptTarget)))
      throw new Unprintable("an except clause has a target that it cannot have");
    if (target)
      header.push(this.context.features.hasExceptAs ? " as " : ", ", printTarget(target, Level.TEST, this.context));
    this.block(header, body, node);
  }

  private try(node: StmtOf<"Try">): void {
    const { body, handlers, orelse, finalbody, isStar } = node;
    if (handlers.slice(0, -1).some(({ type }) => !type)) throw new Unprintable("a bare except is not the last");
    if (handlers.length === 0 && orelse.length > 0) throw new Unprintable("a try has an else but no except");
    this.block(["try"], body, node);
    for (const handler of handlers) this.handler(handler, isStar);
    if (orelse.length > 0) this.block(["else"], orelse);
    if (finalbody.length > 0 || handlers.length === 0) this.block(["finally"], finalbody);
  }

  private match(node: StmtOf<"Match">): void {
    const { subject, cases } = node;
    const { context } = this;
    if (cases.length === 0) throw new Unprintable("a match has no case");
    this.line(row(["match ", printExpression(subject, Level.TUPLE, context), ":"]), node);
    this.indent += INDENT;
    for (const { pattern, guard, body } of cases)
      this.block(
        ["case ", context.bare(printPattern(pattern, context)), guard ? row([" if ", printNamed(guard, context)]) : ""],
        body,
      );
    this.indent -= INDENT;
  }

  private statement(node: Stmt): void {
    const { context } = this;
    switch (node.kind) {
      case "FunctionDef":
      case "ClassDef":
        this.definition(node);
        break;
      case "If":
        this.branches(node);
        break;
      case "While": {
        const test = this.test(node.test);
        this.loop(["while ", context.options.unwrapped?.has(node) ? rigid(test) : test], node);
        break;
      }
      case "For": {
        const target = printTarget(node.target, Level.TUPLE, context);
        this.loop(
          [node.isAsync ? "async for " : "for ", target, " in ", printExpression(node.iter, Level.TEST, context)],
          node,
        );
        break;
      }
      case "With": {
        const items = node.items.map((item) => context.bare(this.withItem(item)));
        this.block([node.isAsync ? "async with " : "with ", joined(items, ", ")], node.body, node);
        break;
      }
      case "Try":
        this.try(node);
        break;
      case "Match":
        this.match(node);
        break;
      default: {
        if ((node.kind === "Break" || node.kind === "Continue") && !this.isInLoop)
          throw new Unprintable(`${node.kind.toLowerCase()} stands outside a loop`);
        if (node.kind === "Return" && this.scope !== "function")
          throw new Unprintable("return stands outside a function");
        const doc = printSimpleStatement(node, context);
        this.line(context.options.unwrapped?.has(node) ? rigid(doc) : doc, node, true);
      }
    }
  }
}
