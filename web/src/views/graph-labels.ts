/** With more lines than this, laying them all out would stall the page. */
const MANY_LINES = 600;
/** Below this scale no line can be read. */
const LEGIBLE_SCALE = 0.25;
/** In the picture's units. */
const MARGIN = 100;

/** The lines of text in a large graph. Only those in sight are in the page. */
export class GraphLabels {
  private readonly lines: readonly { text: Element; block: Element; y: number }[];

  /** Call it before the picture is put in the page. */
  constructor(picture: Element) {
    const texts = [...picture.querySelectorAll(".block > text")];
    this.lines = (texts.length > MANY_LINES ? texts : []).map((text) => ({
      text,
      block: text.parentElement as Element,
      y: Number(text.getAttribute("y")),
    }));
    for (const { text } of this.lines) text.remove();
  }

  /** `top` and `height` are of the part in sight, in pixels of the scaled picture. */
  show(top: number, height: number, scale: number): void {
    const [from, to] = [top / scale - MARGIN, (top + height) / scale + MARGIN];
    for (const { text, block, y } of this.lines) {
      if (scale < LEGIBLE_SCALE || y < from || y > to) text.remove();
      else if (!text.parentNode) block.append(text);
    }
  }
}
