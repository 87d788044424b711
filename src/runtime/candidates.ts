// Where interpreters may be, judged from names and small files. Nothing here starts Python.
// The working directory is never searched, since it may hold the very files that a user does not trust.
import { execFileSync } from "node:child_process";
import { accessSync, constants, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, win32 } from "node:path";
import { fileURLToPath } from "node:url";
import { type Environment, homeFolder, pathIn, pathsIn } from "./environment.js";

/** Where an interpreter was found. `host` runs pyckit's Python package, and `pyckit` is from `pythons --install`. */
export type PythonOrigin = "host" | "venv" | "PATH" | "pyenv" | "uv" | "launcher" | "pyckit" | "pyodide";

export interface Candidate {
  readonly kind: "native" | "pyodide";
  readonly path: string;
  readonly origin: PythonOrigin;
  /** The version that its name or its package claims, such as `3.12` or `3.12.1`. */
  readonly claim: string | undefined;
}

const IS_WINDOWS = process.platform === "win32";
const EXE = IS_WINDOWS ? ".exe" : "";
const PYTHON_NAME = /^(python|pypy)(\d(\.\d+)?)?(\.exe)?$/;
const PACKAGE_ROOT = new URL("../../", import.meta.url);

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const newestFirst = (a: string, b: string): number => b.localeCompare(a, "en", { numeric: true });
const list = (folder: string): string[] => attempt(() => readdirSync(folder)) ?? [];
const readText = (file: string): string | undefined => attempt(() => readFileSync(file, "utf8"));
const inside = (folder: string | undefined, ...parts: string[]): string | undefined => folder && join(folder, ...parts);
export const realPath = (path: string): string => attempt(() => realpathSync(path)) ?? path;

export function isExecutable(path: string): boolean {
  return attempt(() => accessSync(path, constants.X_OK) ?? statSync(path).isFile()) ?? false;
}

function ancestors(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestors(parent)];
}

const pathFolders = (env: Environment): string[] => pathsIn(env.PATH ?? env.Path);

/** The executable of an installation or of a virtual environment. */
export function executableIn(prefix: string): string | undefined {
  const places = IS_WINDOWS
    ? ["python.exe", "Scripts/python.exe"]
    : ["bin/python3", "bin/python", "bin/pypy3", "bin/pypy"];
  return places.map((place) => join(prefix, place)).find(isExecutable);
}

export function onPath(name: string, env: Environment): string | undefined {
  return pathFolders(env)
    .map((folder) => join(folder, IS_WINDOWS && name.endsWith(EXE) ? name : name + EXE))
    .find(isExecutable);
}

function native(path: string, origin: PythonOrigin, claim?: string): Candidate {
  const named = (file: string): string | undefined =>
    /^(?:python|(?=pypy))((?:pypy)?\d\.\d+)/.exec(basename(file))?.[1];
  return { kind: "native", path, origin, claim: claim ?? named(realPath(path)) ?? named(path) };
}

function pyenvRoot(env: Environment): string | undefined {
  return pathIn(env.PYENV_ROOT) ?? inside(homeFolder(env), ".pyenv", IS_WINDOWS ? "pyenv-win" : "");
}

const isPyenvShim = (path: string, env: Environment): boolean => dirname(path) === inside(pyenvRoot(env), "shims");

/** What a pyenv shim would run, where that is plain. The shim's shell scripts take ten times as long as Python. */
function behindShim(shim: string, env: Environment, cwd: string): string | undefined {
  const root = dirname(dirname(shim));
  const files = [...ancestors(cwd).map((folder) => join(folder, ".python-version")), join(root, "version")];
  const chosen = env.PYENV_VERSION || files.map(readText).find((text) => text !== undefined);
  const first = chosen?.trim().split(/[\s:]/)[0];
  if (!first || !list(join(root, "versions")).includes(first)) return undefined;
  return [join(root, "versions", first, "bin", basename(shim))].find(isExecutable);
}

function hostCandidate(env: Environment): Candidate | undefined {
  const path = pathIn(env.PYCKIT_HOST_PYTHON);
  return path && isExecutable(path) ? native(path, "host") : undefined;
}

/** The Python that pyckit was called from, or else the `python3` that a shell would run. */
export function defaultCandidate(env: Environment, cwd = "."): Candidate | undefined {
  return hostCandidate(env) ?? shellCandidate(env, cwd);
}

function shellCandidate(env: Environment, cwd = "."): Candidate | undefined {
  const path = onPath("python3", env) ?? (IS_WINDOWS ? onPath("python", env) : undefined);
  if (!path) return undefined;
  const direct = isPyenvShim(path, env) ? behindShim(path, env, resolve(cwd)) : undefined;
  return direct ? native(direct, "pyenv") : native(path, "PATH");
}

function* inVirtualEnvironments(env: Environment): Generator<Candidate> {
  for (const prefix of [env.VIRTUAL_ENV, env.CONDA_PREFIX].map(pathIn)) {
    const path = prefix && executableIn(prefix);
    if (path) yield native(path, "venv");
  }
}

function* inPathFolders(env: Environment): Generator<Candidate> {
  for (const folder of pathFolders(env)) {
    const names = list(folder).filter((name) => PYTHON_NAME.test(name));
    for (const path of names.sort(newestFirst).map((name) => join(folder, name))) {
      // pyenv has a shim for each of its versions, and most of them only print an error.
      if (!isPyenvShim(path, env) && isExecutable(path)) yield native(path, "PATH");
    }
  }
}

function* installedUnder(folder: string | undefined, pattern: RegExp, origin: PythonOrigin): Generator<Candidate> {
  if (folder === undefined) return;
  for (const name of list(folder).sort(newestFirst)) {
    const claim = pattern.exec(name)?.[1].replace("-", "");
    const path = claim && executableIn(join(folder, name));
    if (path) yield native(path, origin, claim);
  }
}

function uvFolder(env: Environment): string | undefined {
  const data = pathIn(IS_WINDOWS ? env.APPDATA : env.XDG_DATA_HOME) ?? inside(homeFolder(env), ".local", "share");
  return pathIn(env.UV_PYTHON_INSTALL_DIR) ?? inside(data, "uv", "python");
}

/** The interpreters in the output of `py -0p`, whose tags are like `-3.8-64`, `-V:3.12` or `-V:Astral/CPython3.12.12`. */
export function parseLauncherList(text: string): Candidate[] {
  const lines = [...text.matchAll(/^\s*-(?:V:)?(\S+)\s+(?:\*\s+)?(\S.*?\.exe)(?:\s+\*)?\s*$/gim)];
  // A company chooses its own tags, so most claim nothing, and the interpreter is asked.
  const claimOf = (tag: string): string | undefined => /(?:^|\/CPython)(\d\.\d+(\.\d+)?)[^/]*$/.exec(tag)?.[1];
  return lines
    .filter(([, , path]) => win32.isAbsolute(path))
    .map(([, tag, path]) => ({ kind: "native", path, origin: "launcher", claim: claimOf(tag) }));
}

function fromLauncher(env: Environment): Candidate[] {
  const launcher = IS_WINDOWS && onPath("py", env);
  if (!launcher) return [];
  const options = { encoding: "utf8", timeout: 10_000, stdio: "pipe", windowsHide: true } as const;
  return parseLauncherList(attempt(() => execFileSync(launcher, ["-0p"], options)) ?? "");
}

/** The Pyodide package in a folder, if there is one. */
export function pyodideIn(folder: string): Candidate | undefined {
  const lock = readText(join(folder, "pyodide-lock.json"));
  const claim: unknown = lock && attempt(() => JSON.parse(lock).info.python);
  return claim && typeof claim === "string" ? { kind: "pyodide", path: folder, origin: "pyodide", claim } : undefined;
}

/** The packages that pyckit itself could import, under any alias with `pyodide` in it; its own dependency first. */
export function* pyodidePackages(env: Environment): Generator<Candidate> {
  const beside = ancestors(resolve(fileURLToPath(PACKAGE_ROOT))).map((folder) => join(folder, "node_modules"));
  const named = pathsIn(env.NODE_PATH);
  const folders = [...beside, ...named].flatMap((modules) =>
    list(modules)
      .filter((name) => name.includes("pyodide"))
      .map((name) => join(modules, name)),
  );
  const isPlain = (folder: string): number => Number(basename(folder) === "pyodide");
  for (const folder of folders.sort((a, b) => isPlain(b) - isPlain(a))) {
    const found = pyodideIn(folder);
    if (found) yield found;
  }
}

function cacheFolder(env: Environment): string | undefined {
  const usual = process.platform === "darwin" ? ["Library", "Caches"] : [".cache"];
  const caches = pathIn(IS_WINDOWS ? env.LOCALAPPDATA : env.XDG_CACHE_HOME) ?? inside(homeFolder(env), ...usual);
  return pathIn(env.PYCKIT_CACHE_DIR) ?? inside(caches, "pyckit");
}

/** Where `pyckit pythons --install VERSION` makes a folder named `VERSION`. */
export const installsFolder = (env: Environment): string | undefined => inside(cacheFolder(env), "pythons");

/** The interpreter in such a folder, as conda, npm or uv lays it out. */
export function installedIn(folder: string): Candidate | undefined {
  const embedded = pyodideIn(join(folder, "node_modules", "pyodide"));
  if (embedded) return { ...embedded, origin: "pyckit" };
  const prefixes = [folder, ...list(folder).map((name) => join(folder, name))];
  const path = prefixes.map(executableIn).find(Boolean);
  return path ? native(path, "pyckit", /^(pypy)?\d.*/.exec(basename(folder))?.[0]) : undefined;
}

function ownInstalls(env: Environment): Candidate[] {
  const root = installsFolder(env);
  const names = root ? list(root).sort(newestFirst) : [];
  const found = names.flatMap((name) => installedIn(join(root as string, name)) ?? []);
  return found.sort((a, b) => Number(a.kind === "pyodide") - Number(b.kind === "pyodide"));
}

/** Every place, best first. It looks no further than it is read. */
export function* candidates(env: Environment, cwd?: string): Generator<Candidate> {
  const host = hostCandidate(env);
  if (host) yield host;
  yield* inVirtualEnvironments(env);
  const usual = shellCandidate(env, cwd);
  if (usual) yield usual;
  yield* inPathFolders(env);
  yield* installedUnder(inside(pyenvRoot(env), "versions"), /^((?:pypy)?\d\.\d+(\.\d+)?)/, "pyenv");
  yield* installedUnder(uvFolder(env), /^cpython-(\d\.\d+(\.\d+)?)/, "uv");
  yield* installedUnder(uvFolder(env), /^(pypy-\d\.\d+)/, "uv");
  yield* fromLauncher(env);
  yield* ownInstalls(env);
  yield* pyodidePackages(env);
}
