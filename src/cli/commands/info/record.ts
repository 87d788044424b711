// What `pyckit info --json` prints.
import { getmro } from "../../../inspect/classes.js";
import { codeFields } from "../../../inspect/fields.js";
import type { ClassInfo, ClassReference, Definition, FunctionInfo, ScopeInfo } from "../../../inspect/scopes.js";
import { isUnknown, type StaticValue, showAnnotation, showValue } from "../../../inspect/values.js";
import type { CodeObject } from "../../../marshal/code-object.js";
import { repr } from "../../../marshal/repr.js";
import type { Input } from "../../command.js";
import type { SourceStatus } from "./source.js";
import { type Detail, hex } from "./text.js";

function fieldsOf(code: CodeObject): object {
  const entries = [...codeFields(code)].map(([name, value]) => {
    if (name === "co_consts") return [name, code.consts.map((constant) => repr(constant, code.version))];
    return [name, value instanceof Uint8Array ? hex(value) : value];
  });
  return Object.fromEntries(entries);
}

function usageOf(scope: ScopeInfo, detail: Detail): object {
  const { docstring, globals, assignedGlobals, freeVariables, cellVariables } = scope;
  const strings = detail.strings ? scope.strings : undefined;
  return { docstring, globals, assignedGlobals, freeVariables, cellVariables, strings };
}

function definitionOf(scope: Definition, own: object, detail: Detail): object {
  const { qualname, name, line, kind, decorators, typeParameters, problem, code } = scope;
  const fields = detail.fields ? fieldsOf(code) : undefined;
  return { qualname, ...own, name, line, kind, decorators, typeParameters, ...usageOf(scope, detail), problem, fields };
}

function functionOf(scope: FunctionInfo, detail: Detail): object {
  const { signature, role, code } = scope;
  const shown = (value: StaticValue | undefined, show: typeof showValue): object | undefined =>
    value === undefined ? undefined : { text: show(value, code.version), known: !isUnknown(value) };
  const parameters = signature.parameters.map((each) => ({
    name: each.name,
    kind: each.kind,
    default: shown(each.default, showValue),
    annotation: shown(each.annotation, showAnnotation),
  }));
  const returns = shown(signature.returnAnnotation, showAnnotation);
  return definitionOf(scope, { signature: String(signature), role, parameters, returns }, detail);
}

function classOf(scope: ClassInfo, detail: Detail): object {
  const named = (type: ClassReference): string =>
    type.kind === "class" ? type.qualname : type.kind === "builtin" ? type.name : type.text;
  const mro = getmro(scope);
  const own = {
    arguments: scope.arguments,
    bases: scope.bases.map(named),
    mro: isUnknown(mro.at(-1)) ? null : mro.map(named),
  };
  return definitionOf(scope, own, detail);
}

/** `scopes` starts with the one that was asked for. */
export function recordOf(
  { header, module }: Input,
  scopes: readonly ScopeInfo[],
  source: SourceStatus | undefined,
  detail: Detail,
): object {
  const [root] = scopes;
  return {
    python: module.version.name,
    magic: module.version.magic,
    header: header && "hash" in header ? { kind: header.kind, hash: hex(header.hash) } : (header ?? null),
    source: source?.path ?? null,
    stale: source ? source.changed !== undefined : null,
    fields: fieldsOf(root.code),
    ...usageOf(root, detail),
    imports: scopes.flatMap(({ imports, qualname }) => imports.map((each) => ({ ...each, scope: qualname }))),
    classes: scopes.flatMap((scope) => (scope.kind === "class" ? [classOf(scope, detail)] : [])),
    functions: scopes.flatMap((scope) =>
      scope.kind === "class" || scope.kind === "module" ? [] : [functionOf(scope, detail)],
    ),
  };
}
