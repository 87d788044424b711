// Random source over Python's whole grammar, with jumps everywhere. It is meant to be compiled: to run it takes objects
// that allow any operation, for the parameters of `f` and for the globals g, h, E, F, K, T and U.
import type { Version } from "../../src/index.js";
import { ExpressionGrammar, OPERATORS, type Place, VARIABLES } from "./grammar-expressions.js";

const JUMP = /^(return|raise|break|continue)\b/;

class Grammar extends ExpressionGrammar {
  // Each program has a style of its own.
  private readonly indent = this.pick(["    ", "    ", "    ", "\t", " ", "  ", "   "]);
  private readonly expressionDepth = this.pick([0, 0, 1, 1, 2, 3]);
  private readonly jumps = this.pick([0.2, 0.35, 0.5]);
  private readonly deadCode = this.pick([0, 0, 0.3]);
  private readonly oneLiners = this.pick([0, 0, 0, 0.5]);
  /** How many more compound statements the program can have. */
  private budget = this.pick([4, 6, 9, 14]);

  program(depth: number): string[] {
    const body = this.chance(0.1) ? this.block({ scope: "module" }, depth) : this.function("f", "a, b, c", depth);
    return this.chance(this.since("3.7", 0.03)) ? ["from __future__ import annotations", ...body] : body;
  }

  private suite(head: string, body: string[]): string[] {
    if (body.length === 1 && !body[0].includes(": ") && this.chance(this.oneLiners)) return [`${head}: ${body[0]}`];
    return [`${head}:`, ...body.map((line) => this.indent + line)];
  }

  private clause(head: string, place: Place, depth: number, share = 1): string[] {
    return this.chance(share) ? this.suite(head, this.block(place, depth - 1)) : [];
  }

  private block(place: Place, depth: number, isOutermost = false): string[] {
    const nests = (): boolean => depth > 0 && this.budget > 0 && this.chance(isOutermost ? 0.85 : 0.5);
    const statement = (): string[] => (nests() ? this.compound(place, depth) : [this.simple(place)]);
    const endsInJump = this.chance(this.jumps);
    const lines = this.some(endsInJump && !isOutermost ? 0 : 1, this.pick([1, 2, 3]), statement).flat();
    if (endsInJump) lines.push(this.jump(place));
    return JUMP.test(lines.at(-1) as string) && this.chance(this.deadCode) ? [...lines, ...statement()] : lines;
  }

  private jump(place: Place): string {
    const returnsValue = place.canReturn && !(place.yields && (place.isAsync || !this.version.isIn("3.3..")));
    return this.weighted([
      [1, () => `raise ${this.pick(["E", "E()", "a", ""])}`.trim()],
      [this.since("3.0", 0.2), () => `raise E from ${this.value(place, this.expressionDepth)}`],
      [place.canReturn ? 1 : 0, () => "return"],
      [returnsValue ? 2 : 0, () => `return ${this.value(place, this.expressionDepth)}`],
      [place.canBreak ? 3 : 0, () => "break"],
      [place.canContinue ? 3 : 0, () => "continue"],
    ]);
  }

  private simple(place: Place): string {
    const depth = this.expressionDepth;
    const [value, target] = [(): string => this.value(place, depth), (): string => this.target(place, depth)];
    const single = (): string => this.target(place, depth, false);
    const type = (): string => this.pick(["T", "T", "T[U]", "(T if K else U)"]);
    const rare = depth > 0 ? 1 : 0.2;
    return this.weighted([
      [5, () => `${this.pick(["g", "h"])}(${this.maybe(0.5, value)})`],
      [3, () => `${this.some(1, this.pick([1, 1, 1, 2]), target).join(" = ")} = ${value()}`],
      [1.5, () => "pass"],
      [rare, () => this.operand(place, depth)],
      [rare, () => `${single()} ${this.pick(OPERATORS)}= ${value()}`],
      [0.5 * rare, () => `${single()}, ${single()} = ${value()}, ${value()}`],
      [0.2 * rare, () => `${this.list(3, 3, single)} = ${this.list(3, 3, value)}`],
      [0.8, () => `assert ${this.test(place, depth)}${this.maybe(0.4, () => `, ${value()}`)}`],
      [0.3 * rare, () => `del ${this.pick(["z", "a.p", "a[b]", "z, a.p"])}`],
      [0.3 * rare, () => this.pick(["import m", "import m.n as x", "from m import x, n as y", "from . import y"])],
      [this.since("3.6", 0.3 * rare), () => `${this.variable()}: ${type()}${this.maybe(0.7, () => ` = ${value()}`)}`],
      [this.since("3.12", 0.1 * rare), () => `type A${this.pick(["", "[V]"])} = ${type()}`],
      [
        this.version.isIn("3.0..") ? 0 : rare,
        () => `print ${this.pick(["", ">>a, "])}${value()}${this.pick(["", ","])}`,
      ],
      [place.yields ? 1.5 : 0, () => `yield ${value()}`],
      [place.isAsync ? 1 : 0, () => `await ${this.operand(place, depth)}`],
    ]);
  }

  private compound(place: Place, depth: number): string[] {
    this.budget--;
    const test = (): string => this.test(place, this.expressionDepth + this.below(2));
    const operand = (): string => this.operand(place, this.expressionDepth);
    const target = (): string => this.target(place, this.expressionDepth);
    const prefix = this.maybe(place.isAsync ? 0.5 : 0, () => "async ");
    const loop = (head: string): string[] => [
      ...this.clause(head, { ...place, canBreak: true, canContinue: true }, depth),
      ...this.clause("else", place, depth, 0.3),
    ];
    const conditional = (): string[] => [
      ...this.clause(`if ${test()}`, place, depth),
      ...this.some(0, this.pick([0, 0, 2]), () => this.clause(`elif ${test()}`, place, depth)).flat(),
      ...this.clause("else", place, depth, 0.4),
    ];
    const item = (): string => operand() + this.maybe(0.5, () => ` as ${target()}`);
    return this.weighted([
      [4, conditional],
      [2, () => loop(`${prefix}for ${target()} in ${operand()}`)],
      [1.5, () => loop(`while ${test()}`)],
      [0.7, () => loop("while True")],
      [4, () => this.try(place, depth)],
      [
        this.since("2.6", 1.5),
        () => this.clause(`${prefix}with ${this.list(1, this.pick([1, 1, 2]), item)}`, place, depth),
      ],
      [this.since("3.10", 1.5), () => this.suite(`match ${operand()}`, this.cases(place, depth))],
      [0.6, () => this.definition(place, depth)],
    ]);
  }

  private try(place: Place, depth: number): string[] {
    const isStar = this.chance(this.since("3.11", 0.2));
    const inClause = isStar ? { ...place, canReturn: false, canBreak: false, canContinue: false } : place;
    const head = (): string =>
      `except${isStar ? "*" : ""} ${this.pick(["E", "F", "(E, F)"])}${this.maybe(0.4, () => (this.since("2.6") ? " as e" : ", e"))}`;
    const body = this.clause("try", place, depth);
    const clauses = this.some(0, 2, () => this.clause(head(), inClause, depth)).flat();
    clauses.push(...this.clause("except", place, depth, isStar ? 0 : 0.2));
    const inFinally = { ...place, canContinue: place.canContinue && this.version.isIn("3.8..") };
    return [
      ...body,
      ...clauses,
      ...this.clause("else", place, depth, clauses.length > 0 ? 0.3 : 0),
      ...this.clause("finally", inFinally, depth, clauses.length > 0 ? this.since("2.5", 0.3) : 1),
    ];
  }

  private cases(place: Place, depth: number): string[] {
    const guard = (): string => ` if ${this.test(place, this.expressionDepth + this.below(2))}`;
    const head = (): string =>
      this.chance(0.1)
        ? `case ${this.pick(["_", "x"])}${guard()}`
        : `case ${this.pattern(VARIABLES.slice(2), this.below(3))}${this.maybe(0.3, guard)}`;
    return [
      ...this.some(1, 3, () => this.clause(head(), place, depth)).flat(),
      ...this.clause(`case ${this.pick(["_", "_", "y"])}`, place, depth, 0.35),
    ];
  }

  private definition(place: Place, depth: number): string[] {
    const outside: Place = { scope: place.scope, isRestricted: true };
    const decorators = this.some(0, this.pick([0, 0, this.since("2.4", 2)]), () => `@${this.pick(["g", "h(a)"])}`);
    const generic = this.maybe(this.since("3.12", 0.1), () => this.pick(["[V]", "[V: T, *W]"]));
    const bases = this.pick(["", "(K)", this.version.isIn("3.0..") ? "(K, k=a)" : "(K, T)"]);
    const lines = this.chance(0.3)
      ? this.clause(`class ${this.fresh("C")}${generic}${bases}`, { scope: "class" }, depth)
      : this.function(this.fresh("f") + generic, this.parameters(outside, this.expressionDepth, true), depth - 1);
    return [...decorators, ...lines];
  }

  private function(name: string, parameters: string, depth: number): string[] {
    const isAsync = this.chance(this.since("3.5", 0.15));
    const body = this.block(
      { scope: "function", isAsync, yields: this.chance(this.since("2.3", 0.15)), canReturn: true },
      depth,
      true,
    );
    const preamble = [this.maybe(0.05, () => "'Text.'"), this.maybe(0.05, () => "global y")].filter(Boolean);
    return this.suite(`${isAsync ? "async " : ""}def ${name}(${parameters})`, [...preamble, ...body]);
  }
}

/** A module in which statements nest `depth` deep. Python refuses a few, such as those with too many blocks open. */
export function randomSource(seed: number, version: Version, depth = 4): string {
  return `${new Grammar(seed, version).program(depth).join("\n")}\n`;
}
