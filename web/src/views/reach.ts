import { button, coalesced, h } from "../dom.js";
import type { Listing, Reached } from "../engine/model.js";
import type { Session, View } from "./view.js";

const GROUPS: Readonly<Record<Reached["group"], string>> = {
  code: "Runs or loads code",
  process: "Processes",
  network: "Network",
  file: "Files",
  import: "Imports",
};
const LIMITS = "Well-known functions, followed through imports. A name that is computed at run time is not seen.";
/** For each target; the rest are counted. */
const MOST_PLACES = 50;

function groupedBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return groups;
}

/** What the module reaches for: its imports, and its uses of code, processes, the network and files. */
export class ReachView implements View {
  readonly title = "Reach";
  private readonly body = h("div", { class: "report fill", tabindex: 0 });
  readonly element = h("div", {}, [this.body, h("p", { class: "status" }, LIMITS)]);
  readonly refresh = coalesced(() => this.update());
  private readonly session: Session;
  private listing: Listing | undefined;

  constructor(session: Session) {
    this.session = session;
  }

  private async update(): Promise<void> {
    const { program, module } = this.session;
    const { listing } = module;
    if (listing === this.listing) return;
    this.listing = listing;
    const groups = groupedBy(listing ? await program.engine.reach(module.place) : [], ({ group }) => group);
    const sections = (Object.keys(GROUPS) as Reached["group"][]).map((group) => {
      const targets = [...groupedBy(groups.get(group) ?? [], ({ target }) => target)].sort(([a], [b]) =>
        a < b ? -1 : 1,
      );
      const rows = targets.flatMap(([, found]) => this.drawTarget(found));
      return h("section", { "aria-label": GROUPS[group] }, [
        h("h3", {}, GROUPS[group]),
        rows.length > 0 ? h("dl", { class: "targets" }, rows) : h("p", { class: "faint" }, "None found."),
      ]);
    });
    this.body.replaceChildren(...(listing ? sections : []));
  }

  private drawTarget(found: readonly Reached[]): HTMLElement[] {
    const { session } = this;
    const [{ target, module }] = found;
    const places = found.slice(0, MOST_PLACES).map(({ hit: { line, detail, text, place } }) => {
      const words = [line && `line ${line}`, detail !== "<module>" && detail].filter(Boolean).join(" in ");
      return button(words || detail, () => session.go(place), { class: "link", title: text });
    });
    const name =
      module === undefined
        ? target
        : button(target, () => session.go({ module }, true), { class: "link", title: "Open it" });
    const more = found.length > MOST_PLACES && `and ${found.length - MOST_PLACES} more`;
    return [h("dt", {}, [name]), h("dd", {}, [...places, more])];
  }
}
