// The `def` and `class` statements of stored functions and classes, with the globals and closures that came with them.
import { bindToNone } from "../../decompile/tidy/dead-code.js";
import { remangleNames } from "../../decompile/tidy/private-names.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { sameValue } from "../../marshal/equality.js";
import type { Expr, ExprOf, Parameter, Stmt, StmtOf, Tree } from "../../syntax/ast.js";
import { copySyntax } from "../../syntax/copy.js";
import { addParts, blocksOf, codeOf, parametersOf, type SyntaxNode } from "../../syntax/walk.js";
import { assign, attribute, call, define, NONE, name, stub } from "./nodes.js";
import {
  is,
  isAtom,
  itemsOf,
  namedEntries,
  type Stored,
  type StoredClass,
  type StoredFunction,
  textOf,
} from "./objects.js";
import type { Survey } from "./survey.js";
import { ValueWriter } from "./values.js";

type Definition = StmtOf<"FunctionDef"> | ExprOf<"Lambda">;

/** What the statement itself sets, or Python makes anew. */
const OF_EVERY_FUNCTION = /^__(name|qualname|module|doc|defaults|kwdefaults|annotations|type_params)__$/;
const OF_EVERY_CLASS =
  /^(__(module|qualname|doc|dict|weakref|firstlineno|static_attributes|abstractmethods|slotnames|classcell)__|_abc_\w+)$/;
const ACCESSORS = ["property", "setter", "deleter"];

const isSame = (left: Stored, right: Stored | undefined): boolean =>
  left === right ||
  (right !== undefined && isAtom(left) && isAtom(right) && sameValue(left, right)) ||
  (is(left, "imported") && is(right, "imported") && left.module === right.module && left.name === right.name);

/** The node that the decompiler made of some code, and the class that it put around that. */
function findDefinition(
  node: SyntaxNode,
  code: CodeObject,
  className?: string,
): [Definition, string | undefined] | undefined {
  if ((node.kind === "FunctionDef" || node.kind === "Lambda") && codeOf(node) === code) return [node, className];
  const children: SyntaxNode[] = blocksOf(node).flat();
  if (node.kind === "Expr") addParts(node, children);
  for (const child of children) {
    const found = findDefinition(child, code, node.kind === "ClassDef" ? node.name : className);
    if (found) return found;
  }
  return undefined;
}

export class ModuleWriter extends ValueWriter {
  /** The names that the functions import from `__future__`. */
  readonly futures = new Set<string>();
  readonly #treeOf: (code: CodeObject) => Tree;
  readonly #boundGlobals = new Set<string>();

  constructor(survey: Survey, treeOf: (code: CodeObject) => Tree) {
    super(survey);
    this.#treeOf = treeOf;
  }

  protected define(value: StoredFunction | StoredClass): Expr {
    return value.kind === "function" ? this.#function(value) : this.#class(value);
  }

  /** The decompiled function, with the defaults and annotations that can be had now. `owner` is the class that it goes in. */
  #definition(stored: StoredFunction, owner: string | undefined): Definition {
    const code = this.survey.codeOf(stored);
    const tree = this.#treeOf(code);
    this.written.add(stored);
    for (const node of tree.kind === "Module" ? tree.body : [])
      if (node.kind === "ImportFrom" && node.module === "__future__")
        for (const alias of node.names) this.futures.add(alias.name);
    const lost: Stmt[] = [{ kind: "Unrecovered", code, reason: "it is not the code of a function" }];
    const [found, className] = findDefinition(tree, code) ?? [define(code, [], lost)];
    const node = copySyntax(found);
    if (className !== undefined && className !== owner) remangleNames(node, className);

    const { attributes } = stored;
    const parameters = parametersOf(node.args);
    const byName = (id: string): Parameter | undefined =>
      parameters.find((each) => each.name === id || (className !== undefined && id === `_${className}${each.name}`));
    const ready = (value: Stored): Expr => (this.isBlocked(value) ? NONE : this.express(value));
    const positional = [...node.args.positionalOnly, ...node.args.positional];
    const defaults = itemsOf(attributes.get("__defaults__")) ?? [];
    for (const [at, parameter] of positional.entries()) {
      const value = defaults[at - positional.length + defaults.length];
      if (value !== undefined) parameter.default = ready(value);
    }
    for (const [id, value] of namedEntries(attributes.get("__kwdefaults__"))) {
      const parameter = byName(id);
      if (parameter && node.args.keywordOnly.includes(parameter)) parameter.default = ready(value);
    }
    for (const [id, value] of namedEntries(attributes.get("__annotations__"))) {
      const parameter = byName(id);
      if (node.kind === "Lambda" || this.isBlocked(value)) continue;
      if (id === "return") node.returns = this.express(value);
      else if (parameter) parameter.annotation = this.express(value);
    }
    return node;
  }

  #statement(node: Definition, id: string): Stmt {
    if (node.kind === "Lambda") return assign(name(id), node);
    return { ...node, name: id };
  }

  /** The variables that a function takes from around it. A global that means something else to other code is one too. */
  #captured(stored: StoredFunction): Map<string, Stored | undefined> {
    const { survey } = this;
    const captured = new Map(survey.codeOf(stored).freevars.map((id, at) => [id, stored.cells[at]?.value]));
    for (const [id, value] of survey.globalsOf(stored))
      if (!isSame(value, survey.globals.get(id))) captured.set(id, value);
    return captured;
  }

  #bindGlobals(stored: StoredFunction): void {
    for (const id of this.survey.globalsOf(stored).keys()) {
      if (this.#boundGlobals.has(id)) continue;
      this.#boundGlobals.add(id);
      const value = this.survey.globals.get(id) as Stored;
      this.whenReady(value, () => this.bind(id, value));
    }
  }

  /** What the statement could not set: other attributes, and whatever needs the function itself. */
  #finishFunction(stored: StoredFunction, made: Expr, late: readonly string[]): void {
    const doc = textOf(stored.attributes.get("__doc__"));
    const { consts } = this.survey.codeOf(stored);
    const hasOtherDoc = doc !== undefined && doc !== textOf(consts[0] as Stored);
    for (const [key, value] of stored.attributes) {
      if (OF_EVERY_FUNCTION.test(key) && !late.includes(key) && !(key === "__doc__" && hasOtherDoc)) continue;
      this.whenReady(value, () => this.body.push(this.setAttribute(made, key, this.express(value))));
    }
  }

  #lateAttributes({ attributes }: StoredFunction): string[] {
    return ["__defaults__", "__kwdefaults__", "__annotations__"].filter((key) =>
      this.isBlocked(attributes.get(key) ?? null),
    );
  }

  #function(stored: StoredFunction): Expr {
    const id = this.survey.nameOf(stored);
    const captured = this.#captured(stored);
    const lateCells: [string, Stored][] = [];
    const late = this.whileMaking(stored, () => {
      this.#bindGlobals(stored);
      const node = this.#definition(stored, undefined);
      if (captured.size === 0) {
        this.body.push(this.#statement(node, id));
        return this.#lateAttributes(stored);
      }
      // A function that calls itself through its closure is bound there by its own statement.
      const own = [...captured].find(([, value]) => value === stored)?.[0];
      const inner =
        own ??
        (node.kind === "FunctionDef" && !captured.has(node.name) && !this.survey.isTaken(node.name)
          ? node.name
          : undefined);
      const local =
        inner ?? (captured.has(id) || this.survey.globalsOf(stored).has(id) ? this.survey.freshName(`_${id}`) : id);
      const given = [...captured].filter(([key, value]) => key !== own && value !== undefined) as [string, Stored][];
      const empty = [...captured.keys()].filter((key) => captured.get(key) === undefined);
      const args = given.map(([key, value]) => {
        if (!this.isBlocked(value)) return this.express(value);
        // The source of a function for annotations does not use this cell.
        if (key !== "__classdict__") lateCells.push([key, value]);
        return NONE;
      });
      const body: Stmt[] = [
        ...(empty.length > 0 ? [bindToNone(empty)] : []),
        this.#statement(node, local),
        { kind: "Return", value: name(local) },
      ];
      const factory = this.survey.freshName(`_make_${id.replace(/^_+/, "")}`);
      this.body.push(
        define(
          stub(factory, this.version),
          given.map(([key]) => key),
          body,
        ),
      );
      this.body.push(assign(name(id), call(name(factory), args)));
      return this.#lateAttributes(stored);
    });
    const made = this.remember(stored, name(id));
    const order = [...captured.keys()].sort();
    for (const [key, value] of lateCells) {
      const slice: Expr = { kind: "Constant", value: BigInt(order.indexOf(key)) };
      const cell: Expr = { kind: "Subscript", value: attribute(made, "__closure__"), slice };
      this.whenReady(value, () => this.body.push(assign(attribute(cell, "cell_contents"), this.express(value))));
    }
    this.#finishFunction(stored, made, late);
    return made;
  }

  /** Whether a member is a function that can stand in the body of its class. */
  #isMethod(value: Stored | undefined, owner: StoredClass): value is StoredFunction {
    if (!is(value, "function") || this.survey.isShared(value) || this.survey.hasName(value)) return false;
    const hasOwnAttributes = [...value.attributes.keys()].some((key) => !OF_EVERY_FUNCTION.test(key));
    const isPlain = [...this.#captured(value)].every(([key, cell]) => key === "__class__" && cell === owner);
    return isPlain && !hasOwnAttributes && !this.isBlocked(value.attributes.get("__defaults__") ?? null);
  }

  /** The statements for a method, a property, or a static or class method. `undefined` for any other member. */
  #methods(key: string, value: Stored, owner: StoredClass): Stmt[] | undefined {
    const callee =
      is(value, "call") && is(value.callee, "imported") && value.callee.module === "builtins"
        ? value.callee.name
        : undefined;
    const args = is(value, "call") ? value.args : [value];
    if (callee !== undefined && !/^(staticmethod|classmethod|property)$/.test(callee)) return undefined;
    if (is(value, "call") && (callee === undefined || this.survey.isShared(value))) return undefined;
    const functions = args.slice(0, ACCESSORS.length);
    if (
      !this.#isMethod(functions[0], owner) ||
      !functions.every((each) => each === null || this.#isMethod(each, owner))
    )
      return undefined;
    if (
      callee !== undefined &&
      functions.some((each) => each !== null && this.survey.codeOf(each as StoredFunction).name === "<lambda>")
    )
      return undefined;
    this.written.add(value);
    return functions.flatMap((each, at) => {
      if (!is(each, "function")) return [];
      this.#bindGlobals(each);
      const node = this.#definition(each, owner.name);
      if (callee !== undefined && node.kind === "FunctionDef")
        node.decorators = [at === 0 ? name(callee) : attribute(name(key), ACCESSORS[at])];
      return [this.#statement(node, key)];
    });
  }

  #class(stored: StoredClass): Expr {
    const { survey, version } = this;
    const id = survey.nameOf(stored);
    const code = stub(id, version);
    const later: [string, Stored][] = [];
    this.whileMaking(stored, () => {
      const bases = stored.bases.map((base) => this.express(base));
      const metaclass = stored.metaclass === undefined ? undefined : this.express(stored.metaclass);
      const doc = stored.members.get("__doc__");
      const body: Stmt[] =
        textOf(doc) === undefined
          ? []
          : [{ kind: "Expr", value: { kind: "Constant", value: doc as string | Uint8Array } }];
      if (metaclass && version.features.hasClassicClasses) body.push(assign(name("__metaclass__"), metaclass));
      const slots = stored.members.get("__slots__");
      const slotNames = (itemsOf(slots) ?? [slots]).map(textOf);
      const bound = new Set<string>();
      for (const [key, value] of stored.members) {
        if (OF_EVERY_CLASS.test(key) || slotNames.includes(key)) continue;
        // In the body, a private name would be mangled, and an earlier member would hide the global of its name.
        const fits = survey.isName(key) && (!key.startsWith("__") || key.endsWith("__"));
        const methods = fits ? this.#methods(key, value, stored) : undefined;
        const isHidden = !isAtom(value) && is(value, "function", "class") && bound.has(survey.nameOf(value));
        if (methods) body.push(...methods);
        else if (!fits || isHidden || this.isBlocked(value)) later.push([key, value]);
        else body.push(assign(name(key), this.express(value)));
        bound.add(key);
      }
      const keywords = metaclass && !version.features.hasClassicClasses ? [{ arg: "metaclass", value: metaclass }] : [];
      this.body.push({
        kind: "ClassDef",
        name: id,
        typeParams: [],
        bases,
        keywords,
        decorators: [],
        body: body.length > 0 ? body : [{ kind: "Pass" }],
        code,
      });
    });
    const made = this.remember(stored, name(id));
    for (const [key, value] of later)
      this.whenReady(value, () => this.body.push(this.setAttribute(made, key, this.express(value))));
    return made;
  }
}
