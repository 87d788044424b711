// A function's parameters from its code object, with the defaults and annotations from the code that defines it.
import type { Arguments, Expr, Parameter as ParameterNode } from "../decompile/ast.js";
import { bodyOf } from "../decompile/build-tree.js";
import { argumentsOf, plainFunction } from "../decompile/expressions/definitions.js";
import { takeTupleParameters } from "../decompile/nested-code.js";
import type { CodeObject } from "../marshal/code-object.js";
import { textOf } from "./expressions.js";
import { Parameter, type ParameterKind } from "./parameter.js";
import { annotationValue, staticValue } from "./resolve.js";
import type { FunctionInfo } from "./scopes.js";
import { Signature } from "./signature.js";
import { type StaticValue, UNREADABLE } from "./values.js";

const isComprehension = (code: CodeObject): boolean =>
  code.name[0] === "<" && code.name !== "<lambda>" && code.varnames[0] === ".0";

/** Only a function's own body has the names in 2.7's tuple parameters. */
function addTupleParameters(code: CodeObject, args: Arguments): void {
  if (!isComprehension(code) && args.positional.some(({ name, unpacked }) => name[0] === "." && !unpacked))
    takeTupleParameters(args, bodyOf(code, code.name === "<lambda>" ? "expression" : "function"));
}

function annotationOf({ parent }: FunctionInfo, expression: Expr | null): StaticValue | undefined {
  return expression && parent ? annotationValue(parent, expression) : undefined;
}

function defaultOf(owner: FunctionInfo, node: ParameterNode, kind: ParameterKind): StaticValue | undefined {
  if (owner.isBare) return undefined;
  const { code, parent, header } = owner;
  if (parent && header) return node.default ? staticValue(parent, node.default, header.place) : undefined;
  return isComprehension(code) || kind.startsWith("VAR_") ? undefined : UNREADABLE;
}

function parameterOf(owner: FunctionInfo, node: ParameterNode, kind: ParameterKind): Parameter {
  const { code } = owner;
  return new Parameter(node.unpacked ? textOf(node.unpacked, code) : node.name, kind, {
    default: defaultOf(owner, node, kind),
    annotation: annotationOf(owner, node.annotation),
    version: code.version,
    isTrusted: true,
  });
}

export function signatureOf(owner: FunctionInfo): Signature {
  const { code, header } = owner;
  const node = header?.node.kind === "ClassDef" ? undefined : header?.node;
  const args = node?.args ?? argumentsOf(plainFunction(code));
  if (code.version.isPython2) addTupleParameters(code, args);
  const parameters: Parameter[] = [];
  for (const each of args.positionalOnly) parameters.push(parameterOf(owner, each, "POSITIONAL_ONLY"));
  for (const each of args.positional) parameters.push(parameterOf(owner, each, "POSITIONAL_OR_KEYWORD"));
  if (args.vararg) parameters.push(parameterOf(owner, args.vararg, "VAR_POSITIONAL"));
  for (const each of args.keywordOnly) parameters.push(parameterOf(owner, each, "KEYWORD_ONLY"));
  if (args.kwarg) parameters.push(parameterOf(owner, args.kwarg, "VAR_KEYWORD"));
  const returnAnnotation = node?.kind === "FunctionDef" ? annotationOf(owner, node.returns) : undefined;
  return new Signature(parameters, { returnAnnotation, version: code.version, isTrusted: true });
}
