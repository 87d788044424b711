import { h } from "../dom.js";
import type { OpenModule } from "../open-module.js";
import type { Session, View } from "./view.js";

/** The `co_*` fields of the chosen function. */
export class FieldsView implements View {
  readonly title = "Fields";
  private readonly list = h("dl", { class: "fields fill", tabindex: 0, "aria-label": "Fields" });
  readonly element = h("div", {}, [this.list]);
  private readonly session: Session;
  private module: OpenModule | undefined;
  private chosen = 0;

  constructor(session: Session) {
    this.session = session;
  }

  async refresh(): Promise<void> {
    const { module } = this.session;
    const { listing, engine, state } = module;
    if (module !== this.module || state.chosen !== this.chosen) this.list.replaceChildren();
    [this.module, this.chosen] = [module, state.chosen];
    const fields = listing ? await engine.fields(state.chosen) : [];
    if (module !== this.module) return;
    const entries = fields.flatMap(([name, values, isTable]) => {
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
