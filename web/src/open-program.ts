import { proxy, type Remote } from "comlink";
import type { Contents, Edit, Outcome } from "./engine/model.js";
import type { ProgramEngine } from "./engine/program.js";
import { OpenModule, type Pythons } from "./open-module.js";

/** What is open: typed source, a file or an archive. Opening something else replaces all of it. */
export class OpenProgram {
  readonly engine: Remote<ProgramEngine>;
  contents: Contents;
  /** By the module's place, as the work in the background gets to it. */
  readonly outcomes = new Map<number, Outcome>();
  /** The modules that were visited, by their place. */
  readonly visited = new Map<number, OpenModule>();
  indexed = 0;
  private readonly pythons: Pythons;
  private readonly onChange: (module?: OpenModule) => void;
  private readonly opening = new Map<number, Promise<{ module: OpenModule; loaded: Promise<void> }>>();

  constructor(engine: Remote<ProgramEngine>, contents: Contents, pythons: Pythons, onChange: OpenProgram["onChange"]) {
    this.engine = engine;
    this.contents = contents;
    this.pythons = pythons;
    this.onChange = onChange;
  }

  /** Also a file that hides code. */
  get isArchive(): boolean {
    return this.contents.overview !== undefined;
  }

  get isIndexed(): boolean {
    return !this.isArchive || this.indexed === this.contents.modules.length;
  }

  get isDecompiled(): boolean {
    return !this.isArchive || this.outcomes.size === this.contents.modules.length;
  }

  get edits(): Edit[] {
    return [...this.visited.values()].flatMap(({ edit }) => edit ?? []);
  }

  /** The module to show first: the entry point, or else the first of the user's own with more than a package's name. */
  get start(): number {
    const { modules, overview } = this.contents;
    const sorted = [...modules.keys()].sort((a, b) => (modules[a].file < modules[b].file ? -1 : 1));
    const own = sorted.filter((place) => modules[place].owner === "own");
    const candidates = own.length > 0 ? own : sorted;
    return overview?.entryPoints[0] ?? candidates.find((place) => !modules[place].isPackage) ?? candidates[0];
  }

  /** The module, which can be shown at once, and its loading. `prepare` takes the place of reading its file. */
  visit(
    place: number,
    prepare = (module: OpenModule): Promise<void> => module.load(this.contents.overview?.python),
  ): Promise<{ module: OpenModule; loaded: Promise<void> }> {
    const opening =
      this.opening.get(place) ??
      this.engine.module(place).then((engine) => {
        const entry = this.contents.modules[place];
        const module: OpenModule = new OpenModule(place, entry, engine, this.pythons, () => this.onChange(module));
        this.visited.set(place, module);
        return { module, loaded: prepare(module) };
      });
    this.opening.set(place, opening);
    return opening;
  }

  analyse(): Promise<void> {
    return this.engine.analyse(
      proxy(({ indexed, outcomes, added }) => {
        if (indexed === this.indexed && outcomes.length + added.length === 0) return;
        if (added.length > 0) this.contents = { ...this.contents, modules: [...this.contents.modules, ...added] };
        this.indexed = indexed;
        for (const [place, outcome] of outcomes) this.outcomes.set(place, outcome);
        this.onChange();
      }),
    );
  }
}
