import {
  align,
  assembleListing,
  type CodeObject,
  ControlFlowGraph,
  compare,
  ListingError,
  optimize,
  type PycContent,
  PyckitError,
  qualifiedNames,
  type Recognized,
  readPyc,
  type StackStep,
  SymbolicStack,
  toAssembly,
  writePyc,
} from "pyckit";
import { graphToSvg } from "pyckit/layout";
import { asUtf8 } from "../source-file.js";
import type { Compilers } from "./compilers.js";
import { about } from "./errors.js";
import { fieldsOf } from "./fields.js";
import { findHidden, type Hidden } from "./hidden.js";
import { buildListing } from "./listing.js";
import { locateFunction, locateMention } from "./mentions.js";
import type {
  Assembled,
  Compared,
  Compiled,
  Decompilation,
  Edit,
  Located,
  Mark,
  ModuleEntry,
  Opened,
  Outcome,
  Place,
  Rival,
} from "./model.js";
import { type Reading, readUnchecked } from "./reader.js";
import { mapSource, type SourceMap } from "./source-map.js";

/** What the modules of all programs share. */
export interface Tools {
  readonly compilers: Compilers;
  /** For source whose version is not known, or is not here. */
  readonly preferred: string;
  read(pyc: Uint8Array, checks: boolean): Promise<Reading>;
}

export interface ModuleSource {
  readonly entry: ModuleEntry;
  /** For messages. */
  readonly title: string;
  /** It was found inside another module. */
  readonly isHidden?: boolean;
  recognize(): Recognized;
}

type Content = { readonly notes: readonly string[] } & ({ readonly pyc: PycContent } | { readonly text: string });

/** One state of a module's code. An edit makes a new one, so a late result about an older one does no harm. */
export class Revision {
  readonly pyc: PycContent;
  readonly functions: readonly (readonly [code: CodeObject, qualname: string])[];
  /** From the source that it was compiled from, or once it is decompiled. */
  map: SourceMap | undefined;
  reading: Reading | undefined;
  finalReading: Promise<Reading> | undefined;

  constructor(pyc: PycContent, source?: string) {
    this.pyc = pyc;
    this.functions = [...qualifiedNames(pyc.code)];
    this.map = source === undefined ? undefined : mapSource(pyc.code, source);
  }

  take(reading: Reading): Reading {
    this.reading = reading;
    this.map = reading.map;
    return reading;
  }
}

const refused = (title: string, { line, message }: Mark): PyckitError =>
  new PyckitError(`${title}: line ${line} of your edit: ${message}`);

/** All the work on one module. Nothing here runs it. */
export class ModuleEngine {
  readonly entry: ModuleEntry;
  /** The last good code. */
  revision: Revision | undefined;
  /** What it hides, once it is loaded. */
  hidden: Hidden | undefined;
  private readonly source: ModuleSource;
  private readonly tools: Tools;
  private content: Content | undefined;
  /** The code of the file as it was opened. */
  private original: Revision | undefined;
  /** Counts the changes that were asked for, so that a slow compile cannot replace a later one. */
  private requests = 0;
  private stack: { readonly code: CodeObject; readonly values: SymbolicStack } | undefined;

  constructor(source: ModuleSource, tools: Tools) {
    this.entry = source.entry;
    this.source = source;
    this.tools = tools;
  }

  /** Reads the file, once. Bytecode then has a revision. */
  load(): Content {
    const { title, recognize } = this.source;
    this.content ??= about(title, () => {
      const found = recognize();
      this.hidden = findHidden(found, this.source);
      const notes = [...found.notes, ...this.hidden.notes];
      if (found.kind === "source") return { notes, text: found.text.replace(/\r\n?/g, "\n") };
      const pyc = found.kind === "bytecode" ? found.pyc : assembleListing(found.text, { file: title, verify: false });
      this.original = this.revision = new Revision(pyc);
      return { notes, pyc };
    });
    return this.content;
  }

  /** As it is in the file, whatever was edited. */
  open(): Opened {
    const content = this.load();
    const { notes } = content;
    if ("text" in content) return { kind: "source", text: content.text, notes };
    return { kind: "bytecode", decompiled: this.show(this.original as Revision), notes };
  }

  /** Takes other bytecode in place of the module's. */
  replace(pyc: Uint8Array): Decompilation {
    return this.show(new Revision(readPyc(pyc)));
  }

  /** The decompiled source again, with verdicts where there is a compiler for its version. */
  async check(): Promise<Decompilation> {
    const revision = this.current();
    await this.finish(revision);
    return this.decompilationOf(revision);
  }

  /** For the overview and the search. Source is compiled, so that the index can read it. */
  async analyse(python: string): Promise<Outcome> {
    const content = this.load();
    if ("text" in content)
      return this.requests === 0 && "mark" in (await this.build(content.text, python, 0)) ? "unreadable" : "source";
    const revision = this.original as Revision;
    // A compiler that fails is no fault of the module's.
    const unchecked = async (): Promise<Reading> => revision.take(await this.tools.read(writePyc(revision.pyc), false));
    return (await this.finish(revision).catch(unchecked)).verdict;
  }

  /** The text that the page shows, if there is any yet. */
  get text(): string | undefined {
    return this.revision?.map?.source ?? (this.content && "text" in this.content ? this.content.text : undefined);
  }

  async compile(source: string, python: string, optimize: number): Promise<Compiled> {
    const built = await this.build(source, python, optimize);
    return "mark" in built ? built : { listing: buildListing(built.pyc.code, built.map as SourceMap) };
  }

  locate({ mention, span, chosen }: Place): Located {
    const map = this.revision?.map;
    if (map && chosen !== undefined)
      return { span: locateFunction(map, chosen, this.functionAt(chosen)[0].name), chosen, offset: undefined };
    if (!mention) return { span, chosen, offset: undefined };
    return { span: map && locateMention(map, mention), chosen: mention.functionIndex, offset: mention.offset };
  }

  graph(chosen: number, exceptions: boolean): string {
    return graphToSvg(ControlFlowGraph.from(...this.functionAt(chosen)), { exceptions });
  }

  fields(chosen: number): ReturnType<typeof fieldsOf> {
    return fieldsOf(this.functionAt(chosen)[0]);
  }

  stackAt(chosen: number, offset: number): StackStep | undefined {
    const [code] = this.functionAt(chosen);
    if (this.stack?.code !== code) this.stack = { code, values: new SymbolicStack(code) };
    return this.stack.values.at(offset);
  }

  assembly(): string {
    return toAssembly(this.current().pyc, { normalize: true });
  }

  assemble(text: string): Assembled {
    try {
      return { bytes: writePyc(assembleListing(text, { python: this.revision?.pyc.code.version })) };
    } catch (error) {
      if (!(error instanceof ListingError)) throw error;
      return { marks: error.problems.map(({ line = 1, column = 1, reason }) => ({ line, column, message: reason })) };
    }
  }

  /** What takes the place of its file in a saved archive. */
  async editedFile({ assembly, source }: Edit): Promise<Uint8Array> {
    const { title, isHidden } = this.source;
    if (isHidden)
      throw new PyckitError(`${title}: code cannot be put back into what hid it; save it alone, and revert it`);
    if (!this.original) {
      if (assembly === undefined) return new TextEncoder().encode(asUtf8(source?.text ?? ""));
      throw new PyckitError(
        `${title}: a source file cannot hold edited assembly; download the .pyc, or discard the edit`,
      );
    }
    let code: CodeObject;
    if (assembly === undefined && source) {
      const compiled = await this.tools.compilers.compile(source.text, { ...source, filename: this.filename });
      if ("mark" in compiled) throw refused(title, compiled.mark);
      code = compiled.code;
    } else {
      const assembled = this.assemble(assembly ?? "");
      if ("marks" in assembled) throw refused(title, assembled.marks[0]);
      code = readPyc(assembled.bytes).code;
    }
    const { version } = this.original.pyc.code;
    if (code.version !== version)
      throw new PyckitError(`${title}: your edit is for Python ${code.version}, not ${version}`);
    // With the old header, Python still takes a cached file for its source's.
    return writePyc({ code, header: this.original.pyc.header });
  }

  async compare(rival: Rival): Promise<Compared> {
    const { code } = this.current().pyc;
    const other = rival === "optimised" ? optimize(code) : await this.tools.compilers.compile(rival.source, rival);
    if ("mark" in other) return other;
    const { verdict, functions } = compare(code, other.code);
    return {
      verdict,
      notes: ("changes" in other ? (other as ReturnType<typeof optimize>).changes : []).map(
        (change) => `${change.function}${change.line === null ? "" : `, line ${change.line}`}: ${change.description}`,
      ),
      functions: functions.map(({ qualname, verdict, difference, left, right }) => ({
        qualname,
        verdict,
        reason: difference?.message,
        rows: align(left, right),
      })),
    };
  }

  private get filename(): string | undefined {
    return this.original?.pyc.code.filename;
  }

  private async build(source: string, python: string, optimize: number): Promise<Revision | { mark: Mark }> {
    const request = ++this.requests;
    const compiled = await this.tools.compilers.compile(source, { python, optimize, filename: this.filename });
    if ("mark" in compiled) return compiled;
    const revision = new Revision({ code: compiled.code }, source);
    if (request === this.requests) this.revision = revision;
    return revision;
  }

  private show(revision: Revision): Decompilation {
    this.requests++;
    this.revision = revision;
    return this.decompilationOf(revision);
  }

  private decompilationOf(revision: Revision): Decompilation {
    const { code } = revision.pyc;
    const { map, verdict, functions, isChecked, checkedWith, isCleaned } =
      revision.reading ?? revision.take(readUnchecked(code));
    return {
      source: map.source,
      verdict,
      isChecked,
      checkedWith,
      isCleaned,
      listing: buildListing(code, map, functions),
    };
  }

  private finish(revision: Revision): Promise<Reading> {
    const checks = this.tools.compilers.has(revision.pyc.code.version.name);
    if (!checks && revision.reading) return Promise.resolve(revision.reading);
    revision.finalReading ??= this.tools.read(writePyc(revision.pyc), checks).then(
      (reading) => revision.take(reading),
      (error: unknown) => {
        revision.finalReading = undefined;
        throw error;
      },
    );
    return revision.finalReading;
  }

  private current(): Revision {
    if (!this.revision) throw new PyckitError("there is no code yet");
    return this.revision;
  }

  private functionAt(chosen: number): readonly [CodeObject, string] {
    const { functions } = this.current();
    return functions[chosen] ?? functions[0];
  }
}
