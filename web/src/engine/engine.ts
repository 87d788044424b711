import { type ProxyMarked, proxy, type Remote, wrap } from "comlink";
import { zipSync } from "fflate";
import { PyckitError, recognize } from "pyckit";
import type { Folder } from "../folders.js";
import { openArchive } from "./archive.js";
import { type CompileRequest, Compilers } from "./compilers.js";
import { about } from "./errors.js";
import type { Config } from "./model.js";
import type { ModuleSource, Tools } from "./module.js";
import { ProgramEngine } from "./program.js";
import type { Reader } from "./reader.js";

const MAX_FOLDER_BYTES = 2 ** 30;

const loneEntry = (file: string): ModuleSource["entry"] => ({
  file,
  name: file.replace(/\..*/s, "") || "__main__",
  isPackage: false,
  owner: "own",
});

/** The page's way into the worker that does all the work on bytecode. Nothing here runs the input. */
export class Engine {
  private readonly tools: Tools;
  private reader: Promise<Remote<Reader>> | undefined;

  constructor(config: Config, base: string) {
    this.tools = {
      compilers: new Compilers(config, base),
      preferred: config.preferred,
      read: async (pyc, checks) => (await this.startReader()).read(pyc, checks),
    };
  }

  /** A program of one module, for source that is typed. */
  blank(): ProgramEngine & ProxyMarked {
    const empty = { kind: "source", text: "", bytes: new Uint8Array(), notes: [] } as const;
    return proxy(new ProgramEngine("", [{ entry: loneEntry(""), title: "", recognize: () => empty }], this.tools));
  }

  /** Throws for a file that cannot be used, so that the page keeps what it has. */
  open(bytes: Uint8Array, name: string): ProgramEngine & ProxyMarked {
    return about(name, () => {
      const archive = openArchive(bytes, name);
      if (archive) return proxy(new ProgramEngine(name, archive.modules, this.tools, archive));
      const found = recognize(bytes, { name });
      const program = new ProgramEngine(
        name,
        [{ entry: loneEntry(name), title: name, recognize: () => found }],
        this.tools,
      );
      program.module(0).load();
      return proxy(program);
    });
  }

  /** A folder is opened as a zip file of it would be. */
  async openFolder({ name, files }: Folder): Promise<ProgramEngine & ProxyMarked> {
    const wanted = [...files].filter(([path]) => !path.includes("/.git/"));
    if (wanted.reduce((sum, [, { size }]) => sum + size, 0) > MAX_FOLDER_BYTES)
      throw new PyckitError(`${name}: it holds more than 1 GiB; open the part that has the program`);
    const entries = new Map<string, Uint8Array>();
    for (const [path, file] of wanted) entries.set(path, new Uint8Array(await file.arrayBuffer()));
    return this.open(zipSync(Object.fromEntries(entries), { level: 0 }), name);
  }

  private startReader(): Promise<Remote<Reader>> {
    if (!this.reader) {
      const worker = new Worker(new URL("./reader-worker.ts", import.meta.url), { type: "module" });
      const compile = (source: string, request: CompileRequest) =>
        this.tools.compilers.compileToMarshal(source, request);
      this.reader = new (wrap<typeof Reader>(worker))(proxy(compile));
    }
    return this.reader;
  }
}
