import { type CodeObject, PyckitError, readMarshal } from "pyckit";
import { type Launcher, type PythonSyntaxError, Runtime } from "pyckit/runtime/portable";
import type { Config, Mark } from "./model.js";

export interface CompileRequest {
  readonly python: string;
  readonly optimize?: number;
  readonly mode?: "exec" | "eval" | "single";
  readonly filename?: string | undefined;
}

/** What a `PythonSyntaxError` holds. An error that is sent to another worker keeps only its name and message. */
export type Refusal = Pick<PythonSyntaxError, "name" | "message" | "typeName" | "reason" | "line" | "column">;
interface Compiled {
  readonly bytes: Uint8Array;
  /** That of the interpreter, such as `"3.12.15"`. */
  readonly release: string;
}
export type Marshalled = Compiled | { readonly refusal: Refusal };

/** What the server of `pyckit ui` accepts. */
const MAX_FILENAME = 200;

function pyodideLauncher(folder: URL): Launcher {
  return (events) => {
    const worker = new Worker(new URL("./python-worker.ts", import.meta.url), { type: "module" });
    worker.addEventListener("message", ({ data }: MessageEvent<Uint8Array | string>) =>
      typeof data === "string" ? events.end({ reason: data }) : events.reply(data),
    );
    worker.addEventListener("error", ({ message }) => events.end({ reason: message ?? "its worker could not start" }));
    worker.postMessage(folder.href);
    return { send: (request) => worker.postMessage(request), kill: async () => worker.terminate() };
  };
}

/** The real compilers within reach: Pyodide in a worker, and the native ones of `pyckit ui`. */
export class Compilers {
  private readonly config: Config;
  private readonly base: string;
  private readonly runtimes = new Map<string, Promise<Runtime>>();

  constructor(config: Config, base: string) {
    this.config = config;
    this.base = base;
  }

  has(python: string): boolean {
    return this.config.native.includes(python) || this.config.embedded.includes(python);
  }

  /** Source that Python refuses gives a mark. */
  async compile(source: string, request: CompileRequest): Promise<{ code: CodeObject } | { mark: Mark }> {
    const result = await this.compileToMarshal(source, request);
    if ("bytes" in result) return { code: readMarshal(result.bytes, request.python).value as CodeObject };
    const { line = 1, column = 1, typeName, reason } = result.refusal;
    return { mark: { line, column, message: `${typeName}: ${reason}` } };
  }

  async compileToMarshal(source: string, request: CompileRequest): Promise<Marshalled> {
    try {
      return await this.ask(source, request);
    } catch (error) {
      if (!(error instanceof Error) || error.name !== "PythonSyntaxError") throw error;
      const { name, message, typeName, reason, line, column } = error as PythonSyntaxError;
      return { refusal: { name, message, typeName, reason, line, column } };
    }
  }

  private async ask(source: string, request: CompileRequest): Promise<Compiled> {
    const { python, optimize = 0, mode = "exec", filename = "<explorer>" } = request;
    if (!this.has(python))
      throw new PyckitError(`there is no Python ${python} here; \`pyckit ui\` offers the interpreters on your machine`);
    const options = { optimize, mode, filename: filename.slice(-MAX_FILENAME) };
    if (!this.config.native.includes(python)) {
      const runtime = await this.embedded(python);
      return { bytes: await runtime.compileToMarshal(source, options), release: runtime.release };
    }
    const response = await fetch(new URL("api/compile", this.base), {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ source, python, ...options }),
    }).catch(() => Promise.reject(new PyckitError(`Python ${python} needs \`pyckit ui\`, which is no longer running`)));
    if (!response.ok) throw Object.assign(new PyckitError(), await response.json());
    const release = response.headers.get("x-python-release") ?? python;
    return { bytes: new Uint8Array(await response.arrayBuffer()), release };
  }

  private embedded(python: string): Promise<Runtime> {
    let runtime = this.runtimes.get(python);
    if (!runtime) {
      runtime = Runtime.connect(pyodideLauncher(new URL(`pyodide/${python}/`, this.base)), {
        path: `Pyodide for Python ${python}`,
      });
      this.runtimes.set(python, runtime);
      runtime.catch(() => this.runtimes.delete(python));
    }
    return runtime;
  }
}
