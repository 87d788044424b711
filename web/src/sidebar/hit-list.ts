import { h } from "../dom.js";
import type { Hit } from "../engine/model.js";
import type { Session } from "../views/view.js";
import { List } from "../widgets/list.js";

type HitRow = { readonly hit: Hit } | { readonly heading: string; readonly className: string };

const BY_NAME = "Only the name matches";

export function drawMatch({ text, match }: Hit): HTMLElement {
  const parts = match
    ? [text.slice(0, match.from), h("mark", {}, text.slice(match.from, match.to)), text.slice(match.to)]
    : text;
  return h("span", { class: "name" }, parts);
}

/** Results, under the names of their modules. */
export class HitList {
  readonly list: List;
  hits: readonly Hit[] = [];
  private readonly session: Session;
  private rows: readonly HitRow[] = [];

  constructor(session: Session, label: string, onEnd?: () => void) {
    this.session = session;
    this.list = new List({
      label,
      role: "listbox",
      className: "hits",
      rowHeight: 22,
      drawRow: (at) => this.drawRow(this.rows[at]),
      onChoose: (at) => this.choose(at),
      onEnd,
    });
  }

  /** Results that only add to the last ones, or bring them up to date, keep the user's place. */
  show(hits: readonly Hit[], keepsPlace = false): void {
    const { modules, overview } = this.session.program.contents;
    this.hits = hits;
    this.rows = hits.flatMap((hit, at): HitRow[] => {
      const previous: Hit | undefined = hits[at - 1];
      const startsGuesses = hit.isByName === true && !previous?.isByName;
      const startsModule = overview !== undefined && (startsGuesses || previous?.place.module !== hit.place.module);
      return [
        ...(startsGuesses ? [{ heading: BY_NAME, className: "heading caveat" }] : []),
        ...(startsModule ? [{ heading: modules[hit.place.module].name, className: "heading" }] : []),
        { hit },
      ];
    });
    const first = this.rows.findIndex((row) => "hit" in row);
    this.list.setRows(this.rows.length, (keepsPlace ? this.list.current : undefined) ?? first);
    if (!keepsPlace) this.list.top = 0;
  }

  /** A heading stands for its first result. */
  private choose(at: number): void {
    const row = this.rows.slice(at, at + 3).find((each) => "hit" in each);
    if (!row) return;
    this.session.leaveOverview();
    void this.session.go(row.hit.place);
  }

  private drawRow(row: HitRow): HTMLElement {
    if (!("hit" in row)) return h("div", { class: row.className }, [h("span", { class: "name" }, row.heading)]);
    const { line, text, detail, isByName } = row.hit;
    const title = [detail, text, isByName && BY_NAME.toLowerCase()].filter(Boolean).join(" · ");
    return h("div", { class: isByName ? "hit by-name" : "hit", title }, [
      h("span", { class: "line" }, String(line ?? "")),
      drawMatch(row.hit),
    ]);
  }
}
