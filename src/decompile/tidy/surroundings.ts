// What code needs around it to compile as it did, where the module that it came from is not there to say.

import { InstructionCursor } from "../../code/decode.js";
import { ArgFlag } from "../../ir/instruction.js";
import { CodeObject } from "../../marshal/code-object.js";
import type { Module, Name, Stmt } from "../../syntax/ast.js";
import { walkInCode } from "../../syntax/walk.js";
import { CodeFlag } from "../../versions/flags.js";
import { intendedFlags } from "../../versions/moved-flags.js";

import { bindToNone, neverRun, noArguments } from "./dead-code.js";
import { statementsIn } from "./scope-tree.js";

const MANY_ARGUMENTS = 29;

/** Imports the features that the flags name, unless the module does so itself. */
export function importFutures({ body, code }: Module): void {
  if (body.some((node) => node.kind === "ImportFrom" && node.module === "__future__")) return;
  const names = intendedFlags(code)
    .filter((flag) => flag.startsWith("FUTURE_"))
    .map((flag) => (flag === "FUTURE_BARRY_AS_BDFL" ? "barry_as_FLUFL" : flag.slice("FUTURE_".length).toLowerCase()))
    .map((name) => ({ name, asname: null }));
  if (names.length > 0) body.unshift({ kind: "ImportFrom", module: "__future__", names, level: 0, isLazy: false });
}

/** The parts of the qualified name before the code's own. Before 3.11 only the names of nested code tell them. */
function enclosingNames(code: CodeObject): string[] {
  const { name, consts, version, freevars, flags } = code;
  const nested = consts.find((value) => typeof value === "string" && value.includes(`${name}.<locals>.`));
  const known = version.hasQualname ? code.qualname : (nested as string | undefined)?.replace(/\.<locals>\.[^.]*$/, "");
  if (known?.endsWith(name)) return known.split(".").slice(0, -1).slice(0, 40);
  return [
    ...(flags & CodeFlag.NESTED ? ["outer", "<locals>"] : []),
    ...(freevars.includes("__class__") ? ["Outer"] : []),
  ];
}

/** Puts a lone method or closure in the classes and functions that its name and its free variables call for. */
export function enclose(module: Module): void {
  const { code } = module;

  const names = enclosingNames(code);
  // A generic function is nested in the scope of its type parameters, which its name does not show. Nor does `global`.
  const isHidden = (code.flags & CodeFlag.NESTED) !== 0 && !names.includes("<locals>") && !code.name.startsWith("<");
  const outermost = names[0] ?? code.name;
  if (isHidden) names.unshift("outer", "<locals>");
  let free = code.freevars.filter((name) => name !== "__class__");
  for (let part = names.pop(); part !== undefined; part = names.pop()) {
    const isFunction = part === "<locals>";
    const name = ((isFunction ? names.pop() : part) ?? "outer").replace(/^<.*/, "outer");
    const shared = {
      name,
      typeParams: [],
      decorators: [],
      code: CodeObject.empty(code.version, code.filename, name, 1),
    };
    const body: Stmt[] = isFunction && free.length > 0 ? [bindToNone(free), ...module.body] : module.body;
    if (isFunction) free = [];
    if (isFunction && isHidden) body.unshift({ kind: "Global", names: [outermost] });
    module.body = [
      isFunction
        ? { kind: "FunctionDef", ...shared, isAsync: false, args: noArguments(), returns: null, body }
        : { kind: "ClassDef", ...shared, bases: [], keywords: [], body },
    ];
  }
}

function loadsMethod({ code, version }: CodeObject, offset: number): boolean {
  return version.has("LOAD_METHOD")
    ? version.opcodes[code[offset]]?.name !== "LOAD_ATTR"
    : (code[offset + 1] & ArgFlag.METHOD) !== 0;
}

/** Dead code leaves its names in the table, and so does an import in it. */
export function hasUnusedNames({ code, names, version }: CodeObject): boolean {
  if (!version.features.callsImportsPlainly) return false;
  const used = new Set<number>();
  for (const cursor = new InstructionCursor(code, version); cursor.next(); )
    if (cursor.opcode.argKind === "name") used.add(cursor.arg >> cursor.opcode.flagBits);
  return used.size < names.length;
}

/** A call on a name that the module imports is other bytecode, even if the import never runs. */
export function mentionImports(module: Module): void {
  if (!module.code.version.features.callsImportsPlainly) return;
  const imported = new Set<string>();
  walkInCode(module, (node, code) => {
    if (node.kind !== "Call" || node.func.kind !== "Attribute" || node.func.value.kind !== "Name") return;
    const { func, args, keywords } = node;
    const unpacks = args.some(({ kind }) => kind === "Starred") || keywords.some(({ arg }) => arg === null);
    // Calls with many arguments are no method calls either.
    if (unpacks || args.length + keywords.length >= MANY_ARGUMENTS || func.offset === undefined) return;
    if (!loadsMethod(code, func.offset)) imported.add((func.value as Name).id);
  });
  for (const node of statementsIn(module))
    if (node.kind === "Import" || node.kind === "ImportFrom")
      for (const { name, asname } of node.names) imported.delete(asname ?? name.split(".")[0]);
  const names = [...imported].sort().map((name) => ({ name, asname: null }));
  // A docstring and `from __future__` must come first.
  const isFirst = (node: Stmt, at: number): boolean =>
    (at === 0 && node.kind === "Expr" && node.value.kind === "Constant") ||
    (node.kind === "ImportFrom" && node.module === "__future__");
  const at = module.body.findIndex((node, index) => !isFirst(node, index));
  if (names.length > 0)
    module.body.splice(at < 0 ? module.body.length : at, 0, neverRun([{ kind: "Import", names, isLazy: false }]));
}
