import { isObject } from "../../arguments.js";
import type { PyCodePoints } from "../../marshal/values.js";
import { fromBase64 } from "../bytes.js";
import { excerpt, InputText, ListingError, suggestion } from "../errors.js";
import { Scanner } from "../pyasm/scanner.js";
import { readString } from "../pyasm/strings.js";
import { PLACE } from "./parse.js";

/** One JSON object, whose values are checked as they are taken. `null` counts as absent, as it does in Python. */
export class Fields {
  readonly values: Record<string, unknown>;
  /** Where it starts in the text. */
  readonly at: number | undefined;
  private readonly source: InputText;
  /** The object around it, and its key or its kind there: they say where it is when there is no text. */
  private readonly parent: Fields | undefined;
  private readonly what: string;

  constructor(value: unknown, what: string, source: InputText, parent?: Fields) {
    this.source = source;
    this.parent = parent;
    this.what = what;
    this.values = isObject(value) ? value : (parent ?? this).fail(`${what} must be an object`);
    this.at = (value as { [PLACE]?: number })[PLACE];
  }

  fail(reason: string): never {
    if (this.at !== undefined || this.parent === undefined) return this.source.fail(this.at, reason);
    const steps: string[] = [];
    for (let fields: Fields | undefined = this; fields && steps.length < 6; fields = fields.parent) {
      const { name } = fields.values;
      steps.push(typeof name === "string" ? `${fields.what} ${excerpt(name)}` : fields.what);
    }
    return this.source.fail(undefined, `in ${steps.join(" of ")}: ${reason}`);
  }

  /** Refuses any other key. */
  only(keys: readonly string[]): this {
    for (const key in this.values) {
      if (!keys.includes(key)) this.fail(`unknown key ${excerpt(key)} in ${this.what}${suggestion(key, keys)}`);
    }
    return this;
  }

  has(key: string): boolean {
    return this.values[key] != null;
  }

  child(value: unknown, what: string): Fields {
    return new Fields(value, what, this.source, this);
  }

  object(key: string, keys: readonly string[]): Fields | undefined {
    return this.has(key) ? this.child(this.values[key], `"${key}"`).only(keys) : undefined;
  }

  wrong(key: string, what: string): never {
    return this.fail(
      this.values[key] === undefined ? `${this.what} needs "${key}", ${what}` : `"${key}" must be ${what}`,
    );
  }

  integer(key: string, least: number, most: number, value = this.values[key]): number {
    if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most) return value as number;
    const form = typeof value === "string" ? ", without quotes" : Object(value).float ? ", without a point" : "";
    return this.wrong(key, `a whole number from ${least} to ${most}${form}`);
  }

  optionalInteger(key: string, least: number, most: number): number | undefined {
    return this.has(key) ? this.integer(key, least, most) : undefined;
  }

  boolean(key: string): boolean {
    const value = this.values[key] ?? false;
    return typeof value === "boolean" ? value : this.wrong(key, "true or false");
  }

  string(key: string, value = this.values[key]): string {
    if (typeof value === "string") return value;
    // python-code-data tags any text that holds a surrogate.
    const text = isObject(value) && "string" in value ? this.child(value, `"${key}"`).taggedText() : undefined;
    return typeof text === "string" ? text : this.wrong(key, "a string");
  }

  /** `{"string": …}` holds a literal of Python 3. */
  taggedText(): string | PyCodePoints {
    const literal = this.only(["string"]).values.string;
    try {
      const scanner = new Scanner(new InputText(typeof literal === "string" ? literal : "", undefined));
      const text = readString(scanner, false);
      if (text !== undefined && !(text instanceof Uint8Array) && !scanner.nextStatement()) return text;
    } catch (error) {
      if (!(error instanceof ListingError)) throw error;
    }
    return this.wrong("string", "a Python string literal, with its quotes");
  }

  array(key: string, value: unknown = this.values[key] ?? []): readonly unknown[] {
    return Array.isArray(value) ? value : this.wrong(key, "an array");
  }

  strings(key: string): string[] {
    return this.array(key).map((item) => this.string(key, item ?? 0));
  }

  bytes(key: string): Uint8Array | undefined {
    return this.has(key) ? (fromBase64(this.string(key)) ?? this.wrong(key, "bytes in Base64")) : undefined;
  }
}
