// Reads and verifies the input, and finds its interpreter.
import { openRuntime, type Runtime } from "../../../runtime/index.js";
import { findVersion, requireFullSupport } from "../../../versions/version.js";
import type { Input, InputSpec } from "../../command.js";
import { Context } from "../../context.js";
import { aboutInput, UsageError } from "../../errors.js";
import { warn } from "../../terminal.js";
import type { RunOptions } from "./options.js";

/** Its interpreter has our standard streams, so that the one which compiles the program can also run it. */
export class RunContext extends Context {
  readonly #optimize: number | undefined;
  #runtime: Promise<Runtime> | undefined;

  constructor(optimize: number | undefined) {
    super(false);
    this.#optimize = optimize;
  }

  override runtime(python?: string): Promise<Runtime> {
    const env = this.#optimize ? { ...process.env, PYTHONOPTIMIZE: String(this.#optimize) } : process.env;
    this.#runtime ??= openRuntime(python, { stdio: "inherit", env });
    return this.#runtime;
  }

  override async close(): Promise<void> {
    const runtime = await this.#runtime?.catch(() => undefined);
    this.#runtime = undefined;
    await runtime?.close();
  }
}

/** For `-m` the interpreter finds and compiles the module itself, so only bytecode needs reading, to be verified. */
export async function readProgram(spec: InputSpec, options: RunOptions, context: Context): Promise<Input | undefined> {
  const asCPython = { ...options, keepsHeader: true };
  if (spec.kind !== "module") return context.load(spec, asCPython);
  const { kind, path, bytes } = await (await context.runtime(options.python)).findModule(spec.name, { main: true });
  return kind === "bytecode" ? context.load({ kind: "bytes", name: path, bytes }, asCPython) : undefined;
}

export async function passesVerifier({ kind, name, module }: Input): Promise<boolean> {
  if (kind === "source") return true;
  const { VerifyError, verify } = await import("../../../verify/verify.js");
  const problems = verify(module);
  if (problems.length === 0) return true;
  const reason = "not run, because it could crash the interpreter; --no-verify runs it anyway";
  warn(`${aboutInput(name, reason)}\n${new VerifyError(problems).message}`);
  return false;
}

/** Bytecode decides the version. `--python` can still say which interpreter of that version. */
export async function runtimeFor(input: Input | undefined, { python }: RunOptions, context: Context): Promise<Runtime> {
  if (!input || input.kind === "source") return context.runtime(python);
  const { version, freevars, parameterCount } = input.module;
  if (freevars.length > 0 || parameterCount > 0) {
    throw new UsageError(aboutInput(input.name, "this is the code of a function, which needs a caller; run a module"));
  }
  requireFullSupport(version, "running code");
  const namesOther = (findVersion(python ?? "") ?? version) !== version;
  const runtime = await context.runtime(python === undefined || namesOther ? version.name : python);
  if (runtime.version === version) return runtime;
  const problem = `it is for Python ${version}, and ${python} is ${runtime.release}; leave out --python`;
  throw new UsageError(aboutInput(input.name, problem));
}
