// A function's parameters from its code object, with the defaults and annotations from the code that defines it.

import { bodyOf } from "../decompile/build-tree.js";
import { argumentsOf, plainFunction } from "../decompile/expressions/definitions.js";
import { takeTupleParameters } from "../decompile/nested-code.js";
import type { CodeObject } from "../marshal/code-object.js";
import { repr } from "../marshal/repr.js";
import type { Arguments, Expr, Parameter as ParameterNode } from "../syntax/ast.js";
import { CodeFlag } from "../versions/flags.js";
import { textOf } from "./expressions.js";
import { Parameter, type ParameterKind } from "./parameter.js";
import { annotationValue, staticValue } from "./resolve.js";
import type { FunctionInfo } from "./scopes.js";
import { Signature } from "./signature.js";
import { type StaticValue, UNREADABLE } from "./values.js";

const isComprehension = (code: CodeObject): boolean =>
  code.name[0] === "<" && code.name !== "<lambda>" && code.varnames[0] === ".0";

const isTupleParameter = (name: string): boolean => name[0] === ".";

/** What the defining code says of each parameter, in the order of the variables, if there is anything to say. */
function nodesOf(code: CodeObject, given: Arguments | undefined): readonly ParameterNode[] | undefined {
  const hasTuples = code.version.isPython2 && code.varnames.some(isTupleParameter) && !isComprehension(code);
  const args = given ?? (hasTuples ? argumentsOf(plainFunction(code)) : undefined);
  if (!args) return undefined;
  // Only a function's own body has the names in 2.7's tuple parameters.
  if (hasTuples && args.positional.some(({ name, unpacked }) => isTupleParameter(name) && !unpacked))
    takeTupleParameters(args, bodyOf(code, code.name === "<lambda>" ? "expression" : "function"));
  return args.positionalOnly.concat(args.positional, args.keywordOnly, args.vararg ?? [], args.kwarg ?? []);
}

function kindOf({ posonlyargcount, argcount, kwonlyargcount, flags }: CodeObject, slot: number): ParameterKind {
  if (slot < argcount) return slot < posonlyargcount ? "POSITIONAL_ONLY" : "POSITIONAL_OR_KEYWORD";
  if (slot < argcount + kwonlyargcount) return "KEYWORD_ONLY";
  return slot === argcount + kwonlyargcount && flags & CodeFlag.VARARGS ? "VAR_POSITIONAL" : "VAR_KEYWORD";
}

function annotationOf({ parent }: FunctionInfo, expression: Expr | null | undefined): StaticValue | undefined {
  return expression && parent ? annotationValue(parent, expression) : undefined;
}

function defaultOf(owner: FunctionInfo, slot: number, expression: Expr | null | undefined): StaticValue | undefined {
  const { code, plain } = owner;
  if (plain) {
    const index = slot - code.argcount + plain.defaults.length;
    return index >= 0 && slot < code.argcount ? plain.defaults[index] : undefined;
  }
  const { parent, header } = owner;
  if (parent && header) return expression ? staticValue(parent, expression, header.place) : undefined;
  return isComprehension(code) || slot >= code.argcount + code.kwonlyargcount ? undefined : UNREADABLE;
}

export function signatureOf(owner: FunctionInfo): Signature {
  const { code } = owner;
  const { version, varnames } = code;
  const header = owner.plain ? undefined : owner.header;
  const definition = header?.node.kind === "ClassDef" ? undefined : header?.node;
  const nodes = nodesOf(code, definition?.args);
  const parameters: Parameter[] = [];
  for (let slot = 0, count = Math.min(code.parameterCount, varnames.length); slot < count; slot++) {
    const node = nodes?.[slot];
    const kind = kindOf(code, slot);
    const parameter = new Parameter(node?.unpacked ? textOf(node.unpacked, code) : varnames[slot], kind, {
      default: defaultOf(owner, slot, node?.default),
      annotation: annotationOf(owner, node?.annotation),
      version,
      isTrusted: true,
    });
    // Among the variables `*args` follows the keyword-only parameters.
    if (kind === "VAR_POSITIONAL") parameters.splice(code.argcount, 0, parameter);
    else parameters.push(parameter);
  }
  const returnAnnotation = definition?.kind === "FunctionDef" ? annotationOf(owner, definition.returns) : undefined;
  return new Signature(parameters, { returnAnnotation, version, isTrusted: true });
}

/** As `String(owner.signature)`, which most functions do not need to have built. */
export function signatureText(owner: FunctionInfo): string {
  const { code, plain } = owner;
  const { argcount, varnames, parameterCount } = code;
  if (!plain || code.posonlyargcount > 0 || code.kwonlyargcount > 0 || varnames.length < parameterCount)
    return owner.signature.toString();
  let text = "(";
  for (let slot = 0, firstDefault = argcount - plain.defaults.length; slot < parameterCount; slot++) {
    const name = varnames[slot];
    if (isTupleParameter(name)) return owner.signature.toString();
    if (slot > 0) text += ", ";
    if (slot >= argcount) text += kindOf(code, slot) === "VAR_POSITIONAL" ? `*${name}` : `**${name}`;
    else text += slot < firstDefault ? name : `${name}=${repr(plain.defaults[slot - firstDefault], code.version)}`;
  }
  return `${text})`;
}
