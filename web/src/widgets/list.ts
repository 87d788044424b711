import { h, onKeys } from "../dom.js";

const SPARE_ROWS = 10;

export interface ListOptions {
  readonly label: string;
  readonly role: "listbox" | "tree";
  readonly className: string;
  /** In pixels. */
  readonly rowHeight: number;
  drawRow(at: number): HTMLElement;
  /** Something to draw behind the rows from `first` up to `end`. */
  drawBehind?(first: number, end: number): Element;
  /** The keys or a click have made another row the current one. */
  onMove?(at: number): void;
  /** By Enter or by a click. */
  onChoose?(at: number, isByKey: boolean): void;
  /** The last row has come into sight. */
  onEnd?(): void;
}

let lists = 0;

/** Rows of one height, of which one is current. Only those in sight are in the page, so their number does not matter. */
export class List {
  readonly element: HTMLElement;
  count = 0;
  current: number | undefined;
  private readonly options: ListOptions;
  private readonly id = `list-${lists++}`;
  private readonly window = h("div", { class: "window", role: "none" });
  private readonly extent = h("div", { class: "extent", role: "none" }, [this.window]);

  constructor(options: ListOptions) {
    const { label, role, className, onChoose } = options;
    this.options = options;
    this.element = h("div", { class: `${className} fill`, tabindex: 0, role, "aria-label": label }, [this.extent]);
    this.element.addEventListener("scroll", () => this.draw());
    // A row may be drawn anew between press and release, and the browser then sends no click.
    this.element.addEventListener("mousedown", (event) => {
      const at = this.rowAt(event);
      if (event.button !== 0 || at === undefined || event.target === this.element) return;
      event.preventDefault();
      this.element.focus({ preventScroll: true });
      this.move(at);
      onChoose?.(at, false);
    });
    onKeys(this.element, {
      ...this.keys,
      Home: () => this.move(0),
      End: () => this.move(this.count - 1),
    });
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  /** The keys that also work from a text box above the list. */
  get keys(): Record<string, () => void> {
    const page = (): number => Math.floor(this.element.clientHeight / this.options.rowHeight);
    const by = (rows: number): void => this.move(this.current === undefined ? this.top : this.current + rows);
    return {
      ArrowDown: () => by(1),
      ArrowUp: () => by(-1),
      PageDown: () => by(page()),
      PageUp: () => by(-page()),
      Enter: () => this.current !== undefined && this.options.onChoose?.(this.current, true),
    };
  }

  /** The first row in sight. */
  get top(): number {
    return Math.round(this.element.scrollTop / this.options.rowHeight);
  }

  set top(row: number) {
    this.element.scrollTop = row * this.options.rowHeight;
    this.draw();
  }

  setRows(count: number, current: number | undefined): void {
    this.count = count;
    this.current = current !== undefined && current >= 0 && current < count ? current : undefined;
    this.extent.style.height = `${count * this.options.rowHeight}px`;
    this.draw();
  }

  rowAt({ clientY }: MouseEvent): number | undefined {
    const at = Math.floor((clientY - this.extent.getBoundingClientRect().top) / this.options.rowHeight);
    return at >= 0 && at < this.count ? at : undefined;
  }

  /** As the user would. */
  move(row: number): void {
    if (this.count === 0) return;
    const at = Math.max(0, Math.min(row, this.count - 1));
    this.select(at, true);
    this.options.onMove?.(at);
  }

  select(row: number | undefined, reveals: boolean): void {
    const { rowHeight } = this.options;
    const { scrollTop, clientHeight } = this.element;
    const top = (row ?? 0) * rowHeight;
    const hidden = Math.max(scrollTop - top, top + rowHeight - scrollTop - clientHeight);
    this.current = row;
    // A step scrolls by a row, and a leap to the middle.
    if (reveals && row !== undefined && hidden > 0)
      this.element.scrollTop =
        hidden > 2 * rowHeight ? top - clientHeight / 2 : scrollTop + (top < scrollTop ? -hidden : hidden);
    this.draw();
  }

  draw(): void {
    const { rowHeight, role, drawRow, drawBehind, onEnd } = this.options;
    const { scrollTop, clientHeight } = this.element;
    const end = Math.min(this.count, Math.ceil((scrollTop + clientHeight) / rowHeight) + SPARE_ROWS);
    const first = Math.max(0, Math.min(end, Math.floor(scrollTop / rowHeight) - SPARE_ROWS));
    const rows = Array.from({ length: end - first }, (_, step) =>
      Object.assign(drawRow(first + step), {
        id: `${this.id}-${first + step}`,
        role: role === "tree" ? "treeitem" : "option",
        ariaSelected: String(first + step === this.current),
      }),
    );
    const drawn = [...(drawBehind ? [drawBehind(first, end)] : []), ...rows];
    const old = this.window.children;
    this.window.style.top = `${first * rowHeight}px`;
    // Rows that stay keep their tooltips, and are not read out again.
    if (old.length !== drawn.length) this.window.replaceChildren(...drawn);
    else for (const [at, row] of drawn.entries()) if (!row.isEqualNode(old[at])) old[at].replaceWith(row);
    this.element.setAttribute("aria-activedescendant", this.current === undefined ? "" : `${this.id}-${this.current}`);
    if (end === this.count && clientHeight > 0) onEnd?.();
  }
}
