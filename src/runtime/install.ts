// Gets an interpreter into pyckit's cache folder, with a package manager that the machine has.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Version } from "../versions/version.js";
import { type Candidate, installedIn, installsFolder, isExecutable, onPath } from "./candidates.js";
import { isReleaseOf, openRuntime, versionNamed } from "./discovery.js";
import { type Environment, pathIn, withoutRelativePlaces } from "./environment.js";
import { InterpreterError } from "./errors.js";

interface Request {
  /** As the user wrote it: `3.9`, `3.9.18` or `pypy3.9`. */
  readonly spec: string;
  readonly version: Version;
  /** A new folder, for this interpreter alone. */
  readonly folder: string;
}

interface Installer {
  readonly name: string;
  /** The start of its command line, if the machine has it. */
  find(env: Environment): readonly string[] | undefined;
  /** The rest, or `undefined` where it has no such interpreter. */
  arguments(request: Request): readonly string[] | undefined;
  readonly env?: Environment;
}

/** The releases of the `pyodide` package that hold each version. */
const PYODIDE_RELEASES: Readonly<Record<string, string>> = {
  "3.11": "0.25",
  "3.12": "0.27",
  "3.13": "0.29",
  "3.14": "314",
  "3.15": "^315.0.0-alpha",
};

/** The conda family are shell functions, which say in a variable where the program is. */
function program(name: string, variable = ""): Installer["find"] {
  return (env) => {
    const path = [onPath(name, env), pathIn(env[variable])].find((each) => each && isExecutable(each));
    return path ? [path] : undefined;
  };
}

/** On Windows npm is a batch file, which only a shell can start. */
function findNpm(env: Environment): readonly string[] | undefined {
  if (process.platform !== "win32") return program("npm")(env);
  const node = onPath("node", env) ?? process.execPath;
  const script = join(dirname(node), "node_modules", "npm", "bin", "npm-cli.js");
  return existsSync(script) ? [node, script] : undefined;
}

function conda(name: string, variable: string): Installer {
  return {
    name,
    find: program(name, variable),
    arguments: ({ spec, version, folder }) => [
      ...["create", "--yes", "--prefix", folder, "--override-channels", "--channel", "conda-forge"],
      version.implementation === "PyPy" ? version.name : `python=${spec}`,
    ],
    env: { CONDA_REGISTER_ENVS: "false" },
  };
}

/** Native interpreters first: they start in milliseconds, where Pyodide takes seconds. */
const INSTALLERS: readonly Installer[] = [
  {
    name: "uv",
    find: program("uv"),
    arguments: ({ spec, folder }) => ["python", "install", "--install-dir", folder, spec],
    env: { UV_PYTHON_INSTALL_BIN: "0", UV_PYTHON_INSTALL_REGISTRY: "0" },
  },
  conda("micromamba", "MAMBA_EXE"),
  conda("conda", "CONDA_EXE"),
  {
    name: "npm",
    find: findNpm,
    arguments: ({ spec, folder }) =>
      Object.hasOwn(PYODIDE_RELEASES, spec)
        ? [
            "install",
            "--prefix",
            folder,
            "--ignore-scripts",
            "--no-audit",
            "--no-fund",
            `pyodide@${PYODIDE_RELEASES[spec]}`,
          ]
        : undefined,
  },
];

export interface Installed extends Pick<Candidate, "kind" | "path"> {
  readonly release: string;
  /** False where an earlier call had installed it. */
  readonly isNew: boolean;
}

/** The interpreter in a folder of the cache, if it starts and is the one asked for. */
async function working({ spec, folder }: Request, env: Environment): Promise<Omit<Installed, "isNew"> | undefined> {
  const place = installedIn(folder);
  const runtime = place && (await openRuntime(place.path, { env }).catch(() => undefined));
  await runtime?.close();
  return runtime && isReleaseOf(runtime, spec)
    ? { kind: runtime.kind, path: runtime.path, release: runtime.release }
    : undefined;
}

/** Gives the cause of a failure. The program's output goes to standard error. */
async function run([path, ...args]: readonly string[], cwd: string, env: Environment): Promise<string | undefined> {
  try {
    const child = spawn(path, args, { cwd, env: withoutRelativePlaces(env), stdio: ["ignore", 2, 2] });
    const [status, signal] = await once(child, "close");
    return status === 0 ? undefined : signal ? `was ended by ${signal}` : `exited with status ${status}`;
  } catch (error) {
    return `did not start (${(error as Error).message})`;
  }
}

/** Tries each installer that the machine has, until the interpreter starts. `announce` hears each command line. */
export async function installPython(
  spec: string,
  announce: (command: string) => void,
  env: Environment = process.env,
): Promise<Installed> {
  const version = versionNamed(spec);
  const cache = installsFolder(env);
  if (!cache) throw new InterpreterError("there is no home folder to install into; set PYCKIT_CACHE_DIR");
  const request = { spec, version, folder: join(cache, spec) };
  const present = await working(request, env);
  if (present) return { ...present, isNew: false };

  const able = INSTALLERS.filter((installer) => installer.arguments(request));
  const failures: string[] = [];
  const clear = (): void => rmSync(request.folder, { recursive: true, force: true });
  for (const installer of able) {
    const start = installer.find(env);
    if (!start) continue;
    const args = installer.arguments(request) ?? [];
    try {
      clear();
      mkdirSync(cache, { recursive: true });
    } catch (error) {
      throw new InterpreterError(`cannot write to ${cache} (${(error as Error).message}); set PYCKIT_CACHE_DIR`);
    }
    announce([installer.name, ...args].join(" "));
    // It runs in the cache, so that no project's settings in the working directory can steer it.
    const failure = await run([...start, ...args], cache, { ...env, ...installer.env });
    const installed = failure ? undefined : await working(request, env);
    if (installed) return { ...installed, isNew: true };
    clear();
    failures.push(`${installer.name} ${failure ?? "installed nothing that pyckit can start"}`);
  }
  const missing = able.filter((installer) => !installer.find(env)).map(({ name }) => name);
  const wayOut = missing.length > 0 ? `put ${missing.join(" or ")} on the PATH, or name` : "name";
  const cause = failures.join(", and ") || "no program that can get it was found";
  throw new InterpreterError(`Python ${spec} was not installed: ${cause}; ${wayOut} an interpreter with --python PATH`);
}
