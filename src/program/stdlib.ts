// Tells the standard library from somebody's module of the same name.
import { isIn } from "../versions/ranges.js";
import type { Version } from "../versions/version.js";
import { textOf } from "./module-facts.js";
import type { Placed } from "./placing.js";
import { STDLIB_MODULES, STDLIB_NATIVE } from "./stdlib-table.js";

/** Made when Python is built, so their names and content vary. */
const GENERATED = /^_(sysconfigdata|sysconfig_vars|missing_stdlib_info)|^config-3\b/;

let modules: ReadonlyMap<string, readonly string[]> | undefined;
let native: ReadonlySet<string> | undefined;

function rowOf(name: string): readonly string[] | undefined {
  modules ??= new Map(STDLIB_MODULES.split("\n").map((row) => [row.split(" ", 1)[0], row.split(" ").slice(1)]));
  return name === "" ? undefined : modules.get(name);
}

function isNative(name: string): boolean {
  native ??= new Set(STDLIB_NATIVE.trim().split(/\s/));
  return native.has(name);
}

/** Whether some version has a module of this name. */
export const isStdlibName = (name: string): boolean => rowOf(name) !== undefined || isNative(name);

/** A folder with no `__init__` cannot be imported under a name of the library, so it is what is left of that package. */
export function isStdlibRemnant(name: string, files: readonly Placed[], version: Version | undefined): boolean {
  const [versions] = rowOf(name) ?? [];
  if (versions === undefined || name === "test" || (version && !isIn(versions, version))) return false;
  return files.every(({ file }) => file.includes("/") && file !== `${name}/__init__.py`);
}

/** `files` are all those of the top-level module `name`. */
export function isStdlib(name: string, files: readonly Placed[], version: Version | undefined): boolean {
  if (GENERATED.test(name)) return true;
  const start = files.find(({ file }) => file === `${name}.py` || file === `${name}/__init__.py`);
  if (!start) return files.some(({ file, role }) => role === "extension" && !file.includes("/")) && isStdlibName(name);
  const [versions, ...marks] = rowOf(name) ?? [];
  // What a later version took in, such as `dataclasses`, is a library to an earlier one.
  if (versions === undefined || (version && !isIn(versions, version))) return false;
  const children = marks.filter((mark) => mark.startsWith("."));
  const holds = (child: string): boolean => files.some(({ file }) => file.split(/[/.]/)[1] === child.slice(1));
  if (children.length > 0 && start.file.includes("/")) {
    if (children.some(holds) || files.every(({ file }) => file === start.file)) return true;
  }
  const text = textOf(start.member);
  const names = marks.filter((mark) => !mark.startsWith("."));
  const found = names.filter((mark) => text?.includes(mark) ?? true);
  return found.length >= Math.max(1, Math.min(2, names.length));
}
