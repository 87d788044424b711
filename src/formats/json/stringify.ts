// JSON with one instruction on a line, and with whole floats written as Python writes them.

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

export class JsonWriter {
  /** Whether the text has a float that `JSON.parse` would make an int. */
  hasWholeFloats = false;

  /** `margin` is the line break and indentation of the line that the value starts on. */
  value(value: unknown, margin: string): string {
    if (typeof value === "string") return quote(value);
    if (typeof value !== "object" || value === null) return String(value);
    if (Array.isArray(value)) return `[${value.map((item) => this.value(item, margin)).join(", ")}]`;
    if (isWholeFloat(value)) {
      this.hasWholeFloats = true;
      return value.float;
    }
    const fields = value as Record<string, unknown>;
    if (isSpread(fields)) return this.spread(fields, margin);
    let text = "";
    for (const key in fields) text += `${text === "" ? '{"' : ', "'}${key}": ${this.value(fields[key], margin)}`;
    return text === "" ? "{}" : `${text}}`;
  }

  private spread(fields: Record<string, unknown>, margin: string): string {
    const inner = `${margin}  `;
    const rows = Object.entries(fields).map(([key, value]) => {
      const levels = key === "blocks" ? 2 : key === "_additional_args" ? 1 : 0;
      return `"${key}": ${this.rows(value, inner, levels)}`;
    });
    return `{${inner}${rows.join(`,${inner}`)}${margin}}`;
  }

  /** Arrays, down to a depth of `levels`, with an item on each line. */
  private rows(value: unknown, margin: string, levels: number): string {
    if (levels === 0 || !Array.isArray(value) || value.length === 0) return this.value(value, margin);
    const inner = `${margin}  `;
    return `[${inner}${value.map((item) => this.rows(item, inner, levels - 1)).join(`,${inner}`)}${margin}]`;
  }
}
