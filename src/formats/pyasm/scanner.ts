import { excerpt, type InputText } from "../errors.js";

const WORD = /\w+/y;
const INTEGER = /-?(?:0x[\da-f]+|\d+)(?!\w)/iy;
const NEXT_TOKEN = /[\w.]+|[^\n]/uy;
const [TAB, NEWLINE, FORM_FEED, SPACE, HASH, NO_BREAK_SPACE] = [9, 10, 12, 32, 35, 0xa0];

export const INT32_MIN = -(2 ** 31);
export const INT32_MAX = 2 ** 31 - 1;
export const UINT32_MAX = 2 ** 32 - 1;

/** A cursor over assembly text. After each token it moves past blanks and comments, so `at` is where the next starts. */
export class Scanner {
  readonly source: InputText;
  readonly text: string;
  at = 0;
  /** How many brackets are open. Inside them, as in Python, a line end is a blank. */
  brackets = 0;

  constructor(source: InputText) {
    this.source = source;
    this.text = source.text;
    this.moveTo(0);
  }

  moveTo(offset: number): void {
    const { text } = this;
    let at = offset;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === HASH) {
        const end = text.indexOf("\n", at);
        at = (end < 0 ? text.length : end) - 1;
      } else if (code === NEWLINE) {
        if (this.brackets === 0) break;
      } else if (code !== SPACE && code !== TAB && code !== FORM_FEED && code !== NO_BREAK_SPACE) break;
    }
    this.at = at;
  }

  get atLineEnd(): boolean {
    return this.at >= this.text.length || this.text.charCodeAt(this.at) === NEWLINE;
  }

  /** Moves to the next line that has a token, if there is one. */
  nextStatement(): boolean {
    while (this.at < this.text.length && this.atLineEnd) this.moveTo(this.at + 1);
    return this.at < this.text.length;
  }

  endLine(): void {
    if (!this.atLineEnd) this.expected("the end of the line");
  }

  /** Takes what a sticky pattern matches here. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return undefined;
    const token = this.text.slice(this.at, pattern.lastIndex);
    this.moveTo(pattern.lastIndex);
    return token;
  }

  word(): string | undefined {
    return this.match(WORD);
  }

  take(symbol: string): boolean {
    if (!this.text.startsWith(symbol, this.at)) return false;
    this.moveTo(this.at + symbol.length);
    return true;
  }

  takeWord(word: string): boolean {
    return (
      this.text.startsWith(word, this.at) && !/\w/.test(this.text.charAt(this.at + word.length)) && this.take(word)
    );
  }

  expect(symbol: string): void {
    if (!this.take(symbol)) this.expected(`"${symbol}"`);
  }

  open(bracket: string): void {
    if (!this.text.startsWith(bracket, this.at)) this.expected(`"${bracket}"`);
    this.brackets++;
    this.moveTo(this.at + 1);
  }

  close(bracket: string): boolean {
    if (!this.text.startsWith(bracket, this.at)) return false;
    this.brackets--;
    this.moveTo(this.at + 1);
    return true;
  }

  /** After an item in brackets: whether that was the last. */
  closesAfterItem(bracket: string): boolean {
    if (this.take(",")) return this.close(bracket);
    return this.close(bracket) || this.expected(`"," or "${bracket}"`);
  }

  integer(what: string, least: number, most: number): number {
    const start = this.at;
    const token = this.match(INTEGER) ?? this.expected(what);
    const value = token[0] === "-" ? 0 - Number(token.slice(1)) : Number(token);
    return value >= least && value <= most ? value : this.fail(`expected ${what}, from ${least} to ${most}`, start);
  }

  expected(what: string): never {
    NEXT_TOKEN.lastIndex = this.at;
    const token = NEXT_TOKEN.exec(this.text)?.[0];
    const end = this.at < this.text.length ? "the end of the line" : "the end of the text";
    return this.fail(`expected ${what}, but found ${token === undefined ? end : excerpt(token)}`);
  }

  fail(reason: string, at = this.at): never {
    return this.source.fail(at, reason);
  }
}
