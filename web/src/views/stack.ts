import type { StackStep } from "pyckit";
import { button, h } from "../dom.js";

/** Deeper values are only counted. */
const MOST_VALUES = 200;

function drawValues(values: readonly string[], kept: number, change: string): HTMLElement[] {
  if (values.length === 0) return [h("li", { class: "none" }, "empty")];
  const hidden = Math.max(0, values.length - MOST_VALUES);
  const items = values.slice(hidden).map((text, at) => {
    const classes = [hidden + at >= kept && change, /^(<|NULL$)/.test(text) && "unwritten"];
    return h("li", { class: classes.filter(Boolean).join(" "), title: text }, text);
  });
  return [...items.reverse(), ...(hidden > 0 ? [h("li", { class: "none" }, `and ${hidden} more`)] : [])];
}

/** The stack before and after one instruction, with its top at the top. */
export class StackPanel {
  readonly element: HTMLElement;
  private readonly before = h("ol", { class: "before", "aria-label": "Stack before" });
  private readonly after = h("ol", { class: "after", "aria-label": "Stack after" });

  constructor(step: (by: 1 | -1) => void) {
    const column = (title: string, list: HTMLElement): HTMLElement => h("div", {}, [h("h3", {}, title), list]);
    this.element = h("div", { class: "stack-panel" }, [
      column("Stack before", this.before),
      column("Stack after", this.after),
      h("div", { class: "steps" }, [
        button("Step", () => step(1), { title: "To the instruction that runs next (right arrow)", tabindex: -1 }),
        button("Back", () => step(-1), {
          title: "Back one step (left arrow)",
          "aria-label": "Step back",
          tabindex: -1,
        }),
      ]),
    ]);
  }

  show(step: StackStep | undefined): void {
    this.before.replaceChildren(...(step ? drawValues(step.before, step.kept, "removed") : []));
    this.after.replaceChildren(...(step ? drawValues(step.after, step.kept, "added") : []));
  }
}
