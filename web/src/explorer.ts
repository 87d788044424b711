import type { Remote } from "comlink";
import { byId, counted, messageOf, onKeys, say, visible } from "./dom.js";
import type { Engine } from "./engine/engine.js";
import type { Config, Place, Pointer } from "./engine/model.js";
import type { ProgramEngine } from "./engine/program.js";
import type { Folder } from "./folders.js";
import type { OpenModule, Pythons } from "./open-module.js";
import { OpenProgram } from "./open-program.js";
import { SaveMenu } from "./saving.js";
import { JumpDialog } from "./sidebar/jump.js";
import { Sidebar } from "./sidebar/sidebar.js";
import { initialState, type State, toFragment } from "./state.js";
import { Trail } from "./trail.js";
import { AssemblyView } from "./views/assembly.js";
import { BytecodeView, rowOf } from "./views/bytecode.js";
import { CompareView } from "./views/compare.js";
import type { Bookmark } from "./views/editor.js";
import { FieldsView } from "./views/fields.js";
import { GraphView } from "./views/graph.js";
import { OverviewView } from "./views/overview.js";
import { ReachView } from "./views/reach.js";
import { SourcePane } from "./views/source.js";
import type { Session, View } from "./views/view.js";
import { Tabs } from "./widgets/tabs.js";

/** In milliseconds. */
const SAVE_DELAY = 300;
const NOTICE_TIME = 8000;

/** Where Back returns to. */
interface Spot {
  readonly module: OpenModule;
  readonly chosen: number;
  readonly bookmark: Bookmark;
}

/** Knows which module is shown, and keeps the panes in step with it. */
export class Explorer implements Session {
  readonly pythons: Pythons;
  // Both are set before any view is drawn.
  program!: OpenProgram;
  module!: OpenModule;
  private readonly engine: Remote<Engine>;
  private readonly bytecode: BytecodeView;
  private readonly source: SourcePane;
  private readonly views: Readonly<Record<State["view"], View>>;
  private readonly tabs: Tabs<State["view"]>;
  private readonly sidebar: Sidebar;
  private readonly trail: Trail<Spot>;
  private view: State["view"] = "bytecode";
  /** Count what was opened and where the user went, so that a late answer about an earlier one is dropped. */
  private openings = 0;
  private moves = 0;
  private saving: number | undefined;
  private noticing: number | undefined;

  /** `followLink` opens what the address holds. */
  constructor(engine: Remote<Engine>, config: Config, followLink: () => void) {
    this.engine = engine;
    const all = [...new Set([...config.native, ...config.embedded])];
    this.pythons = {
      all: all.sort((a, b) => a.localeCompare(b, "en", { numeric: true })),
      preferred: config.preferred,
    };
    this.bytecode = new BytecodeView(this, (span) => this.source.editor.light(span, true));
    this.source = new SourcePane(this, (place) =>
      this.view === "bytecode" ? this.bytecode.lightPlace(place) : undefined,
    );
    this.views = {
      overview: new OverviewView(this),
      bytecode: this.bytecode,
      graph: new GraphView(this),
      fields: new FieldsView(this),
      assembly: new AssemblyView(this),
      compare: new CompareView(this),
      reach: new ReachView(this),
    };
    this.tabs = new Tabs(byId("tabs"), this.views, (view) => this.showView(view));
    this.sidebar = new Sidebar(this);
    this.trail = new Trail({
      here: () => ({ module: this.module, chosen: this.module.state.chosen, bookmark: this.source.editor.bookmark() }),
      goTo: (spot) => this.returnTo(spot),
      leave: () => {
        window.clearTimeout(this.saving);
        if (location.hash.length > 1) followLink();
        else if (this.program) this.render();
      },
    });
  }

  /** Shows typed source, in place of all that was there. */
  async start(given: Partial<State>, notes: readonly string[] = []): Promise<void> {
    const state = { ...initialState(), ...given };
    state.python ||= this.module?.state.python ?? "";
    await this.replaceProgram(this.engine.blank(), state.view, (module) => module.type(state, notes));
  }

  async open(bytes: Uint8Array, name: string): Promise<void> {
    this.notify(`Reading ${name}…`);
    await this.replaceProgram(this.engine.open(bytes, name), this.view);
  }

  async openFolder(folder: Folder): Promise<void> {
    this.notify(`Reading ${folder.name}…`);
    await this.replaceProgram(this.engine.openFolder(folder), this.view);
  }

  async go(place: Place, takesFocus = false): Promise<void> {
    const { program } = this;
    const move = ++this.moves;
    const { module, loaded } = await program.visit(place.module);
    const isCurrent = (): boolean => move === this.moves && program === this.program;
    const isInside = place.mention !== undefined || place.span !== undefined || place.chosen !== undefined;
    if (!isCurrent()) return;
    if (module !== this.module || isInside) this.trail.advance();
    this.module = module;
    this.render();
    if (takesFocus) this.source.editor.focus();
    await loaded;
    const located = isInside && (await module.engine.locate(place));
    if (!located || !isCurrent()) return;
    const rows = module.listing?.rows ?? [];
    const row = rowOf(located, rows);
    const chosen = located.chosen ?? rows[row ?? -1]?.owner ?? 0;
    module.change({ chosen });
    this.bytecode.reveal(module, row);
    this.source.editor.reveal(located.span);
  }

  leaveOverview(): void {
    if (this.view === "overview") this.showView("bytecode");
  }

  async lookUp(pointer: Pointer, wanted: "definitions" | "usages"): Promise<void> {
    const { program, module } = this;
    if (!program.isIndexed) this.notify("Waiting for the index…");
    const answer = await program.engine.references(module.place, pointer, wanted);
    if (program !== this.program) return;
    this.notify("");
    const [first] = answer?.hits ?? [];
    const yet = program.isDecompiled ? "" : ", as far as it has been read";
    if (!answer) this.notify("There is no name here. Put the cursor on one first.");
    else if (wanted === "definitions" && answer.hits.length === 1 && !first.isByName) await this.go(first.place, true);
    else if (first) this.sidebar.showReferences(answer, wanted);
    else if (answer.name.startsWith("builtins."))
      this.notify(`${answer.name.slice(9)} is built in, or is not defined.`);
    else if (answer.isKnown) this.notify(`${answer.name} is not defined in this program${yet}.`);
    else this.notify(`Nothing in this program defines ${answer.name}${yet}.`);
  }

  /** Errors stay until the next notice, a click or Escape. */
  notify(text: string, isError = false): void {
    say(byId("notice"), text, isError);
    window.clearTimeout(this.noticing);
    if (text && !isError && !text.endsWith("…")) this.noticing = window.setTimeout(() => this.notify(""), NOTICE_TIME);
  }

  /** Puts the state in the address, and gives that. Opened bytecode and archives stay out of the browser's history. */
  saveLink(): string {
    this.trail.setAddress(this.isPrivate ? location.pathname : toFragment({ ...this.module.state, view: this.view }));
    return location.href;
  }

  private get isPrivate(): boolean {
    return this.program.isArchive || this.module.kind !== "source" || this.module.isBytecode;
  }

  /** Typed source has no file, and the browser's history keeps it. */
  private get unsaved(): OpenModule[] {
    return [...(this.program?.visited.values() ?? [])].filter(({ entry, isUnsaved }) => entry.file && isUnsaved);
  }

  private mayDiscard(): boolean {
    const { unsaved } = this;
    const what = unsaved.length === 1 ? visible(unsaved[0].entry.file) : counted(unsaved.length, "module");
    return unsaved.length === 0 || confirm(`Your edits to ${what} are not saved. Discard them?`);
  }

  private async replaceProgram(
    opening: Promise<Remote<ProgramEngine>>,
    view: State["view"],
    prepare?: (module: OpenModule) => Promise<void>,
  ): Promise<void> {
    const turn = ++this.openings;
    try {
      const engine = await opening;
      const program: OpenProgram = new OpenProgram(engine, await engine.contents(), this.pythons, (module) => {
        if (program === this.program) this.render(module === this.module);
      });
      const { module } = await program.visit(program.start, prepare);
      if (turn !== this.openings) return;
      this.notify("");
      if (!this.mayDiscard()) return void this.saveLink();
      if (!this.program) this.setUpCommands();
      else this.leaveProgram();
      this.program = program;
      this.module = module;
      this.trail.restart();
      this.showView(program.isArchive ? "overview" : view === "overview" ? "bytecode" : view);
      if (program.isArchive) await program.analyse();
    } catch (error) {
      if (turn !== this.openings) return;
      if (!this.program) await this.start({});
      this.notify(messageOf(error), true);
    }
  }

  private leaveProgram(): void {
    void this.program.engine.close();
    // Back then leads to the typed source, unless it was the address that changed.
    if (this.isPrivate || !this.trail.isAtAddress) return;
    this.saveLink();
    history.pushState(null, "");
  }

  private showView(view: State["view"]): void {
    this.view = view;
    this.render();
  }

  private returnTo({ module, chosen, bookmark }: Spot): void {
    this.moves++;
    this.module = module;
    module.change({ chosen });
    this.source.editor.restore(bookmark);
  }

  /** They all need a program, so the page is inert until it has its first. */
  private setUpCommands(): void {
    for (const part of document.querySelectorAll<HTMLElement>("[inert]")) part.inert = false;
    const jump = new JumpDialog(this);
    const saveMenu = new SaveMenu(this);
    byId("back").addEventListener("click", () => history.back());
    byId("forward").addEventListener("click", () => history.forward());
    byId("jump").addEventListener("click", () => jump.open());
    byId("notice").addEventListener("click", () => this.notify(""));
    onKeys(window, {
      "Ctrl+P": () => jump.open(),
      "Ctrl+F": () => this.source.editor.search(),
      "Ctrl+Shift+F": () => this.sidebar.search(this.source.editor.selectedText),
      "Ctrl+Shift+E": () => this.sidebar.focusFiles(),
      "Ctrl+O": () => byId("open").click(),
      "Ctrl+S": () => saveMenu.open(),
    });
    // The browser's own search suits the views that have none.
    byId("result").addEventListener("keydown", (event) => event.key === "f" && event.stopPropagation());
    window.addEventListener("keydown", ({ key }) => key === "Escape" && this.notify(""));
    const steps = {
      "Alt+ArrowLeft": () => this.trail.canGoBack && history.back(),
      "Alt+ArrowRight": () => this.trail.canGoForward && history.forward(),
    };
    // The editor would take these keys first. On a Mac they move by words, and the browser has others.
    if (!navigator.platform.startsWith("Mac")) onKeys(window, steps, true);
    window.addEventListener("beforeunload", (event) => {
      if (this.unsaved.length > 0) event.preventDefault();
    });
  }

  /** Progress, and changes to other modules, leave the shown module's views alone. */
  private render(hasModuleChanged = true): void {
    const { program, view } = this;
    this.sidebar.refresh();
    if (hasModuleChanged) {
      this.source.refresh();
      this.tabs.show(view, program.isArchive ? [] : ["overview"]);
      byId<HTMLButtonElement>("share").disabled = this.isPrivate;
      byId<HTMLButtonElement>("back").disabled = !this.trail.canGoBack;
      byId<HTMLButtonElement>("forward").disabled = !this.trail.canGoForward;
      byId("result").classList.toggle("stale", this.module.mark !== undefined);
      window.clearTimeout(this.saving);
      this.saving = window.setTimeout(() => this.saveLink(), SAVE_DELAY);
    } else if (view !== "overview") return;
    Promise.resolve(this.views[view].refresh()).catch((error: unknown) => this.notify(messageOf(error), true));
  }
}
