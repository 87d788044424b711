import { expectArgument } from "../arguments.js";
import { CodeObject } from "../marshal/code-object.js";
import { readMarshal } from "../marshal/reader.js";
import type { PyValue } from "../marshal/values.js";
import { Source } from "../source/source.js";
import { lacksSupport, type Version } from "../versions/version.js";
import { Connection } from "./connection.js";
import {
  InterpreterError,
  ModuleNotFoundError,
  PythonNotFoundError,
  PythonSyntaxError,
  type SyntaxProblem,
} from "./errors.js";
import type { ExceptionInfo } from "./exception-info.js";
import type { Handle } from "./handle.js";
import { Link, type RequestOptions } from "./link.js";
import { LiveInspect } from "./live-inspect.js";
import type { LiveValue } from "./live-value.js";
import { Maker, type Namespace, namespaceOnWire } from "./maker.js";
import type { Output } from "./output.js";
import { Session, START_TIMEOUT } from "./session.js";
import type { Launcher } from "./transport.js";
import { live, type Wire } from "./wire.js";

/** Source text, a source file's bytes, or a `Source`, whose lines tracebacks can then show. */
export type SourceLike = string | Uint8Array | Source;

export interface CompileOptions extends RequestOptions {
  /** If left out, `"<string>"`, or for a `Source` a new name such as `"<source 1>"`. */
  readonly filename?: string | undefined;
  readonly mode?: "exec" | "eval" | "single" | undefined;
  /** 1 for `-O`, 2 for `-OO`. */
  readonly optimize?: number | undefined;
}

export interface ExecOptions extends RequestOptions {
  readonly filename?: string | undefined;
  /** Where it runs: in the runtime's lasting `__main__` if left out. */
  readonly globals?: Namespace | undefined;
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

/** What the agent answers to a request to compile. */
interface Compiled {
  readonly code: Uint8Array;
  readonly problem?: SyntaxProblem;
}

/** @internal An interpreter that can only compile. */
export interface BareCompiler {
  readonly version: Version;
  readonly release: string;
  readonly path: string;
  compile(
    source: string | Uint8Array,
    filename: string,
    mode: string,
    optimize: number,
    timeout: number,
  ): Promise<Compiled>;
}

/**
 * A real Python. It takes requests in turn, and after a crash or a timeout it starts afresh. One whose version is not
 * among `versions` only compiles, and throws a `VersionError` for anything else.
 */
export class Runtime {
  readonly version: Version;
  /** Such as `"3.12.1"`. */
  readonly release: string;
  readonly kind: "native" | "pyodide";
  /** The executable, or the folder of the Pyodide package. */
  readonly path: string;
  /** Makes functions, methods, classes, instances and modules. */
  readonly make: Maker;
  /** The interpreter's own `inspect` module. */
  readonly inspect: LiveInspect;
  /** @internal */
  readonly link: Link;
  /** By `-O` level. 2.7's `compile` has no such argument, so there each level has a process of its own. */
  readonly #compilers: readonly Link[];
  readonly #bare: BareCompiler | undefined;
  readonly #timeout: number;
  #sourceCount = 0;

  private constructor(launch: Launcher, started: Connection | BareCompiler, version: Version, options: ConnectOptions) {
    const { timeout = 120_000 } = options;
    this.version = version;
    const connection = started instanceof Connection ? started : undefined;
    this.#bare = started instanceof Connection ? undefined : started;
    this.#timeout = timeout;
    this.release = started instanceof Connection ? started.identity.release : started.release;
    this.kind = options.kind ?? "pyodide";
    this.path = options.path ?? connection?.identity.executable ?? "";
    this.link = new Link(new Session(launch, version, 0, connection), version, timeout);
    this.#compilers = [0, 1, 2].map((level) =>
      level > 0 && !version.features.compileTakesLevel
        ? new Link(new Session(launch, version, level), version, timeout)
        : this.link,
    );
    this.make = new Maker(this.link);
    this.inspect = new LiveInspect(this.link);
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

  /** @internal */
  static compileOnly(compiler: BareCompiler, timeout: number | undefined): Runtime {
    const refuse = (): never => {
      throw lacksSupport(compiler.version, "running code");
    };
    return new Runtime(refuse, compiler, compiler.version, { kind: "native", path: compiler.path, timeout });
  }

  /** As Python's `compile`. Bytes are decoded as a source file is. Throws a `PythonSyntaxError`. */
  async compile(source: SourceLike, options: CompileOptions = {}): Promise<CodeObject> {
    return readMarshal(await this.compileToMarshal(source, options), this.version).value as CodeObject;
  }

  /** As `compile`, but gives the bytes of the interpreter's own `marshal.dumps`. */
  async compileToMarshal(source: SourceLike, options: CompileOptions = {}): Promise<Uint8Array> {
    const { mode = "exec", optimize = 0 } = options;
    if (!["exec", "eval", "single"].includes(mode))
      throw new InterpreterError(`the mode is exec, eval or single, not ${mode}`);
    if (![0, 1, 2].includes(optimize)) throw new InterpreterError(`optimize is 0, 1 or 2, not ${optimize}`);
    expectArgument("runtime.compile", source, "string", "bytes", "source");
    const [text, filename] = this.#named(source, options.filename);
    const { code, problem } = await (this.#bare?.compile(
      text,
      filename,
      mode,
      optimize,
      options.timeout ?? this.#timeout,
    ) ??
      this.#compilers[optimize].data<Compiled>("compiling.compile_source", [text, filename, mode, optimize], options));
    if (problem) throw new PythonSyntaxError(problem, filename);
    return code;
  }

  /** Compiles a test module as pytest does. Gives `undefined` where this interpreter has no pytest 6 or later. */
  async compileWithPytest(source: string): Promise<CodeObject | undefined> {
    if (this.#bare) return undefined;
    const { code, problem } = await this.link.data<Partial<Compiled>>("pytest_asserts.compile_rewritten", [source]);
    if (problem) throw new PythonSyntaxError(problem, "<string>");
    return code && (readMarshal(code, this.version).value as CodeObject);
  }

  /** Whether this version's parser accepts the text. A `Source` is de-indented first. */
  async isParseable(source: SourceLike): Promise<boolean> {
    expectArgument("runtime.isParseable", source, "string", "bytes", "source");
    return this.link.data("compiling.parses", [source instanceof Source ? `${source.deindent()}\n` : source]);
  }

  /** Reads a module's file, running nothing of it or of its parent packages. Throws a `ModuleNotFoundError`. */
  async findModule(name: string, options: FindModuleOptions = {}): Promise<FoundModule> {
    if (!/^[^./\\\0]+(\.[^./\\\0]+)*$/.test(name))
      throw new ModuleNotFoundError(`${JSON.stringify(name)} is not a module name`);
    const reply = await this.link.send("locating.find_module", [name, options.path ?? ["."], options.main], options);
    if (reply.status === "refused") throw new ModuleNotFoundError(`Python ${this.version}: ${reply.body}`);
    return this.link.accept<FoundModule>(reply).body;
  }

  /** Runs statements or a code object. An exception is part of the result, and is not thrown. */
  async exec(program: SourceLike | CodeObject, options: ExecOptions = {}): Promise<ExecResult> {
    const reply = await this.link.send("running.evaluate", this.#program(program, "exec", options, false), options);
    return { ...reply.output, exception: reply.status === "ok" ? undefined : this.link.exceptionIn(reply) };
  }

  /**
   * The value of an expression, or what a code object returns. What marshal can hold is copied, and any other object
   * comes as a `Handle`. Throws a `PythonError` if the code raises.
   */
  async eval(expression: SourceLike | CodeObject, options: ExecOptions = {}): Promise<PyValue> {
    return this.link.value("running.evaluate", this.#program(expression, "eval", options, false), options);
  }

  /** As `eval`, but the value stays in the interpreter, whatever its type. */
  async evalHandle(expression: SourceLike | CodeObject, options: ExecOptions = {}): Promise<Handle> {
    return this.link.handle("running.evaluate", this.#program(expression, "eval", options, true), options);
  }

  /** Copies a value or a code object into the interpreter. */
  load(value: LiveValue): Promise<Handle> {
    return this.link.handle("objects.fetch", [live(value), true]);
  }

  /** Imports a module, which runs it. */
  import(name: string, options?: RequestOptions): Promise<Handle> {
    return this.link.handle("objects.import_module", [name], options);
  }

  /** Raises `KeyboardInterrupt` in the code that is running now, if any is. On Windows it ends a native interpreter. */
  interrupt(): void {
    this.link.session.signal("SIGINT");
  }

  /** Ends the interpreter. Requests that are still waiting fail. */
  async close(): Promise<void> {
    await Promise.all([...new Set(this.#compilers)].map((link) => link.session.close()));
  }

  #program(program: SourceLike | CodeObject, mode: string, options: ExecOptions, asHandle: boolean): Wire[] {
    expectArgument(`runtime.${mode}`, program, "codeObject", "string", "bytes", "source");
    const [content, filename] = program instanceof CodeObject ? [program, ""] : this.#named(program, options.filename);
    return [live(content), filename, mode, namespaceOnWire(options.globals), asHandle];
  }

  /** What to compile, and under which name. A `Source` keeps its line numbers, and the interpreter gets its lines. */
  #named(source: SourceLike, given: string | undefined): [string | Uint8Array, string] {
    if (!(source instanceof Source)) return [source, given ?? "<string>"];
    const filename = given ?? `<source ${++this.#sourceCount}>`;
    const text = `${"\n".repeat(Math.max(0, source.firstLine - 1))}${source.deindent()}`;
    // Whatever makes this fail also fails the request that follows it.
    this.link.send("compiling.remember_source", [filename, text]).catch(() => {});
    return [`${text}\n`, filename];
  }
}
