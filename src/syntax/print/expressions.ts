import { isText, kindOf } from "../../marshal/values.js";
import type { Comprehension, Expr, ExprOf, Unrecovered } from "../ast.js";
import { isNone } from "../nodes.js";
import { printArguments, printParameters } from "./arguments.js";
import { expressionFor, openSlice, openTuple, unrecoveredError } from "./constants.js";
import { type PrintContext, Unprintable } from "./context.js";
import {
  block,
  brackets,
  chain,
  type Doc,
  flatText,
  isSpread,
  joined,
  parenthesized,
  rigid,
  row,
  spread,
  type Wrapping,
  widthOf,
} from "./doc.js";
import { isAnnotation, withEllipses } from "./embedded.js";
import { percentForm, printFormatted } from "./fstrings.js";
import { type NumberValue, printNumber } from "./numbers.js";
import { widthAt } from "./options.js";
import { BINARY_LEVELS, Level } from "./precedence.js";
import { printString } from "./strings.js";
import { DEEPEST_WRAP } from "./wrapped-page.js";

/** A string of one character is written as a product from this length on. */
const SHORTEST_REPEAT = 16;

const bracketed = (doc: Doc, own: number, wanted: number): Doc => (own < wanted ? parenthesized(doc) : doc);
const isStarred = (node: Expr): boolean => node.kind === "Starred";

/** An expression, in brackets if it binds less tightly than `level`. */
export function printExpression(node: Expr, level: number, context: PrintContext): Doc {
  return context.mark(printUnmarked(node, level, context), node, "expression");
}

/** The test of an `if`, or an argument: a place where `:=` needs no brackets. */
export function printNamed(node: Expr, context: PrintContext): Doc {
  return printExpression(node, node.kind === "NamedExpr" ? Level.NAMED : Level.TEST, context);
}

/** What follows `return` or `yield`. */
export function printResult(node: Expr, context: PrintContext): Doc {
  const needsBrackets = node.kind === "Tuple" && !context.features.bareStarredReturn && node.elts.some(isStarred);
  return printExpression(node, needsBrackets ? Level.TEST : Level.TUPLE, context);
}

const isConstantName = (name: string): boolean => name === "None" || name === "__debug__";

function checkTarget(node: Expr): void {
  if (node.kind === "Tuple" || node.kind === "List") {
    if (node.elts.filter(isStarred).length > 1) throw new Unprintable("a target has two stars");
    for (const item of node.elts) checkTarget(item.kind === "Starred" ? item.value : item);
  } else if (node.kind !== "Name" && node.kind !== "Attribute" && node.kind !== "Subscript")
    throw new Unprintable(`${node.kind} is assigned to`);
  else if (node.kind !== "Subscript" && isConstantName(node.kind === "Name" ? node.id : node.attr))
    throw new Unprintable("a constant is assigned to");
}

/** What is assigned to or deleted. It keeps its lines, as the compiler reorders stores only within a line. */
export function printTarget(node: Expr, level: number, context: PrintContext): Doc {
  checkTarget(node);
  // 2.7 has no `() = x`.
  if (node.kind === "Tuple" && node.elts.length === 0) return "[]";
  const doc = printExpression(node, level, context);
  return isSpread(doc) ? doc : rigid(doc);
}

function printElement(node: Expr, context: PrintContext): Doc {
  if (node.kind !== "Starred") return printExpression(node, Level.TEST, context);
  return row(["*", printExpression(node.value, Level.BIT_OR, context)]);
}

function printDisplay(
  open: string,
  elts: readonly Expr[],
  close: string,
  context: PrintContext,
  isOptional = false,
): Doc {
  const items = elts.map((node) => printElement(node, context));
  const isTable = elts.length > 8 && elts.every((node, at) => node.kind === "Constant" && widthOf(items[at]) <= 12);
  const wrapping: Wrapping = isTable ? "fill" : isOptional ? "together" : "oneEach";
  return brackets(open, items, close, { wrapping, isOptional });
}

function printTuple(elts: readonly Expr[], level: number, context: PrintContext): Doc {
  if (elts.length === 1) return brackets("(", [row([printElement(elts[0], context), ","])], ")", { trailing: false });
  return printDisplay("(", elts, ")", context, level <= Level.TUPLE);
}

/** Items that had one line keep one. */
function printOnLines(elts: readonly Expr[], lines: readonly number[], context: PrintContext): Doc {
  const rows: Doc[][] = [];
  for (const [at, node] of elts.entries()) {
    if (lines[at] !== lines[at - 1]) rows.push([]);
    rows[rows.length - 1].push(printElement(node, context));
  }
  const items = rows.map((docs) => (docs.some(isSpread) ? joined(docs, ", ") : rigid(joined(docs, ", "))));
  return spread(brackets("(", items, ")", { wrapping: "oneEach" }));
}

function printConstant(node: ExprOf<"Constant">, level: number, context: PrintContext, isMask = false): Doc {
  const { value } = node;
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  const place = context.placeOf(node);
  if (
    typeof value === "string" &&
    value.length >= SHORTEST_REPEAT &&
    value.length <= context.features.longestRepeat &&
    level <= Level.TEST &&
    !(widthAt(place) > value.length) &&
    /^([ -/:-@_~])\1+$/.test(value)
  )
    return row([printString(value[0], context), ` * ${value.length}`]);
  if (isText(value) || value instanceof Uint8Array) return printString(value, context, place);
  if (kindOf(value) === "Ellipsis") return context.features.hasEllipsisLiteral ? "..." : "Ellipsis";
  const expression = expressionFor(value, context);
  if (expression) {
    context.constantDepth++;
    const open = printExpression(expression, level, context);
    // Up to 3.7 a tuple has the line of its first item, so that stays by the bracket.
    const doc = context.features.nodesKeepLines ? open : context.bare(open);
    // What will never wrap takes far less memory as text.
    return --context.constantDepth >= DEEPEST_WRAP ? block(flatText(doc)) : doc;
  }
  const [text, own] = printNumber(value as NumberValue, context, isMask, widthAt(place));
  return own < level ? `(${text})` : text;
}

function printBinary(node: ExprOf<"BinOp">, level: number, context: PrintContext): Doc {
  const own = BINARY_LEVELS[node.op];
  const isMask = own <= Level.BIT_AND;
  const operand = (each: Expr, wanted: number): Doc =>
    isMask && each.kind === "Constant"
      ? context.mark(printConstant(each, wanted, context, true), each, "expression")
      : printExpression(each, wanted, context);
  if (node.op === "**")
    return bracketed(row([operand(node.left, Level.AWAIT), " ** ", operand(node.right, Level.FACTOR)]), own, level);
  const links: ExprOf<"BinOp">[] = [];
  let first: Expr = node;
  for (; first.kind === "BinOp" && BINARY_LEVELS[first.op] === own; first = first.left) links.push(first);
  const parts = [operand(first, own)];
  for (const link of links.reverse()) {
    const part = row([`${link.op} `, operand(link.right, own + 1)]);
    parts.push(link === node ? part : context.mark(part, link, "link"));
  }
  // Up to 3.7 an operator at the start of a line would lend that line to all before it.
  const breaksAfter = context.keepsLines && !context.features.nodesKeepLines;
  return bracketed(breaksAfter ? joined(parts, " ") : chain(parts, parts.length === 2), own, level);
}

function printUnary({ op, operand }: ExprOf<"UnaryOp">, level: number, context: PrintContext): Doc {
  if (op === "not") return bracketed(row(["not ", printExpression(operand, Level.NOT, context)]), Level.NOT, level);
  const inner = printExpression(operand, Level.FACTOR, context);
  // 2.7 reads a minus as a part of the number after it.
  const { negatesLiterals, signsDecimalsOnly } = context.features;
  const wouldJoin =
    (op === "-" ? negatesLiterals : signsDecimalsOnly) && operand.kind === "Constant" && /^\d/.test(flatText(inner));
  return bracketed(row([op, wouldJoin ? parenthesized(inner) : inner]), Level.FACTOR, level);
}

function printConditional(node: ExprOf<"IfExp">, context: PrintContext): Doc {
  const parts: Doc[] = [];
  let rest: Expr = node;
  for (; rest.kind === "IfExp"; rest = rest.orelse) {
    parts.push(row([rest === node ? "" : "else ", printExpression(rest.body, Level.OR, context)]));
    parts.push(row(["if ", printExpression(rest.test, Level.OR, context)]));
  }
  parts.push(row(["else ", printExpression(rest, Level.TEST, context)]));
  return chain(parts, false);
}

function printIndexPart(part: Expr, isAlone: boolean, context: PrintContext): Doc {
  const node = openSlice(part);
  const { hasSliceOpcodes } = context.features;
  if (node.kind === "Constant" && kindOf(node.value) === "Ellipsis") return "...";
  if (node.kind !== "Slice") return printElement(node, context);
  // On 2.7 `x[None:b]` has an opcode other than that of `x[:b]`.
  const keepsNone = hasSliceOpcodes && isAlone && !node.step;
  const bound = (each: Expr | null): Doc =>
    !each || (isNone(each) && !keepsNone) ? "" : printExpression(each, Level.OR, context);
  const parts = [bound(node.lower), ":", bound(node.upper)];
  if (node.step)
    parts.push(":", hasSliceOpcodes && isNone(node.step) ? "" : printExpression(node.step, Level.OR, context));
  return row(parts);
}

function printIndex(slice: Expr, context: PrintContext): Doc {
  const node = openTuple(slice);
  const isBare =
    node.kind === "Tuple" && node.elts.length > 0 && (context.features.bareStarredIndex || !node.elts.some(isStarred));
  if (!isBare) {
    const index = printIndexPart(node, true, context);
    return typeof index === "string" && index.length < 30
      ? `[${index}]`
      : brackets("[", [index], "]", { trailing: false });
  }
  const items = node.elts.map((part) => printIndexPart(part, false, context));
  items[0] = context.pin(items[0], node === slice ? undefined : context.placeOf(slice)?.line);
  return items.length === 1 ? row(["[", items[0], isStarred(node.elts[0]) ? "]" : ",]"]) : brackets("[", items, "]");
}

type Trailer = ExprOf<"Call" | "Attribute" | "Subscript">;

function printTrailer(node: Trailer, context: PrintContext): Doc {
  if (node.kind === "Call") return printArguments(node.args, node.keywords, context);
  if (node.kind === "Subscript") return printIndex(node.slice, context);
  const text = `.${context.name(node.attr)}`;
  return context.keepsLines ? context.pin(text, context.placeOf(node)?.nameLine) : text;
}

/** A run of calls, attributes and subscripts. */
function printTrailers(node: Trailer, _level: number, context: PrintContext): Doc {
  const trailers: Trailer[] = [];
  let base: Expr = node;
  while (base.kind === "Call" || base.kind === "Attribute" || base.kind === "Subscript") {
    trailers.push(base);
    base = base.kind === "Call" ? base.func : base.value;
  }
  let first = printExpression(base, Level.ATOM, context);
  // The dot of `1.real` would belong to the number.
  if (base.kind === "Constant" && trailers.at(-1)?.kind === "Attribute" && /^\d/.test(flatText(first)))
    first = parenthesized(first);
  const parts = [first];
  for (let at = trailers.length - 1; at > 0; at--)
    parts.push(context.mark(printTrailer(trailers[at], context), trailers[at], "link"));
  parts.push(printTrailer(node, context));
  return row(parts);
}

function printEntry(key: Expr | null, value: Expr, context: PrintContext): Doc {
  if (!key) return row(["**", printExpression(value, Level.BIT_OR, context)]);
  return row([printExpression(key, Level.TEST, context), ": ", printExpression(value, Level.TEST, context)]);
}

type ComprehensionNode = ExprOf<"ListComp" | "SetComp" | "GeneratorExp" | "DictComp">;

function printClauses({ isAsync, target, ifs }: Comprehension, iterable: Doc, context: PrintContext): Doc[] {
  const loop = row([isAsync ? "async for " : "for ", printTarget(target, Level.TUPLE, context), " in ", iterable]);
  return [loop, ...ifs.map((test) => row(["if ", printExpression(test, Level.OR, context)]))];
}

function printComprehension(node: ComprehensionNode, context: PrintContext): Doc {
  const [open, close] = node.kind === "ListComp" ? "[]" : node.kind === "GeneratorExp" ? "()" : "{}";
  if (node.generators.length === 0) throw new Unprintable("a comprehension has no loop");
  if (node.code) context.remarkOn(node.code);
  const outermost = printExpression(node.generators[0].iter, Level.OR, context);
  const items = context.within(node.code, () => [
    node.kind === "DictComp" ? printEntry(node.key, node.value, context) : printElement(node.elt, context),
    ...node.generators.flatMap((each, at) =>
      printClauses(each, at === 0 ? outermost : printExpression(each.iter, Level.OR, context), context),
    ),
  ]);
  return brackets(open, items, close, { separator: "" });
}

function printLambda({ args, body, code }: ExprOf<"Lambda">, context: PrintContext): Doc {
  context.remarkOn(code);
  const parameters = printParameters(args, context);
  const head = parameters.length > 0 ? row(["lambda ", joined(parameters, ", "), ": "]) : "lambda: ";
  return row([head, context.within(code, () => printExpression(body, Level.TEST, context))]);
}

/** An expression cannot hold `raise`, but it can throw into a generator. The free variables keep their cells. */
function printUnrecovered(node: Unrecovered, context: PrintContext): Doc {
  context.explain(node, []);
  const raises = row(["(_ for _ in ()).throw", printArguments([unrecoveredError(node)], [], context)]);
  const free = node.code.freevars.filter((name) => context.isName(name));
  return free.length === 0 ? raises : brackets("[", [raises, ...free], "]");
}

type Printer<Kind extends Expr["kind"]> = (node: ExprOf<Kind>, level: number, context: PrintContext) => Doc;

const comprehension: Printer<ComprehensionNode["kind"]> = (node, _, context) => printComprehension(node, context);

const misplaced: Printer<"Starred" | "Slice" | "Interpolation"> = ({ kind }) => {
  throw new Unprintable(`${kind} stands where it cannot`);
};

const PRINTERS: { readonly [Kind in Expr["kind"]]: Printer<Kind> } = {
  Name: ({ id }, _, context) => context.name(id),
  Constant: printConstant,
  Attribute: printTrailers,
  Call: printTrailers,
  Subscript: printTrailers,
  BinOp: printBinary,
  UnaryOp: printUnary,
  BoolOp({ op, values }, level, context) {
    const own = op === "or" ? Level.OR : Level.AND;
    const parts = values.map((value, at) => row([at > 0 ? `${op} ` : "", printExpression(value, own + 1, context)]));
    return bracketed(chain(parts, false), own, level);
  },
  Compare({ left, ops, comparators }, level, context) {
    const parts = [printExpression(left, Level.BIT_OR, context)];
    for (let at = 0; at < comparators.length; at++)
      parts.push(row([`${ops[at]} `, printExpression(comparators[at], Level.BIT_OR, context)]));
    return bracketed(chain(parts, parts.length === 2), Level.COMPARE, level);
  },
  IfExp: (node, level, context) => bracketed(printConditional(node, context), Level.TEST, level),
  Lambda: (node, level, context) => bracketed(printLambda(node, context), Level.TEST, level),
  NamedExpr(node, level, context) {
    const value = printExpression(node.value, Level.TEST, context);
    return bracketed(row([printTarget(node.target, Level.ATOM, context), " := ", value]), Level.NAMED, level);
  },
  Tuple: ({ elts, lines }, level, context) =>
    lines && !context.keepsLines ? printOnLines(elts, lines, context) : printTuple(elts, level, context),
  List: ({ elts }, _, context) => printDisplay("[", elts, "]", context),
  Set: ({ elts }, _, context) => (elts.length > 0 ? printDisplay("{", elts, "}", context) : "{*()}"),
  Dict({ keys, values }, _, context) {
    const entries = values.map((value, at) => printEntry(keys[at], value, context));
    return brackets("{", entries, "}", { wrapping: "oneEach" });
  },
  ListComp: comprehension,
  SetComp: comprehension,
  GeneratorExp: comprehension,
  DictComp: comprehension,
  Await: ({ value }, level, context) =>
    bracketed(row(["await ", printExpression(value, Level.ATOM, context)]), Level.AWAIT, level),
  Yield: ({ value }, level, context) => {
    const bare = context.features.yieldHasValue ? "yield" : "yield None";
    return bracketed(!value || isNone(value) ? bare : row(["yield ", printResult(value, context)]), Level.YIELD, level);
  },
  YieldFrom: ({ value }, level, context) =>
    bracketed(row(["yield from ", printExpression(value, Level.TEST, context)]), Level.YIELD, level),
  JoinedStr(node, level, context) {
    const percent = percentForm(node, context);
    if (!percent) return printFormatted("f", node.values, context, context.placeOf(node));
    const [format, fields] = percent.map((each) => printExpression(each, Level.FACTOR, context));
    return bracketed(chain([format, row(["% ", fields])], true), Level.TERM, level);
  },
  FormattedValue: (node, level, context) => PRINTERS.JoinedStr({ kind: "JoinedStr", values: [node] }, level, context),
  TemplateStr: ({ values }, _, context) => printFormatted("t", values, context),
  Repr: ({ value }, _, context) => row(["`", printExpression(value, Level.TEST, context), "`"]),
  AnnotationText({ text }, _, context) {
    if (context.futures.has("annotations") && isAnnotation(text, context.keywords))
      return context.features.foldsAnnotations ? withEllipses(text) : text;
    context.admit("this annotation is kept as text, which is not known to be an expression");
    return printString(text, context);
  },
  Unrecovered: (node, _, context) => printUnrecovered(node, context),
  Starred: misplaced,
  Slice: misplaced,
  Interpolation: misplaced,
};

function printUnmarked<Kind extends Expr["kind"]>(node: ExprOf<Kind>, level: number, context: PrintContext): Doc {
  const print: Printer<Kind> = PRINTERS[node.kind as Kind];
  return print(node, level, context);
}
