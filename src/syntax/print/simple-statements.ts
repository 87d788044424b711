// Statements that hold no others, each as one logical line.
import type { Alias, Expr, Stmt, StmtOf } from "../ast.js";
import { printAnnotation, printTypeParams } from "./arguments.js";
import { unrecoveredError } from "./constants.js";
import { type PrintContext, Unprintable } from "./context.js";
import { brackets, type Doc, joined, parenthesized, row } from "./doc.js";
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

export function printSimpleStatement(node: SimpleStmt, context: PrintContext): Doc {
  const test = (each: Expr): Doc => printExpression(each, Level.TEST, context);
  const list = (nodes: readonly (Expr | null | undefined)[]): Doc =>
    joined(
      nodes.flatMap((each) => (each ? [test(each)] : [])),
      ", ",
    );
  switch (node.kind) {
    case "Expr":
      return printValue(node.value, false, context);
    case "Assign": {
      const targets = node.targets.flatMap((target) => [printTarget(target, Level.TUPLE, context), " = "]);
      return row([...targets, printValue(node.value, node.targets.at(-1)?.kind === "Tuple", context)]);
    }
    case "AugAssign":
      return row([
        printTarget(node.target, Level.ATOM, context),
        ` ${node.op}= `,
        printValue(node.value, false, context),
      ]);
    case "AnnAssign": {
      const target = printTarget(node.target, Level.ATOM, context);
      const parts = [node.target.kind === "Name" && !node.simple ? parenthesized(target) : target];
      parts.push(": ", printAnnotation(node.annotation, context));
      return row(node.value ? [...parts, " = ", test(node.value)] : parts);
    }
    case "TypeAlias":
      return row([
        `type ${context.name(node.name)}`,
        printTypeParams(node.typeParams, context),
        " = ",
        test(node.value),
      ]);
    case "Return":
      return node.value ? row(["return ", printResult(node.value, context)]) : "return";
    case "Delete": {
      const targets = node.targets.map((target) => printTarget(target, Level.TEST, context));
      return row(["del ", joined(targets, ", ")]);
    }
    case "Raise":
      if (!node.exc) return "raise";
      return row([
        "raise ",
        list([node.exc, node.inst, node.tback]),
        node.cause ? row([" from ", test(node.cause)]) : "",
      ]);
    case "Assert":
      return row(["assert ", list([node.test, node.msg])]);
    case "Import":
      return `${node.isLazy ? "lazy " : ""}import ${node.names.map((alias) => printAlias(alias, true, context)).join(", ")}`;
    case "ImportFrom":
      return printImportFrom(node, context);
    case "Global":
    case "Nonlocal":
      return `${node.kind.toLowerCase()} ${node.names.map((name) => context.name(name)).join(", ")}`;
    case "Pass":
    case "Break":
    case "Continue":
      return node.kind.toLowerCase();
    case "Print":
      if (!node.dest && node.values.length === 0) return "print";
      return row([node.dest ? "print >>" : "print ", list([node.dest, ...node.values]), node.newline ? "" : ","]);
    case "Exec": {
      const scopes = node.globals ? row([" in ", list([node.globals, node.locals])]) : "";
      return row(["exec ", printExpression(node.body, Level.BIT_OR, context), scopes]);
    }
    case "Unrecovered":
      return row(["raise ", test(unrecoveredError(node))]);
  }
}
