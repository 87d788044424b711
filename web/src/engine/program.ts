import { type ProxyMarked, proxy } from "comlink";
import { type Mention, type MentionKind, NameIndex, type Reference } from "pyckit";
import type { Archive } from "./archive.js";
import { distinct, mentionHit, patternOf, Results, sourceHits } from "./hits.js";
import { findJumps } from "./jump.js";
import { isLiteral, mentionAt } from "./mentions.js";
import {
  type Answer,
  type Contents,
  type Edit,
  type Hit,
  type Outcome,
  type Overview,
  OWNERS,
  type Pointer,
  type Progress,
  type Query,
  type Reached,
  type SavedFile,
} from "./model.js";
import { ModuleEngine, type ModuleSource, type Revision, type Tools } from "./module.js";
import { checkerOf } from "./reader.js";
import { refuseIfSlow } from "./slow-pattern.js";

const KINDS: Readonly<Record<"names" | "strings", readonly MentionKind[]>> = {
  names: ["module", "class", "function", "parameter", "import", "write", "read", "keyword"],
  strings: ["string", "bytes"],
};
const SAMPLE_MODULES = 10;
const SAMPLE_LENGTH = 10_000;
/** In milliseconds. */
const REPORT_INTERVAL = 250;
const WORK_SLICE = 20;

const byLine = (a: Mention, b: Mention): number => (a.line ?? 0) - (b.line ?? 0);

/** Lets the page's requests in. A timer would be slowed to one a second in a hidden tab. */
const pause = (): Promise<unknown> =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });

/** All the work on what was opened, be it an archive or one module. */
export class ProgramEngine {
  private readonly name: string;
  private readonly archive: Archive | undefined;
  private readonly tools: Tools;
  private readonly modules: ModuleEngine[];
  /** The places of the modules, the user's own first. */
  private readonly order: number[];
  private readonly places: Map<string, number>;
  private readonly index = new NameIndex();
  private readonly indexed = new Map<ModuleEngine, Revision>();
  /** Those that the page has opened, and so may have edited. */
  private readonly opened = new Set<ModuleEngine>();
  private indexing: Promise<void> | undefined;
  private onAdded: (() => void) | undefined;
  private isClosed = false;

  constructor(name: string, sources: readonly ModuleSource[], tools: Tools, archive?: Archive) {
    this.name = name;
    this.archive = archive;
    this.tools = tools;
    this.modules = sources.map((source) => new ModuleEngine(source, tools));
    const rank = (place: number): number => OWNERS.indexOf(sources[place].entry.owner);
    this.order = [...sources.keys()].sort((a, b) => rank(a) - rank(b));
    this.places = new Map(sources.map(({ entry }, place) => [entry.file, place]));
  }

  contents(): Contents {
    const { name, archive } = this;
    const overview = archive?.overview ?? this.overviewOfHidden();
    return { name, modules: this.modules.map(({ entry }) => entry), overview, isWhole: archive !== undefined };
  }

  module(place: number): ModuleEngine & ProxyMarked {
    this.opened.add(this.modules[place]);
    return proxy(this.modules[place]);
  }

  /** Ends the work in the background. */
  close(): void {
    this.isClosed = true;
  }

  /** Indexes and decompiles every module, while other requests are still answered. */
  async analyse(report: (progress: Progress) => void): Promise<void> {
    let indexed = 0;
    const outcomes: [number, Outcome][] = [];
    let known = this.modules.length;
    const send = (): void => {
      report({ indexed, outcomes: outcomes.splice(0), added: this.modules.slice(known).map(({ entry }) => entry) });
      known = this.modules.length;
    };
    this.onAdded = send;
    const timer = setInterval(send, REPORT_INTERVAL);
    this.indexing = this.indexAll(() => indexed++);
    const wanted = this.contents().overview?.python ?? "";
    const python = this.tools.compilers.has(wanted) ? wanted : this.tools.preferred;
    for (const place of this.order) {
      if (this.isClosed) break;
      const module = this.modules[place];
      // The page says why, once the module is opened.
      outcomes.push([place, await module.analyse(python).catch((): Outcome => "unreadable")]);
      this.adopt(place);
      this.updateIndex(module);
    }
    await this.indexing;
    clearInterval(timer);
    send();
  }

  async search(query: Query): Promise<Results & ProxyMarked> {
    const { scope } = query;
    const pattern = patternOf(query);
    await refuseIfSlow(pattern, () =>
      this.order
        .slice(0, SAMPLE_MODULES)
        .map((place) => this.modules[place].text?.slice(0, SAMPLE_LENGTH))
        .join("\n"),
    );
    this.catchUp();
    return proxy(new Results(scope === "source" ? this.inSource(pattern) : distinct(this.inIndex(pattern, scope))));
  }

  jumps(query: string): Hit[] {
    return findJumps(this.modules, this.order, query);
  }

  /** `undefined` where the pointer is on no name. */
  async references(module: number, pointer: Pointer, wanted: "definitions" | "usages"): Promise<Answer | undefined> {
    await this.indexing;
    this.catchUp();
    const mention = this.mentionAt(module, pointer);
    if (!mention) return undefined;
    const name = this.index.fullName(mention);
    const rank = ({ match, file }: Reference): number =>
      (match === "name" ? OWNERS.length : 0) + OWNERS.indexOf(this.modules[this.placeOf(file)].entry.owner);
    const found = this.index[wanted](mention).sort(
      (a, b) => rank(a) - rank(b) || this.placeOf(a.file) - this.placeOf(b.file) || byLine(a, b),
    );
    const hits = found.map((reference) => ({ ...this.hitOf(reference), isByName: reference.match === "name" }));
    return { name: name ?? `.${mention.text}`, isKnown: name !== undefined, hits: [...distinct(hits)] };
  }

  reach(module: number): Reached[] {
    this.catchUp();
    const seen = new Set<string>();
    return this.index.reach(this.modules[module].entry.file).flatMap((reach) => {
      const { group, target } = reach;
      const hit = this.hitOf(reach);
      if (seen.size === seen.add(`${group} ${target} ${hit.line} ${hit.detail}`).size) return [];
      const place = group === "import" ? this.modules.findIndex(({ entry }) => entry.name === target) : -1;
      return { group, target, hit, module: place < 0 ? undefined : place };
    });
  }

  async saveArchive(edits: readonly Edit[]): Promise<SavedFile> {
    const files = new Map<number, Uint8Array>();
    for (const edit of edits) files.set(edit.module, await this.modules[edit.module].editedFile(edit));
    return (this.archive as Archive).withModules(files);
  }

  saveProject(withLibraries: boolean): Promise<SavedFile> {
    const { compilers } = this.tools;
    return (this.archive as Archive).restored({
      all: withLibraries,
      compilers: (version) =>
        compilers.has(version.name)
          ? checkerOf(version, (...request) => compilers.compileToMarshal(...request))
          : undefined,
    });
  }

  /** Adds the modules that one hides, to be worked on right after it. */
  private adopt(place: number): void {
    const sources = this.modules[place].hidden?.modules.filter(({ entry }) => !this.places.has(entry.file)) ?? [];
    if (sources.length === 0) return;
    const added = sources.map((source) => {
      this.places.set(source.entry.file, this.modules.length);
      return this.modules.push(new ModuleEngine(source, this.tools)) - 1;
    });
    this.order.splice(this.order.indexOf(place) + 1, 0, ...added);
    this.onAdded?.();
  }

  /** A lone file that hides code is a small program, which starts at its innermost part. */
  private overviewOfHidden(): Overview | undefined {
    this.adopt(0);
    if (this.modules.length === 1) return undefined;
    const innermost = this.modules.findLast((module) => "pyc" in module.load());
    return {
      python: innermost?.revision?.pyc.code.version.name,
      freezer: undefined,
      entryPoints: [this.modules.length - 1],
      command: undefined,
      requirements: [],
      data: [],
      notes: this.modules[0].load().notes,
    };
  }

  private async indexAll(onEach: () => void): Promise<void> {
    let sliceStart = performance.now();
    for (const place of this.order) {
      if (this.isClosed) return;
      try {
        this.modules[place].load();
      } catch {
        // `analyse` reports it.
      }
      this.adopt(place);
      this.updateIndex(this.modules[place]);
      onEach();
      if (performance.now() - sliceStart < WORK_SLICE) continue;
      await pause();
      sliceStart = performance.now();
    }
  }

  private updateIndex(module: ModuleEngine): void {
    const { entry, revision } = module;
    if (!revision || this.indexed.get(module) === revision) return;
    this.indexed.set(module, revision);
    this.index.add({ ...entry, code: revision.pyc.code });
  }

  private catchUp(): void {
    for (const module of this.opened) this.updateIndex(module);
  }

  private *inSource(pattern: RegExp): Generator<Hit, void> {
    for (const place of this.order) yield* sourceHits(place, this.modules[place].text ?? "", pattern);
  }

  private *inIndex(pattern: RegExp, scope: keyof typeof KINDS): Generator<Hit, void> {
    for (const place of this.order) {
      const found = this.index.find(pattern, { kinds: KINDS[scope], files: [this.modules[place].entry.file] });
      for (const mention of [...found].sort(byLine)) yield this.hitOf(mention, pattern);
    }
  }

  private placeOf(file: string): number {
    return this.places.get(file) as number;
  }

  private hitOf(mention: Mention, pattern?: RegExp): Hit {
    const place = this.placeOf(mention.file);
    return mentionHit(place, this.modules[place].revision?.map, mention, pattern);
  }

  private mentionAt(module: number, pointer: Pointer): Mention | undefined {
    const { entry, revision } = this.modules[module];
    if ("place" in pointer) return revision?.map && mentionAt(this.index, entry.file, revision.map, pointer.place);
    for (const mention of this.index.find("", { files: [entry.file] })) {
      const { functionIndex, offset, kind } = mention;
      if (functionIndex === pointer.owner && offset === pointer.offset && kind !== "keyword" && !isLiteral(mention))
        return mention;
    }
    return undefined;
  }
}
