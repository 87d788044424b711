import { button, h, messageOf, say } from "../dom.js";
import type { Listing } from "../engine/model.js";
import type { OpenModule } from "../open-module.js";
import { GraphLabels } from "./graph-labels.js";
import type { Session, View } from "./view.js";

const ZOOM_STEP = 1.25;
const PAN_STEP = 60;
const HINT = "Drag or use the arrow keys to pan. Scroll, or press + and -, to zoom; 0 fits.";

/** The control-flow graph of the chosen function. */
export class GraphView implements View {
  readonly title = "Graph";
  readonly element: HTMLElement;
  private readonly session: Session;
  private readonly picture = h("div", { class: "picture" });
  private readonly stage = h(
    "div",
    { class: "stage fill", tabindex: 0, role: "group", "aria-label": "Control-flow graph" },
    [this.picture],
  );
  private readonly exceptions = h("input", { type: "checkbox", checked: true, onchange: () => void this.refresh() });
  private readonly status = h("p", { class: "status" });
  private shown: { listing: Listing; key: string } | undefined;
  private module: OpenModule | undefined;
  private labels: GraphLabels | undefined;
  private camera = { x: 0, y: 0, scale: 1 };

  constructor(session: Session) {
    this.session = session;
    const controls = h("div", { class: "bar tools" }, [
      button("−", () => this.zoom(1 / ZOOM_STEP), { "aria-label": "Zoom out" }),
      button("+", () => this.zoom(ZOOM_STEP), { "aria-label": "Zoom in" }),
      button("Fit", () => this.fit(0)),
      h("label", {}, [this.exceptions, " Exception edges"]),
    ]);
    this.element = h("div", {}, [controls, this.stage, this.status]);
    this.stage.addEventListener("pointerdown", ({ pointerId }) => this.stage.setPointerCapture(pointerId));
    this.stage.addEventListener("pointermove", ({ pointerId, movementX, movementY }) => {
      if (this.stage.hasPointerCapture(pointerId)) this.pan(movementX, movementY);
    });
    this.stage.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top } = this.stage.getBoundingClientRect();
      this.zoom(ZOOM_STEP ** (-event.deltaY / 120), event.clientX - left, event.clientY - top);
    });
    this.stage.addEventListener("keydown", (event) => this.press(event));
  }

  async refresh(): Promise<void> {
    const { module } = this.session;
    const { listing, state, engine } = module;
    const key = `${state.chosen} ${this.exceptions.checked}`;
    if (listing === this.shown?.listing && key === this.shown?.key) return;
    const shown = listing && { listing, key };
    this.shown = shown;
    if (!shown || module !== this.module) this.picture.replaceChildren();
    this.module = module;
    if (!shown) return;
    try {
      // The library escapes every name in the picture.
      const text = await engine.graph(state.chosen, this.exceptions.checked);
      if (shown !== this.shown) return;
      const drawing = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
      this.labels = new GraphLabels(drawing);
      this.picture.replaceChildren(drawing);
      say(this.status, HINT);
      this.fit(0.75);
    } catch (error) {
      this.picture.replaceChildren();
      say(this.status, messageOf(error), true);
    }
  }

  private press(event: KeyboardEvent): void {
    const actions: Record<string, (() => void) | undefined> = {
      ArrowLeft: () => this.pan(PAN_STEP, 0),
      ArrowRight: () => this.pan(-PAN_STEP, 0),
      ArrowUp: () => this.pan(0, PAN_STEP),
      ArrowDown: () => this.pan(0, -PAN_STEP),
      "+": () => this.zoom(ZOOM_STEP),
      "=": () => this.zoom(ZOOM_STEP),
      "-": () => this.zoom(1 / ZOOM_STEP),
      0: () => this.fit(0),
    };
    const action = event.ctrlKey || event.metaKey ? undefined : actions[event.key];
    if (action) event.preventDefault();
    action?.();
  }

  /** Shows all of it, unless that takes a scale below `smallest`; then it shows the top. */
  private fit(smallest: number): void {
    const { clientWidth, clientHeight } = this.stage;
    const { offsetWidth, offsetHeight } = this.picture;
    const scale = Math.max(smallest, Math.min(1, clientWidth / offsetWidth, clientHeight / offsetHeight));
    const entry = this.picture.querySelector<SVGGElement>(".block")?.getBBox();
    const middle = offsetWidth * scale > clientWidth && entry ? entry.x + entry.width / 2 : offsetWidth / 2;
    this.move(clientWidth / 2 - middle * scale, 0, scale);
  }

  private pan(right: number, down: number): void {
    this.move(this.camera.x + right, this.camera.y + down, this.camera.scale);
  }

  /** The point at `x`, `y` stays where it is. */
  private zoom(factor: number, x = this.stage.clientWidth / 2, y = this.stage.clientHeight / 2): void {
    const { camera } = this;
    const scale = Math.max(0.01, Math.min(camera.scale * factor, 4));
    this.move(x - ((x - camera.x) * scale) / camera.scale, y - ((y - camera.y) * scale) / camera.scale, scale);
  }

  private move(x: number, y: number, scale: number): void {
    this.camera = { x, y, scale };
    this.picture.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
    this.labels?.show(-y, innerHeight, scale);
  }
}
