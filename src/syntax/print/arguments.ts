// The arguments of calls, and the parameters of definitions.
import type { Arguments, Expr, Keyword, Parameter, TypeParam } from "../ast.js";
import { type PrintContext, Unprintable } from "./context.js";
import { brackets, type Doc, row } from "./doc.js";
import { printExpression, printNamed, printTarget } from "./expressions.js";
import { Level } from "./precedence.js";
import { printString } from "./strings.js";

function printKeyword({ arg, value }: Keyword, context: PrintContext): Doc {
  const doc = printExpression(value, Level.TEST, context);
  if (arg === null) return row(["**", doc]);
  if (context.isName(arg) && arg !== "None" && arg !== "__debug__") return row([`${arg}=`, doc]);
  context.admit(`the keyword ${JSON.stringify(arg)} is not a Python name`);
  return row(["**{", printString(arg, context), ": ", doc, "}"]);
}

/** The `last` positional argument goes behind the named ones if it is starred, and must stand or stood there. */
function addKeywords(items: Doc[], last: Expr | undefined, keywords: readonly Keyword[], context: PrintContext): void {
  const names = new Set<string | null>();
  const lineOf = (node: Expr): number => (context.keepsLines && context.placeOf(node)?.line) || Number.NaN;
  const comesLast =
    last?.kind === "Starred" &&
    (!context.features.keywordFollowsStar || lineOf(last.value) > lineOf(keywords[0].value));
  let star = comesLast ? items.pop() : undefined;
  for (const keyword of keywords) {
    if (keyword.arg !== null && names.has(keyword.arg)) throw new Unprintable("a call repeats a keyword");
    names.add(keyword.arg);
    if (keyword.arg === null && star !== undefined) {
      items.push(star);
      star = undefined;
    }
    items.push(printKeyword(keyword, context));
  }
  if (star !== undefined) items.push(star);
}

/** A call's brackets and what is in them. */
export function printArguments(args: readonly Expr[], keywords: readonly Keyword[], context: PrintContext): Doc {
  if (args.length === 1 && keywords.length === 0 && args[0].kind === "GeneratorExp")
    return printExpression(args[0], Level.ATOM, context);
  const items: Doc[] = [];
  for (const node of args)
    items.push(
      node.kind === "Starred"
        ? row(["*", printExpression(node.value, Level.TEST, context)])
        : printNamed(node, context),
    );
  if (keywords.length > 0) addKeywords(items, args.at(-1), keywords, context);
  // 2.7 takes no comma after a starred argument.
  const hasStar =
    !context.features.commaFollowsStarArgument && (args.at(-1)?.kind === "Starred" || keywords.at(-1)?.arg === null);
  return brackets("(", items, ")", { trailing: items.length > 1 && !hasStar });
}

/** An annotation, or the default of a type parameter. For `*args` it can be starred. */
export function printAnnotation(node: Expr, context: PrintContext): Doc {
  if (node.kind !== "Starred") return printExpression(node, Level.TEST, context);
  return row(["*", printExpression(node.value, Level.BIT_OR, context)]);
}

/** Up to 2.4 a name in brackets is unpacked as a tuple is. */
function printUnpacked(target: Expr, context: PrintContext): Doc {
  const doc = printTarget(target, Level.ATOM, context);
  return target.kind === "Name" ? row(["(", doc, ")"]) : doc;
}

export function printParameters(args: Arguments, context: PrintContext): Doc[] {
  const taken = new Set<string>();
  const print = (parameter: Parameter, stars = ""): Doc => {
    const { annotation, unpacked } = parameter;
    let name = unpacked ? "" : context.boundName(parameter.name);
    while (name && taken.has(name)) {
      context.admit("two parameters have one name");
      name += "_";
    }
    taken.add(name);
    const parts = [unpacked ? printUnpacked(unpacked, context) : stars + name];
    if (annotation) parts.push(": ", printAnnotation(annotation, context));
    if (parameter.default)
      parts.push(annotation ? " = " : "=", printExpression(parameter.default, Level.TEST, context));
    return row(parts);
  };
  const items = args.positionalOnly.map((parameter) => print(parameter));
  if (items.length > 0) items.push("/");
  for (const parameter of args.positional) items.push(print(parameter));
  if (args.vararg) items.push(print(args.vararg, "*"));
  else if (args.keywordOnly.length > 0) items.push("*");
  for (const parameter of args.keywordOnly) items.push(print(parameter));
  if (args.kwarg) items.push(print(args.kwarg, "**"));
  return items;
}

const TYPE_PARAMETER_STARS = { TypeVar: "", TypeVarTuple: "*", ParamSpec: "**" } as const;

export function printTypeParams(typeParams: readonly TypeParam[], context: PrintContext): Doc {
  if (typeParams.length === 0) return "";
  const items = typeParams.map((parameter) => {
    const parts: Doc[] = [TYPE_PARAMETER_STARS[parameter.kind] + context.name(parameter.name)];
    if (parameter.bound) parts.push(": ", printExpression(parameter.bound, Level.TEST, context));
    if (parameter.default) parts.push(" = ", printAnnotation(parameter.default, context));
    return row(parts);
  });
  return brackets("[", items, "]");
}
