import { h } from "../dom.js";
import type { Session, View } from "./view.js";

/** The `co_*` fields of the chosen function. */
export class FieldsView implements View {
  readonly title = "Fields";
  private readonly list = h("dl", { class: "fields fill", tabindex: 0, "aria-label": "Fields" });
  readonly element = h("div", {}, [this.list]);
  private readonly session: Session;

  constructor(session: Session) {
    this.session = session;
  }

  async refresh(): Promise<void> {
    const { listing, engine, state } = this.session;
    if (!listing) return;
    const entries = (await engine.fields(state.chosen)).flatMap(([name, values, isTable]) => {
      const table = (): HTMLElement =>
        h(
          "ol",
          { start: 0 },
          values.map((value) => h("li", {}, value)),
        );
      return [
        h("dt", {}, name),
        h("dd", {}, [
          !values[0] && values.length < 2 ? h("span", { class: "faint" }, "empty") : isTable ? table() : values[0],
        ]),
      ];
    });
    this.list.replaceChildren(...entries);
  }
}
