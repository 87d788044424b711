import { type CodeObject, PyckitError, readMarshal } from "pyckit";
import { type Launcher, Runtime } from "pyckit/runtime/portable";
import type { Config } from "./model.js";

export interface CompileRequest {
  readonly python: string;
  readonly optimize?: number;
  readonly mode?: "exec" | "eval" | "single";
}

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

  /** Throws an error named `PythonSyntaxError`, with `reason`, `line` and `column`, for source that Python refuses. */
  async compile(source: string, { python, optimize = 0, mode = "exec" }: CompileRequest): Promise<CodeObject> {
    if (!this.has(python))
      throw new PyckitError(`there is no Python ${python} here; \`pyckit ui\` offers the interpreters on your machine`);
    const options = { optimize, mode, filename: "<explorer>" };
    if (!this.config.native.includes(python)) return (await this.embedded(python)).compile(source, options);
    const response = await fetch(new URL("api/compile", this.base), {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ source, python, ...options }),
    }).catch(() => Promise.reject(new PyckitError(`Python ${python} needs \`pyckit ui\`, which is no longer running`)));
    if (!response.ok) throw Object.assign(new PyckitError(), await response.json());
    return readMarshal(new Uint8Array(await response.arrayBuffer()), python).value as CodeObject;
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
