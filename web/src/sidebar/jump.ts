import { coalesced, h, onKeys } from "../dom.js";
import type { Hit } from "../engine/model.js";
import type { Session } from "../views/view.js";
import { List } from "../widgets/list.js";
import { drawMatch } from "./hit-list.js";

const HINT = "Go to a module, class or function";

/** The quick jump. */
export class JumpDialog {
  private readonly session: Session;
  private readonly box = h("input", { placeholder: HINT, "aria-label": HINT, spellcheck: "false" });
  private readonly empty = h("p", { class: "empty", hidden: true }, "Nothing matches.");
  private readonly list: List;
  private readonly dialog: HTMLDialogElement;
  private readonly update = coalesced(() => this.search());
  private hits: readonly Hit[] = [];
  private searching = Promise.resolve();

  constructor(session: Session) {
    this.session = session;
    this.list = new List({
      label: "Modules, classes and functions",
      role: "listbox",
      className: "hits",
      rowHeight: 26,
      drawRow: (at) =>
        h("div", { class: "hit" }, [drawMatch(this.hits[at]), h("span", { class: "faint" }, this.hits[at].detail)]),
      onChoose: (at) => this.choose(at),
    });
    this.dialog = h("dialog", { class: "jump-dialog", "aria-label": HINT }, [this.box, this.empty, this.list.element]);
    this.dialog.addEventListener("mousedown", ({ target }) => target === this.dialog && this.dialog.close());
    this.box.addEventListener("input", () => {
      this.searching = this.update();
    });
    // Enter means the results of what was typed, also where they have not come yet.
    onKeys(this.box, { ...this.list.keys, Enter: () => this.searching.then(this.list.keys.Enter) });
    document.body.append(this.dialog);
  }

  open(): void {
    if (this.dialog.open) return;
    this.box.value = "";
    this.list.setRows(0, undefined);
    this.dialog.showModal();
    this.searching = this.update();
  }

  private async search(): Promise<void> {
    this.hits = await this.session.program.engine.jumps(this.box.value);
    this.empty.hidden = this.hits.length > 0;
    this.list.setRows(this.hits.length, 0);
    this.list.top = 0;
  }

  private choose(at: number): void {
    this.dialog.close();
    this.session.leaveOverview();
    void this.session.go(this.hits[at].place, true);
  }
}
