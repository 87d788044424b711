import { h } from "../dom.js";
import type { Listing, Row, Span } from "../engine/model.js";
import { type Arrow, drawArrows, layOutArrows, ROW_HEIGHT } from "./arrows.js";
import type { Session, View } from "./view.js";

const SPARE_ROWS = 10;
const HANDLER_COLORS = 4;
const HINT =
  "Point at an instruction or at the source. With the keyboard: the arrow keys move, and Enter follows a jump.";

/** The listing. Only the rows in sight are in the page, so its size does not matter. */
export class BytecodeView implements View {
  readonly title = "Bytecode";
  readonly element: HTMLElement;
  private readonly session: Session;
  private readonly onPoint: (span: Span | undefined) => void;
  private readonly window = h("div", { class: "window" });
  private readonly extent = h("div", { class: "extent" }, [this.window]);
  private readonly scroller = h(
    "div",
    { class: "listing fill", tabindex: 0, role: "listbox", "aria-label": "Instructions" },
    [this.extent],
  );
  private readonly detail = h("p", { class: "status detail" }, HINT);
  private listing: Listing | undefined;
  private rows: readonly Row[] = [];
  private arrows: readonly Arrow[] = [];
  private handlerColors = new Map<number, number>();
  private chosen = -1;
  private current: number | undefined;
  private lit: Span | undefined;

  constructor(session: Session, onPoint: (span: Span | undefined) => void) {
    this.session = session;
    this.onPoint = onPoint;
    const headings = ["line", "offset", "opcode", "argument", "stack", "handler", "meaning"].map((name) =>
      h("span", { class: name }, name),
    );
    this.element = h("div", {}, [
      h("div", { class: "row headings", "aria-hidden": "true" }, headings),
      this.scroller,
      this.detail,
    ]);
    this.scroller.addEventListener("scroll", () => this.draw());
    this.scroller.addEventListener("pointermove", (event) => this.pointAt(this.rowAt(event)));
    this.scroller.addEventListener("pointerdown", (event) => this.pointAt(this.rowAt(event)));
    this.scroller.addEventListener("keydown", (event) => this.press(event));
    new ResizeObserver(() => this.draw()).observe(this.scroller);
  }

  refresh(): void {
    const { listing, state } = this.session;
    if (!listing) return;
    if (listing !== this.listing) {
      this.listing = listing;
      this.rows = listing.rows;
      this.arrows = layOutArrows(listing.rows);
      const handlers = new Set(listing.rows.flatMap(({ handler }) => handler ?? []));
      this.handlerColors = new Map([...handlers].map((row, order) => [row, order % HANDLER_COLORS]));
      this.extent.style.height = `${listing.rows.length * ROW_HEIGHT}px`;
      this.current = this.lit = undefined;
      this.describe();
    }
    if (state.chosen !== this.chosen) {
      this.chosen = state.chosen;
      this.scroller.scrollTop = (listing.functions[state.chosen]?.row ?? 0) * ROW_HEIGHT;
    }
    this.draw();
  }

  /** Lights the instructions of the smallest piece of source at that place, and gives that piece. */
  lightPlace(place: number | undefined): Span | undefined {
    let best: number | undefined;
    let size = Number.POSITIVE_INFINITY;
    for (let at = 0; place !== undefined && at < this.rows.length; at++) {
      const { span } = this.rows[at];
      if (span && span.from <= place && place < span.to && span.to - span.from < size)
        [best, size] = [at, span.to - span.from];
    }
    if (best !== this.current) this.select(best, true);
    return this.lit;
  }

  private rowAt({ clientY }: PointerEvent): number {
    return Math.floor((clientY - this.extent.getBoundingClientRect().top) / ROW_HEIGHT);
  }

  private pointAt(row: number, reveal = false): void {
    if (row === this.current || !this.rows[row]) return;
    this.select(row, reveal);
    this.onPoint(this.lit);
  }

  private select(row: number | undefined, reveal: boolean): void {
    this.current = row;
    this.lit = row === undefined ? undefined : this.rows[row].span;
    const { scrollTop, clientHeight } = this.scroller;
    const top = (row ?? 0) * ROW_HEIGHT;
    if (reveal && row !== undefined && (top < scrollTop || top + ROW_HEIGHT > scrollTop + clientHeight))
      this.scroller.scrollTop = top - clientHeight / 2;
    this.describe();
    this.draw();
  }

  private press(event: KeyboardEvent): void {
    const at = this.current ?? Math.floor(this.scroller.scrollTop / ROW_HEIGHT);
    const page = Math.floor(this.scroller.clientHeight / ROW_HEIGHT);
    const { target, handler } = this.rows[at] ?? {};
    const moves: Record<string, number | undefined> = {
      ArrowDown: at + 1,
      ArrowUp: at - 1,
      PageDown: at + page,
      PageUp: at - page,
      Home: 0,
      End: this.rows.length - 1,
      Enter: target ?? handler,
    };
    const row = moves[event.key];
    if (row === undefined) return;
    event.preventDefault();
    this.pointAt(Math.max(0, Math.min(row, this.rows.length - 1)), true);
  }

  private meaningOf({ problem, text }: Row): string {
    return problem ?? this.listing?.explanations[text] ?? "";
  }

  private describe(): void {
    const row = this.rows[this.current ?? -1];
    if (row?.offset === undefined) {
      this.detail.replaceChildren(HINT);
      return;
    }
    const depth = row.depth === undefined ? "Control never gets here." : `Stack depth before it: ${row.depth}.`;
    const handler = row.handler === undefined ? "" : ` An exception goes to ${this.rows[row.handler].offset}.`;
    this.detail.replaceChildren(
      h("code", {}, `${row.text} ${row.argument}`),
      ` ${this.meaningOf(row)} ${depth}${handler}`,
    );
  }

  private drawRow(at: number): HTMLElement {
    const row = this.rows[at];
    const common = { id: `row-${at}`, role: "option", "aria-selected": String(at === this.current) };
    if (row.offset === undefined) return h("div", { ...common, class: "row heading" }, row.text);
    const isLit = this.lit !== undefined && row.span?.from === this.lit.from && row.span.to === this.lit.to;
    const color = (target: number): string => `color-${this.handlerColors.get(target)}`;
    const startsRange = row.handler !== undefined && this.rows[at - 1].handler !== row.handler;
    return h("div", { ...common, class: `row${isLit ? " lit" : ""}${row.line === undefined ? "" : " starts"}` }, [
      h("span", { class: "line" }, String(row.line ?? "")),
      h("span", { class: "offset" }, [
        h("span", { class: this.handlerColors.has(at) ? `catches ${color(at)}` : undefined }, String(row.offset)),
      ]),
      h("span", { class: "opcode opname" }, row.text),
      h("span", { class: `argument ${row.argKind}` }, row.argument),
      h("span", { class: "stack" }, String(row.depth ?? "")),
      h(
        "span",
        { class: row.handler === undefined ? "handler" : `handler covered ${color(row.handler)}` },
        startsRange ? `→ ${this.rows[row.handler].offset}` : "",
      ),
      h("span", { class: row.problem ? "meaning error" : "meaning" }, this.meaningOf(row)),
    ]);
  }

  private draw(): void {
    const { scrollTop, clientHeight } = this.scroller;
    const end = Math.min(this.rows.length, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS);
    const first = Math.max(0, Math.min(end, Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS));
    this.window.style.top = `${first * ROW_HEIGHT}px`;
    this.window.replaceChildren(
      drawArrows(this.arrows, first, end, this.current),
      ...Array.from({ length: end - first }, (_, step) => this.drawRow(first + step)),
    );
    this.scroller.setAttribute("aria-activedescendant", this.current === undefined ? "" : `row-${this.current}`);
  }
}
