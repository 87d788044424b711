import { h, onKeys, say } from "../dom.js";
import type { Row } from "../engine/model.js";
import type { List } from "../widgets/list.js";

const HINT = "Find in the listing";

/** Ctrl+F for the listing, most of whose rows the browser's own search cannot see. */
export class ListingFinder {
  readonly element: HTMLElement;
  private readonly list: List;
  private readonly rows: () => readonly Row[];
  private readonly box = h("input", { type: "search", placeholder: HINT, "aria-label": HINT, spellcheck: "false" });
  private readonly count = h("span", { class: "summary", role: "status" });

  constructor(list: List, rows: () => readonly Row[]) {
    this.list = list;
    this.rows = rows;
    this.element = h("div", { class: "filter finder", hidden: true }, [this.box, this.count]);
    this.box.addEventListener("input", () => this.find(0));
    onKeys(this.box, {
      Enter: () => this.find(1),
      "Shift+Enter": () => this.find(-1),
      Escape: () => {
        this.element.hidden = true;
        list.element.focus();
      },
    });
  }

  open(): void {
    this.element.hidden = false;
    this.box.select();
    this.box.focus();
  }

  /** Goes to the next or the previous match, or with 0 stays on this one. */
  private find(by: -1 | 0 | 1): void {
    const wanted = this.box.value.toLowerCase();
    const matches = this.rows().flatMap(({ text, argument = "" }, at) =>
      wanted && `${text} ${argument}`.toLowerCase().includes(wanted) ? at : [],
    );
    const from = (this.list.current ?? this.list.top) + by;
    const row =
      by < 0
        ? (matches.findLast((at) => at <= from) ?? matches.at(-1))
        : (matches.find((at) => at >= from) ?? matches.at(0));
    say(this.count, row === undefined ? wanted && "No match" : `${matches.indexOf(row) + 1} of ${matches.length}`);
    if (row !== undefined) this.list.move(row);
  }
}
