import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { findVersion, supportedRange, type Version, versions } from "../versions/version.js";
import {
  type Candidate,
  candidates,
  defaultCandidate,
  executableIn,
  onPath,
  type PythonOrigin,
  pyodideIn,
  pyodidePackages,
  realPath,
} from "./candidates.js";
import { findBareCompiler } from "./compile-only.js";
import { Connection } from "./connection.js";
import { InterpreterError, PythonNotFoundError } from "./errors.js";
import type { LaunchOptions } from "./launch-options.js";
import { processLauncher } from "./process-transport.js";
import { Runtime } from "./runtime.js";

/** An interpreter that was found. */
export interface PythonInfo {
  /** `undefined` where pyckit cannot use it, and then `problem` says why. */
  readonly version: Version | undefined;
  /** Such as `"3.12.1"`. */
  readonly release: string;
  readonly kind: "native" | "pyodide";
  /** The executable, or the folder of the Pyodide package. `openRuntime` takes either. */
  readonly path: string;
  readonly origin: PythonOrigin;
  /** `openRuntime()` with no version takes this one. */
  readonly isDefault: boolean;
  readonly problem: string | undefined;
}

export interface RuntimeOptions extends LaunchOptions {
  /** The limit for each request in milliseconds: two minutes if left out, and 0 for none. */
  readonly timeout?: number | undefined;
  /** Consider only interpreters of this kind. */
  readonly kind?: "native" | "pyodide" | undefined;
}

type Place = Pick<Candidate, "kind" | "path">;

const PROBE_TIMEOUT = 30_000;
const VERSION_SPEC = /^(\d+|(pypy)?\d+\.\d+(\.\d+((a|b|rc)\d+)?)?)$/;

async function start({ kind, path }: Place, options: RuntimeOptions): Promise<Runtime> {
  const launcher = kind === "native" ? processLauncher : (await import("./pyodide-transport.js")).pyodideLauncher;
  // Fixed now, so that a restart does not follow a later change of directory.
  const launch = launcher(path, { ...options, cwd: resolve(options.cwd ?? ".") });
  return Runtime.connect(launch, { kind, path, timeout: options.timeout }).catch(async (error: unknown) => {
    const bare = kind === "native" && error instanceof InterpreterError && (await findBareCompiler(path, options));
    if (!bare) throw error;
    return Runtime.compileOnly(bare, options.timeout);
  });
}

function rethrowBugs(error: unknown): undefined {
  if (error instanceof InterpreterError) return undefined;
  throw error;
}

async function identify(candidate: Candidate, options: LaunchOptions): Promise<PythonInfo | undefined> {
  const { kind, path, origin, claim = "" } = candidate;
  if (kind === "pyodide") {
    const version = findVersion(claim);
    const problem = version ? undefined : `Python ${claim}; pyckit supports the releases of Python ${supportedRange}`;
    return { version, release: claim, kind, path, origin, isDefault: false, problem };
  }
  const launch = processLauncher(path, { env: options.env, cwd: options.cwd });
  const connection = await Connection.open(launch, path, PROBE_TIMEOUT).catch(rethrowBugs);
  await connection?.close();
  const bare = connection?.identity.version ? undefined : await findBareCompiler(path, options);
  const identity = bare ? { ...bare, problem: undefined } : connection?.identity;
  if (!identity) return undefined;
  const { version, release, problem } = identity;
  return { version, release, kind, path, origin, isDefault: false, problem };
}

const isWithin = (release: string, prefix: string): boolean =>
  release.startsWith(prefix) && !/^\d/.test(release.slice(prefix.length));

/** Whether an interpreter answers to a version, such as `3`, `3.12` or `3.12.1`. */
export const isReleaseOf = ({ release, version }: Runtime, spec: string): boolean =>
  isWithin(release, spec) && (spec.includes(".") || versions.includes(version));

const mayBe = ({ claim }: Candidate, spec: string | undefined): boolean =>
  !spec || !claim || isWithin(claim, spec) || isWithin(spec, claim);

function distinct(places: Iterable<Candidate>): Candidate[] {
  const found = new Map<string, Candidate>();
  // A virtual environment links to its base, yet has packages of its own.
  const keyOf = ({ origin, path }: Candidate): string =>
    origin === "venv" || origin === "host" ? path : realPath(path);
  for (const place of places) if (!found.has(keyOf(place)) && !found.has(place.path)) found.set(keyOf(place), place);
  return [...found.values()];
}

/** The path of one interpreter for each other patch release of a runtime's version, best first. */
export async function otherReleases({ version, release, path }: Runtime): Promise<string[]> {
  const places = distinct(candidates(process.env)).filter((place) => place.path !== path && mayBe(place, version.name));
  const paths = new Map([[release, path]]);
  for (const python of await Promise.all(places.map((place) => identify(place, {}))))
    if (python?.version === version && !paths.has(python.release)) paths.set(python.release, python.path);
  return [...paths.values()].slice(1);
}

/** The interpreters that start, in the order in which `openRuntime` prefers them. */
export async function findPythons(options: Pick<LaunchOptions, "env" | "cwd"> = {}): Promise<PythonInfo[]> {
  const env = options.env ?? process.env;
  const places = distinct(candidates(env, options.cwd));
  const identified = await Promise.all(places.map((candidate) => identify(candidate, options)));
  const found = identified.filter((python) => python !== undefined);
  const usual = defaultCandidate(env, options.cwd)?.path;
  const chosen =
    found.find(({ version, path }) => version && versions.includes(version) && path === usual) ??
    found.find(({ version, origin }) => version && origin === "pyodide");
  return found.map((python) => ({ ...python, isDefault: python === chosen }));
}

async function notFound(spec: string | undefined, options: RuntimeOptions): Promise<PythonNotFoundError> {
  const usable = (await findPythons(options)).filter(({ version }) => version);
  const names = new Set(usable.map(({ release, kind }) => (kind === "pyodide" ? `${release} (embedded)` : release)));
  const sorted = [...names].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const wanted = spec === "2" ? "2.7" : spec && findVersion(spec) ? spec : "3.14";
  return new PythonNotFoundError(
    [
      `Python ${spec ? `${spec} ` : ""}was not found. Available: ${sorted.join(", ") || "none"}.`,
      "Give the path of an interpreter, or install one:",
      `  pyckit pythons --install ${wanted}`,
    ].join("\n"),
  );
}

/** The version that a spec such as `3.12` or `3.12.1` names. */
export function versionNamed(spec: string): Version {
  const version = findVersion(spec);
  if (version && VERSION_SPEC.test(spec)) return version;
  throw new PythonNotFoundError(`Python ${spec} is not supported; pyckit knows ${supportedRange}`);
}

async function openFirst(
  places: Iterable<Candidate>,
  spec: string | undefined,
  options: RuntimeOptions,
): Promise<Runtime> {
  for (const place of places) {
    if (options.kind && place.kind !== options.kind) continue;
    if (!mayBe(place, spec)) continue;
    // A broken native interpreter is common, and the next may work; a broken package is worth a report.
    const starting = start(place, options);
    const runtime = await (place.kind === "native" ? starting.catch(rethrowBugs) : starting);
    if (runtime && (spec ? isReleaseOf(runtime, spec) : versions.includes(runtime.version))) return runtime;
    await runtime?.close();
  }
  throw await notFound(spec, options);
}

function* defaults({ env = process.env, cwd }: RuntimeOptions): Generator<Candidate> {
  const usual = defaultCandidate(env, cwd);
  if (usual) yield usual;
  yield* pyodidePackages(env);
}

function placeNamed(spec: string, { env = process.env, cwd = "." }: RuntimeOptions): Place {
  const path = (/[/\\]/.test(spec) ? undefined : onPath(spec, env)) ?? resolve(cwd, spec);
  if (spec === "" || !existsSync(path)) {
    throw new PythonNotFoundError(
      `${JSON.stringify(spec)} is neither a Python version, such as 3.12, nor a path that exists`,
    );
  }
  if (!statSync(path).isDirectory()) return { kind: "native", path };
  const executable = executableIn(path);
  const place = executable ? ({ kind: "native", path: executable } as const) : pyodideIn(path);
  if (!place) throw new PythonNotFoundError(`the folder ${spec} holds neither a Python installation nor Pyodide`);
  return place;
}

/**
 * Starts an interpreter. `spec` is a version (`"3.12"`, `"3.12.1"`), a command, or the path of an executable, a virtual
 * environment or a Pyodide package. Without it, `python3` is used if it is there and supported, else the embedded one.
 */
export async function openRuntime(spec?: string | Version, options: RuntimeOptions = {}): Promise<Runtime> {
  if (spec === undefined) return openFirst(defaults(options), undefined, options);
  const name = String(spec);
  if (VERSION_SPEC.test(name)) {
    if (name !== "2" && name !== "3") versionNamed(name);
    return openFirst(candidates(options.env ?? process.env, options.cwd), name, options);
  }
  return start(placeNamed(name, options), options).catch((error: unknown) => {
    if (!(error instanceof InterpreterError) || error instanceof PythonNotFoundError) throw error;
    throw new PythonNotFoundError(`${name} did not start as a Python interpreter: ${error.message}`, { cause: error });
  });
}
