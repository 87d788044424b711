// A function's parameters from its code object, with the defaults and annotations from the code that defines it.
import { isComprehension } from "../code/kinds.js";
import { readParameters } from "../decompile/body.js";
import type { Expr, Parameter as ParameterNode } from "../syntax/ast.js";
import { textOf } from "./expressions.js";
import { Parameter, type ParameterKind } from "./parameter.js";
import { annotationValue, staticValue } from "./resolve.js";
import type { FunctionInfo } from "./scopes.js";
import { Signature } from "./signature.js";
import { type StaticValue, UNREADABLE } from "./values.js";

export function signatureOf({ code, parent, header }: FunctionInfo): Signature {
  const { version } = code;
  const definition = header?.node.kind === "ClassDef" ? undefined : header?.node;
  const annotationOf = (node: Expr | null): StaticValue | undefined =>
    node && parent ? annotationValue(parent, node) : undefined;
  const defaultOf = (node: Expr | null, kind: ParameterKind): StaticValue | undefined => {
    if (parent && header) return node ? staticValue(parent, node, header.place) : undefined;
    return isComprehension(code) || kind.startsWith("VAR_") ? undefined : UNREADABLE;
  };
  const ofKind = (kind: ParameterKind, nodes: ParameterNode[] | ParameterNode | null): Parameter[] =>
    [nodes ?? []].flat().map(
      (node) =>
        new Parameter(node.unpacked ? textOf(node.unpacked, code) : node.name, kind, {
          default: defaultOf(node.default, kind),
          annotation: annotationOf(node.annotation),
          version,
          isTrusted: true,
        }),
    );
  const { positionalOnly, positional, vararg, keywordOnly, kwarg } = readParameters(code, definition?.args);
  const parameters = [
    ...ofKind("POSITIONAL_ONLY", positionalOnly),
    ...ofKind("POSITIONAL_OR_KEYWORD", positional),
    ...ofKind("VAR_POSITIONAL", vararg),
    ...ofKind("KEYWORD_ONLY", keywordOnly),
    ...ofKind("VAR_KEYWORD", kwarg),
  ];
  const returnAnnotation = definition?.kind === "FunctionDef" ? annotationOf(definition.returns) : undefined;
  return new Signature(parameters, { returnAnnotation, version, isTrusted: true });
}
