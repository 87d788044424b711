// JSON with one instruction on a line, and with whole floats written as Python writes them.
import { Output } from "../output.js";

const NEEDS_ESCAPE = /[^ !#-[\]-~]/;
/** What JSON allows in a string, but could steer a terminal or fake a line. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

function quote(text: string): string {
  if (!NEEDS_ESCAPE.test(text)) return `"${text}"`;
  return JSON.stringify(text).replace(UNSAFE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

const isWholeFloat = (value: { float?: unknown }): value is { float: string } =>
  typeof value.float === "string" && /^-?\d/.test(value.float);

/** A code object, or an envelope: what has its keys on lines of their own. */
const isSpread = (value: object): boolean => "blocks" in value || "format" in value;

/** Indenting on for ever would make the text of deeply nested code grow with the square of its depth. */
export const MOST_INDENT = 120;
/** How many levels of arrays under a key have an item on each line. */
const SPREAD_LEVELS: Readonly<Record<string, number>> = { blocks: 2, _additional_args: 1 };

const indented = (margin: string): string => (margin.length < MOST_INDENT ? `${margin}  ` : margin);

export class JsonWriter {
  readonly out = new Output();
  /** Whether the text has a float that `JSON.parse` would make an int. */
  hasWholeFloats = false;

  /** `margin` is the line break and indentation of the line that the value starts on. It takes one frame a level. */
  write(value: unknown, margin: string, levels = 0): void {
    if (typeof value === "string") this.out.add(quote(value));
    else if (typeof value !== "object" || value === null) this.out.add(String(value));
    else if (Array.isArray(value)) {
      const spreads = levels > 0 && value.length > 0;
      const inner = spreads ? indented(margin) : margin;
      const separator = spreads ? `,${inner}` : ", ";
      this.out.add(spreads ? `[${inner}` : "[");
      for (let at = 0; at < value.length; at++) {
        if (at > 0) this.out.add(separator);
        this.write(value[at], inner, levels - 1);
      }
      this.out.add(spreads ? `${margin}]` : "]");
    } else if (isWholeFloat(value)) {
      this.hasWholeFloats = true;
      this.out.add(value.float);
    } else {
      const spreads = isSpread(value);
      const inner = spreads ? indented(margin) : margin;
      let separator = spreads ? inner : "";
      this.out.add("{");
      for (const key in value) {
        this.out.add(`${separator}"${key}": `);
        this.write((value as Record<string, unknown>)[key], inner, spreads ? SPREAD_LEVELS[key] : 0);
        separator = spreads ? `,${inner}` : ", ";
      }
      this.out.add(spreads ? `${margin}}` : "}");
    }
  }
}
