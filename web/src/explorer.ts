import type { Remote } from "comlink";
import { badge, byId, coalesced, messageOf, say } from "./dom.js";
import type { Engine } from "./engine/engine.js";
import type { Config, Decompilation, Listing, Opened } from "./engine/model.js";
import { initialState, type State, toFragment } from "./state.js";
import { AssemblyView } from "./views/assembly.js";
import { BytecodeView } from "./views/bytecode.js";
import { CompareView } from "./views/compare.js";
import { describeMark, Editor } from "./views/editor.js";
import { FieldsView } from "./views/fields.js";
import { GraphView } from "./views/graph.js";
import { Outline } from "./views/outline.js";
import { createTabs, type Views } from "./views/tabs.js";
import { pythonOptions, type Session } from "./views/view.js";

const SAVE_DELAY = 300;
const NO_MEMBERS: readonly string[] = [];

/** Holds the state, and keeps the source pane, the outline and the shown view in step with it. */
export class Explorer implements Session {
  readonly engine: Remote<Engine>;
  readonly state: State = initialState();
  readonly pythons: readonly string[];
  listing: Listing | undefined;
  fileName: string | undefined;
  private readonly config: Config;
  private readonly editor: Editor;
  private readonly outline: Outline;
  private readonly views: Views;
  private readonly showTab: (view: State["view"]) => void;
  private readonly compile = coalesced(() => this.compileSource());
  private readonly status = byId("status");
  private readonly python = byId<HTMLSelectElement>("python");
  private readonly optimize = byId<HTMLSelectElement>("optimize");
  private members = NO_MEMBERS;
  private member = -1;
  /** Said before the next status: what was assumed about the input, or wrong with a link. */
  private notes: readonly string[] = [];
  /** Counts the things that were opened, so that a late answer about an earlier one is dropped. */
  private turn = 0;
  private saving: number | undefined;

  constructor(engine: Remote<Engine>, config: Config) {
    this.engine = engine;
    this.config = config;
    this.pythons = [...new Set([...config.native, ...config.embedded])].sort((a, b) =>
      a.localeCompare(b, "en", { numeric: true }),
    );
    const bytecode = new BytecodeView(this, (span) => this.editor.light(span, true));
    this.editor = new Editor(byId("editor"), {
      label: "Python source",
      language: "python",
      onEdit: (source) => this.change({ source }),
      onPoint: (place) => this.editor.light(this.state.view === "bytecode" ? bytecode.lightPlace(place) : undefined),
    });
    this.views = {
      bytecode,
      graph: new GraphView(this),
      fields: new FieldsView(this),
      assembly: new AssemblyView(this),
      compare: new CompareView(this),
    };
    this.showTab = createTabs(byId("tabs"), this.views, (view) => this.change({ view }));
    this.outline = new Outline(byId("outline"), {
      chooseMember: (index) => void this.openMember(index),
      chooseFunction: (chosen) => this.choose(chosen),
    });
    this.python.append(...pythonOptions(this.pythons));
    this.python.addEventListener("change", () => this.change({ python: this.python.value }));
    this.optimize.addEventListener("change", () => this.change({ optimize: Number(this.optimize.value) }));
    byId("edit").addEventListener("click", () =>
      this.start({ source: this.editor.text, python: this.listing?.python, view: this.state.view }),
    );
    this.state.python = config.preferred;
    this.render();
  }

  /** Shows typed source, in place of all that was there. */
  start(given: Partial<State>, notes: readonly string[] = [], keepsArchive = false): void {
    const python = given.python || this.state.python;
    const isThere = this.pythons.includes(python);
    this.turn++;
    this.fileName = undefined;
    if (!keepsArchive) this.members = NO_MEMBERS;
    this.notes = isThere
      ? notes
      : [...notes, `There is no Python ${python} here, so this is ${this.config.preferred}.`];
    const state = { ...initialState(), ...given, python: isThere ? python : this.config.preferred };
    this.editor.show(state.source);
    byId("verdict").replaceChildren();
    this.change({ ...state, source: this.editor.text });
  }

  change(changes: Partial<State>): void {
    Object.assign(this.state, changes);
    if ("source" in changes || "python" in changes || "optimize" in changes) void this.compile();
    this.render();
    window.clearTimeout(this.saving);
    this.saving = window.setTimeout(() => this.saveLink(), SAVE_DELAY);
  }

  /** Puts the state in the address, and gives that. Opened bytecode and archives stay out of the browser's history. */
  saveLink(): string {
    const isPrivate = this.fileName !== undefined || this.members.length > 0;
    history.replaceState(null, "", isPrivate ? location.pathname : toFragment(this.state));
    return location.href;
  }

  async open(bytes: Uint8Array, name: string): Promise<void> {
    await this.show(name, this.engine.open(bytes, name), false);
  }

  fail(error: unknown): void {
    say(this.status, messageOf(error), true);
  }

  private async openMember(index: number): Promise<void> {
    await this.show(this.members[index], this.engine.openMember(index), true, index);
  }

  private async show(name: string, opening: Promise<Opened>, keepsArchive: boolean, member = -1): Promise<void> {
    const turn = ++this.turn;
    say(this.status, `Reading ${name}…`);
    try {
      const opened = await opening;
      if (turn !== this.turn) return;
      this.member = member;
      if (opened.kind === "archive") {
        this.members = opened.members;
        this.render();
        await this.openMember(0);
      } else if (opened.kind === "source")
        this.start({ source: opened.text, view: this.state.view }, opened.notes, keepsArchive);
      else {
        if (!keepsArchive) this.members = NO_MEMBERS;
        this.fileName = name;
        this.notes = opened.notes;
        this.showDecompiled(opened.decompiled, `Checking with Python ${opened.decompiled.listing.python}…`);
        this.change({ chosen: 0, assembly: "" });
        const checked = await this.engine.check();
        if (turn !== this.turn) return;
        const python = `Python ${opened.decompiled.listing.python}`;
        const lacking = `Not checked, as there is no ${python} here. Install it, and open the file with \`pyckit ui\`.`;
        this.showDecompiled(
          checked ?? opened.decompiled,
          checked ? `Compiled again with ${python}, and compared function by function.` : lacking,
        );
      }
    } catch (error) {
      if (turn === this.turn) this.fail(error);
    }
  }

  private showDecompiled({ source, verdict, listing }: Decompilation, status: string): void {
    this.editor.show(source, true);
    this.editor.mark([]);
    byId("verdict").replaceChildren(badge(verdict));
    this.showListing(listing, status);
  }

  private showListing(listing: Listing, status: string): void {
    this.listing = listing;
    if (!listing.functions[this.state.chosen]) this.state.chosen = 0;
    byId("result").classList.remove("stale");
    say(this.status, [...this.notes, status].join("\n"));
    this.render();
  }

  private async compileSource(): Promise<void> {
    const { turn } = this;
    const { source, python, optimize } = this.state;
    if (this.fileName !== undefined) return;
    if (this.listing?.python !== python) say(this.status, `Starting Python ${python}…`);
    try {
      const compiled = await this.engine.compile(source, python, optimize);
      if (turn !== this.turn) return;
      this.editor.mark("mark" in compiled ? [compiled.mark] : []);
      if ("mark" in compiled) {
        byId("result").classList.add("stale");
        say(this.status, describeMark(compiled.mark), true);
        return;
      }
      const { rows, functions } = compiled.listing;
      this.showListing(
        compiled.listing,
        `${rows.length - functions.length} instructions. Compiled by CPython ${python}, and not run.`,
      );
    } catch (error) {
      if (turn === this.turn) this.fail(error);
    }
  }

  private choose(chosen: number): void {
    this.change({ chosen });
    const { rows = [], functions = [] } = this.listing ?? {};
    this.editor.light(rows.slice(functions[chosen].row).find(({ span }) => span)?.span, true);
  }

  private render(): void {
    const { state, fileName, listing, members, member } = this;
    const title = fileName === undefined ? "Source" : `Python ${listing?.python} · ${fileName}`;
    Object.assign(byId("source-title"), { textContent: title, title });
    this.python.value = state.python;
    this.optimize.value = String(state.optimize);
    this.python.hidden = this.optimize.hidden = fileName !== undefined;
    byId("edit").hidden = fileName === undefined;
    byId<HTMLButtonElement>("share").disabled = fileName !== undefined || members.length > 0;
    this.outline.show({ members, member, functions: listing?.functions ?? [] }, state.chosen);
    this.showTab(state.view);
    Promise.resolve(this.views[state.view].refresh()).catch((error: unknown) => this.fail(error));
  }
}
