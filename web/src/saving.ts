import { button, byId, counted, download, h, messageOf, onKeys } from "./dom.js";
import type { SavedFile } from "./engine/model.js";
import { asUtf8 } from "./source-file.js";
import type { Session } from "./views/view.js";

/** The Save menu. */
export class SaveMenu {
  private readonly session: Session;
  private readonly menu = byId("save-menu");

  constructor(session: Session) {
    this.session = session;
    const step = (by: number): void => {
      const items = [...this.menu.querySelectorAll<HTMLElement>("button:enabled")];
      items.at((items.indexOf(document.activeElement as HTMLElement) + by) % items.length)?.focus();
    };
    this.menu.addEventListener("beforetoggle", ({ newState }) => newState === "open" && this.fill());
    onKeys(this.menu, { ArrowDown: () => step(1), ArrowUp: () => step(-1) });
  }

  open(): void {
    if (!this.menu.matches(":popover-open")) byId("save").click();
  }

  private fill(): void {
    const { module, program } = this.session;
    const { edits, contents } = program;
    const item = (title: string, detail: string, action: () => unknown, isEnabled = true): HTMLElement => {
      const choose = (): void => {
        this.menu.hidePopover();
        Promise.resolve(action()).catch((error: unknown) => this.session.notify(messageOf(error), true));
      };
      const element = button(title, choose, { role: "menuitem", disabled: !isEnabled });
      element.append(h("small", {}, detail));
      return element;
    };
    const items = [item("Source of this module", `${module.stem}.py`, () => this.saveSource(), module.text !== "")];
    if (contents.isWhole) {
      items.push(item("Restored project", "Its own source and data, as a zip", () => this.saveProject(false)));
      if (contents.modules.some(({ owner }) => owner === "library"))
        items.push(item("Restored project with libraries", "Third-party packages too", () => this.saveProject(true)));
      const changed = edits.length > 0 ? `${counted(edits.length, "module")} changed` : "Nothing is edited yet";
      items.push(item("Archive with edited modules", changed, () => this.saveArchive(), edits.length > 0));
    }
    items.find((each) => !each.matches(":disabled"))?.setAttribute("autofocus", "");
    this.menu.replaceChildren(...items);
    this.menu.style.right = `${Math.max(4, innerWidth - byId("save").getBoundingClientRect().right)}px`;
  }

  private saveSource(): void {
    const { module } = this.session;
    download(`${module.stem}.py`, asUtf8(module.text));
    if (module.edit?.source) module.noteSaved(module.text);
  }

  private async saveProject(withLibraries: boolean): Promise<void> {
    const { program } = this.session;
    this.session.notify("Restoring the project…");
    const saved = await program.engine.saveProject(withLibraries);
    this.deliver({ ...saved, note: saved.note + (program.edits.length > 0 ? " Your edits are not in it." : "") });
  }

  private async saveArchive(): Promise<void> {
    const { engine, edits, visited } = this.session.program;
    this.session.notify("Writing the archive…");
    this.deliver(await engine.saveArchive(edits));
    for (const { module, assembly, source } of edits) visited.get(module)?.noteSaved(assembly ?? source?.text);
  }

  private deliver({ name, bytes, note }: SavedFile): void {
    download(name, bytes);
    this.session.notify(`Saved ${name}. ${note}`);
  }
}
