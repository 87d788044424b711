import { button } from "../dom.js";
import { type State, VIEWS } from "../state.js";
import type { View } from "./view.js";

export type Views = Readonly<Record<State["view"], View>>;

/** Adds a tab for each view to `bar`, and the views after it. Gives the function that shows one. */
export function createTabs(
  bar: HTMLElement,
  views: Views,
  choose: (view: State["view"]) => void,
): (shown: State["view"]) => void {
  const tabs = VIEWS.map((name) =>
    button(views[name].title, () => choose(name), { role: "tab", id: `tab-${name}`, "aria-controls": `view-${name}` }),
  );
  bar.append(...tabs);
  for (const name of VIEWS) {
    const { element } = views[name];
    Object.assign(element, { id: `view-${name}`, className: "view", role: "tabpanel" });
    element.setAttribute("aria-labelledby", `tab-${name}`);
    bar.parentElement?.append(element);
  }
  bar.addEventListener("keydown", ({ key, target }) => {
    const step = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[key];
    if (!step) return;
    const next = tabs[(tabs.indexOf(target as HTMLButtonElement) + step) % tabs.length];
    next.focus();
    next.click();
  });
  return (shown) => {
    for (const [at, name] of VIEWS.entries()) {
      tabs[at].ariaSelected = String(name === shown);
      tabs[at].tabIndex = name === shown ? 0 : -1;
      views[name].element.hidden = name !== shown;
    }
  };
}
