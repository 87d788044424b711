// Whole libraries as bytecode, for sweeps and benchmarks.
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { unzipSync } from "fflate";
import { openRuntime, type Runtime } from "../src/runtime/index.js";
import type { Version } from "../src/versions/index.js";
import { compilePyc } from "./compile-pyc.js";

export interface CorpusOptions {
  /** The interpreter's own tests, in place of its library. Pyodide has none. */
  readonly tests?: boolean | undefined;
  /** A folder of sources, in place of its library. */
  readonly sources?: string | undefined;
  /** Only so many files: a fair sample, and the same one each time. */
  readonly limit?: number | undefined;
}

export interface CorpusFile {
  /** Such as `json/decoder`. */
  readonly name: string;
  readonly pyc: string;
  readonly source: string;
}

export interface Corpus {
  readonly version: Version;
  /** These two mirror each other, and hold exactly `files`. */
  readonly pycFolder: string;
  readonly sourceFolder: string;
  readonly files: readonly CorpusFile[];
}

type Sources = [path: string, bytes: Uint8Array][];

const CACHE = process.env.PYCKIT_CORPUS ?? fileURLToPath(new URL("../node_modules/.cache/pyckit", import.meta.url));
const SMALLEST = 500;
const NOT_LIBRARY = /(^|\/)(site-packages|dist-packages|encodings|pydoc_data)\//;
const TESTS = /(^|\/)(tests?|idle_test)\//;

const digest = (data: string | Uint8Array): string => createHash("md5").update(data).digest("hex");

function readFolder(root: string, isWanted: (path: string) => boolean, prefix = ""): Sources {
  return readdirSync(join(root, prefix), { withFileTypes: true }).flatMap((entry): Sources => {
    const path = prefix + entry.name;
    if (entry.isDirectory()) return readFolder(root, isWanted, `${path}/`);
    return entry.isFile() && isWanted(path) ? [[path, readFileSync(join(root, path))]] : [];
  });
}

async function readLibrary(runtime: Runtime, tests: boolean): Promise<Sources> {
  const isWanted = (path: string): boolean =>
    path.endsWith(".py") && !NOT_LIBRARY.test(path) && TESTS.test(path) === tests;
  if (runtime.kind === "native")
    return readFolder(dirname((await runtime.findModule("os", { path: [] })).path), isWanted);
  const archive = readFileSync(join(runtime.path, "python_stdlib.zip"));
  return Object.entries(unzipSync(archive, { filter: ({ name }) => isWanted(name) }));
}

function write(path: string, bytes: Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
}

async function build(runtime: Runtime, sources: Sources, limit: number, folder: string): Promise<void> {
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}-draft`);
  for (const part of ["pyc", "source"]) mkdirSync(join(draft, part));
  const names: string[] = [];
  const shuffled = sources.map(([path, source]) => ({ path, source, key: digest(path) }));
  for (const { path, source } of shuffled.sort((a, b) => a.key.localeCompare(b.key))) {
    if (names.length === limit) break;
    const pyc = source.length >= SMALLEST && (await compilePyc(runtime, source, path));
    if (!pyc) continue;
    write(join(draft, "pyc", `${path}c`), pyc);
    write(join(draft, "source", path), source);
    names.push(path.slice(0, -3));
  }
  writeFileSync(join(draft, "names.json"), JSON.stringify(names));
  // Another process may have built it meanwhile.
  if (existsSync(folder)) rmSync(draft, { recursive: true });
  else renameSync(draft, folder);
}

/**
 * Compiles the files of 500 bytes or more that are valid on an interpreter, given as for `openRuntime` or already open.
 * The result is kept in node_modules/.cache/pyckit, or in `$PYCKIT_CORPUS`.
 */
export async function corpus(python: string | Version | Runtime, options: CorpusOptions = {}): Promise<Corpus> {
  const { tests = false, limit = Number.POSITIVE_INFINITY } = options;
  const runtime = typeof python === "object" && "compile" in python ? python : await openRuntime(python);
  try {
    const given = options.sources ? readFolder(resolve(options.sources), (path) => path.endsWith(".py")) : undefined;
    const content = given?.map(([path, bytes]) => path + digest(bytes)).join() ?? "";
    const part = given ? "sources" : tests ? "tests" : "library";
    const folder = join(CACHE, `${runtime.release}-${part}-${digest(runtime.path + limit + content).slice(0, 10)}`);
    if (!existsSync(folder)) await build(runtime, given ?? (await readLibrary(runtime, tests)), limit, folder);
    const [pycFolder, sourceFolder] = [join(folder, "pyc"), join(folder, "source")];
    const names: string[] = JSON.parse(readFileSync(join(folder, "names.json"), "utf8"));
    const files = names.map((name) => ({
      name,
      pyc: join(pycFolder, `${name}.pyc`),
      source: join(sourceFolder, `${name}.py`),
    }));
    return { version: runtime.version, pycFolder, sourceFolder, files };
  } finally {
    if (runtime !== python) await runtime.close();
  }
}
