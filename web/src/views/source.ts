import { badge, byId, onKeys, say, visible } from "../dom.js";
import type { Span } from "../engine/model.js";
import { OUTCOMES, pythonName } from "../labels.js";
import type { OpenModule } from "../open-module.js";
import { Editor } from "./editor.js";
import { pythonOptions, type Session } from "./view.js";

const CLEANED = "The code is obfuscated. The source and the verdict are of its cleaned form.";

/** The pane with the module's source, typed or decompiled. */
export class SourcePane {
  readonly editor: Editor<OpenModule>;
  private readonly session: Session;
  private readonly python = byId<HTMLSelectElement>("python");
  private readonly optimize = byId<HTMLSelectElement>("optimize");
  private readonly edit = byId<HTMLButtonElement>("edit");

  /** `spanAt` lights the instructions of a place in the source, and gives their text. */
  constructor(session: Session, spanAt: (place: number | undefined) => Span | undefined) {
    this.session = session;
    this.editor = new Editor(byId("editor"), {
      label: "Python source",
      language: "python",
      onEdit: (module, source) => module.change({ source }),
      onPoint: (place) => this.editor.light(spanAt(place)),
      onFollow: (place) => void session.lookUp({ place }, "definitions"),
    });
    const definitions = (): Promise<void> => session.lookUp({ place: this.editor.cursor }, "definitions");
    const usages = (): Promise<void> => session.lookUp({ place: this.editor.cursor }, "usages");
    onKeys(byId("editor"), { F12: definitions, "Shift+F12": usages });
    byId("definition").addEventListener("click", definitions);
    byId("usages").addEventListener("click", usages);
    this.python.append(...pythonOptions(session.pythons));
    this.python.addEventListener("change", () => session.module.change({ python: this.python.value }));
    this.optimize.addEventListener("change", () => session.module.change({ optimize: Number(this.optimize.value) }));
    this.edit.addEventListener("click", () => {
      session.module.editAsSource();
      this.editor.focus();
    });
    byId("discard").addEventListener("click", () => {
      const { module } = session;
      if (!module.isUnsaved || confirm(`Discard your edits to ${visible(module.entry.file)}?`)) void module.load();
      this.editor.focus();
    });
  }

  refresh(): void {
    const { module, program, pythons } = this.session;
    const { kind, state, listing, decompiled, entry, status, mark } = module;
    const name = visible(entry.file);
    const python = pythonName(listing?.python ?? "");
    const title = kind === "decompiled" ? `${python} · ${name}` : name || "Source";
    Object.assign(byId("source-title"), { textContent: title, title });
    const verdict = decompiled?.verdict;
    byId("verdict").replaceChildren(...(verdict ? [badge(verdict, OUTCOMES[verdict].meaning)] : []));
    // In an archive, an edited module has to stay of the same version as the others.
    const isPinned = program.isArchive && module.isBytecode;
    const lacksCompiler = isPinned && !pythons.all.includes(listing?.python ?? "");
    this.python.value = state.python;
    this.python.hidden = kind !== "source" || isPinned;
    this.optimize.value = String(state.optimize);
    this.optimize.hidden = kind !== "source";
    this.edit.hidden = kind !== "decompiled";
    this.edit.disabled = lacksCompiler;
    this.edit.title = lacksCompiler ? `That needs ${python}. You can edit the assembly.` : "";
    byId("discard").hidden = !module.canDiscard || entry.file === "";
    this.editor.show(module, module.text, kind !== "source");
    this.editor.mark(mark ? [mark] : []);
    say(
      byId("status"),
      status.isError ? status.text : [...module.notes, ...(decompiled?.isCleaned ? [CLEANED] : []), status.text],
      status.isError,
    );
  }
}
