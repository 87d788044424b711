import { coalesced, h, onKeys, say } from "../dom.js";
import type { Listing, Located, Row, Span } from "../engine/model.js";
import type { OpenModule } from "../open-module.js";
import { List } from "../widgets/list.js";
import { type Arrow, drawArrows, layOutArrows, ROW_HEIGHT } from "./arrows.js";
import { ListingFinder } from "./listing-finder.js";
import { StackPanel } from "./stack.js";
import type { Session, View } from "./view.js";

const HANDLER_COLORS = 4;
const HINT =
  "Point at an instruction or at the source. With the keyboard: ↓ and ↑ move, → steps as the code runs, ← steps back, and Enter takes a jump.";
const COLUMNS = ["line", "original", "offset", "opcode", "argument", "stack", "handler", "meaning"];
const ORIGINAL = "The line in the original file, whose comments and layout are lost";

/** Where the user is in one module's listing. */
interface Position {
  top: number;
  current: number | undefined;
  /** The function that was last brought into sight. */
  chosen: number;
  /** The rows that steps came from. */
  readonly steps: number[];
}

/** The first row of the smallest piece of source at a place. */
function rowAtPlace(rows: readonly Row[], place: number): number | undefined {
  let best: number | undefined;
  let size = Number.POSITIVE_INFINITY;
  for (const [at, { span }] of rows.entries()) {
    if (span && span.from <= place && place < span.to && span.to - span.from < size)
      [best, size] = [at, span.to - span.from];
  }
  return best;
}

export function rowOf({ span, chosen, offset }: Located, rows: readonly Row[]): number | undefined {
  if (chosen === undefined) return span && rowAtPlace(rows, span.from);
  const at = rows.findIndex((row) => row.owner === chosen && row.offset === offset);
  return at < 0 || offset === undefined ? undefined : at;
}

/** The listing, and the stack at the instruction that is pointed at. */
export class BytecodeView implements View {
  readonly title = "Bytecode";
  readonly element: HTMLElement;
  private readonly session: Session;
  private readonly onPoint: (span: Span | undefined) => void;
  private readonly list: List;
  private readonly detail = h("p", { class: "status detail" }, HINT);
  private readonly stack = new StackPanel((by) => this.step(by));
  private readonly showStack = coalesced(() => this.fetchStack());
  private readonly positions = new WeakMap<OpenModule, Position>();
  private module: OpenModule | undefined;
  private listing: Listing | undefined;
  private rows: readonly Row[] = [];
  private arrows: readonly Arrow[] = [];
  private handlerColors = new Map<number, number>();

  constructor(session: Session, onPoint: (span: Span | undefined) => void) {
    this.session = session;
    this.onPoint = onPoint;
    this.list = new List({
      label: "Instructions",
      role: "listbox",
      className: "listing",
      rowHeight: ROW_HEIGHT,
      drawRow: (at) => this.drawRow(at),
      drawBehind: (first, end) => drawArrows(this.arrows, first, end, this.list.current),
      onMove: () => this.moved(),
      onChoose: (at, isByKey) => isByKey && this.stepTo(this.rows[at].target ?? this.rows[at].handler),
    });
    const finder = new ListingFinder(this.list, () => this.rows);
    const headings = COLUMNS.map((name) =>
      h("span", { class: name, title: name === "original" ? ORIGINAL : undefined }, name),
    );
    const rows = h("div", { class: "rows" }, [
      h("div", { class: "row headings", "aria-hidden": "true" }, headings),
      this.list.element,
    ]);
    this.element = h("div", {}, [
      finder.element,
      h("div", { class: "instructions" }, [rows, this.stack.element]),
      this.detail,
    ]);
    this.list.element.addEventListener("scroll", () => this.remember());
    // A click holds the row, so that the pointer can travel to the stack.
    let isHeld = false;
    for (const type of ["pointerdown", "pointerleave"]) {
      this.list.element.addEventListener(type, () => {
        isHeld = type === "pointerdown";
      });
    }
    this.list.element.addEventListener("pointermove", (event) => {
      const row = this.list.rowAt(event);
      if (isHeld || row === undefined || row === this.list.current) return;
      this.list.select(row, false);
      this.moved();
    });
    onKeys(this.element, { "Ctrl+F": () => finder.open() });
    onKeys(this.list.element, {
      ArrowRight: () => this.step(1),
      ArrowLeft: () => this.step(-1),
      F12: () => this.lookUp("definitions"),
      "Shift+F12": () => this.lookUp("usages"),
    });
  }

  refresh(): void {
    const { module } = this.session;
    const { listing, state } = module;
    const position = this.positionOf(module);
    if (listing !== this.listing || module !== this.module) {
      // An edit moves the rows, but a check only adds verdicts.
      if (module === this.module && module.kind === "source") position.current = undefined;
      [this.module, this.listing, this.rows] = [module, listing, listing?.rows ?? []];
      this.arrows = layOutArrows(this.rows);
      const handlers = new Set(this.rows.flatMap(({ handler }) => handler ?? []));
      this.handlerColors = new Map([...handlers].map((row, order) => [row, order % HANDLER_COLORS]));
      this.element.classList.toggle("decompiled", module.kind === "decompiled");
    }
    if (listing && state.chosen !== position.chosen) this.place(module, undefined);
    this.list.setRows(this.rows.length, position.current);
    if (this.list.top !== position.top) this.list.top = position.top;
    this.describe();
  }

  /** Brings the module's chosen function into sight, or a row of it, now or when the view is next shown. */
  reveal(module: OpenModule, row: number | undefined): void {
    this.place(module, row);
    if (!this.element.hidden) this.refresh();
  }

  /** Lights the instructions of the smallest piece of source at that place, and gives that piece. */
  lightPlace(place: number | undefined): Span | undefined {
    const row = place === undefined ? undefined : rowAtPlace(this.rows, place);
    if (row !== this.list.current) {
      this.list.select(row, true);
      this.remember();
      this.describe();
    }
    return this.lit;
  }

  private get lit(): Span | undefined {
    return this.rows[this.list.current ?? -1]?.span;
  }

  private positionOf(module: OpenModule): Position {
    const position = this.positions.get(module) ?? { top: 0, current: undefined, chosen: 0, steps: [] };
    this.positions.set(module, position);
    return position;
  }

  private place(module: OpenModule, row: number | undefined): void {
    const { chosen } = module.state;
    const heading = module.listing?.functions[chosen]?.row ?? 0;
    Object.assign(this.positionOf(module), { chosen, current: row, top: Math.max(heading, (row ?? 0) - 8) });
  }

  private remember(): void {
    if (this.module && this.rows.length > 0 && !this.element.hidden)
      Object.assign(this.positionOf(this.module), { top: this.list.top, current: this.list.current });
  }

  private moved(): void {
    this.remember();
    this.describe();
    this.onPoint(this.lit);
  }

  /** A conditional jump is not taken; Enter does that. */
  private step(by: 1 | -1): void {
    const at = this.list.current;
    const { steps } = this.positionOf(this.session.module);
    this.list.element.focus({ preventScroll: true });
    if (at === undefined) this.list.move(this.list.top + Number(this.rows[this.list.top]?.offset === undefined));
    else if (by > 0) this.stepTo(this.rows[at].isFinal ? this.rows[at].target : at + 1);
    else if (steps.pop() === at) this.list.move(steps.at(-1) ?? at);
    else {
      steps.length = 0;
      this.list.move(at - 1);
    }
  }

  private stepTo(row: number | undefined): void {
    const { steps } = this.positionOf(this.session.module);
    const { current } = this.list;
    if (row === undefined || current === undefined) return;
    if (steps.at(-1) !== current) steps.splice(0, steps.length, current);
    steps.push(row);
    this.list.move(row);
  }

  private lookUp(wanted: "definitions" | "usages"): void {
    const { owner, offset } = this.rows[this.list.current ?? -1] ?? {};
    if (offset !== undefined) void this.session.lookUp({ owner, offset }, wanted);
  }

  private meaningOf({ problem, text }: Row): string {
    return problem ?? this.listing?.explanations[text] ?? "";
  }

  private describe(): void {
    void this.showStack();
    const row = this.rows[this.list.current ?? -1];
    if (row?.offset === undefined) {
      say(this.detail, HINT);
      return;
    }
    const { depth, handler, line, originalLine } = row;
    const sentences = [
      this.meaningOf(row),
      depth === undefined ? "Control never gets here." : `Stack depth before it: ${depth}.`,
      handler !== undefined && `An exception goes to ${this.rows[handler].offset}.`,
      line &&
        originalLine &&
        line !== originalLine &&
        `Line ${line} here was line ${originalLine} of the original file.`,
    ];
    this.detail.replaceChildren(
      h("code", {}, `${row.text} ${row.argument}`),
      h("span", {}, ` ${sentences.filter(Boolean).join(" ")}`),
    );
  }

  private async fetchStack(): Promise<void> {
    const { owner, offset } = this.rows[this.list.current ?? -1] ?? {};
    this.stack.show(offset === undefined ? undefined : await this.module?.engine.stackAt(owner, offset));
  }

  private drawRow(at: number): HTMLElement {
    const row = this.rows[at];
    if (row.offset === undefined) return h("div", { class: "row heading" }, row.text);
    const { lit } = this;
    const previous = this.rows[at - 1];
    const isLit = lit !== undefined && row.span?.from === lit.from && row.span.to === lit.to;
    const color = (target: number): string => `color-${this.handlerColors.get(target)}`;
    const startsRange = row.handler !== undefined && previous.handler !== row.handler;
    return h("div", { class: `row${isLit ? " lit" : ""}${row.startsLine ? " starts" : ""}` }, [
      h("span", { class: "line" }, row.startsLine ? String(row.line ?? "") : ""),
      h(
        "span",
        { class: "original" },
        row.originalLine === previous.originalLine ? "" : String(row.originalLine ?? ""),
      ),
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
}
