import { button, onKeys } from "../dom.js";

interface Panel {
  readonly title: string;
  readonly element: HTMLElement;
}

/** Adds a tab for each panel to `bar`, and the panels after it. */
export class Tabs<Name extends string> {
  private readonly tabs: readonly { name: Name; tab: HTMLElement; element: HTMLElement }[];

  constructor(bar: HTMLElement, panels: Readonly<Record<Name, Panel>>, choose: (name: Name) => void) {
    this.tabs = (Object.entries(panels) as [Name, Panel][]).map(([name, { title, element }]) => {
      const tab = button(title, () => choose(name), {
        role: "tab",
        id: `tab-${name}`,
        "aria-controls": `view-${name}`,
      });
      Object.assign(element, { id: `view-${name}`, className: "view", role: "tabpanel", hidden: true });
      element.setAttribute("aria-labelledby", tab.id);
      bar.append(tab);
      bar.parentElement?.append(element);
      return { name, tab, element };
    });
    onKeys(bar, { ArrowRight: () => this.step(1), ArrowLeft: () => this.step(-1) });
  }

  /** The tabs in `absent` are not offered. */
  show(shown: Name, absent: readonly Name[] = []): void {
    for (const { name, tab, element } of this.tabs) {
      tab.ariaSelected = String(name === shown);
      tab.tabIndex = name === shown ? 0 : -1;
      tab.hidden = absent.includes(name);
      element.hidden = name !== shown;
    }
  }

  private step(by: number): void {
    const tabs = this.tabs.flatMap(({ tab }) => (tab.hidden ? [] : tab));
    const next = tabs.at((tabs.indexOf(document.activeElement as HTMLElement) + by) % tabs.length);
    next?.focus();
    next?.click();
  }
}
