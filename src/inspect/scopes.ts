// A module and the classes and functions in it. Each part is worked out when it is first asked for.
import { isModule } from "../code/kinds.js";
import { hasOwnLocals, isClassBody, qualifiedNames } from "../code/qualified-names.js";
import { CodeError } from "../errors.js";
import type { CodeObject } from "../marshal/code-object.js";
import { Source } from "../source/source.js";
import type { Expr, TypeParam } from "../syntax/ast.js";
import { printTypeParams } from "../syntax/print/arguments.js";
import { type BuiltinClass, builtinClasses } from "../versions/builtin-classes.js";
import { CodeFlag } from "../versions/flags.js";
import { printed, textOf } from "./expressions.js";
import { type Header, Outline, THE_END } from "./outline.js";
import { signatureOf } from "./recover-signature.js";
import { evaluate, type Member } from "./resolve.js";
import { type Import, type Scan, scan, stringsIn } from "./scan.js";
import type { Signature } from "./signature.js";
import { asText, isBuiltinClass, isUnknown, UNREADABLE, type Unknown, unknown } from "./values.js";

/** A class or a function. */
export type Definition = ClassInfo | FunctionInfo;
/** A module, a class or a function. */
export type ScopeInfo = ModuleInfo | Definition;
/** A class of this module, one of Python's own, or one that is not known. */
export type ClassReference = ClassInfo | BuiltinClass | Unknown;

export type FunctionKind = "function" | "generator" | "coroutine" | "async generator";
/** What a `def` statement binds. It is `unknown` under a decorator that could return anything. */
export type FunctionRole = "function" | "method" | "classmethod" | "staticmethod" | "property" | "unknown";

/** What all scopes of one module share. */
interface Shared {
  readonly qualnames: ReadonlyMap<CodeObject, string>;
  readonly source: Source | undefined;
  rebound?: ReadonlySet<string>;
  isDynamic?: boolean;
}

const DYNAMIC_BINDERS = ["globals", "exec", "execfile"];
/** These reach the globals only from the module's own code. */
const MODULE_BINDERS = ["vars", "locals"];

const isImplicit = (name: string): boolean =>
  name[0] === "." || name === "__classdict__" || name === "__conditional_annotations__";

/** Decorators that give back what they are given. */
const KEEPS_DEFINITION =
  /^(abc\.abstractmethod|typing(_extensions)?\.(final|override|no_type_check|runtime_checkable)|functools\.total_ordering|dataclasses\.dataclass|enum\.unique)$/;
const ROLE_OF_DECORATOR: ReadonlyMap<string | undefined, FunctionRole> = new Map([
  ["classmethod", "classmethod"],
  ["abc.abstractclassmethod", "classmethod"],
  ["staticmethod", "staticmethod"],
  ["abc.abstractstaticmethod", "staticmethod"],
  ["property", "property"],
  ["abc.abstractproperty", "property"],
]);

abstract class Scope {
  readonly code: CodeObject;
  /** Its `__qualname__`, on every version. */
  readonly qualname: string;
  readonly parent: ScopeInfo | undefined;
  /** @internal */
  readonly shared: Shared;
  readonly #scan: Scan;
  #childByCode: ReadonlyMap<CodeObject, Definition> | undefined;
  #outline: Outline | undefined;

  /** @internal */
  constructor(code: CodeObject, parent: ScopeInfo | undefined, shared: Shared) {
    this.code = code;
    this.qualname = shared.qualnames.get(code) ?? code.qualname;
    this.parent = parent;
    this.shared = shared;
    this.#scan = scan(code);
  }

  get name(): string {
    return this.code.name;
  }

  /** The line where it starts, which is that of its first decorator if it has one. */
  get line(): number {
    return this.code.firstlineno;
  }

  /** The classes, functions and lambdas that it defines, by line. */
  get children(): Definition[] {
    return [...this.#definitions().values()];
  }

  /** Its docstring as it is stored. */
  get docstring(): string | null {
    return asText(this.#scan.storedDoc, this.code.version) ?? null;
  }

  /** The globals and builtins that it reads, leaving out what a module or class binds itself. */
  get globals(): string[] {
    // Each class body starts by reading `__name__`.
    const names = [...this.#scan.reads].slice(isClassBody(this.code) ? 1 : 0);
    const { storedNames } = this;
    if (storedNames.size === 0) return names;
    return names.filter((name) => !storedNames.has(name) && !isImplicit(name) && name !== "__annotations__");
  }

  /** The globals that it binds or deletes after a `global` statement. */
  get assignedGlobals(): string[] {
    return this.parent ? [...this.#scan.writes] : [];
  }

  /** The variables that it takes from the functions around it. */
  get freeVariables(): string[] {
    return this.code.freevars.filter((name) => !isImplicit(name));
  }

  /** Its variables that inner code takes. */
  get cellVariables(): string[] {
    return this.code.cellvars.filter((name) => !isImplicit(name));
  }

  /** Its own `import` statements. */
  get imports(): readonly Import[] {
    return this.#scan.imports;
  }

  /** The strings that it loads, each once. */
  get strings(): string[] {
    const strings = new Set<string>();
    for (const code of this.#scan.parts) if (!/^(__annotate__$|<generic )/.test(code.name)) stringsIn(code, strings);
    return [...strings];
  }

  /** Itself and all that is defined in it, parents first. */
  *walk(): Generator<ScopeInfo, void> {
    // Made-up input could share one code object at every level.
    const seen = new Set<CodeObject>();
    const pending = [this as Scope as ScopeInfo];
    for (let scope = pending.pop(); scope; scope = pending.pop()) {
      if (seen.has(scope.code)) continue;
      seen.add(scope.code);
      yield scope;
      for (const child of scope.children.reverse()) pending.push(child);
    }
  }

  /** The last definition with that qualified name, at any depth. */
  find(qualname: string): ScopeInfo | undefined {
    return [...this.walk()].findLast((scope) => scope.qualname === qualname);
  }

  /** @internal */
  get root(): ScopeInfo {
    let scope = this as Scope as ScopeInfo;
    while (scope.parent) scope = scope.parent;
    return scope;
  }

  /** @internal What its body binds. */
  get outline(): Outline {
    this.#outline ??= new Outline(this.code, this instanceof FunctionInfo);
    return this.#outline;
  }

  /** @internal The names that a module or class binds, which are known even where its body cannot be decompiled. */
  get storedNames(): ReadonlySet<string> {
    return this.#scan.stores;
  }

  /** @internal */
  childFor(code: CodeObject): Definition | undefined {
    return this.#definitions().get(code);
  }

  /** @internal The globals that any code of the module binds after a `global` statement. */
  get reboundGlobals(): ReadonlySet<string> {
    this.shared.rebound ??= new Set([...this.root.walk()].flatMap((scope) => [...scope.#scan.writes]));
    return this.shared.rebound;
  }

  /** @internal Whether the module could bind a global by its name in a string. */
  get bindsDynamically(): boolean {
    const { root } = this;
    this.shared.isDynamic ??=
      MODULE_BINDERS.some((name) => root.#scan.reads.has(name)) ||
      [...root.walk()].some((scope) => DYNAMIC_BINDERS.some((name) => scope.#scan.reads.has(name)));
    return this.shared.isDynamic;
  }

  #definitions(): ReadonlyMap<CodeObject, Definition> {
    this.#childByCode ??= new Map(
      [...this.#scan.definitions]
        .sort((a, b) => a.firstlineno - b.firstlineno)
        .map((code) => [code, define(code, this as Scope as ScopeInfo, this.shared)]),
    );
    return this.#childByCode;
  }
}

/** What the code of a module, or code for `eval`, defines and uses. */
export class ModuleInfo extends Scope {
  readonly kind = "module";
}

abstract class Defined extends Scope {
  /** Why its defaults, annotations, decorators and bases are all `?`, if they are. */
  get problem(): string | undefined {
    if (this.header) return undefined;
    if (!this.parent) return "the code that defines it was not given";
    const { outline } = this.parent;
    if (outline.headerOf(this.code) === null) return "several lambdas share its code";
    if (outline.problem === undefined) return "no statement that can run defines it";
    return `the code that defines it could not be read: ${outline.problem}`;
  }

  /** As source, from the top down. */
  get decorators(): string[] {
    if (this.problem !== undefined) return this.name.startsWith("<") ? [] : [UNREADABLE.text];
    return this.#decorators.map((each) => textOf(each, this.code));
  }

  /** As source, such as `T: int` and `*Ts`. */
  get typeParameters(): string[] {
    const node = this.header?.node;
    if (!node || node.kind === "Lambda" || node.typeParams.length === 0) return [];
    const text = (each: TypeParam): string => printed(this.code, (context) => printTypeParams([each], context));
    return node.typeParams.map((each) => text(each).replace(/^\[|\]$/g, ""));
  }

  /** @internal */
  get header(): Header | undefined {
    return this.parent?.outline.headerOf(this.code) ?? undefined;
  }

  /** @internal What each decorator is, such as `"abc.abstractmethod"`, from the innermost out. */
  get decoratorOrigins(): (string | undefined)[] {
    const { parent, header } = this;
    if (!parent || !header) return this.decorators.map(() => undefined);
    const originOf = (node: Expr): string | undefined => {
      if (node.kind === "Attribute" && /^(get|set|dele)ter$/.test(node.attr)) {
        const owner = evaluate(parent, node.value, header.place);
        return owner instanceof FunctionInfo && owner.role === "property" ? "property" : undefined;
      }
      const value = evaluate(parent, node.kind === "Call" ? node.func : node, header.place);
      const origin = isBuiltinClass(value) ? value.name : isUnknown(value) ? value.origin : undefined;
      return node.kind !== "Call" || origin === "dataclasses.dataclass" ? origin : undefined;
    };
    return this.#decorators.map(originOf).reverse();
  }

  get #decorators(): readonly Expr[] {
    const node = this.header?.node;
    return node && node.kind !== "Lambda" ? node.decorators : [];
  }
}

/** A `def` or a `lambda`. */
export class FunctionInfo extends Defined {
  #signature: Signature | undefined;
  #role: FunctionRole | undefined;

  get kind(): FunctionKind {
    const { flags, version } = this.code;
    if (version.features.hasCoroutines && flags & CodeFlag.ASYNC_GENERATOR) return "async generator";
    if (version.features.hasCoroutines && flags & CodeFlag.COROUTINE) return "coroutine";
    return flags & CodeFlag.GENERATOR ? "generator" : "function";
  }

  override get docstring(): string | null {
    const { consts, flags, version, name } = this.code;
    const hasOne = version.hasDocstringFlag ? flags & CodeFlag.HAS_DOCSTRING : !name.startsWith("<");
    return (hasOne ? asText(consts[0], version) : undefined) ?? null;
  }

  /** That of the function itself: with `self`, and before any decorator has its say. */
  get signature(): Signature {
    this.#signature ??= signatureOf(this);
    return this.#signature;
  }

  get role(): FunctionRole {
    this.#role ??= this.#findRole();
    return this.#role;
  }

  #findRole(): FunctionRole {
    const changes = this.decoratorOrigins.filter((origin) => !KEEPS_DEFINITION.test(origin ?? ""));
    if (changes.length > 0) return (changes.length === 1 && ROLE_OF_DECORATOR.get(changes[0])) || "unknown";
    if (this.parent?.kind !== "class" || this.name === "<lambda>") return "function";
    if (this.code.version.features.implicitClassMethods.includes(this.name)) return "classmethod";
    return this.name === "__new__" ? "staticmethod" : "method";
  }
}

/** A `class` statement. */
export class ClassInfo extends Defined {
  readonly kind = "class";
  #bases: ClassReference[] | undefined;

  /** What stands between its brackets, as source, such as `["Base", "metaclass=Meta"]`. */
  get arguments(): string[] {
    const node = this.header?.node;
    if (node?.kind !== "ClassDef") return [UNREADABLE.text];
    return [
      ...node.bases.map((base) => textOf(base, this.code)),
      ...node.keywords.map(({ arg, value }) => (arg === null ? "**" : `${arg}=`) + textOf(value, this.code)),
    ];
  }

  /** As `__bases__`. A classic class of 2.7 can have none. */
  get bases(): readonly ClassReference[] {
    this.#bases ??= this.#findBases();
    return this.#bases;
  }

  /** @internal Whether its decorators leave it the class that it is. */
  get isKept(): boolean {
    return this.decoratorOrigins.every((origin) => KEEPS_DEFINITION.test(origin ?? ""));
  }

  /** @internal What it names as its metaclass, if anything. */
  get metaclass(): Member | undefined {
    const { parent, header } = this;
    if (!parent || header?.node.kind !== "ClassDef") return UNREADABLE;
    if (this.code.version.features.hasClassicClasses) {
      const name: Expr = { kind: "Name", id: "__metaclass__", scope: "name" };
      const isInherited = header.node.bases.length === 0 && this.root.storedNames.has(name.id);
      const value = isInherited || this.storedNames.has(name.id) ? evaluate(this, name, THE_END) : undefined;
      return isUnknown(value) && value.origin === `builtins.${name.id}` ? undefined : value;
    }
    const keyword = header.node.keywords.find(({ arg }) => arg === "metaclass" || arg === null);
    return keyword && (keyword.arg === null ? UNREADABLE : evaluate(parent, keyword.value, header.place));
  }

  #findBases(): ClassReference[] {
    const { parent, header, code } = this;
    if (!parent || header?.node.kind !== "ClassDef") return [UNREADABLE];
    const builtin = (name: string): ClassReference => builtinClasses(code.version).get(name) ?? unknown(name);
    const bases = header.node.bases.map((base): ClassReference => {
      const value = evaluate(parent, base, header.place);
      if (isBuiltinClass(value) || isUnknown(value)) return value;
      return value instanceof ClassInfo && value.isKept ? value : unknown(textOf(base, code));
    });
    if (header.node.typeParams.length > 0) bases.push(builtin("typing.Generic"));
    return bases.length > 0 || (code.version.features.hasClassicClasses && this.metaclass === undefined)
      ? bases
      : [builtin("object")];
  }
}

function define(code: CodeObject, parent: ScopeInfo | undefined, shared: Shared): Definition {
  return isClassBody(code) ? new ClassInfo(code, parent, shared) : new FunctionInfo(code, parent, shared);
}

export interface InspectOptions {
  /** The text of the file that the code was compiled from, for `getsource` and `getcomments`. */
  readonly source?: string | Source | undefined;
}

/**
 * What a code object defines and uses, found without running it. Give it a module: the defaults and decorators of a
 * function are in the code around it, so those of a lone function are unknown.
 */
export function inspectCode(code: CodeObject, { source }: InspectOptions = {}): ScopeInfo {
  if (code?.kind !== "code") throw new CodeError("inspectCode takes a code object, such as readPyc(bytes).code");
  const shared: Shared = {
    qualnames: qualifiedNames(code),
    source: typeof source === "string" ? new Source(source) : source,
  };
  return isModule(code) || !(isClassBody(code) || hasOwnLocals(code))
    ? new ModuleInfo(code, undefined, shared)
    : define(code, undefined, shared);
}
