import { h } from "../dom.js";
import type { FunctionEntry } from "../engine/model.js";

const VERDICT_SIGNS = { verified: "✓", differs: "≠", partial: "!", unchecked: "?" } as const;

interface Contents {
  /** The files of an archive, and the place of the open one. */
  readonly members: readonly string[];
  readonly member: number;
  readonly functions: readonly FunctionEntry[];
}

interface OutlineActions {
  chooseMember(index: number): void;
  chooseFunction(index: number): void;
}

function entry(
  name: string,
  level: number,
  attributes: Record<string, string | number>,
  sign?: HTMLElement,
): HTMLElement {
  const details = {
    role: "treeitem",
    tabindex: -1,
    "aria-level": level + 1,
    style: `--level: ${level}`,
    ...attributes,
  };
  return h("div", details, [h("span", { class: "name" }, name), sign]);
}

/** The tree of an archive's folders and modules, and of the open module's functions. */
export class Outline {
  private readonly tree = h("div", { role: "tree", "aria-label": "Modules and functions" });
  private readonly actions: OutlineActions;
  private contents: Contents | undefined;

  constructor(parent: HTMLElement, actions: OutlineActions) {
    this.actions = actions;
    parent.append(this.tree);
    this.tree.addEventListener("click", ({ target }) => this.activate((target as Element).closest("[role=treeitem]")));
    this.tree.addEventListener("keydown", (event) => this.press(event));
  }

  show(contents: Contents, chosen: number): void {
    const hadFocus = this.tree.contains(document.activeElement);
    const old = this.contents;
    if (old?.functions !== contents.functions || old.members !== contents.members || old.member !== contents.member) {
      this.contents = contents;
      this.tree.replaceChildren(h("div", { role: "none" }, this.entries(contents)));
    }
    for (const item of this.tree.querySelectorAll<HTMLElement>("[tabindex='0'], [aria-selected]")) {
      item.tabIndex = -1;
      item.removeAttribute("aria-selected");
    }
    const selected =
      this.tree.querySelector<HTMLElement>(`[data-function="${Number(chosen)}"]`) ??
      this.tree.querySelector<HTMLElement>(".open, [role=treeitem]");
    if (!selected) return;
    selected.setAttribute("aria-selected", "true");
    selected.tabIndex = 0;
    if (hadFocus) selected.focus();
  }

  private entries({ members, member, functions }: Contents): HTMLElement[] {
    const functionEntries = (base: number): HTMLElement[] =>
      functions.map(({ name, qualname, level, verdict, reason }, index) => {
        const sign =
          verdict &&
          h("span", { class: `sign ${verdict}`, role: "img", "aria-label": verdict }, VERDICT_SIGNS[verdict]);
        return entry(
          name,
          base + level,
          { "data-function": index, title: [qualname, verdict, reason].filter(Boolean).join(": ") },
          sign,
        );
      });
    if (members.length === 0) return functionEntries(0);
    const folders = new Set<string>();
    return members.flatMap((path, index) => {
      const parts = path.split("/");
      const newFolders = parts.slice(0, -1).flatMap((name, level) => {
        const folder = parts.slice(0, level + 1).join("/");
        return folders.size < folders.add(folder).size ? [entry(`${name}/`, level, { class: "faint" })] : [];
      });
      const file = entry(parts.at(-1) as string, parts.length - 1, {
        "data-member": index,
        title: path,
        class: index === member ? "module open" : "module",
      });
      return [...newFolders, file, ...(index === member ? functionEntries(parts.length) : [])];
    });
  }

  private activate(item: Element | null): void {
    const { member, function: chosen } = (item as HTMLElement | null)?.dataset ?? {};
    if (member) this.actions.chooseMember(Number(member));
    if (chosen) this.actions.chooseFunction(Number(chosen));
  }

  private press(event: KeyboardEvent): void {
    const item = event.target as HTMLElement;
    const { firstElementChild: Home, lastElementChild: End } = item.parentElement as HTMLElement;
    const moves: Record<string, Element | null> = {
      ArrowDown: item.nextElementSibling,
      ArrowUp: item.previousElementSibling,
      Home,
      End,
    };
    if (event.key === "Enter" || event.key === " ") this.activate(item);
    else if (event.key in moves) (moves[event.key] as HTMLElement | null)?.focus();
    else return;
    event.preventDefault();
  }
}
