import { expectArgument } from "../../arguments.js";
import { lineAt } from "../../code/lines.js";
import { PyckitError } from "../../errors.js";
import { collectNames } from "./collect.js";
import type { IndexedModule, Mention, MentionKind, Reach, Reference } from "./model.js";
import { groupOf, isWellKnown } from "./reach.js";
import { Resolver, sameTarget, type Target } from "./resolve.js";
import { isAttribute, type ModuleNames, type Site, sitesOf } from "./scope.js";

export interface FindOptions {
  /** Only mentions of these kinds. */
  readonly kinds?: readonly MentionKind[] | undefined;
  /** Only in these modules, and in this order. */
  readonly files?: Iterable<string> | undefined;
}

const DEFINING: readonly MentionKind[] = ["class", "function", "parameter"];

const inOrder = (sites: Site[]): Site[] => sites.sort((a, b) => a.scope.index - b.scope.index || a.offset - b.offset);

function mentionOf({ kind, text, path, scope, offset }: Site): Mention {
  const { file, name: module } = scope.module.given;
  const line = kind === "module" ? 1 : lineAt(scope.code, offset);
  return { kind, text, path, file, module, function: scope.qualname, functionIndex: scope.index, offset, line };
}

const referenceOf = (site: Site, match: Reference["match"]): Reference => ({ ...mentionOf(site), match });

/** Whether other code could reach it as an attribute. */
const isMember = (target: Target): boolean => target.kind === "dotted" || target.scope.kind !== "function";

/**
 * The names and strings of a program, and which names mean the same thing. It reads bytecode, and neither decompiles
 * nor runs it. Modules can be added at any time, and each answer covers those that are there.
 */
export class NameIndex {
  readonly #modules = new Map<string, ModuleNames>();
  #byName: Map<string, ModuleNames> | undefined;
  #resolver: Resolver | undefined;

  constructor(modules: Iterable<IndexedModule> = []) {
    expectArgument("NameIndex", modules, "iterable");
    for (const module of modules) this.add(module);
  }

  /** It takes the place of a module with the same `file`. Of several with one `name`, imports lead to the first. */
  add(module: IndexedModule): void {
    expectArgument("NameIndex, as a module's code,", module?.code, "codeObject");
    this.#modules.set(module.file, collectNames(module));
    this.#byName = this.#resolver = undefined;
  }

  has(file: string): boolean {
    return this.#modules.has(file);
  }

  /**
   * The mentions whose text the pattern matches, module by module. An attribute also matches by its `path`, so that
   * `/os\.system/` finds that call. A string is looked for as it is.
   */
  *find(pattern: RegExp | string, { kinds, files = this.#modules.keys() }: FindOptions = {}): Generator<Mention, void> {
    const matches = (text: string): boolean =>
      typeof pattern === "string" ? text.includes(pattern) : text.search(pattern) >= 0;
    const spansDots = (typeof pattern === "string" ? pattern : pattern.source).includes(".");
    const isWanted = (site: Site): boolean => !kinds || kinds.includes(site.kind);
    // `os.path.join` is no mention of `os.path`, which has one of its own.
    const isFound = ({ text, path }: Site): boolean =>
      matches(text) || (spansDots && text !== path && matches(path) && !matches(path.slice(0, -text.length - 1)));
    for (const file of files) {
      const found: Site[] = [];
      for (const group of this.#modules.get(file)?.sites.values() ?? []) {
        let tested: Site | undefined;
        let isMatch = false;
        for (const site of group) {
          if (!isWanted(site)) continue;
          if (site.text !== tested?.text) [tested, isMatch] = [site, isFound(site)];
          if (isMatch) found.push(site);
        }
      }
      for (const site of inOrder(found)) yield mentionOf(site);
    }
  }

  /** The full name of what a name stands for, such as `shop.tax.Rate.apply` or `builtins.len`, where that is known. */
  fullName(mention: Mention): string | undefined {
    const target = this.#targetOf(this.#siteOf(mention));
    if (target?.kind !== "variable") return target?.path;
    const { scope, name } = target;
    const inside = { module: [], class: [scope.qualname], function: [scope.qualname, "<locals>"] }[scope.kind];
    return [scope.module.given.name, ...inside, name].join(".");
  }

  /** Where a name is defined. There is none for what lies outside the program. */
  definitions(mention: Mention): Reference[] {
    const site = this.#siteOf(mention);
    const target = this.#targetOf(site);
    if (target) return this.#definingSites(target).map((each) => referenceOf(each, "exact"));
    if (!isAttribute(site)) return [];
    const namesakes = [...this.#modules.values()].flatMap(({ scopes }) =>
      scopes.flatMap(({ kind, variables }) => (kind !== "function" && variables.get(site.text)) || []),
    );
    return namesakes
      .flatMap((variable) => this.#definingSites(variable))
      .filter(({ kind }) => kind !== "import")
      .map((each) => referenceOf(each, "name"));
  }

  /** Every mention of the same thing, under any name that it is imported as. Those that match only by name come last. */
  usages(mention: Mention): Reference[] {
    const site = this.#siteOf(mention);
    const target = this.#targetOf(site);
    if (!site.term) return [];
    const name = !target ? site.text : target.kind === "variable" ? target.name : target.path.replace(/.*\./s, "");
    const isLocal = target && !isMember(target);
    const exact: Site[] = [];
    const namesakes: Site[] = [];
    const modules = isLocal ? [site.scope.module] : [...this.#modules.values()];
    const names = new Set([name, site.text]);
    for (const module of target ? modules : []) {
      for (const each of sitesOf(module)) if (each.kind === "import" && this.#means(each, target)) names.add(each.text);
    }
    for (const module of modules) {
      const found: Site[] = [];
      for (const each of sitesOf(module)) if (each.term && names.has(each.text)) found.push(each);
      for (const each of inOrder(found)) {
        const other = this.#targetOf(each);
        if (each === site || this.#means(each, target)) exact.push(each);
        else if (each.text !== name || isLocal) continue;
        else if (target ? !other && isAttribute(each) : isAttribute(each) || this.#isMemberDefinition(each, other))
          namesakes.push(each);
      }
    }
    return [...exact.map((each) => referenceOf(each, "exact")), ...namesakes.map((each) => referenceOf(each, "name"))];
  }

  /**
   * A module's imports, and its uses of well-known functions that run code, start processes, or use the network or
   * files. A name that the program computes while it runs is not seen.
   */
  reach(file: string): Reach[] {
    const module = this.#modules.get(file);
    if (!module) return [];
    const resolver = new Resolver((name) => (isWellKnown(name) ? undefined : this.#moduleNamed(name)));
    return inOrder([...sitesOf(module)]).flatMap((site): Reach[] => {
      const { kind, term } = site;
      if (kind === "import" && term?.kind === "module")
        return [{ ...mentionOf(site), group: "import", target: term.name }];
      const target = kind === "read" ? resolver.targetOf(term) : undefined;
      if (target?.kind !== "dotted") return [];
      const starred = term?.kind === "variable" ? module.stars.map((star) => `${star}.${term.name}`) : [];
      const paths = target.path.startsWith("builtins.") ? [...starred, target.path] : [target.path];
      const path = paths.find(groupOf);
      const group = path && groupOf(path);
      return group ? [{ ...mentionOf(site), group, target: path.replace(/^builtins\./, "") }] : [];
    });
  }

  #moduleNamed(name: string): ModuleNames | undefined {
    this.#byName ??= new Map([...this.#modules.values()].reverse().map((module) => [module.given.name, module]));
    return this.#byName.get(name);
  }

  #targetOf({ term }: Site): Target | undefined {
    this.#resolver ??= new Resolver((name) => this.#moduleNamed(name));
    return this.#resolver.targetOf(term);
  }

  #means(site: Site, target: Target | undefined): boolean {
    const own = this.#targetOf(site);
    return own !== undefined && target !== undefined && sameTarget(own, target);
  }

  #isMemberDefinition({ kind }: Site, target: Target | undefined): boolean {
    return kind !== "read" && kind !== "import" && target !== undefined && isMember(target);
  }

  #definingSites(target: Target): Site[] {
    if (target.kind === "dotted")
      return (
        this.#moduleNamed(target.path)
          ?.sites.get(target.path)
          ?.filter(({ kind }) => kind === "module") ?? []
      );
    const defining = target.bindings.filter(({ kind }) => DEFINING.includes(kind));
    // The scope's own body is read before the functions in it.
    return defining.length > 0 ? defining : target.bindings.slice(0, 1);
  }

  #siteOf({ file, path, kind, functionIndex, offset }: Mention): Site {
    const site = this.#modules
      .get(file)
      ?.sites.get(path)
      ?.find((each) => each.kind === kind && each.scope.index === functionIndex && each.offset === offset);
    if (!site) throw new PyckitError(`the index has no mention of ${path} there; take mentions from its own \`find\``);
    return site;
  }
}
