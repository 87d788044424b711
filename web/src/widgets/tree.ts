import { h, onKeys } from "../dom.js";
import { List } from "./list.js";

export interface TreeNode {
  /** Stays the same when the tree is built again. */
  readonly key: string;
  readonly label: string;
  /** What the filter looks at, and the tooltip. */
  readonly path: string;
  readonly className?: string;
  /** What `choose` gets. A node without one only opens and closes. */
  readonly value?: number;
  readonly isFolded?: boolean;
  readonly children: TreeNode[];
}

interface TreeOptions {
  /** What it holds, such as `modules`. */
  readonly noun: string;
  choose(value: number): void;
  /** What stands at the end of a node's row. It may change while the node stays. */
  decorate(node: TreeNode): readonly (HTMLElement | false | undefined)[];
}

interface TreeRow {
  readonly node: TreeNode;
  readonly level: number;
  readonly parent: number | undefined;
  readonly isOpen: boolean;
}

/** What the user did to one tree. */
interface Shape {
  readonly isOpen: Map<string, boolean>;
  filter: string;
}

/** A tree that folds, with a box that filters it. */
export class Tree {
  readonly element: HTMLElement;
  private readonly options: TreeOptions;
  private readonly list: List;
  private readonly box: HTMLInputElement;
  private readonly empty = h("p", { class: "empty", hidden: true }, "Nothing matches.");
  private readonly shapes = new WeakMap<object, Shape>();
  private shape: Shape = { isOpen: new Map(), filter: "" };
  private roots: readonly TreeNode[] = [];
  private rows: readonly TreeRow[] = [];
  private chosen: number | undefined;

  constructor(options: TreeOptions) {
    const label = options.noun[0].toUpperCase() + options.noun.slice(1);
    this.options = options;
    this.list = new List({
      label,
      role: "tree",
      className: "tree",
      rowHeight: 22,
      drawRow: (at) => this.drawRow(at),
      onChoose: (at) => this.activate(at),
    });
    const hint = `Filter ${options.noun}`;
    this.box = h("input", { type: "search", placeholder: hint, "aria-label": hint, spellcheck: "false" });
    this.box.addEventListener("input", () => this.filter());
    this.element = h("div", { class: `section ${options.noun}` }, [
      h("div", { class: "filter" }, [this.box]),
      this.empty,
      this.list.element,
    ]);
    onKeys(this.box, this.list.keys);
    onKeys(this.list.element, {
      ArrowRight: () => this.unfold(),
      ArrowLeft: () => this.fold(),
      " ": this.list.keys.Enter,
    });
    this.list.element.addEventListener(
      "mousedown",
      (event) => {
        const at = this.list.rowAt(event);
        if (at === undefined || !(event.target as Element).matches(".twisty.folds")) return;
        event.stopPropagation();
        event.preventDefault();
        this.toggle(at);
      },
      { capture: true },
    );
  }

  focus(): void {
    this.box.select();
    this.box.focus();
  }

  /** The folding and the filter are kept for each `owner`. */
  show(owner: object, roots: readonly TreeNode[], chosen: number): void {
    const shape = this.shapes.get(owner) ?? { isOpen: new Map(), filter: "" };
    const isElsewhere = shape !== this.shape || chosen !== this.chosen || this.roots.length === 0;
    if (!isElsewhere && roots === this.roots) return void this.list.draw();
    const key = this.rows[this.list.current ?? -1]?.node.key;
    if (shape !== this.shape) this.list.top = 0;
    this.shapes.set(owner, shape);
    [this.shape, this.roots, this.chosen] = [shape, roots, chosen];
    if (this.box.value !== shape.filter) this.box.value = shape.filter;
    if (isElsewhere) this.unfoldTo(chosen);
    this.layOut(({ node }) => (isElsewhere ? node.value === chosen : node.key === key), isElsewhere);
  }

  private unfoldTo(value: number): void {
    const parents = new Map<TreeNode, TreeNode | undefined>(this.roots.map((root) => [root, undefined]));
    for (const node of parents.keys()) {
      for (const child of node.children) parents.set(child, node);
      if (node.value !== value) continue;
      for (let above = parents.get(node); above; above = parents.get(above)) this.shape.isOpen.set(above.key, true);
      return;
    }
  }

  private matches({ path, value }: TreeNode): boolean {
    const text = path.toLowerCase();
    const words = this.shape.filter.toLowerCase().split(/\s+/);
    return (
      value !== undefined && words.every((word) => text.includes(word) || text.replaceAll("/", ".").includes(word))
    );
  }

  /** The nodes that match the filter, and those above them. */
  private kept(): Set<TreeNode> {
    const nodes = [...this.roots];
    for (const node of nodes) for (const child of node.children) nodes.push(child);
    const kept = new Set<TreeNode>();
    for (const node of nodes.reverse())
      if (this.matches(node) || node.children.some((child) => kept.has(child))) kept.add(node);
    return kept;
  }

  private layOut(isCurrent: (row: TreeRow) => boolean, reveals = true): void {
    const kept = this.shape.filter.trim() ? this.kept() : undefined;
    const rows: TreeRow[] = [];
    const pending: Omit<TreeRow, "isOpen">[] = this.roots
      .map((node) => ({ node, level: 0, parent: undefined }))
      .reverse();
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { node, level } = next;
      if (kept && !kept.has(node)) continue;
      const isOpen = kept !== undefined || (this.shape.isOpen.get(node.key) ?? !node.isFolded);
      const parent = rows.push({ ...next, isOpen }) - 1;
      if (isOpen)
        for (const child of node.children.toReversed()) pending.push({ node: child, level: level + 1, parent });
    }
    this.rows = rows;
    this.empty.hidden = rows.length > 0 || !kept;
    this.list.setRows(rows.length, rows.findIndex(isCurrent));
    this.list.select(this.list.current, reveals);
  }

  private filter(): void {
    this.shape.filter = this.box.value;
    this.list.top = 0;
    this.layOut(({ node }) => (this.box.value ? this.matches(node) : node.value === this.chosen));
  }

  private toggle(at: number): void {
    const { node, isOpen } = this.rows[at];
    this.shape.isOpen.set(node.key, !isOpen);
    this.layOut((row) => row.node === node);
  }

  private activate(at: number): void {
    const { value } = this.rows[at].node;
    if (value === undefined) this.toggle(at);
    else this.options.choose(value);
  }

  private unfold(): void {
    const at = this.list.current ?? 0;
    if (!this.rows[at]?.node.children.length) return;
    if (this.rows[at].isOpen) this.list.move(at + 1);
    else this.toggle(at);
  }

  private fold(): void {
    const at = this.list.current ?? 0;
    const row = this.rows[at];
    if (row?.isOpen && row.node.children.length > 0 && !this.shape.filter) this.toggle(at);
    else if (row?.parent !== undefined) this.list.move(row.parent);
  }

  private drawRow(at: number): HTMLElement {
    const { node, level, isOpen } = this.rows[at];
    const folds = node.children.length > 0;
    const attributes = {
      class: node.className,
      style: `--level: ${level}`,
      title: node.path,
      "aria-label": node.label,
      "aria-level": level + 1,
      "aria-expanded": folds ? String(isOpen) : undefined,
      "aria-current": node.value === this.chosen ? "true" : undefined,
    };
    return h("div", attributes, [
      h("span", { class: folds ? "twisty folds" : "twisty" }),
      h("span", { class: "name" }, node.label),
      ...this.options.decorate(node),
    ]);
  }
}
