import { existsSync, readdirSync } from "node:fs";
import { basename, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { PyckitError } from "../../../errors.js";
import type { PythonInfo } from "../../../runtime/index.js";

/** What a browser loads of a Pyodide package. */
const PYODIDE_FILE = /^(pyodide\.mjs|pyodide\.asm\.\w+|pyodide-lock\.json|python_stdlib\.zip)$/;

/** The explorer as a static site. */
export interface Site {
  /** The file on disk for each address, which is relative and has no leading slash. */
  readonly files: ReadonlyMap<string, string>;
  /** The versions that Pyodide compiles in the browser. */
  readonly embedded: readonly string[];
  readonly preferred: string;
}

/** The first interpreter of a kind for each supported version. */
export function byVersion(pythons: readonly PythonInfo[], kind: PythonInfo["kind"]): Map<string, PythonInfo> {
  return new Map(
    pythons
      .toReversed()
      .flatMap((python) => (python.kind === kind && python.version ? [[python.version.name, python]] : [])),
  );
}

export function describeSite(pythons: readonly PythonInfo[]): Site {
  const root = fileURLToPath(new URL("../web", import.meta.url));
  if (!existsSync(root)) throw new PyckitError("the explorer is not built; run `npm run build`");
  const files = new Map<string, string>();
  for (const entry of readdirSync(root, { recursive: true, encoding: "utf8" })) {
    const path = join(root, entry);
    if (/\.\w+$/.test(entry)) files.set(relative(root, path).replaceAll(sep, "/"), path);
  }
  const packages = byVersion(pythons, "pyodide");
  for (const [version, { path }] of packages) {
    for (const name of readdirSync(path))
      if (PYODIDE_FILE.test(name)) files.set(`pyodide/${version}/${name}`, join(path, name));
  }
  // The package that pyckit depends on, rather than an alias that may hold a pre-release.
  const preferred =
    [...packages.values()].find(({ path }) => basename(path) === "pyodide") ??
    pythons.find(({ isDefault }) => isDefault);
  return { files, embedded: [...packages.keys()], preferred: preferred?.version?.name ?? "" };
}
