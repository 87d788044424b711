// Statements that hold no others, each as one logical line.
import type { Alias, Expr, Stmt, StmtOf } from "../ast.js";
import { printAnnotation, printTypeParams } from "./arguments.js";
import { unrecoveredError } from "./constants.js";
import { type PrintContext, Unprintable } from "./context.js";
import { brackets, type Doc, joined, parenthesized, rigid, row, spread } from "./doc.js";
import { printExpression, printResult, printTarget } from "./expressions.js";
import { Level } from "./precedence.js";

export type CompoundKind = "FunctionDef" | "ClassDef" | "For" | "While" | "If" | "With" | "Match" | "Try";
export type SimpleStmt = Exclude<Stmt, { kind: CompoundKind }>;

function printAlias({ name, asname }: Alias, canBeDotted: boolean, context: PrintContext): string {
  const source =
    canBeDotted && name.includes(".")
      ? context.dottedName(name)
      : asname === null
        ? context.boundName(name)
        : context.name(name);
  return asname === null ? source : `${source} as ${context.boundName(asname)}`;
}

function printImportFrom({ module, names, level, isLazy }: StmtOf<"ImportFrom">, context: PrintContext): Doc {
  if (names.length === 0 || !(level >= 0 && level < 1000)) throw new Unprintable("an import is malformed");
  const source = ".".repeat(level) + (module || level === 0 ? context.dottedName(module) : "");
  const head = `${isLazy ? "lazy " : ""}from ${source} import `;
  if (names.length === 1 && names[0].name === "*") return `${head}*`;
  const aliases = names.map((alias) => printAlias(alias, false, context));
  if (!context.features.bracketsImports) return head + aliases.join(", ");
  return row([head, brackets("(", aliases, ")", { isOptional: true, wrapping: "oneEach" })]);
}

/** What follows `=`. A tuple goes without brackets where it is unpacked at once. */
function printValue(value: Expr, isUnpacked: boolean, context: PrintContext): Doc {
  const isYield = value.kind === "Yield" || value.kind === "YieldFrom";
  return printExpression(value, isYield ? Level.YIELD : isUnpacked ? Level.TUPLE : Level.TEST, context);
}

function printAssignment({ targets, value, startsBelow }: StmtOf<"Assign">, context: PrintContext): Doc {
  const parts: Doc[] = [];
  for (const target of targets) parts.push(printTarget(target, Level.TUPLE, context), " = ");
  const doc = printValue(value, targets.at(-1)?.kind === "Tuple", context);
  if (startsBelow === undefined || context.keepsLines) return row([...parts, doc]);
  return startsBelow ? row([...parts, spread(parenthesized(doc))]) : rigid(row([...parts, doc]));
}

function printList(nodes: readonly (Expr | null | undefined)[], context: PrintContext): Doc {
  const docs: Doc[] = [];
  for (const node of nodes) if (node) docs.push(printExpression(node, Level.TEST, context));
  return joined(docs, ", ");
}

type Printer<Kind extends SimpleStmt["kind"]> = (node: StmtOf<Kind>, context: PrintContext) => Doc;

const declaration: Printer<"Global" | "Nonlocal"> = ({ kind, names }, context) =>
  `${kind.toLowerCase()} ${names.map((name) => context.name(name)).join(", ")}`;

const PRINTERS: { readonly [Kind in SimpleStmt["kind"]]: Printer<Kind> } = {
  Expr: ({ value }, context) => printValue(value, false, context),
  Assign: printAssignment,
  AugAssign: ({ target, op, value }, context) =>
    row([printTarget(target, Level.ATOM, context), ` ${op}= `, printValue(value, false, context)]),
  AnnAssign(node, context) {
    const target = printTarget(node.target, Level.ATOM, context);
    const parts = [node.target.kind === "Name" && !node.simple ? parenthesized(target) : target];
    parts.push(": ", printAnnotation(node.annotation, context));
    return row(node.value ? [...parts, " = ", printList([node.value], context)] : parts);
  },
  TypeAlias: ({ name, typeParams, value }, context) =>
    row([`type ${context.name(name)}`, printTypeParams(typeParams, context), " = ", printList([value], context)]),
  Return: ({ value }, context) => (value ? row(["return ", printResult(value, context)]) : "return"),
  Delete(node, context) {
    const targets = node.targets.map((target) => printTarget(target, Level.TEST, context));
    return row(["del ", joined(targets, ", ")]);
  },
  Raise({ exc, inst, tback, cause }, context) {
    if (!exc) return "raise";
    const raised = printList([exc, inst, tback], context);
    return row(["raise ", raised, cause ? row([" from ", printList([cause], context)]) : ""]);
  },
  Assert: ({ test, msg }, context) => row(["assert ", printList([test, msg], context)]),
  Import: ({ isLazy, names }, context) =>
    `${isLazy ? "lazy " : ""}import ${names.map((alias) => printAlias(alias, true, context)).join(", ")}`,
  ImportFrom: printImportFrom,
  Global: declaration,
  Nonlocal: declaration,
  Pass: () => "pass",
  Break: () => "break",
  Continue: () => "continue",
  Print({ dest, values, newline }, context) {
    if (!dest && values.length === 0) return "print";
    return row([dest ? "print >>" : "print ", printList([dest, ...values], context), newline ? "" : ","]);
  },
  Exec({ body, globals, locals }, context) {
    const scopes = globals ? row([" in ", printList([globals, locals], context)]) : "";
    return row(["exec ", printExpression(body, Level.BIT_OR, context), scopes]);
  },
  Unrecovered: (node, context) => row(["raise ", printList([unrecoveredError(node)], context)]),
};

export function printSimpleStatement<Kind extends SimpleStmt["kind"]>(node: StmtOf<Kind>, context: PrintContext): Doc {
  const print: Printer<Kind> = PRINTERS[node.kind as Kind];
  return print(node, context);
}
