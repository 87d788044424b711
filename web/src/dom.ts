type Child = Node | string | false | null | undefined;
type Attributes = Readonly<Record<string, string | number | boolean | undefined | EventListener>>;

/** What could reorder, hide or break the text around it: controls, bidirectional marks and characters of no width. */
export const UNSEEN = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u00ad\u200b\u2028\u2029\u2060\ufeff]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** With Python's escapes for those characters. All text that the page draws goes through this. */
export function visible(text: string): string {
  return text.replace(UNSEEN, (character) => {
    const code = character.charCodeAt(0);
    const [letter, digits] = code < 256 ? ["x", 2] : ["u", 4];
    return SHORT_ESCAPES[character] ?? `\\${letter}${code.toString(16).padStart(digits, "0")}`;
  });
}

function fill<E extends Element>(element: E, attributes: Attributes, children: readonly Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false)
      element.setAttribute(name, value === true ? "" : visible(String(value)));
  }
  for (const child of children) if (child) element.append(typeof child === "string" ? visible(child) : child);
  return element;
}

/** Makes an element. Strings become text, never markup; `onclick` and its like take listeners. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  children: readonly Child[] | string = [],
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, [children].flat());
}

export function svg(tag: string, attributes: Attributes = {}, children: readonly Child[] = []): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export const byId = <E extends HTMLElement = HTMLElement>(id: string): E => document.getElementById(id) as E;

export const button = (label: string, onclick: () => void, attributes: Attributes = {}): HTMLButtonElement =>
  h("button", { type: "button", onclick, ...attributes }, label);

export const badge = (verdict: string, title?: string): HTMLElement =>
  h("span", { class: `badge ${verdict}`, title }, verdict);

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function say(element: HTMLElement, lines: string | readonly string[], isError = false): void {
  element.textContent = [lines].flat().map(visible).join("\n");
  element.classList.toggle("error", isError);
}

export function download(name: string, content: Uint8Array | string): void {
  const href = URL.createObjectURL(new Blob([content as Uint8Array<ArrayBuffer> | string]));
  h("a", { href, download: name.replace(UNSEEN, "_") }).click();
  URL.revokeObjectURL(href);
}

/** Calls the action of a key, where there is one, in place of what the browser would do. */
export function onKeys(
  element: HTMLElement | Window,
  actions: Readonly<Record<string, () => unknown>>,
  capture = false,
): void {
  element.addEventListener(
    "keydown",
    (event) => {
      const { key, ctrlKey, metaKey, altKey, shiftKey, defaultPrevented } = event as KeyboardEvent;
      const held = `${ctrlKey || metaKey ? "Ctrl+" : ""}${altKey ? "Alt+" : ""}${shiftKey ? "Shift+" : ""}`;
      const name = held + (key?.length === 1 ? key.toUpperCase() : key);
      if (defaultPrevented || !Object.hasOwn(actions, name)) return;
      event.preventDefault();
      actions[name]();
    },
    { capture },
  );
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Runs `work` one call at a time. Calls that come meanwhile make it run once more, so that fast typing queues nothing up. */
export function coalesced(work: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined;
  let isWanted = false;
  const drain = async (): Promise<void> => {
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      running = undefined;
    }
  };
  return () => {
    isWanted = true;
    running ??= drain();
    return running;
  };
}
