// The expressions, targets and patterns of grammar.ts.
import type { Version } from "../../src/index.js";
import { Random } from "./random.js";

/** What Python allows where a statement or expression stands. */
export interface Place {
  readonly scope: "module" | "class" | "function";
  readonly isAsync?: boolean;
  readonly yields?: boolean;
  /** In a comprehension or an annotation, where `:=` has rules of its own. */
  readonly isRestricted?: boolean;
  readonly canReturn?: boolean;
  readonly canBreak?: boolean;
  readonly canContinue?: boolean;
}

export const VARIABLES = ["a", "b", "c", "x", "y"];
const CONSTANTS = ["0", "1", "2", "-1", "300", "1.5", "'s'", "b't'", "None", "True", "False", "()", "(1, 2)"];
const COMPARISONS = ["<", "<=", "==", "!=", ">", ">=", "is", "is not", "in", "not in"];
export const OPERATORS = ["+", "-", "*", "/", "//", "%", "**", "<<", ">>", "&", "|", "^"];

export class ExpressionGrammar extends Random {
  readonly version: Version;
  /** How often an operand is a constant where the compiler folds that, as in `x if 1 else y`. */
  readonly folding = this.pick([0, 0, 0, 0.05]);

  constructor(seed: number, version: Version) {
    super(Math.imul(seed + 1, 0x85ebca6b) >>> 1);
    this.version = version;
  }

  /** A weight that is 0 before a version. */
  since = (name: string, weight = 1): number => (this.version.isIn(`${name}..`) ? weight : 0);
  variable = (): string => this.pick(VARIABLES);
  list = (least: number, most: number, make: () => string): string => this.some(least, most, make).join(", ");
  maybe = (share: number, make: () => string): string => (this.chance(share) ? make() : "");

  /** An expression in which a constant is as likely as anything. */
  value(place: Place, depth: number): string {
    return this.chance(0.25) ? this.pick(CONSTANTS) : this.operand(place, depth);
  }

  test(place: Place, depth: number): string {
    const test = (): string => this.test(place, depth - 1);
    if (depth <= 0 || this.chance(0.4)) return this.operand(place, depth);
    return this.weighted([
      [4, () => `(${this.some(2, 3, test).join(this.pick([" and ", " or "]))})`],
      [1.5, () => `(not ${test()})`],
      [this.since("2.5"), () => `(${test()} if ${test()} else ${test()})`],
      [1, () => `(${this.operand(place, depth - 1)} ${this.pick(["is", "is not"])} None)`],
      [2, () => this.comparison(place, depth - 1)],
    ]);
  }

  operand(place: Place, depth: number): string {
    if (this.chance(this.folding)) return this.pick(CONSTANTS.slice(6));
    if (depth <= 0 || this.chance(0.3)) return this.chance(0.7) ? this.variable() : `${this.pick(["g", "h"])}()`;
    const operand = (): string => this.operand(place, depth - 1);
    const value = (): string => this.value(place, depth - 1);
    const item = (): string => (this.chance(this.since("3.5", 0.15)) ? `*${operand()}` : value());
    const pair = (): string => (this.chance(this.since("3.5", 0.15)) ? `**${operand()}` : `${value()}: ${value()}`);
    const run = this.pick(["and", "or"]);
    const inLambda: Place = { scope: "function", isRestricted: place.isRestricted };
    return this.weighted([
      [4, () => `${this.pick(["g", "h", `${this.variable()}.m`])}(${this.arguments(place, depth - 1)})`],
      [2, () => `${operand()}.p`],
      [1.5, () => `${operand()}[${this.index(place, depth - 1)}]`],
      [2, () => `(${operand()} ${this.pick(OPERATORS)} ${value()})`],
      [0.7, () => `((${operand()} ${run} ${operand()}) ${run} ${operand()} ${this.pick(["and", "or"])} ${value()})`],
      [20 * this.folding, () => `(${value()} if ${this.pick(["0", "1"])} else ${value()})`],
      [1, () => `(${this.pick(["-", "+", "~", "not ", "not not "])}${operand()})`],
      [2, () => this.comparison(place, depth - 1)],
      [3, () => `(${[...this.some(1, 2, operand), value()].join(this.pick([" and ", " or "]))})`],
      [this.since("2.5", 2), () => `(${value()} if ${this.test(place, depth - 1)} else ${value()})`],
      [0.7, () => `[${this.list(0, 3, item)}]`],
      [0.7, () => `(${this.list(0, 2, item).replace(/.$/, "$&, ")}${operand()},)`],
      [this.since("2.7", 0.3), () => `{${this.list(1, 3, item)}}`],
      [0.7, () => `{${this.list(0, 3, pair)}}`],
      [this.since("2.0", 1.5), () => this.comprehension(place, depth - 1)],
      [0.7, () => `(lambda ${this.parameters(place, depth - 1, false)}: ${this.value(inLambda, depth - 1)})`],
      [this.since("3.6", 0.5), () => `f"${this.some(1, 2, () => this.field()).join(this.pick(["", "-"]))}"`],
      [this.since("3.14", 0.2), () => `t"-${this.field()}"`],
      [place.isRestricted ? 0 : this.since("3.8"), () => `(${this.variable()} := ${value()})`],
      [place.isAsync ? 2 : 0, () => `(await ${operand()})`],
      [place.yields ? this.since("2.5", 2) : 0, () => `(yield ${this.maybe(0.8, value)})`],
      [place.yields && !place.isAsync ? this.since("3.3") : 0, () => `(yield from ${operand()})`],
    ]);
  }

  private field(): string {
    const value = this.pick([this.variable(), "g()", "a if b else c", "a or b"]);
    return `{${value}${this.pick(["", "", "!r"])}${this.pick(["", "", ":>4", ":{y}"])}}`;
  }

  private comparison(place: Place, depth: number): string {
    const link = (): string => `${this.pick(COMPARISONS)} ${this.value(place, depth)}`;
    return `(${this.operand(place, depth)} ${this.some(1, this.pick([1, 1, 3]), link).join(" ")})`;
  }

  private index(place: Place, depth: number): string {
    const bound = (): string => this.maybe(0.6, () => this.value(place, depth));
    const slice = (): string => `${bound()}:${bound()}${this.maybe(0.2, () => `:${this.value(place, depth)}`)}`;
    return this.list(1, this.pick([1, 1, 1, 2]), () => (this.chance(0.3) ? slice() : this.value(place, depth)));
  }

  private arguments(place: Place, depth: number): string {
    const parts = this.some(0, 2, () => this.value(place, depth));
    if (this.chance(0.15)) parts.push(`*${this.operand(place, depth)}`);
    if (this.chance(0.2)) parts.push(`k=${this.value(place, depth)}`);
    if (this.chance(0.1)) parts.push(`**${this.operand(place, depth)}`);
    return parts.join(", ");
  }

  parameters(place: Place, depth: number, annotates: boolean): string {
    const note = (): string =>
      this.maybe(annotates ? this.since("3.0", 0.2) : 0, () => `: ${this.pick(["T", "T[U]"])}`);
    const parts = VARIABLES.slice(0, this.below(4)).map((name) => name + note());
    if (parts.length > 0 && this.chance(this.since("3.8", 0.1))) parts.push("/");
    if (this.chance(0.3)) parts.push(`p${note()}=${this.value(place, depth)}`);
    if (this.chance(0.15))
      parts.push(`*q${this.maybe(this.since("3.0", 0.5), () => `, r=${this.value(place, depth)}`)}`);
    if (this.chance(0.1)) parts.push("**s");
    return parts.join(", ");
  }

  private comprehension({ isAsync }: Place, depth: number): string {
    const place: Place = { scope: "function", isAsync: isAsync && this.version.isIn("3.11.."), isRestricted: true };
    const clause = (): string =>
      `${this.maybe(isAsync ? 0.2 : 0, () => "async ")}for ${this.pick(["i", "j", "x", "i, j"])} in ${this.operand(place, depth)}` +
      this.some(0, this.pick([0, 1, 2]), () => ` if ${this.test(place, depth)}`).join("");
    const clauses = this.some(1, this.pick([1, 1, 2]), clause).join(" ");
    const element = this.chance(0.3) ? "i" : this.value(place, depth);
    const [open, close] = this.pick(["[]", "[]", this.since("2.4") ? "()" : "[]", this.since("2.7") ? "{}" : "[]"]);
    const rest = this.maybe(open === "{" ? 0.6 : 0, () => `: ${this.value(place, depth)}`);
    return `${open}${element}${rest} ${clauses}${close}`;
  }

  target(place: Place, depth: number, mayUnpack = true): string {
    const target = (): string => this.target(place, depth - 1, depth > 0);
    return this.weighted([
      [8, this.variable],
      [1, () => `${this.variable()}.p`],
      [1, () => `${this.variable()}[${this.index(place, depth - 1)}]`],
      [mayUnpack ? 1 : 0, () => `(${this.list(2, 3, target)})`],
      [mayUnpack ? this.since("3.0", 0.3) : 0, () => `(${target()}, *${this.variable()})`],
    ]);
  }

  /** A pattern that can fail. It takes the names that it binds out of `names`. */
  pattern(names: string[], depth: number): string {
    const capture = (): string => (this.chance(0.7) && names.pop()) || "_";
    const part = (): string => (this.chance(0.5) ? capture() : this.pattern(names, depth - 1));
    const nested = depth > 0 ? 1 : 0;
    const sequence = (): string => {
      const parts = this.some(0, 3, part);
      if (this.chance(0.3)) parts.splice(this.below(parts.length + 1), 0, `*${capture()}`);
      return `[${parts.join(", ")}]`;
    };
    const mapping = (): string => {
      const parts = ["'k'", "2"].slice(this.below(3)).map((key) => `${key}: ${part()}`);
      if (names.length > 0 && this.chance(0.2)) parts.push(`**${names.pop()}`);
      return `{${parts.join(", ")}}`;
    };
    const bound = (make: (name: string) => string) => (): string => make(names.pop() as string);
    return this.weighted([
      [4, () => this.pick(["1", "2", "-1", "'s'", "K.p"])],
      [1, () => this.pick(["None", "True"])],
      [2 * nested, sequence],
      [nested, mapping],
      [1.5 * nested, () => `K(${[...this.some(0, 2, part), ...this.some(0, 1, () => `p=${part()}`)].join(", ")})`],
      [nested, () => `(${this.some(2, 3, () => this.pattern([], depth - 1)).join(" | ")})`],
      [names.length > 0 ? 0.3 * nested : 0, bound((name) => `([${name}] | K(${name}))`)],
      [names.length > 0 ? 0.7 * nested : 0, bound((name) => `(${this.pattern(names, depth - 1)} as ${name})`)],
    ]);
  }
}
