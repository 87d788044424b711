// `JSON.parse` reads 1.0 as 1, rounds long integers, drops repeated keys and tells no place, so it cannot serve.
import { MAX_CODE_DEPTH } from "../document.js";
import { excerpt, type InputText } from "../errors.js";

/** The key under which a parsed object has its offset in the text. */
export const PLACE = Symbol("place");

/** Nested code takes five levels, and a dict three for each of marshal's. */
const MAX_JSON_DEPTH = 6 * MAX_CODE_DEPTH + 16;

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const [QUOTE, COMMA, COLON, BACKSLASH] = [34, 44, 58, 92];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];
const WORDS = [true, false, null];

class Parser {
  private readonly source: InputText;
  private readonly text: string;
  private at = 0;
  /** Keys and opcodes recur, and using the same string again spares a copy and a look-up. */
  private readonly recent: string[] = new Array(1024).fill("");

  constructor(source: InputText) {
    this.source = source;
    this.text = source.text;
  }

  document(): unknown {
    const value = this.value(0);
    if (!Number.isNaN(this.peek())) this.expected("the end of the text");
    return value;
  }

  private expected(what: string): never {
    const found = /^(\w+|.)/su.exec(this.text.slice(this.at, this.at + 40))?.[0];
    const instead = found === undefined ? "the text ends; it is cut short" : `found ${excerpt(found)}`;
    return this.source.fail(this.at, `this is not valid JSON: expected ${what}, but ${instead}`);
  }

  /** The next character that is not a blank. */
  private peek(): number {
    let code = this.text.charCodeAt(this.at);
    while (code === 32 || code === 10 || code === 9) code = this.text.charCodeAt(++this.at);
    return code;
  }

  private take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.at++;
    return true;
  }

  private hasMore(): boolean {
    if (!this.take(COMMA)) return false;
    const comma = this.at - 1;
    const next = this.peek();
    if (next === CLOSE_OBJECT || next === CLOSE_ARRAY)
      this.source.fail(comma, "this is not valid JSON: the last item takes no comma; remove it");
    return true;
  }

  private value(depth: number): unknown {
    const code = this.peek();
    if (code === QUOTE) return this.string();
    if (code !== OPEN_OBJECT && code !== OPEN_ARRAY) return this.scalar();
    if (depth >= MAX_JSON_DEPTH) this.source.fail(this.at, `values nest more than ${depth} deep, which is the limit`);
    return code === OPEN_OBJECT ? this.object(depth + 1) : this.array(depth + 1);
  }

  private object(depth: number): object {
    const object: Record<string | symbol, unknown> = { [PLACE]: this.at++ };
    if (this.take(CLOSE_OBJECT)) return object;
    do {
      if (this.peek() !== QUOTE) this.expected("a key in double quotes");
      const start = this.at;
      const key = this.string();
      if (object[key] !== undefined) {
        this.source.fail(start, `${Object.hasOwn(object, key) ? "repeated" : "unknown"} key ${excerpt(key)}`);
      }
      if (!this.take(COLON)) this.expected('":"');
      object[key] = this.value(depth);
    } while (this.hasMore());
    return this.take(CLOSE_OBJECT) ? object : this.expected('"," or "}"');
  }

  private array(depth: number): unknown[] {
    const items: unknown[] = [];
    this.at++;
    if (this.take(CLOSE_ARRAY)) return items;
    do items.push(this.value(depth));
    while (this.hasMore());
    return this.take(CLOSE_ARRAY) ? items : this.expected('"," or "]"');
  }

  private string(): string {
    const { text, recent } = this;
    const start = this.at;
    let hash = 0;
    let isPlain = true;
    let end = start + 1;
    for (let code = text.charCodeAt(end); code !== QUOTE; code = text.charCodeAt(++end)) {
      if (!(code >= 32)) {
        this.at = end;
        this.expected("the closing quote of the string");
      }
      if (code === BACKSLASH) {
        isPlain = false;
        end++;
      }
      hash = (hash * 31 + code) & 0xfffff;
    }
    this.at = end + 1;
    if (!isPlain) return this.unescaped(start);
    const slot = hash % 1021;
    if (recent[slot].length !== end - start - 1 || !text.startsWith(recent[slot], start + 1)) {
      recent[slot] = text.slice(start + 1, end);
    }
    return recent[slot];
  }

  private unescaped(start: number): string {
    try {
      return JSON.parse(this.text.slice(start, this.at));
    } catch {
      return this.source.fail(start, "this is not valid JSON: the string has a malformed escape");
    }
  }

  /** A number that a JavaScript number would misrepresent gets the format's tag for it. */
  private scalar(): unknown {
    const start = this.at;
    NUMBER.lastIndex = start;
    const found = NUMBER.exec(this.text);
    if (found === null) {
      const word = WORDS.find((each) => this.text.startsWith(String(each), start));
      if (word === undefined) this.expected("a value");
      this.at += String(word).length;
      return word;
    }
    this.at = NUMBER.lastIndex;
    const value = Number(found[0]);
    if (found[1] === undefined && found[2] === undefined) {
      return Number.isSafeInteger(value) ? value + 0 : { [PLACE]: start, int: found[0] };
    }
    return Number.isInteger(value) || !Number.isFinite(value) ? { [PLACE]: start, float: found[0] } : value;
  }
}

export function parseJson(source: InputText): unknown {
  return new Parser(source).document();
}
