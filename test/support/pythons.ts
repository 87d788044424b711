// Real interpreters for tests: native ones where they are found, else Pyodide.
import { findPythons, openRuntime, type Runtime } from "../../src/runtime/index.js";
import { versions } from "../../src/versions/index.js";

const found = await findPythons();
const first = (name: string, kind?: string) =>
  found.find((python) => python.version?.name === name && (!kind || python.kind === kind));

/** The names of the versions that can be run here, oldest first, for `describe.each`. */
export const availableVersions: string[] = versions.map(({ name }) => name).filter((name) => first(name));

/** Those with a native interpreter, which starts in milliseconds where Pyodide takes seconds. */
export const nativeVersions: string[] = availableVersions.filter((name) => first(name, "native"));

/** The executable or the Pyodide folder that `runtimeFor` uses. */
export function pythonPath(version: string | { name: string }): string {
  const python = first(typeof version === "string" ? version : version.name);
  if (!python) throw new Error(`Python ${version} is not available; take versions from availableVersions`);
  return python.path;
}

const runtimes = new Map<string, Promise<Runtime>>();

/** A runtime that all tests share. Do not close it; pass `globals: {}` to keep out of its `__main__`. */
export function runtimeFor(version: string | { name: string }): Promise<Runtime> {
  const path = pythonPath(version);
  if (!runtimes.has(path)) runtimes.set(path, openRuntime(path));
  return runtimes.get(path) as Promise<Runtime>;
}
