import { onKeys } from "../dom.js";

const KEY_STEP = 24;
const SMALLEST = 60;

/** Lets a bar resize the pane before it, by dragging or with the arrow keys. A double click undoes that. */
export function setUpSplitter(splitter: HTMLElement): void {
  const parent = splitter.parentElement as HTMLElement;
  const pane = splitter.previousElementSibling as HTMLElement;
  const isUpright = (): boolean => splitter.ariaOrientation === "vertical";
  const sizeOf = (element: Element): number => element.getBoundingClientRect()[isUpright() ? "width" : "height"];
  const share = (size: number): number => (100 * size) / sizeOf(parent);
  const resize = (by: number): void => {
    const room = sizeOf(pane) + sizeOf(splitter.nextElementSibling as Element);
    const size = Math.max(SMALLEST, Math.min(sizeOf(pane) + by, room - SMALLEST));
    // A share of the whole keeps its sense when the window is resized.
    pane.style.flex = `0 0 ${share(size)}%`;
    splitter.ariaValueNow = share(size).toFixed();
  };
  splitter.addEventListener("focus", () => splitter.setAttribute("aria-valuenow", share(sizeOf(pane)).toFixed()));
  splitter.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    splitter.setPointerCapture(event.pointerId);
  });
  splitter.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    const { right, bottom } = pane.getBoundingClientRect();
    if (splitter.hasPointerCapture(pointerId)) resize(isUpright() ? clientX - right : clientY - bottom);
  });
  splitter.addEventListener("dblclick", () => pane.style.removeProperty("flex"));
  const [shrink, grow] = [-KEY_STEP, KEY_STEP].map((by) => () => resize(by));
  onKeys(splitter, { ArrowLeft: shrink, ArrowUp: shrink, ArrowRight: grow, ArrowDown: grow });
  // In a narrow window, panes that stood side by side lie one above the other.
  new ResizeObserver(() => {
    splitter.ariaOrientation = getComputedStyle(parent).flexDirection === "row" ? "vertical" : "horizontal";
  }).observe(parent);
}
