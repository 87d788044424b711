// Statements, each with its place in the text. One that the evaluator has no use for is `opaque`, but keeps its names.

import { indentOf } from "../../source/logical-lines.js";
import type { Arguments, BinaryOperator, Expr } from "../../syntax/ast.js";
import type { Version } from "../../versions/version.js";
import { type Names, namesOfBlock, namesOfTokens } from "./names.js";
import { ExpressionParser } from "./parse-expression.js";
import { tokenize, Unparsed } from "./tokens.js";

export type Form =
  | { readonly kind: "opaque" | "pass" | "break" | "continue" | "else" | "try" | "except" | "finally" | "class" }
  | { readonly kind: "expression" | "return" | "if" | "elif" | "while"; readonly value: Expr }
  | { readonly kind: "assign"; readonly targets: readonly Expr[]; readonly value: Expr }
  | { readonly kind: "update"; readonly target: Expr; readonly op: BinaryOperator; readonly value: Expr }
  | { readonly kind: "for"; readonly target: Expr; readonly value: Expr }
  | { readonly kind: "with"; readonly target: Expr | undefined; readonly value: Expr }
  | { readonly kind: "def"; readonly name: string; readonly args: Arguments }
  | { readonly kind: "global" | "delete"; readonly names: readonly string[] }
  // `bound` is what each name stands for, such as `zlib.decompress`. The name of `from m import *` is `*`.
  | {
      readonly kind: "import";
      readonly modules: readonly string[];
      readonly bound: readonly (readonly [name: string, path: string])[];
    };

/** A simple statement, or the header of a block with its body. */
export interface Clause {
  readonly form: Form;
  readonly keyword: string;
  /** Where the comments and blank lines above it start, or `start` if it does not start its line. */
  readonly lead: number;
  readonly start: number;
  readonly end: number;
  readonly names: Names;
  readonly body: readonly Statement[] | undefined;
}

export interface Statement {
  readonly clauses: readonly Clause[];
  readonly indent: string;
  readonly names: Names;
}

const HEADERS = /^(if|elif|else|for|while|try|except|finally|with|def|class|async)$/;
const CONTINUES = /^(elif|else|except|finally)$/;
/** Python's own limit. */
const MOST_BLOCKS = 100;

class Parser extends ExpressionParser {
  readonly #text: string;

  constructor(text: string, version: Version) {
    super(tokenize(text), version);
    this.#text = text;
  }

  block(depth: number): Statement[] {
    if (depth > MOST_BLOCKS) throw new Unparsed();
    const indent = this.#indent();
    const statements: Statement[] = [];
    while (this.at < this.tokens.length && indentOf(this.#indent()) === indentOf(indent)) {
      if (this.#colon() < 0) {
        for (const statement of this.#simpleStatements(indent)) statements.push(statement);
        continue;
      }
      const clauses = [this.#compound(indent, depth)];
      while (CONTINUES.test(this.next) && indentOf(this.#indent()) === indentOf(indent))
        clauses.push(this.#compound(indent, depth));
      statements.push({ clauses, indent, names: namesOfBlock(clauses) });
    }
    return statements;
  }

  #indent(): string {
    const start = this.tokens[this.at]?.start ?? 0;
    return this.#text.slice(this.#text.lastIndexOf("\n", start - 1) + 1, start);
  }

  /** The first token from here, outside brackets, that ends the line or is one of `signs`. */
  #find(...signs: string[]): number {
    let [depth, lambdas] = [0, 0];
    for (let at = this.at; ; at++) {
      const { kind, text } = this.tokens[at];
      if (kind === "newline") return at;
      if (kind === "sign") depth += "([{".includes(text) ? 1 : ")]}".includes(text) ? -1 : 0;
      if (depth > 0) continue;
      if (text === "lambda") lambdas++;
      else if (text === ":" && lambdas > 0) lambdas--;
      else if (signs.includes(text)) return at;
    }
  }

  /** The colon that ends the header of a block, if one starts here. */
  #colon(): number {
    const at = this.#find(":", ";");
    const isHeader = HEADERS.test(this.next) || this.next === "case" || this.tokens[at + 1]?.kind === "newline";
    return this.tokens[at].text === ":" && isHeader ? at : -1;
  }

  #clause(last: number, parse: () => Form, body: () => Statement[] | undefined): Clause {
    const [first, keyword] = [this.at, this.next];
    let form: Form;
    try {
      form = parse();
      if (this.at !== last) throw new Unparsed();
    } catch (error) {
      if (!(error instanceof Unparsed)) throw error;
      form = { kind: "opaque" };
    }
    const { start } = this.tokens[first];
    const before = this.tokens[first - 1];
    const lead = before === undefined ? 0 : before.kind === "newline" ? before.end : start;
    const closing = this.tokens[last];
    const names = namesOfTokens(this.tokens.slice(first, last), form, (token) => this.isName(token));
    this.at = last + 1;
    return { form, keyword, lead, start, end: closing.text === ":" ? closing.end : closing.start, names, body: body() };
  }

  #compound(indent: string, depth: number): Clause {
    const colon = this.#colon();
    if (colon < 0) throw new Unparsed();
    return this.#clause(
      colon,
      () => this.#header(colon),
      () => {
        if (!this.take("\n")) return this.#simpleStatements(`${indent}    `);
        if (this.at === this.tokens.length || indentOf(this.#indent()) <= indentOf(indent)) throw new Unparsed();
        return this.block(depth + 1);
      },
    );
  }

  #header(colon: number): Form {
    const kind = this.tokens[this.at++].text;
    if (kind === "if" || kind === "elif" || kind === "while") return { kind, value: this.expression() };
    if (kind === "else" || kind === "try" || kind === "finally") return { kind };
    if (kind === "with")
      return { kind, value: this.expression(), target: this.take("as") ? this.operand() : undefined };
    if (kind === "for") {
      const target = this.targets();
      this.expect("in");
      return { kind, target, value: this.list() };
    }
    if (kind === "except" || kind === "class") {
      this.at = colon;
      return { kind };
    }
    if (kind !== "def") throw new Unparsed();
    const name = this.name();
    this.expect("(");
    const args = this.parameters(")");
    if (this.take("->") && this.expression().kind === "Call") throw new Unparsed();
    return { kind, name, args };
  }

  #simpleStatements(indent: string): Statement[] {
    const statements: Statement[] = [];
    do {
      if (this.take("\n")) break;
      const clause = this.#clause(
        this.#find(";"),
        () => this.#simple(),
        () => undefined,
      );
      statements.push({ clauses: [clause], indent, names: clause.names });
    } while (this.tokens[this.at - 1].text === ";");
    return statements;
  }

  #separated<Item>(sign: string, item: () => Item): Item[] {
    const items = [item()];
    while (this.take(sign) && this.next !== ")") items.push(item());
    return items;
  }

  #import(): Form {
    const dotted = (): string => this.#separated(".", () => this.name()).join(".");
    const from = this.take("from") ? dotted() : undefined;
    this.expect("import");
    const isBracketed = this.take("(");
    const aliases = this.#separated(
      ",",
      () => [this.take("*") ? "*" : dotted(), this.take("as") ? this.name() : undefined] as const,
    );
    if (isBracketed) this.expect(")");
    const bound = aliases.map(([path, alias]): [string, string] => {
      if (from !== undefined) return [alias ?? path, path === "*" ? from : `${from}.${path}`];
      return alias === undefined ? [path.split(".")[0], path.split(".")[0]] : [alias, path];
    });
    return { kind: "import", modules: from === undefined ? aliases.map(([path]) => path) : [from], bound };
  }

  /** Python 2's `exec` and `print` become the calls that they are in Python 3. */
  #oldStatement(): Form | undefined {
    const [keyword, after] = [this.next, this.tokens[this.at + 1]];
    if ((keyword !== "exec" && keyword !== "print") || after.kind === "newline") return undefined;
    // `exec (text).decode("hex")` would fail in Python 3, so it is a statement too.
    const goesOn =
      after.text === "(" &&
      /^(in|[.+%])$/.test(this.tokens[this.#find("in", ".", "+", "%", ";", "or", "and", "if", ",", "=")].text);
    if (after.kind === "sign" && !goesOn) return undefined;
    this.at++;
    const args =
      keyword === "print"
        ? [this.list()]
        : [this.operand(), ...(this.take("in") ? this.#separated(",", () => this.expression()) : [])];
    return {
      kind: "expression",
      value: { kind: "Call", func: { kind: "Name", id: keyword, scope: "name" }, args, keywords: [] },
    };
  }

  #simple(): Form {
    const keyword = this.next;
    if (keyword === "import" || keyword === "from") return this.#import();
    if (this.take("pass") || this.take("break") || this.take("continue")) return { kind: keyword as "pass" };
    if (this.take("global") || this.take("del"))
      return { kind: keyword === "del" ? "delete" : "global", names: this.#separated(",", () => this.name()) };
    if (this.take("return"))
      return { kind: "return", value: /^[\n;]$/.test(this.next) ? { kind: "Constant", value: null } : this.list() };
    const old = this.#oldStatement();
    if (old) return old;
    const parts = [this.list()];
    if (/^([-+*/%@&|^]|\*\*|\/\/|<<|>>)=$/.test(this.next))
      return {
        kind: "update",
        target: parts[0],
        op: this.tokens[this.at++].text.slice(0, -1) as BinaryOperator,
        value: this.list(),
      };
    if (this.take(":") && (this.expression().kind !== "Name" || this.next !== "=")) throw new Unparsed();
    while (this.take("=")) parts.push(this.list());
    const value = parts.pop() as Expr;
    return parts.length > 0 ? { kind: "assign", targets: parts, value } : { kind: "expression", value };
  }
}

/** Gives `undefined` where the text does not have the tokens and the blocks of Python. */
export function parseModule(text: string, version: Version): Statement[] | undefined {
  try {
    const parser = new Parser(text, version);
    const statements = parser.block(0);
    return parser.at === parser.tokens.length ? statements : undefined;
  } catch (error) {
    if (error instanceof Unparsed) return undefined;
    throw error;
  }
}
