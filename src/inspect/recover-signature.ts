// A function's parameters from its code object, with the defaults and annotations from the code that defines it.
import type { Expr, Parameter as ParameterNode } from "../decompile/ast.js";
import { bodyOf } from "../decompile/build-tree.js";
import { argumentsOf, plainFunction } from "../decompile/expressions/definitions.js";
import { takeTupleParameters } from "../decompile/nested-code.js";
import { textOf } from "./expressions.js";
import { Parameter, type ParameterKind, TRUSTED } from "./parameter.js";
import { annotationValue, staticValue } from "./resolve.js";
import type { FunctionInfo } from "./scopes.js";
import { Signature } from "./signature.js";
import { type StaticValue, UNREADABLE } from "./values.js";

export function signatureOf({ code, parent, header, isBare }: FunctionInfo): Signature {
  const { version } = code;
  const node = header?.node.kind === "ClassDef" ? undefined : header?.node;
  const args = node?.args ?? argumentsOf(plainFunction(code));
  const isComprehension = code.name.startsWith("<") && code.name !== "<lambda>" && code.varnames[0] === ".0";
  if (!isComprehension && args.positional.some(({ name, unpacked }) => name.startsWith(".") && !unpacked))
    takeTupleParameters(args, bodyOf(code, code.name === "<lambda>" ? "expression" : "function"));

  const annotation = (expression: Expr | null): StaticValue | undefined =>
    expression && parent ? annotationValue(parent, expression) : undefined;
  const parameter = (each: ParameterNode, kind: ParameterKind): Parameter => {
    let value: StaticValue | undefined;
    if (parent && header && each.default) value = staticValue(parent, each.default, header.place);
    else if (!node && !isBare && !isComprehension && !kind.startsWith("VAR_")) value = UNREADABLE;
    const options = { default: value, annotation: annotation(each.annotation), version, [TRUSTED]: true };
    return new Parameter(each.unpacked ? textOf(each.unpacked, code) : each.name, kind, options);
  };
  const parameters: Parameter[] = [];
  for (const each of args.positionalOnly) parameters.push(parameter(each, "POSITIONAL_ONLY"));
  for (const each of args.positional) parameters.push(parameter(each, "POSITIONAL_OR_KEYWORD"));
  if (args.vararg) parameters.push(parameter(args.vararg, "VAR_POSITIONAL"));
  for (const each of args.keywordOnly) parameters.push(parameter(each, "KEYWORD_ONLY"));
  if (args.kwarg) parameters.push(parameter(args.kwarg, "VAR_KEYWORD"));
  const returnAnnotation = node?.kind === "FunctionDef" ? annotation(node.returns) : undefined;
  return new Signature(parameters, { returnAnnotation, version, [TRUSTED]: true });
}
