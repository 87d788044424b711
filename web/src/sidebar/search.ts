import type { Remote } from "comlink";
import { button, coalesced, counted, h, messageOf, onKeys, say } from "../dom.js";
import type { Results } from "../engine/hits.js";
import type { Hit, Query } from "../engine/model.js";
import type { OpenProgram } from "../open-program.js";
import type { Session } from "../views/view.js";
import { HitList } from "./hit-list.js";

/** While modules are still coming in, results are brought up to date this often, in milliseconds. */
const REFRESH_INTERVAL = 1000;

/** Searches the whole program. With `isForStrings` it lists all strings, and the text narrows them down. */
export class SearchPanel {
  readonly title: string;
  readonly element: HTMLElement;
  private readonly session: Session;
  private readonly isForStrings: boolean;
  private readonly box: HTMLInputElement;
  private readonly scope = h("select", { "aria-label": "Search in", onchange: () => void this.update() }, [
    new Option("Source", "source"),
    new Option("Names", "names"),
    new Option("Strings", "strings"),
  ]);
  private readonly matchesCase = this.toggle("Aa", "Match case");
  private readonly isRegExp = this.toggle(".*", "Regular expression");
  private readonly summary = h("p", { class: "summary", role: "status" });
  private readonly hitList: HitList;
  private readonly update = coalesced(() => this.search());
  private readonly extend = coalesced(() => this.fetchMore());
  /** What the results are of. */
  private shown: { program: OpenProgram; query: string; stamp: readonly unknown[]; time: number } | undefined;
  /** Set while there are more results to fetch. */
  private results: Remote<Results> | undefined;

  constructor(session: Session, isForStrings: boolean) {
    const hint = isForStrings ? "Filter strings" : "Search the program";
    this.title = isForStrings ? "Strings" : "Search";
    this.session = session;
    this.isForStrings = isForStrings;
    this.hitList = new HitList(session, isForStrings ? "Strings" : "Results", () => this.results && void this.extend());
    this.box = h("input", { type: "search", placeholder: hint, "aria-label": hint, spellcheck: "false" });
    this.box.addEventListener("input", () => void this.update());
    onKeys(this.box, this.hitList.list.keys);
    this.element = h("div", {}, [
      h("div", { class: "filter" }, [this.box, this.matchesCase, this.isRegExp]),
      h("div", { class: "filter" }, [!isForStrings && this.scope, this.summary]),
      this.hitList.list.element,
    ]);
  }

  focus(text = ""): void {
    if (text && !text.includes("\n")) this.box.value = text;
    this.box.select();
    this.box.focus();
    void this.update();
  }

  refresh(): void {
    const { program } = this.session;
    const { shown, stamp } = this;
    if (shown?.program === program) {
      const isEarly = !program.isDecompiled && performance.now() - shown.time < REFRESH_INTERVAL;
      if (isEarly || stamp.every((part, at) => part === shown.stamp[at])) return;
    }
    void this.update();
  }

  /** What changes when the results may have. */
  private get stamp(): unknown[] {
    const { program, module } = this.session;
    return [
      program.indexed,
      program.outcomes.size,
      module.kind === "source" || !program.isArchive ? module.listing : 0,
    ];
  }

  private get query(): Query {
    return {
      text: this.box.value,
      scope: this.isForStrings ? "strings" : (this.scope.value as Query["scope"]),
      isRegExp: this.isRegExp.ariaPressed === "true",
      matchesCase: this.matchesCase.ariaPressed === "true",
    };
  }

  private toggle(label: string, title: string): HTMLElement {
    const flip = (): void => {
      element.ariaPressed = String(element.ariaPressed !== "true");
      void this.update();
    };
    const element = button(label, flip, { class: "toggle", title, "aria-label": title, "aria-pressed": "false" });
    return element;
  }

  private async search(): Promise<void> {
    const { program } = this.session;
    const { query, stamp } = this;
    const keepsPlace = this.shown?.program === program && this.shown.query === JSON.stringify(query);
    this.shown = { program, query: JSON.stringify(query), stamp, time: performance.now() };
    this.results = undefined;
    if (!query.text && !this.isForStrings) {
      this.hitList.show([]);
      return say(this.summary, "");
    }
    try {
      const results = await program.engine.search(query);
      const { hits, isDone } = await results.more(keepsPlace ? this.hitList.hits.length : 0);
      if (program !== this.session.program) return;
      this.results = isDone ? undefined : results;
      this.showHits(hits, keepsPlace);
    } catch (error) {
      this.hitList.show([]);
      say(this.summary, messageOf(error), true);
    }
  }

  private async fetchMore(): Promise<void> {
    const { results } = this;
    if (!results) return;
    const { hits, isDone } = await results.more(0);
    if (results !== this.results) return;
    if (isDone) this.results = undefined;
    this.showHits([...this.hitList.hits, ...hits], true);
  }

  private showHits(hits: readonly Hit[], keepsPlace: boolean): void {
    const { contents, isArchive, outcomes, indexed } = this.session.program;
    const total = contents.modules.length;
    const covered = this.query.scope === "source" ? outcomes.size : indexed;
    const count = counted(hits.length, this.isForStrings ? "string" : "result").replace(" ", this.results ? "+ " : " ");
    say(this.summary, count + (isArchive && covered < total ? " so far" : ""));
    this.hitList.show(hits, keepsPlace);
  }
}
