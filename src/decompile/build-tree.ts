import type { CodeObject } from "../marshal/code-object.js";
import type { Tree } from "./ast.js";

/** The syntax tree of a module, a lone function or class, or code for `eval`, before tidying. */
export function buildTree(code: CodeObject): Tree {
  return { kind: "Module", code, body: [{ kind: "Unrecovered", code, reason: "no pass reads this code yet" }] };
}
