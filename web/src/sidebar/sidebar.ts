import { byId, counted, h } from "../dom.js";
import type { Answer } from "../engine/model.js";
import type { OpenProgram } from "../open-program.js";
import type { Session } from "../views/view.js";
import { Tabs } from "../widgets/tabs.js";
import { FilesPanel } from "./files.js";
import { ReferencesPanel } from "./references.js";
import { SearchPanel } from "./search.js";

type PanelName = keyof Sidebar["panels"];

/** The ways into a program: its files, the search, its strings and the usages of a name. */
export class Sidebar {
  readonly panels: { files: FilesPanel; search: SearchPanel; strings: SearchPanel; usages: ReferencesPanel };
  private readonly session: Session;
  private readonly tabs: Tabs<PanelName>;
  private readonly meter = h("progress", { "aria-label": "Modules decompiled" });
  private readonly doing = h("span");
  private readonly progress = h("div", { class: "progress", hidden: true }, [this.doing, this.meter]);
  private shown: PanelName = "files";
  private program: OpenProgram | undefined;
  private hasReferences = false;

  constructor(session: Session) {
    this.session = session;
    this.panels = {
      files: new FilesPanel(session),
      search: new SearchPanel(session, false),
      strings: new SearchPanel(session, true),
      usages: new ReferencesPanel(session),
    };
    this.tabs = new Tabs(byId("panels"), this.panels, (name) => this.show(name));
    byId("outline").append(this.progress);
    // A click means to type there next, but an arrow key only passes through.
    byId("tab-search").addEventListener("click", ({ detail }) => detail > 0 && this.search(""));
  }

  focusFiles(): void {
    this.show("files");
    this.panels.files.focus();
  }

  search(text: string): void {
    this.show("search");
    this.panels.search.focus(text);
  }

  showReferences(answer: Answer, wanted: "definitions" | "usages"): void {
    this.hasReferences = true;
    this.show("usages");
    this.panels.usages.show(answer, wanted);
  }

  refresh(): void {
    const { program } = this.session;
    if (program !== this.program) [this.program, this.shown, this.hasReferences] = [program, "files", false];
    this.tabs.show(this.shown, this.hasReferences ? [] : ["usages"]);
    const total = program.contents.modules.length;
    this.progress.hidden = program.isDecompiled;
    this.doing.textContent = `Decompiled ${program.outcomes.size} of ${counted(total, "module")}`;
    Object.assign(this.meter, { max: total, value: program.outcomes.size });
    this.panels[this.shown].refresh();
  }

  private show(name: PanelName): void {
    this.shown = name;
    this.refresh();
  }
}
