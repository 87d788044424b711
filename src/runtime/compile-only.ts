// Interpreters that cannot run the agent: old CPython, and PyPy. They compile source, in a process for each request.
import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { readMarshal } from "../marshal/reader.js";
import { isTuple } from "../marshal/values.js";
import { findVersion, type Version, versions } from "../versions/version.js";
import { InterpreterError } from "./errors.js";
import { type LaunchOptions, startingEnvironment } from "./launch-options.js";
import type { BareCompiler } from "./runtime.js";
import { asText, type Wire } from "./wire.js";

const SCRIPT = fileURLToPath(new URL("../../python/compile_only.py", import.meta.url));
const PROBE_TIMEOUT = 30_000;

interface Job {
  readonly timeout: number;
  readonly flags?: readonly string[];
  readonly source?: Uint8Array;
  readonly args?: readonly string[];
}

/** It runs in a folder of its own, because Python 1 imports from the working directory. */
async function runScript(path: string, options: LaunchOptions, job: Job): Promise<Buffer> {
  const { timeout, flags = [], source, args = [] } = job;
  const cwd = await mkdtemp(join(tmpdir(), "pyckit-"));
  try {
    if (source) await writeFile(join(cwd, "source"), source);
    const env = startingEnvironment({ env: options.env });
    const command = [...flags, SCRIPT, "result", ...(source ? ["source", ...args] : [])];
    await promisify(execFile)(path, command, { cwd, env, timeout, killSignal: "SIGKILL", windowsHide: true });
    return await readFile(join(cwd, "result"));
  } catch (error) {
    const { signal, killed, stderr, message } = error as Error & { signal?: string; killed?: boolean; stderr?: string };
    const cause = killed ? "it took too long" : (signal ?? stderr?.trim().split("\n").at(-1)) || message;
    throw new InterpreterError(`${path} failed to compile: ${cause}`, { cause: error });
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}

/** Before 2.7 and 3.2, `compile` takes only line feeds, and wants one at the end. */
function withPlainLines(source: string | Uint8Array): Uint8Array {
  const text = Buffer.from(source).toString("latin1").replace(/\r\n?/g, "\n");
  return Buffer.from(text.endsWith("\n") ? text : `${text}\n`, "latin1");
}

function compilerFor(path: string, version: Version, release: string, options: LaunchOptions): BareCompiler {
  return {
    version,
    release,
    path,
    async compile(text, filename, mode, optimize, timeout) {
      const flags = new Array<string>(optimize).fill("-O");
      const job = { timeout, flags, source: withPlainLines(text), args: [filename, mode] };
      const code = new Uint8Array(await runScript(path, options, job));
      const { value } = readMarshal(code, version);
      if (!isTuple(value)) return { code };
      const [reason, line] = [asText(value[0] as Wire), Number(value[1]) || null];
      const place = `  File "${filename}"${line ? `, line ${line}` : ""}`;
      return { code, problem: { typeName: "SyntaxError", reason, line, text: `${place}\nSyntaxError: ${reason}` } };
    },
  };
}

/** The compiler at a path, if it is of a version that pyckit reads and that the agent does not support. */
export async function findBareCompiler(path: string, options: LaunchOptions): Promise<BareCompiler | undefined> {
  const banner = String(await runScript(path, options, { timeout: PROBE_TIMEOUT }).catch(() => ""));
  const release = `${banner.includes("[PyPy") ? "pypy" : ""}${/^\d+\.\d+(\.\d+)?/.exec(banner)?.[0]}`;
  const version = findVersion(release);
  return version && !versions.includes(version) ? compilerFor(path, version, release, options) : undefined;
}
