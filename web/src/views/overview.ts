import { button, counted, h } from "../dom.js";
import { type Contents, type Outcome, type Overview, OWNERS, type Owner } from "../engine/model.js";
import { OUTCOMES, OWNER_TITLES } from "../labels.js";
import type { OpenProgram } from "../open-program.js";
import type { Session, View } from "./view.js";

/** Longer lists end in a count. The tree and the search have all modules. */
const MOST_ROWS = 100;

function sizeOf(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

function section<Item>(title: string, items: readonly Item[], draw: (item: Item) => HTMLElement): HTMLElement | false {
  const more = items.length > MOST_ROWS && h("li", { class: "faint" }, `and ${items.length - MOST_ROWS} more`);
  const list = h("ul", { class: "entries" }, [...items.slice(0, MOST_ROWS).map(draw), more]);
  return items.length > 0 && h("section", { "aria-label": title }, [h("h3", {}, title), list]);
}

/** What an archive is, and how far its decompiling has come. */
export class OverviewView implements View {
  readonly title = "Overview";
  private readonly body = h("div", { class: "report fill", tabindex: 0 });
  readonly element = h("div", {}, [this.body]);
  private readonly session: Session;
  private readonly tallies = h("div", { class: "tallies" });
  private readonly troubles = h("div");
  private contents: Contents | undefined;
  /** By module, where its verdict goes. The links stay as they are, and so keep the focus. */
  private slots = new Map<number, HTMLElement>();
  private troubleCount = 0;

  constructor(session: Session) {
    this.session = session;
  }

  refresh(): void {
    const { program } = this.session;
    if (program.contents !== this.contents) this.build(program.contents);
    const { contents, outcomes } = program;
    this.tallies.replaceChildren(...OWNERS.flatMap((owner) => this.drawTally(program, owner)));
    for (const [place, slot] of this.slots) {
      const outcome = outcomes.get(place);
      if (outcome)
        Object.assign(slot, { className: `badge ${outcome}`, textContent: outcome, title: OUTCOMES[outcome].meaning });
    }
    const troubled = [...outcomes].filter(
      ([place, outcome]) => /rewritten|differs|partial|unreadable/.test(outcome) && !this.slots.has(place),
    );
    if (troubled.length === this.troubleCount) return;
    this.troubleCount = troubled.length;
    const draw = ([place, outcome]: [number, Outcome]): HTMLElement =>
      h("li", {}, [this.link(place, contents.modules[place].name), h("span", { class: `badge ${outcome}` }, outcome)]);
    this.troubles.replaceChildren(section("Other modules to look at", troubled, draw) || "");
  }

  private link(module: number, label: string): HTMLElement {
    return button(label, () => this.session.go({ module }, true), { class: "link" });
  }

  private build(contents: Contents): void {
    const { name, modules, overview } = contents;
    const { python, freezer, entryPoints, command, requirements, data, notes } = overview as Overview;
    const own = [...modules.keys()]
      .filter((place) => modules[place].owner === "own")
      .sort((a, b) => (modules[a].name < modules[b].name ? -1 : 1));
    [this.contents, this.slots, this.troubleCount] = [contents, new Map(), 0];
    const facts: [string, (HTMLElement | string)[] | false][] = [
      ["Python", [python ?? "not known, as there is no bytecode"]],
      ["Made with", freezer !== undefined && [freezer]],
      [
        contents.isWhole ? "Starts at" : "Its code",
        entryPoints.length > 0
          ? entryPoints.map((place) => this.link(place, modules[place].name))
          : ["no entry point is named"],
      ],
      ["Once restored", command !== undefined && [h("code", {}, command)]],
    ];
    const drawModule = (place: number): HTMLElement => {
      const slot = h("span", { class: "faint" }, "waiting");
      this.slots.set(place, slot);
      return h("li", {}, [this.link(place, modules[place].name), slot]);
    };
    const pair = (left: string, right: string): HTMLElement =>
      h("li", {}, [h("code", {}, left), h("span", { class: "faint" }, right)]);
    this.troubles.replaceChildren();
    const content = h("div", {}, [
      h("h2", {}, name),
      h(
        "dl",
        { class: "facts" },
        facts.flatMap(([term, value]) => (value ? [h("dt", {}, term), h("dd", {}, value)] : [])),
      ),
      section("Notes", notes, (note) => h("li", { class: "note" }, note)),
      this.tallies,
      section("Own modules", own, drawModule),
      section("Libraries", requirements, ({ name, version }) => pair(name, version ?? "version unknown")),
      section("Data", data, ({ file, size }) => pair(file, sizeOf(size))),
      this.troubles,
    ]);
    this.body.replaceChildren(content);
    this.body.scrollTop = 0;
  }

  private drawTally({ contents, outcomes }: OpenProgram, owner: Owner): HTMLElement[] {
    const found = [...contents.modules.keys()].flatMap((place) =>
      contents.modules[place].owner === owner ? (outcomes.get(place) ?? "waiting") : [],
    );
    const counts = [...Object.keys(OUTCOMES), "waiting"]
      .map((outcome) => [outcome, found.filter((each) => each === outcome).length] as const)
      .filter(([, count]) => count > 0);
    if (found.length === 0) return [];
    const bars = counts.map(([outcome, count]) => h("span", { class: outcome, style: `flex: ${count}` }));
    const words = counts.map(([outcome, count]) => `${count} ${outcome}`).join(", ");
    return [
      h("div", { class: `tally ${owner}` }, [
        h("strong", {}, OWNER_TITLES[owner]),
        h("span", { class: "faint" }, `${counted(found.length, "module")}: ${words}`),
        h("div", { class: "meter", "aria-hidden": "true" }, bars),
      ]),
    ];
  }
}
