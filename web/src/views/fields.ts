import { h } from "../dom.js";
import type { Listing } from "../engine/model.js";
import type { OpenModule } from "../open-module.js";
import { appendInParts } from "../widgets/parts.js";
import type { Session, View } from "./view.js";

function drawValues(values: readonly string[], isTable = false): HTMLElement {
  if (!values[0] && values.length < 2) return h("dd", { class: "faint" }, "empty");
  const drawPart = (part: readonly string[], start: number): HTMLElement =>
    h(
      "ol",
      { start },
      part.map((value) => h("li", {}, value)),
    );
  return isTable ? appendInParts(h("dd"), values, drawPart) : h("dd", {}, values[0]);
}

/** The `co_*` fields of the chosen function. */
export class FieldsView implements View {
  readonly title = "Fields";
  private readonly list = h("dl", { class: "fields fill", tabindex: 0, "aria-label": "Fields" });
  readonly element = h("div", {}, [this.list]);
  private readonly session: Session;
  private module: OpenModule | undefined;
  private shown: { readonly listing: Listing | undefined; readonly chosen: number } | undefined;

  constructor(session: Session) {
    this.session = session;
  }

  async refresh(): Promise<void> {
    const { listing, engine, state } = this.session.module;
    if (listing === this.shown?.listing && state.chosen === this.shown?.chosen) return;
    if (this.session.module !== this.module) this.list.replaceChildren();
    this.module = this.session.module;
    const shown = { listing, chosen: state.chosen };
    this.shown = shown;
    const fields = listing ? await engine.fields(shown.chosen) : [];
    if (shown !== this.shown) return;
    this.list.replaceChildren(
      ...fields.flatMap(([name, values, isTable]) => [h("dt", {}, name), drawValues(values, isTable)]),
    );
  }
}
