import {
  type ArchiveMember,
  align,
  archiveMembers,
  assembleListing,
  type CodeObject,
  ControlFlowGraph,
  compare,
  type Decompiled,
  decompile,
  decompileAndCheck,
  ListingError,
  optimize,
  type PycContent,
  PyckitError,
  qualifiedNames,
  recognize,
  toAssembly,
  writePyc,
} from "pyckit";
import { graphToSvg } from "pyckit/layout";
import type { PythonSyntaxError } from "pyckit/runtime/portable";
import { Compilers } from "./compilers.js";
import { fieldsOf } from "./fields.js";
import { buildListing } from "./listing.js";
import { locateInDecompiled, locateInSource } from "./locate.js";
import type { Assembled, Compared, Compiled, Config, Decompilation, Mark, Opened, Rival } from "./model.js";

/** Other errors are thrown on. */
function syntaxMark(error: unknown): { mark: Mark } {
  if (!(error instanceof Error) || error.name !== "PythonSyntaxError") throw error;
  const { line = 1, column = 1, typeName, reason } = error as PythonSyntaxError;
  return { mark: { line, column, message: `${typeName}: ${reason}` } };
}

/** Words an error as the command does. */
function about<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof PyckitError && !error.message.startsWith(`${name}:`))
      error.message = `${name}: ${error.message}`;
    throw error;
  }
}

function decompilation(module: CodeObject, { source, verdict, map, functions }: Decompiled): Decompilation {
  return { source, verdict, listing: buildListing(module, locateInDecompiled(source, map), functions) };
}

/** All the work on bytecode, in a worker. It holds the last good module. Nothing here runs the input. */
export class Engine {
  private readonly compilers: Compilers;
  private pyc: PycContent | undefined;
  private archive: { readonly name: string; readonly members: readonly ArchiveMember[] } | undefined;
  /** Counts what was asked to be shown, so that a slow compile cannot replace a later file. */
  private requests = 0;

  constructor(config: Config, base: string) {
    this.compilers = new Compilers(config, base);
  }

  async compile(source: string, python: string, optimize: number): Promise<Compiled> {
    const request = ++this.requests;
    try {
      const code = await this.compilers.compile(source, { python, optimize });
      if (request === this.requests) this.pyc = { code };
      return { listing: buildListing(code, locateInSource(source)) };
    } catch (error) {
      return syntaxMark(error);
    }
  }

  open(bytes: Uint8Array, name: string): Opened {
    const members = about(name, () => archiveMembers(bytes));
    if (!members) return this.openFile(bytes, name);
    if (members.length === 0) throw new PyckitError(`${name}: there is no Python code in this archive`);
    this.archive = { name, members };
    return { kind: "archive", members: members.map((member) => member.name), notes: [] };
  }

  openMember(index: number): Opened {
    const member = this.archive?.members[index] as ArchiveMember;
    const name = `${this.archive?.name}/${member.name}`;
    return this.openFile(
      about(name, () => member.read()),
      name,
    );
  }

  /** The decompiled source again, with verdicts; `undefined` where there is no compiler for its version. */
  async check(): Promise<Decompilation | undefined> {
    const { code } = this.module();
    const python = code.version.name;
    if (!this.compilers.has(python)) return undefined;
    return decompilation(
      code,
      await decompileAndCheck(code, (source, { mode }) => this.compilers.compile(source, { python, mode })),
    );
  }

  graph(chosen: number, exceptions: boolean): string {
    return graphToSvg(ControlFlowGraph.from(...this.functionAt(chosen)), { exceptions });
  }

  fields(chosen: number): ReturnType<typeof fieldsOf> {
    return fieldsOf(this.functionAt(chosen)[0]);
  }

  assembly(): string {
    return toAssembly(this.module(), { normalize: true });
  }

  assemble(text: string): Assembled {
    try {
      return { bytes: writePyc(assembleListing(text, { python: this.pyc?.code.version })) };
    } catch (error) {
      if (!(error instanceof ListingError)) throw error;
      return { marks: error.problems.map(({ line = 1, column = 1, reason }) => ({ line, column, message: reason })) };
    }
  }

  async compare(rival: Rival): Promise<Compared> {
    const { code } = this.module();
    try {
      const { code: other, changes } =
        rival === "optimised"
          ? optimize(code)
          : { code: await this.compilers.compile(rival.source, rival), changes: [] };
      const { verdict, functions } = compare(code, other);
      return {
        verdict,
        notes: changes.map(
          (change) => `${change.function}${change.line === null ? "" : `, line ${change.line}`}: ${change.description}`,
        ),
        functions: functions.map(({ qualname, verdict, difference, left, right }) => ({
          qualname,
          verdict,
          reason: difference?.message,
          rows: align(left, right),
        })),
      };
    } catch (error) {
      return syntaxMark(error);
    }
  }

  private openFile(bytes: Uint8Array, name: string): Opened {
    return about(name, () => {
      const content = recognize(bytes, { name });
      const { notes } = content;
      if (content.kind === "source") return { kind: "source", text: content.text, notes };
      const pyc =
        content.kind === "bytecode" ? content.pyc : assembleListing(content.text, { file: name, verify: false });
      const decompiled = decompilation(pyc.code, decompile(pyc.code));
      this.requests++;
      this.pyc = pyc;
      return { kind: "bytecode", decompiled, notes };
    });
  }

  private module(): PycContent {
    if (!this.pyc) throw new PyckitError("there is no code yet");
    return this.pyc;
  }

  private functionAt(chosen: number): [CodeObject, string] {
    const functions = [...qualifiedNames(this.module().code)];
    return functions[chosen] ?? functions[0];
  }
}
