// Inside `class C`, the compiler turns `__x` into `_C__x`.
import type { CodeObject } from "../../marshal/code-object.js";
import { isTuple } from "../../marshal/values.js";
import type { ClassDef } from "../../syntax/ast.js";
import { parametersOf, partsOf, type SyntaxNode, walk } from "../../syntax/walk.js";
import type { ScopeNode } from "./scope-tree.js";

const prefixOf = (className: string): string => `_${className.replace(/^_+/, "")}`;
const isPrivate = (name: string): boolean => name.startsWith("__") && !name.endsWith("__") && !name.includes(".");

export function mangle(name: string, className: string | undefined): string {
  return className !== undefined && isPrivate(name) && /[^_]/.test(className) ? prefixOf(className) + name : name;
}

/** Whether `stored` is `name`, or what a class makes of it if it is private. */
export function isSameName(stored: string, name: string): boolean {
  return stored === name || (name.startsWith("__") && stored.startsWith("_") && stored.endsWith(name));
}

type Unmangle = (name: string) => string;

/** From 3.13 a class lists the attributes that its methods set on `self`, spelled as in the source. */
function staticAttributes({ names, consts }: CodeObject): readonly unknown[] {
  return names.includes("__static_attributes__") ? consts.filter(isTuple).flat() : [];
}

/** `undefined` where the class has nothing to unmangle. */
function unmanglerFor({ name: className, code }: ClassDef): Unmangle | undefined {
  if (!code.version.features.manglesNames) return undefined;
  const prefix = prefixOf(className);
  const mangled = `${prefix}__`;
  const hasMangled = (names: readonly string[]): boolean => names.some((name) => name.startsWith(mangled));
  const codes = new Set([code]);
  for (const each of codes) for (const child of each.children) codes.add(child);
  if (prefix === "_" || ![...codes].some((each) => hasMangled(each.names) || hasMangled(each.localsplusnames)))
    return undefined;
  const spelledOut = new Set(staticAttributes(code));
  return (name: string): string => {
    const rest = name.slice(prefix.length);
    return name.startsWith(mangled) && isPrivate(rest) && !spelledOut.has(name) ? rest : name;
  };
}

/** The names of keywords, in calls and in class patterns, are never mangled. */
function unmangleNode(node: SyntaxNode, unmangle: Unmangle): void {
  switch (node.kind) {
    case "Name":
      node.id = unmangle(node.id);
      break;
    case "Attribute":
      node.attr = unmangle(node.attr);
      break;
    case "FunctionDef":
    case "Lambda":
      for (const parameter of parametersOf(node.args)) parameter.name = unmangle(parameter.name);
      break;
    case "Import":
    case "ImportFrom":
      if (node.kind === "ImportFrom") node.module = unmangle(node.module);
      for (const alias of node.names) {
        if (node.kind === "Import") alias.name = unmangle(alias.name);
        alias.asname &&= unmangle(alias.asname);
        if (alias.asname === alias.name) alias.asname = null;
      }
      break;
    case "Global":
    case "Nonlocal":
      node.names = node.names.map(unmangle);
      break;
    case "MatchAs":
    case "MatchStar":
      node.name &&= unmangle(node.name);
      break;
    case "MatchMapping":
      node.rest &&= unmangle(node.rest);
      break;
  }
}

/** The bodies of the classes in it have private names of their own. */
function respellInside(root: SyntaxNode, respell: Unmangle): void {
  walk(root, (node) => {
    unmangleNode(node, respell);
    if (node.kind === "ClassDef") for (const part of partsOf(node)) respellInside(part, respell);
    return node.kind !== "ClassDef";
  });
}

export function unmangleNames(scopes: readonly ScopeNode[]): void {
  for (const scope of scopes) {
    const unmangle = scope.kind === "ClassDef" ? unmanglerFor(scope) : undefined;
    if (unmangle) for (const statement of scope.body) respellInside(statement, unmangle);
  }
}

/** Spells the private names out again, in a definition that is taken out of its class. */
export function remangleNames(definition: SyntaxNode, className: string): void {
  respellInside(definition, (name) => mangle(name, className));
}
