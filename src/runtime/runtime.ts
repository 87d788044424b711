import { CodeObject } from "../marshal/code-object.js";
import { readMarshal } from "../marshal/reader.js";
import type { PyValue } from "../marshal/values.js";
import { writeMarshal } from "../marshal/writer.js";
import type { Version } from "../versions/version.js";
import { Connection } from "./connection.js";
import {
  InterpreterError,
  ModuleNotFoundError,
  PythonError,
  PythonNotFoundError,
  PythonSyntaxError,
  type SyntaxProblem,
} from "./errors.js";
import { ExceptionInfo, type ExceptionRecord } from "./exception-info.js";
import type { Output } from "./output.js";
import { type Reply, Session, START_TIMEOUT } from "./session.js";
import type { Launcher } from "./transport.js";
import type { Wire } from "./wire.js";

export interface RequestOptions {
  /** Milliseconds before the interpreter is stopped; 0 for no limit. The runtime's own if left out. */
  readonly timeout?: number | undefined;
}

export interface CompileOptions extends RequestOptions {
  /** `"<string>"` if left out. */
  readonly filename?: string | undefined;
  readonly mode?: "exec" | "eval" | "single" | undefined;
  /** 1 for `-O`, 2 for `-OO`. */
  readonly optimize?: number | undefined;
}

export interface ExecOptions extends RequestOptions {
  readonly filename?: string | undefined;
  /** Runs in a new namespace that holds these variables, in place of the runtime's lasting `__main__`. */
  readonly globals?: Readonly<Record<string, PyValue>> | undefined;
}

export interface ExecResult extends Output {
  /** What the code raised, `SystemExit` included. */
  readonly exception: ExceptionInfo | undefined;
}

export interface FindModuleOptions extends RequestOptions {
  /** Folders to search before the interpreter's own path. The working directory if left out. */
  readonly path?: readonly string[] | undefined;
  /** For a package, give its `__main__` where it has one, as `python -m` does. */
  readonly main?: boolean | undefined;
}

/** A module's file, which was read and not run. */
export interface FoundModule {
  readonly name: string;
  readonly path: string;
  /** `bytecode` is a whole `.pyc` file, given only where there is no source. */
  readonly kind: "source" | "bytecode";
  readonly isPackage: boolean;
  readonly bytes: Uint8Array;
}

export interface ConnectOptions {
  /** The limit for each request in milliseconds: two minutes if left out, and 0 for none. */
  readonly timeout?: number | undefined;
  readonly kind?: "native" | "pyodide" | undefined;
  /** Where the interpreter is. */
  readonly path?: string | undefined;
}

/** A real CPython. It takes requests in turn, and after a crash or a timeout it starts afresh. */
export class Runtime {
  readonly version: Version;
  /** Such as `"3.12.1"`. */
  readonly release: string;
  readonly kind: "native" | "pyodide";
  /** The executable, or the folder of the Pyodide package. */
  readonly path: string;
  readonly #timeout: number;
  /** By `-O` level. */
  readonly #sessions: readonly Session[];

  private constructor(launch: Launcher, connection: Connection, version: Version, options: ConnectOptions) {
    this.version = version;
    this.release = connection.identity.release;
    this.kind = options.kind ?? "pyodide";
    this.path = options.path ?? connection.identity.executable;
    this.#timeout = options.timeout ?? 120_000;
    this.#sessions = [0, 1, 2].map((level) => new Session(launch, version, level, level ? undefined : connection));
  }

  /** Starts a runtime over a transport of your own. In Node.js, use `openRuntime`. */
  static async connect(launch: Launcher, options: ConnectOptions = {}): Promise<Runtime> {
    const label = options.path ?? "the interpreter";
    const connection = await Connection.open(launch, label, START_TIMEOUT);
    const { version, problem } = connection.identity;
    if (version) return new Runtime(launch, connection, version, options);
    await connection.close();
    throw new PythonNotFoundError(`${label} is ${problem}`);
  }

  /** As Python's `compile`. Bytes are decoded as a source file is. Throws a `PythonSyntaxError`. */
  async compile(source: string | Uint8Array, options: CompileOptions = {}): Promise<CodeObject> {
    return readMarshal(await this.compileToMarshal(source, options), this.version).value as CodeObject;
  }

  /** As `compile`, but gives the bytes of the interpreter's own `marshal.dumps`. */
  async compileToMarshal(source: string | Uint8Array, options: CompileOptions = {}): Promise<Uint8Array> {
    const { filename = "<string>", mode = "exec", optimize = 0, timeout = this.#timeout } = options;
    if (!["exec", "eval", "single"].includes(mode))
      throw new InterpreterError(`the mode is exec, eval or single, not ${mode}`);
    if (![0, 1, 2].includes(optimize)) throw new InterpreterError(`optimize is 0, 1 or 2, not ${optimize}`);
    // 2.7's compile() has no such argument, so each level has a process of its own.
    const session = this.#sessions[this.version.isPython2 ? optimize : 0];
    const reply = await session.request("compiling.compile_source", () => [source, filename, mode, optimize], timeout);
    const { code, problem } = this.#result<{ code: Uint8Array; problem?: SyntaxProblem }>(reply);
    if (problem) throw new PythonSyntaxError(problem, filename);
    return code;
  }

  /** Reads a module's file, running nothing of it or of its parent packages. Throws a `ModuleNotFoundError`. */
  async findModule(name: string, options: FindModuleOptions = {}): Promise<FoundModule> {
    if (!/^[^./\\\0]+(\.[^./\\\0]+)*$/.test(name))
      throw new ModuleNotFoundError(`${JSON.stringify(name)} is not a module name`);
    const reply = await this.#request("compiling.find_module", [name, options.path ?? ["."], options.main], options);
    if (reply.status === "refused") throw new ModuleNotFoundError(`Python ${this.version}: ${reply.body}`);
    return this.#result<FoundModule>(reply);
  }

  /** Runs statements or a code object. An exception is part of the result, and is not thrown. */
  async exec(program: string | Uint8Array | CodeObject, options: ExecOptions = {}): Promise<ExecResult> {
    const reply = await this.#evaluate(program, "exec", options);
    if (reply.status === "raised")
      return { ...reply.output, exception: new ExceptionInfo(reply.body as ExceptionRecord) };
    this.#result(reply);
    return { ...reply.output, exception: undefined };
  }

  /** The value of an expression, or what a code object returns. Throws a `PythonError` if it raises. */
  async eval(expression: string | CodeObject, options: ExecOptions = {}): Promise<PyValue> {
    const [data] = this.#result<[Uint8Array]>(await this.#evaluate(expression, "eval", options));
    return readMarshal(data, this.version).value;
  }

  /** Ends the interpreter. Requests that are still waiting fail. */
  async close(): Promise<void> {
    await Promise.all(this.#sessions.map((session) => session.close()));
  }

  #evaluate(program: string | Uint8Array | CodeObject, mode: string, options: ExecOptions): Promise<Reply> {
    if (program instanceof CodeObject && program.version !== this.version)
      throw new InterpreterError(`this code is for Python ${program.version}, and the runtime is ${this.version}`);
    const pack = (value: PyValue): Wire => [writeMarshal(value, this.version), false];
    const variables =
      options.globals && Object.fromEntries(Object.entries(options.globals).map(([key, value]) => [key, pack(value)]));
    const filename = options.filename ?? "<string>";
    return this.#request("running.evaluate", [pack(program), filename, mode, null, variables, false], options);
  }

  #request(operation: string, args: Wire[], { timeout = this.#timeout }: RequestOptions): Promise<Reply> {
    return this.#sessions[0].request(operation, () => args, timeout);
  }

  #result<T>({ status, body, output }: Reply): T {
    if (status === "refused") throw new InterpreterError(body as string);
    if (status === "raised") throw new PythonError(new ExceptionInfo(body as ExceptionRecord), output);
    return body as T;
  }
}
