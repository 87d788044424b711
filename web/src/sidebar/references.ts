import { counted, h } from "../dom.js";
import type { Answer } from "../engine/model.js";
import type { Session } from "../views/view.js";
import { HitList } from "./hit-list.js";

/** The usages of a name, or its definitions where there is not just one sure one. */
export class ReferencesPanel {
  readonly title = "Usages";
  readonly element: HTMLElement;
  private readonly summary = h("p", { class: "summary", role: "status" });
  private readonly hitList: HitList;

  constructor(session: Session) {
    this.hitList = new HitList(session, "Usages");
    this.element = h("div", {}, [h("div", { class: "filter" }, [this.summary]), this.hitList.list.element]);
  }

  show({ name, isKnown, hits }: Answer, wanted: "definitions" | "usages"): void {
    const guesses = hits.filter(({ isByName }) => isByName).length;
    const noun = wanted.slice(0, -1);
    const words = !isKnown
      ? `What this is an attribute of is not known. ${counted(hits.length, noun)} of that name.`
      : `${counted(hits.length - guesses, noun)}${guesses > 0 ? `, and ${guesses} where only the name matches` : ""}.`;
    this.summary.replaceChildren(h("code", {}, name.replace(/^builtins\./, "")), h("br"), words);
    this.hitList.show(hits);
    this.hitList.list.element.focus();
  }

  refresh(): void {
    this.hitList.list.draw();
  }
}
