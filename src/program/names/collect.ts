// Reads the names and strings out of a module's bytecode. It needs no decompiling, so it works on any code.
import { isClassBody, qualifiedNames } from "../../code/qualified-names.js";
import { CodeObject } from "../../marshal/code-object.js";
import type { PyValue } from "../../marshal/values.js";
import { callAt, constantAt, constantBehind, importAt, namesAt, onlyResult, textsIn } from "../../stack/operands.js";
import { StackOrigins, topOf, type Value } from "../../stack/origins.js";
import { CodeFlag } from "../../versions/flags.js";
import { literalsIn } from "./literals.js";
import type { IndexedModule, MentionKind } from "./model.js";
import type { ModuleNames, Scope, Site, Term } from "./scope.js";

/** Names that the compiler makes up or stores by itself. */
const COMPILER_NAME =
  /^(\.|_\[|__(locals|classcell|classdict|classdictcell|conditional_annotations|annotate|annotate_func)__$)/;
const CLASS_PREAMBLE = /^__(module|qualname|firstlineno|static_attributes)__$/;
const ATTRIBUTE_OPCODE = /_(ATTR|METHOD)$/;
const MAX_PATH = 200;

/** `..b` in the module `p.q.m` is `p.b`. */
function absoluteName(written: string, { name, isPackage }: IndexedModule): string {
  const rest = written.replace(/^\.+/, "");
  const level = written.length - rest.length;
  const parts = name.split(".");
  const kept = parts.length - level + (isPackage ? 1 : 0);
  return level === 0 || kept < 1 ? written : [...parts.slice(0, kept), ...(rest ? [rest] : [])].join(".");
}

function writtenPath(term: Term | undefined, room = MAX_PATH): string {
  if (term?.kind === "variable") return term.name;
  return term?.kind === "attribute" && room > 0
    ? `${writtenPath(term.of, room - term.name.length - 1)}.${term.name}`
    : "";
}

const cellSets = new WeakMap<readonly string[], ReadonlySet<string>>();

/** As `includes`, which is too slow where a function has thousands of cells. */
function hasCell(cells: readonly string[], name: string): boolean {
  if (!cellSets.has(cells)) cellSets.set(cells, new Set(cells));
  return cellSets.get(cells)?.has(name) === true;
}

/** The scope whose cell a free variable is. */
function ownerOf(scope: Scope, name: string): Scope {
  if (!hasCell(scope.code.freevars, name)) return scope;
  let owner = scope.parent;
  while (owner && !hasCell(owner.code.cellvars, name)) owner = owner.parent;
  return owner ?? scope;
}

const selfOf = ({ kind, parent, code, isStatic }: Scope): string | undefined =>
  kind === "function" && parent?.kind === "class" && code.argcount > 0 && !isStatic ? code.varnames[0] : undefined;

function classAround(scope: Scope): Scope | undefined {
  let around: Scope | undefined = scope;
  while (around && around.kind !== "class") around = around.parent;
  return around;
}

/** Reads one code object. Those around it must have been read. */
class Collector {
  private readonly scope: Scope;
  private readonly scopes: ReadonlyMap<CodeObject, Scope>;
  private readonly origins: StackOrigins;
  /** By instruction, what it pushes. */
  private readonly terms: (readonly (Term | undefined)[] | undefined)[] = [];
  /** The instructions whose constants are names, and no text of the program's. */
  private readonly unwritten = new Set<number>();
  /** By name, the code that was loaded and is not yet stored. */
  private readonly unbound = new Map<string, Scope>();
  private lastClass: Scope | undefined;

  constructor(scope: Scope, scopes: ReadonlyMap<CodeObject, Scope>) {
    this.scope = scope;
    this.scopes = scopes;
    this.origins = new StackOrigins(scope.code);
  }

  run(): void {
    const { scope, origins } = this;
    const { code } = scope;
    const starred = [CodeFlag.VARARGS, CodeFlag.VARKEYWORDS].filter((flag) => code.flags & flag).length;
    for (const name of code.varnames.slice(0, code.argcount + code.kwonlyargcount + starred)) {
      // The compiler made this function, and its parameter.
      if (code.name === "__annotate__") break;
      const value = name === selfOf(scope) ? ({ kind: "self", scope: scope.parent as Scope } as const) : undefined;
      this.bind("parameter", -1, { kind: "variable", scope, name }, value);
    }
    const { opcodes, args } = origins.flat;
    for (let at = 0; at < opcodes.length; at++) this.read(at);
    let loadsFirst = false;
    for (let at = 0; at < opcodes.length; at++) {
      if (opcodes[at].argKind !== "const") continue;
      loadsFirst ||= args[at] === 0;
      if (opcodes[at].name !== "KW_NAMES" && !this.unwritten.has(at)) this.addLiterals(code.consts[args[at]], at);
    }
    // That is where a function keeps its docstring.
    if (!loadsFirst && scope.kind === "function") this.addLiterals(code.consts[0], -1);
  }

  private addLiterals(constant: PyValue | undefined, at: number): void {
    for (const [kind, text] of literalsIn(constant ?? null, this.scope.code.version)) this.add(kind, text, at);
  }

  private add(kind: MentionKind, text: string, at: number, term?: Term, value?: Term, path = text): Site {
    const { scope } = this;
    const site = { kind, text, path, scope, offset: this.origins.flat.offsets[at] ?? -1, term, value };
    const { sites } = scope.module;
    sites.get(path)?.push(site) ?? sites.set(path, [site]);
    return site;
  }

  private bind(kind: MentionKind, at: number, term: Term & { name: string }, value: Term | undefined): void {
    const { name } = term;
    if (COMPILER_NAME.test(name)) return;
    const site = this.add(kind, name, at, term, value, writtenPath(term));
    const scope = term.kind === "attribute" ? this.classOfSelf(term.of) : term.kind === "variable" && term.scope;
    if (!scope) return;
    const variable = scope.variables.get(name);
    if (variable) variable.bindings.push(site);
    else scope.variables.set(name, { kind: "variable", scope, name, bindings: [site] });
  }

  private classOfSelf(term: Term | undefined): Scope | undefined {
    return term?.kind === "variable" && term.name === selfOf(term.scope) ? term.scope.parent : undefined;
  }

  private termOf(value: Value | undefined): Term | undefined {
    const origin = onlyResult(value);
    const terms = origin && this.terms[origin.at];
    return origin && terms?.[Math.min(origin.slot, terms.length - 1)];
  }

  private opcodeOf(value: Value | undefined): string | undefined {
    return this.origins.flat.opcodes[onlyResult(value)?.at ?? -1]?.name;
  }

  private nextName(at: number): string | undefined {
    return at + 1 < this.origins.flat.opcodes.length ? namesAt(this.origins, at + 1)[0] : undefined;
  }

  private hide(values: readonly (Value | undefined)[]): void {
    for (const value of values) for (const { at } of value ?? []) this.unwritten.add(at);
  }

  private read(at: number): void {
    const { origins } = this;
    const { name: op, argKind } = origins.flat.opcodes[at];
    if (argKind === "const") this.noteCode(constantAt(origins, at));
    else if (op.startsWith("IMPORT_") || (argKind === "choice" && namesAt(origins, at)[0] === "INTRINSIC_IMPORT_STAR"))
      this.readImport(at, op);
    else if (argKind === "name" && ATTRIBUTE_OPCODE.test(op)) this.readAttribute(at, op);
    else if (argKind === "name" || argKind === "local" || argKind === "free" || argKind === "localPair")
      this.readVariables(at, op);
    else if (op.startsWith("CALL")) this.readCall(at);
    else if (op === "MAKE_FUNCTION" && this.scope.code.version.features.pushesQualname)
      this.hide(origins.operands(at).slice(-1));
    else if (op === "EXEC_STMT") this.add("read", "exec", at, { kind: "variable", scope: this.globals, name: "exec" });
    else if (op === "BUILD_CLASS") {
      const [name, bases] = origins.operands(at);
      const tuple = this.opcodeOf(bases) === "BUILD_TUPLE" ? origins.operands(bases[0].at) : [];
      this.finishClass(name, tuple);
    }
  }

  private get globals(): Scope {
    return this.scope.module.scopes[0];
  }

  private noteCode(constant: unknown): void {
    if (!(constant instanceof CodeObject)) return;
    // A definition with type parameters lies inside the code that makes them.
    const code = constant.name.startsWith("<generic parameters of ") ? constant.children.at(-1) : constant;
    const scope = code && this.scopes.get(code);
    if (!scope) return;
    this.unbound.set(scope.code.name, scope);
    if (scope.kind === "class") this.lastClass = scope;
  }

  private finishClass(name: Value | undefined, bases: readonly Value[]): void {
    this.hide([name]);
    if (this.lastClass) this.lastClass.bases = bases.flatMap((base) => this.termOf(base) ?? []);
  }

  private readImport(at: number, op: string): void {
    const { origins, scope } = this;
    const [top] = topOf(origins.before[at] ?? null, 1);
    const from = this.termOf(top);
    if (op === "IMPORT_NAME") {
      const { module, isFrom } = importAt(origins, at);
      const name = absoluteName(module, scope.module.given);
      this.hide(origins.operands(at));
      this.add("import", module, at, { kind: "module", name });
      this.terms[at] = [{ kind: "module", name: isFrom ? name : name.split(".")[0] }];
    } else if (op === "IMPORT_FROM" && namesAt(origins, at)[0] !== "*") {
      const term = { kind: "attribute", of: from, name: namesAt(origins, at)[0] } as const;
      this.terms[at] = [term];
      // Before 2.0 it stores the name itself.
      if (origins.flat.opcodes[at].stackUse(0, false).pushes === 0)
        this.bind("import", at, { kind: "variable", scope, name: term.name }, term);
      // Under its own name, the store that follows stands for it.
      else if (this.nextName(at) !== term.name) this.add("import", term.name, at, term);
    } else if (from?.kind === "module") scope.module.stars.push(from.name);
  }

  private readAttribute(at: number, op: string): void {
    const operands = this.origins.operands(at);
    const of = op === "LOAD_SUPER_ATTR" ? this.superHere() : this.termOf(operands.at(-1));
    const term = { kind: "attribute", of, name: namesAt(this.origins, at)[0] } as const;
    this.terms[at] = [term];
    if (op === "STORE_ATTR") this.bind("write", at, term, this.termOf(operands[0]));
    else this.add(op === "DELETE_ATTR" ? "write" : "read", term.name, at, term, undefined, writtenPath(term));
  }

  private superHere(): Term | undefined {
    const scope = classAround(this.scope);
    return scope && { kind: "super", scope };
  }

  private readVariables(at: number, op: string): void {
    const { origins, scope } = this;
    const { argKind } = origins.flat.opcodes[at];
    const actions = op.match(/LOAD|STORE|DELETE/g) ?? [];
    const stored = origins.operands(at);
    const pushed: Term[] = [];
    for (const [half, name] of namesAt(origins, at).entries()) {
      const isGlobal = op.includes("GLOBAL") && op !== "LOAD_FROM_DICT_OR_GLOBALS";
      const owner = isGlobal ? this.globals : argKind === "free" ? ownerOf(scope, name) : scope;
      const term = { kind: "variable", scope: owner, name } as const;
      if (actions[half] === "STORE") this.store(at, term, stored.pop());
      else if (actions[half] && this.isWritten(at, op, name))
        this.add(actions[half] === "LOAD" ? "read" : "write", name, at, term);
      if (actions[half] === "LOAD") pushed.push(term);
    }
    this.terms[at] = pushed;
  }

  /** Whether the source names the variable here, and the compiler does not just pass it on. */
  private isWritten(at: number, op: string, name: string): boolean {
    const { code, kind } = this.scope;
    if (op === "LOAD_CLOSURE" || op === "LOAD_FAST_AND_CLEAR" || COMPILER_NAME.test(name)) return false;
    if (op.includes("FAST"))
      return !(hasCell(code.freevars, name) || (code.version.hasLocalsPlus && hasCell(code.cellvars, name)));
    return !(kind === "class" && name === "__name__" && this.nextName(at) === "__module__");
  }

  private store(at: number, term: Term & { kind: "variable" }, value: Value | undefined): void {
    const { name } = term;
    const maker = this.opcodeOf(value);
    const isPreamble = this.scope.kind === "class" && CLASS_PREAMBLE.test(name);
    if (isPreamble) this.hide([value]);
    if (isPreamble || maker === "LOAD_FAST_AND_CLEAR" || (name === "__doc__" && maker === "LOAD_CONST")) return;
    const given = this.termOf(value);
    // A private name is stored with its class's name before it.
    const defined = this.unbound.get(name) ?? this.unbound.get(name.replace(/^_.*?[^_](?=__)/, ""));
    if (defined) {
      this.unbound.delete(defined.code.name);
      defined.isStatic = given?.kind === "call" && writtenPath(given.of) === "staticmethod";
      this.bind(defined.kind, at, term, { kind: "definition", scope: defined });
    } else this.bind(this.isImported(value) ? "import" : "write", at, term, given);
  }

  private isImported(value: Value | undefined): boolean {
    let imported = value;
    // Up to 3.6, `import a.b as c` takes the attribute.
    for (let steps = 0; steps < 20 && this.opcodeOf(imported) === "LOAD_ATTR"; steps++)
      [imported] = this.origins.operands((imported as Value)[0].at);
    return this.opcodeOf(imported)?.startsWith("IMPORT_") ?? false;
  }

  private readCall(at: number): void {
    const { origins } = this;
    const call = callAt(origins, at);
    if (!call) return;
    this.hide(call.keywordTables);
    for (const { keyword } of call.args) if (keyword && !keyword.startsWith("*")) this.add("keyword", keyword, at);
    const args = call.args.filter(({ keyword }) => !keyword).map(({ value }) => value);
    if (this.opcodeOf(call.callee) === "LOAD_BUILD_CLASS") this.finishClass(args[1], args.slice(2));
    const callee = this.termOf(call.callee);
    const path = writtenPath(callee);
    const textAt = (place: number): string | undefined => textsIn(origins, constantBehind(origins, args[place]))[0];
    const [first, second] = [textAt(0), textAt(1)];
    let term: Term | undefined = callee && { kind: "call", of: callee };
    if (path === "super") term = this.superHere();
    else if (first && (path === "__import__" || path === "importlib.import_module")) {
      term = { kind: "module", name: path === "__import__" ? first.split(".")[0] : first };
      this.add("import", first, at, { kind: "module", name: first });
    } else if (second && path === "getattr") {
      term = { kind: "attribute", of: this.termOf(args[0]), name: second };
      this.add("read", second, at, term, undefined, writtenPath(term));
    }
    this.terms[at] = [term];
  }
}

export function collectNames(given: IndexedModule): ModuleNames {
  const module: ModuleNames = { given, scopes: [], sites: new Map(), stars: [] };
  const scopes = new Map<CodeObject, Scope>();
  const parents = new Map<CodeObject, Scope>();
  for (const [code, qualname] of qualifiedNames(given.code)) {
    const parent = parents.get(code);
    const kind = !parent ? "module" : isClassBody(code) ? "class" : "function";
    const index = module.scopes.length;
    const scope: Scope = {
      kind,
      module,
      parent,
      code,
      qualname,
      index,
      variables: new Map(),
      bases: [],
      isStatic: false,
    };
    module.scopes.push(scope);
    scopes.set(code, scope);
    for (const child of code.children) if (!parents.has(child)) parents.set(child, scope);
  }
  const { name } = given;
  const term = { kind: "module", name } as const;
  const [scope] = module.scopes;
  module.sites.set(name, [{ kind: "module", text: name, path: name, scope, offset: -1, term, value: undefined }]);
  for (const each of module.scopes) new Collector(each, scopes).run();
  return module;
}
