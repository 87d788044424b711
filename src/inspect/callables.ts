// Python's functions on what can be called: `signature`, `getfullargspec` and `getcallargs`.
import { expectArgument } from "../arguments.js";
import { counted } from "../words.js";
import { type Argument, type Keywords, keywordMap, refuseCall } from "./bind.js";
import { getmro, isCertain, metaclassOf } from "./classes.js";
import { addsNothing, isAssigned, ownMember } from "./members.js";
import { type Parameter, type ParameterKind, quoted } from "./parameter.js";
import { ClassInfo, type Definition, FunctionInfo } from "./scopes.js";
import { Signature } from "./signature.js";
import type { StaticValue } from "./values.js";

/** As `inspect.FullArgSpec`. */
export interface FullArgSpec {
  readonly args: readonly string[];
  readonly varargs: string | null;
  readonly varkw: string | null;
  readonly defaults: readonly StaticValue[] | null;
  readonly kwonlyargs: readonly string[];
  readonly kwonlydefaults: ReadonlyMap<string, StaticValue> | null;
  readonly annotations: ReadonlyMap<string, StaticValue>;
}

function withoutFirst({ parameters, returnAnnotation, version }: Signature): Signature | undefined {
  const kind = parameters[0]?.kind;
  if (!kind?.includes("POSITIONAL")) return undefined;
  const rest = parameters.slice(kind === "VAR_POSITIONAL" ? 0 : 1);
  return new Signature(rest, { returnAnnotation, version, isTrusted: true });
}

function constructorOf(type: ClassInfo): Signature | undefined {
  const mro = getmro(type);
  const metaclass = metaclassOf(type);
  // A metaclass can have a `__call__`, and a decorator can add an `__init__`.
  if (!isCertain(mro) || (metaclass !== "type" && metaclass !== "ABCMeta")) return undefined;
  for (const base of mro) {
    if (base instanceof ClassInfo) {
      if (base.decorators.length > 0) return undefined;
      const [method, other] = ["__new__", "__init__"]
        .map((name) => ownMember(base, name))
        .filter((it) => it !== undefined);
      if (method === undefined) continue;
      const isPlain = method instanceof FunctionInfo && method.role !== "unknown" && !isOverruled(method);
      // Versions differ in whether an inherited `__new__` goes before an `__init__` that is nearer.
      const isContested = base !== type && other === undefined && mro.some((each) => hasNew(each) && each !== base);
      return isPlain && !isContested ? withoutFirst(method.signature) : undefined;
    }
    if (!addsNothing(base)) return undefined;
  }
  return new Signature([], { version: type.code.version });
}

const OVERRULING = ["signature", "text_signature", "wrapped", "defaults", "kwdefaults", "annotations", "code"];
const isOverruled = (definition: Definition): boolean =>
  OVERRULING.some((name) => isAssigned(definition, `__${name}__`));

const hasNew = (type: unknown): boolean => type instanceof ClassInfo && type.storedNames.has("__new__");

/**
 * As `inspect.signature` of what the definition binds: a class method loses its first parameter, and a class has that
 * of its constructor. It is `undefined` where that is not known, as under a decorator, and for a property.
 */
export function signature(definition: Definition): Signature | undefined {
  expectArgument("signature", definition, "scope");
  if (isOverruled(definition)) return undefined;
  if (definition instanceof ClassInfo) return constructorOf(definition);
  const { role } = definition;
  if (role === "unknown" || role === "property") return undefined;
  return role === "classmethod" ? withoutFirst(definition.signature) : definition.signature;
}

/** As `inspect.getfullargspec` of the function itself. */
export function getfullargspec(target: FunctionInfo): FullArgSpec {
  expectArgument("getfullargspec", target, "definedFunction");
  const { parameters, returnAnnotation } = target.signature;
  const ofKind = (start: ParameterKind | "POSITIONAL"): Parameter[] =>
    parameters.filter(({ kind }) => kind.startsWith(start));
  const named = (some: readonly Parameter[], field: "default" | "annotation"): [string, StaticValue][] =>
    some.flatMap(({ name, [field]: value }) => (value === undefined ? [] : [[name, value] as [string, StaticValue]]));
  const [defaults, keywordDefaults] = [
    named(ofKind("POSITIONAL"), "default"),
    named(ofKind("KEYWORD_ONLY"), "default"),
  ];
  const returns: [string, StaticValue][] = returnAnnotation === undefined ? [] : [["return", returnAnnotation]];
  return {
    args: ofKind("POSITIONAL").map(({ name }) => name),
    varargs: ofKind("VAR_POSITIONAL")[0]?.name ?? null,
    varkw: ofKind("VAR_KEYWORD")[0]?.name ?? null,
    defaults: defaults.length > 0 ? defaults.map(([, value]) => value) : null,
    kwonlyargs: ofKind("KEYWORD_ONLY").map(({ name }) => name),
    kwonlydefaults: keywordDefaults.length > 0 ? new Map(keywordDefaults) : null,
    annotations: new Map([...returns, ...named(parameters, "annotation")]),
  };
}

/** What a version says of each way to call a function wrongly, after the function's name. */
interface Complaints {
  tooMany(keywordOnlyCount: number): string;
  repeated(name: string): string;
  missing(names: readonly string[], kind: string): string;
}

function complaints({ args, defaults }: FullArgSpec, positionalCount: number): Complaints {
  return {
    tooMany(keywordOnlyCount: number): string {
      const takes = defaults
        ? `from ${args.length - defaults.length} to ${args.length} positional arguments`
        : counted(args.length, "positional argument");
      const given = keywordOnlyCount
        ? `${counted(positionalCount, "positional argument")} (and ${counted(keywordOnlyCount, "keyword-only argument")})`
        : positionalCount;
      return `takes ${takes} but ${given} ${given === 1 ? "was" : "were"} given`;
    },
    repeated: (name) => `got multiple values for argument ${quoted(name)}`,
    missing(names: readonly string[], kind: string): string {
      const list = names.map(quoted);
      const text = list.length > 1 ? `${list.slice(0, -1).join(", ")} and ${list.at(-1)}` : list[0];
      return `missing ${counted(names.length, `required ${kind} argument`)}: ${text}`;
    },
  };
}

function python2Complaints({ args, defaults }: FullArgSpec, total: number, takesKeywords: boolean): Complaints {
  const takes = (bound: string, count: number): string =>
    `takes ${defaults ? bound : "exactly"} ${counted(count, "argument")} (${total} given)`;
  return {
    tooMany: () =>
      args.length > 0 || takesKeywords ? takes("at most", args.length) : `takes no arguments (${total} given)`,
    repeated: (name) => `got multiple values for keyword argument '${name}'`,
    missing: () => takes("at least", args.length - (defaults?.length ?? 0)),
  };
}

/** As `inspect.getcallargs` of the function itself. Throws an `InspectError` where Python raises a `TypeError`. */
export function getcallargs<Value>(
  target: FunctionInfo,
  positional: readonly Value[] = [],
  keywords: Keywords<Value> = {},
): Map<string, Argument<Value>> {
  expectArgument("getcallargs", target, "definedFunction");
  expectArgument("getcallargs", positional, "array");
  const spec = getfullargspec(target);
  const { args, varargs, varkw, kwonlyargs } = spec;
  const named = keywordMap(keywords);
  const { bindsByParameters } = target.code.version.features;
  const say = bindsByParameters
    ? python2Complaints(spec, positional.length + named.size, varkw !== null)
    : complaints(spec, positional.length);
  const refuse = (complaint: string): never => refuseCall(`${target.name}() ${complaint}`);
  const hasTooMany = positional.length > args.length && varargs === null;
  const takesNothing = args.length === 0 && varargs === null && varkw === null;
  if (bindsByParameters && (hasTooMany || (takesNothing && named.size > 0))) refuse(say.tooMany(0));

  const bound = new Map<string, Argument<Value>>(
    args.slice(0, positional.length).map((name, at) => [name, positional[at]]),
  );
  const rest = new Map<string, Value>();
  if (varargs !== null) bound.set(varargs, positional.slice(args.length));
  if (varkw !== null) bound.set(varkw, rest);
  // 2.7 goes by the parameters, and later versions by the keywords.
  const names = new Set([...(bindsByParameters ? args.filter((name) => named.has(name)) : []), ...named.keys()]);
  for (const name of names) {
    const isParameter = args.includes(name) || kwonlyargs.includes(name);
    if (!isParameter && varkw === null) refuse(`got an unexpected keyword argument ${quoted(name)}`);
    if (isParameter && bound.has(name)) refuse(say.repeated(name));
    (isParameter ? bound : rest).set(name, named.get(name) as Value);
  }
  if (hasTooMany) refuse(say.tooMany(kwonlyargs.filter((name) => bound.has(name)).length));
  for (const { name, default: value } of target.signature.parameters)
    if (value !== undefined && !bound.has(name)) bound.set(name, value);
  for (const [kind, required] of [
    ["positional", args],
    ["keyword-only", kwonlyargs],
  ] as const) {
    const missing = required.filter((name) => !bound.has(name));
    if (missing.length > 0) refuse(say.missing(missing, kind));
  }
  return bound;
}
