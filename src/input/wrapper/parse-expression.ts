// Expressions, by precedence climbing. What the evaluator has no use for is refused, and costs only its statement.
import { noArguments } from "../../decompile/tidy/dead-code.js";
import { InputText, ListingError } from "../../formats/errors.js";
import { Scanner } from "../../formats/pyasm/scanner.js";
import { readString } from "../../formats/pyasm/strings.js";
import { CodeObject } from "../../marshal/code-object.js";
import type { PyValue } from "../../marshal/values.js";
import type {
  Arguments,
  BinaryOperator,
  CompareOperator,
  Comprehension,
  Expr,
  Keyword,
  UnaryOperator,
} from "../../syntax/ast.js";
import { keywordsOf } from "../../versions/keywords.js";
import type { Version } from "../../versions/version.js";
import { concat } from "../bytes.js";
import { type Token, tokenize, Unparsed } from "./tokens.js";

/** From the loosest to the tightest. */
const BINARY_LEVELS = [["|"], ["^"], ["&"], ["<<", ">>"], ["+", "-"], ["*", "/", "//", "%", "@"]];
const COMPARISONS = ["<", "<=", "==", "!=", ">", ">=", "in", "is", "not"];
const NAMED: Readonly<Record<string, PyValue>> = { None: null, True: true, False: false };
const ENDS_LIST = /^([)\]}:;=\n]|in|[^<>!=]+=)$/;
/** Python's own limit is 200 brackets. */
const MOST_DEPTH = 220;
const MOST_DIGITS = 200_000;

const constant = (value: PyValue): Expr => ({ kind: "Constant", value });

export class ExpressionParser {
  at = 0;
  readonly tokens: readonly Token[];
  readonly version: Version;
  #depth = 0;

  constructor(tokens: readonly Token[], version: Version) {
    this.tokens = tokens;
    this.version = version;
  }

  get next(): string {
    return this.tokens[this.at]?.text ?? "\n";
  }

  take(text: string): boolean {
    if (this.next !== text) return false;
    this.at++;
    return true;
  }

  expect(text: string): void {
    if (!this.take(text)) throw new Unparsed();
  }

  isName({ kind, text }: Token): boolean {
    return kind === "name" && (text === "exec" || text === "print" || !keywordsOf(this.version).has(text));
  }

  name(): string {
    const token = this.tokens[this.at++];
    if (!token || !this.isName(token)) throw new Unparsed();
    return token.text;
  }

  /** One item, or a tuple without brackets. */
  list(item: () => Expr = () => this.#starred()): Expr {
    const elts = [item()];
    if (this.next !== ",") return elts[0];
    while (this.take(",") && !ENDS_LIST.test(this.next)) elts.push(item());
    return { kind: "Tuple", elts };
  }

  targets(): Expr {
    return this.list(() => this.operand());
  }

  expression(): Expr {
    return this.#nested(() => {
      if (this.take("lambda")) {
        const args = this.parameters(":");
        return {
          kind: "Lambda",
          args,
          body: this.expression(),
          code: CodeObject.empty(this.version, "", "<lambda>", 1),
        };
      }
      const body = this.#boolean("or");
      if (body.kind === "Name" && this.take(":=")) return { kind: "NamedExpr", target: body, value: this.expression() };
      if (!this.take("if")) return body;
      const test = this.#boolean("or");
      this.expect("else");
      return { kind: "IfExp", test, body, orelse: this.expression() };
    });
  }

  /** An expression with no comparison in it. */
  operand(level = 0): Expr {
    if (level === BINARY_LEVELS.length) return this.#unary();
    let left = this.operand(level + 1);
    while (BINARY_LEVELS[level].includes(this.next))
      left = { kind: "BinOp", left, op: this.tokens[this.at++].text as BinaryOperator, right: this.operand(level + 1) };
    return left;
  }

  parameters(closing: ":" | ")"): Arguments {
    const args = noArguments();
    let group = args.positional;
    this.#items(closing, () => {
      const star = ["*", "**"].find((sign) => this.take(sign));
      if (star) group = args.keywordOnly;
      if (this.take("/") || this.next === ",") return;
      const name = this.name();
      const annotation = closing === ")" && this.take(":") ? this.expression() : null;
      const parameter = { name, annotation, default: this.take("=") ? this.expression() : null };
      if (star) args[star === "*" ? "vararg" : "kwarg"] = parameter;
      else group.push(parameter);
    });
    return args;
  }

  #nested(parse: () => Expr): Expr {
    try {
      if (++this.#depth > MOST_DEPTH) throw new Unparsed();
      return parse();
    } finally {
      this.#depth--;
    }
  }

  #items(closing: string, item: () => void): void {
    while (!this.take(closing)) {
      item();
      if (this.next !== closing) this.expect(",");
    }
  }

  #starred(): Expr {
    return this.take("*") ? { kind: "Starred", value: this.operand() } : this.expression();
  }

  #boolean(op: "or" | "and"): Expr {
    const values: Expr[] = [];
    do values.push(op === "or" ? this.#boolean("and") : this.#comparison());
    while (this.take(op));
    return values.length > 1 ? { kind: "BoolOp", op, values } : values[0];
  }

  #comparison(): Expr {
    if (this.take("not")) return { kind: "UnaryOp", op: "not", operand: this.#nested(() => this.#comparison()) };
    const left = this.operand();
    const [ops, comparators]: [CompareOperator[], Expr[]] = [[], []];
    while (COMPARISONS.includes(this.next)) {
      const sign = this.tokens[this.at++].text;
      if (sign === "not") this.expect("in");
      ops.push((sign === "not" ? "not in" : sign === "is" && this.take("not") ? "is not" : sign) as CompareOperator);
      comparators.push(this.operand());
    }
    return ops.length > 0 ? { kind: "Compare", left, ops, comparators } : left;
  }

  #unary(): Expr {
    const op = ["-", "+", "~"].find((sign) => this.take(sign));
    if (op) return { kind: "UnaryOp", op: op as UnaryOperator, operand: this.#nested(() => this.#unary()) };
    let value = this.#atom();
    for (;;) {
      if (this.take(".")) value = { kind: "Attribute", value, attr: this.name() };
      else if (this.take("(")) value = this.#call(value);
      else if (this.take("[")) value = { kind: "Subscript", value, slice: this.#slice() };
      else break;
    }
    return this.take("**") ? { kind: "BinOp", left: value, op: "**", right: this.#nested(() => this.#unary()) } : value;
  }

  #slice(): Expr {
    const bound = (): Expr | null => (this.next === ":" || this.next === "]" ? null : this.expression());
    const lower = bound();
    const slice: Expr | null = this.take(":")
      ? { kind: "Slice", lower, upper: bound(), step: this.take(":") ? bound() : null }
      : lower;
    this.expect("]");
    if (!slice) throw new Unparsed();
    return slice;
  }

  #call(func: Expr): Expr {
    const [args, keywords]: [Expr[], Keyword[]] = [[], []];
    this.#items(")", () => {
      if (this.tokens[this.at + 1]?.text !== "=") {
        const elt = this.#starred();
        args.push(
          this.next === "for" ? { kind: "GeneratorExp", elt, generators: this.#generators(), code: null } : elt,
        );
        return;
      }
      const arg = this.name();
      this.at++;
      keywords.push({ arg, value: this.expression() });
    });
    return { kind: "Call", func, args, keywords };
  }

  #generators(): Comprehension[] {
    const generators: Comprehension[] = [];
    while (this.take("for")) {
      const target = this.targets();
      this.expect("in");
      const generator: Comprehension = {
        isAsync: false,
        target,
        iter: this.#nested(() => this.#boolean("or")),
        ifs: [],
      };
      while (this.take("if")) generator.ifs.push(this.#nested(() => this.#boolean("or")));
      generators.push(generator);
    }
    return generators;
  }

  #display(closing: ")" | "]"): Expr {
    const elts: Expr[] = [];
    let generators: Comprehension[] = [];
    this.#items(closing, () => {
      elts.push(this.#starred());
      if (elts.length === 1) generators = this.#generators();
    });
    if (generators.length > 0 && elts.length > 1) throw new Unparsed();
    if (generators.length > 0)
      return { kind: closing === ")" ? "GeneratorExp" : "ListComp", elt: elts[0], generators, code: null };
    if (closing === "]") return { kind: "List", elts };
    return elts.length === 1 && this.tokens[this.at - 2].text !== "," ? elts[0] : { kind: "Tuple", elts };
  }

  #dict(): Expr {
    const [keys, values]: Expr[][] = [[], []];
    let generators: Comprehension[] = [];
    this.#items("}", () => {
      if (generators.length > 0) throw new Unparsed();
      keys.push(this.expression());
      this.expect(":");
      values.push(this.expression());
      if (keys.length === 1) generators = this.#generators();
    });
    return generators.length > 0
      ? { kind: "DictComp", key: keys[0], value: values[0], generators, code: null }
      : { kind: "Dict", keys, values };
  }

  #atom(): Expr {
    const token = this.tokens[this.at];
    if (token?.kind === "string") return this.#strings();
    if (token?.kind === "number") return constant(this.#number(this.tokens[this.at++].text));
    if (this.take("(")) return this.#display(")");
    if (this.take("[")) return this.#display("]");
    if (this.take("{")) return this.#dict();
    if (Object.hasOwn(NAMED, this.next)) return constant(NAMED[this.tokens[this.at++].text]);
    return { kind: "Name", id: this.name(), scope: "name" };
  }

  #number(spelled: string): PyValue {
    const text = spelled.toLowerCase().replace(/_|l$/g, "");
    if (text.length > MOST_DIGITS || text.endsWith("j") || /^0(b.*[^01]|o?\d*[89]\d*$|o.*[a-f]|[xob]$)/.test(text))
      throw new Unparsed();
    return /^(0[xob].*|\d+)$/.test(text) ? BigInt(text.replace(/^0(?=\d)/, "0o")) : Number(text);
  }

  #literal(text: string): string | Uint8Array {
    try {
      const scanner = new Scanner(new InputText(text, undefined));
      const value = readString(scanner, this.version.features.strIsBytes);
      // Python 2's `ur` strings have some escapes, and not others.
      if (scanner.atLineEnd && !/^ur/i.test(text) && (typeof value === "string" || value instanceof Uint8Array))
        return value;
    } catch (error) {
      if (!(error instanceof ListingError)) throw error;
    }
    throw new Unparsed();
  }

  /** The parts of an f-string whose fields are plain expressions. */
  #fields(text: string): Expr[] {
    const [, prefix, quote] = /^(\w+)('''|"""|.)/.exec(text) as RegExpExecArray;
    const plain = (part: string): Expr => constant(this.#literal(`${prefix.replace(/f/i, "")}${quote}${part}${quote}`));
    return text
      .slice(prefix.length + quote.length, -quote.length)
      .split(/(\{\{|\}\}|\{[^{}]*\})/)
      .map((part, at): Expr => {
        if (at % 2 === 0 && /[{}]/.test(part)) throw new Unparsed();
        if (at % 2 === 0 || part === "{{" || part === "}}") return plain(at % 2 === 0 ? part : part[0]);
        const parser = new ExpressionParser(tokenize(part.slice(1, -1)), this.version);
        const value = parser.expression();
        if (parser.at !== parser.tokens.length - 1 || value.kind === "NamedExpr") throw new Unparsed();
        return { kind: "FormattedValue", value, conversion: null, formatSpec: null };
      });
  }

  #strings(): Expr {
    const texts: string[] = [];
    while (this.tokens[this.at]?.kind === "string") texts.push(this.tokens[this.at++].text);
    const isFormatted = (text: string): boolean => /^r?f/i.test(text);
    if (texts.some(isFormatted))
      return {
        kind: "JoinedStr",
        values: texts.flatMap((text) => (isFormatted(text) ? this.#fields(text) : [constant(this.#literal(text))])),
      };
    const parts = texts.map((text) => this.#literal(text));
    if (parts.every((part) => typeof part === "string")) return constant(parts.join(""));
    if (parts.every((part) => part instanceof Uint8Array)) return constant(concat(parts));
    throw new Unparsed();
  }
}
