// Keeps a failure local: code that is given up loses its own statements, and keeps the definitions in it.
import type { CodeObject } from "../../marshal/code-object.js";
import type { Stmt, Tree, Unrecovered } from "../../syntax/ast.js";
import { codeOf, isLone, walk } from "../../syntax/walk.js";
import { buildTree } from "../build-tree.js";

/** The classes and functions that code defines, each without what its `def` or `class` statement evaluates. */
function definitionsIn(code: CodeObject, seen: Set<CodeObject>): Stmt[] {
  return code.children.flatMap((child): Stmt[] => {
    // Shared code could make the text grow without bounds.
    if (seen.has(child)) return [];
    seen.add(child);
    if (child.name.startsWith("<generic parameters")) return definitionsIn(child, seen);
    if (child.name.startsWith("<") || child.name === "__annotate__" || child.varnames[0] === ".format") return [];
    const tree = buildTree(child);
    return tree.kind === "Module" ? tree.body.filter((node) => codeOf(node) === child) : [];
  });
}

/** Gives up the code in `failures`. Returns all code that the tree has no statements for, with the reasons. */
export function salvage(tree: Tree, failures: ReadonlyMap<CodeObject, string>): Map<CodeObject, string> {
  const lost = new Map<CodeObject, string>();
  const seen = new Set<CodeObject>();
  walk(tree, (node) => {
    if (node.kind === "Unrecovered") lost.set(node.code, node.reason);
    const code = codeOf(node);
    if (!code || (node === tree && isLone(tree))) return;
    const reason = failures.get(code);
    const failure: Unrecovered | undefined = reason === undefined ? undefined : { kind: "Unrecovered", code, reason };
    if (node.kind === "Module" || node.kind === "FunctionDef" || node.kind === "ClassDef") {
      const marker = failure ?? node.body.find((inner) => inner.kind === "Unrecovered");
      if (marker) node.body = [...definitionsIn(code, seen), marker];
    } else if (failure && (node.kind === "Lambda" || node.kind === "Expression")) node.body = failure;
  });
  return lost;
}
