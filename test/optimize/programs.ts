// Random programs that are dense in what the optimiser rewrites, valid on every version.
import fc from "fast-check";

/** Globals that hold constants. Binding them leaves work that CPython's own folding would otherwise have done. */
const CONSTANTS = {
  ZERO: "0",
  ONE: "1",
  SEVEN: "7",
  MINUS: "-3",
  BIG: "18446744073709551617",
  HALF: "0.5",
  TEXT: "'ab'",
  EMPTY: "''",
  PAIR: "(1, 2)",
  NOTHING: "None",
  YES: "True",
  NO: "False",
};
export const CONSTANT_NAMES = Object.keys(CONSTANTS);

const NUMBERS = ["ZERO", "ONE", "SEVEN", "MINUS", "YES", "NO", "0", "1", "2"];
const VARIABLES = ["a", "b", "x", "y"];

const PRELUDE = `${Object.entries(CONSTANTS)
  .map(([name, value]) => `${name} = ${value}`)
  .join("\n")}
def small(i): return i < 3
def between(i): return 0 < i < SEVEN
def clamp(i, top):
    if i > top:
        return top
    t = abs(i)
    return t or 1
def second(i, j): return j
class Loud(object):
    truth = None
    def __init__(self, truth): self.truth = truth
    def __repr__(self): return 'Loud(%r)' % (self.truth,)
    def __bool__(self): return note(1 // self.truth > 0)
    __nonzero__ = __bool__
    def __enter__(self): return note(self.truth)
    def __exit__(self, kind, error, traceback): return note(self.truth > 0)
    def __lt__(self, other): return False
    __gt__ = __le__ = __ge__ = __lt__
`;

const DRIVER = `for arguments in [(0, 0), (1, 0), (0, 2), (5, 3)]:
    try:
        result = f(*arguments)
        note(list(result) if hasattr(result, 'send') else result)
    except Exception as error:
        note((type(error).__name__, str(error)))
`;

const indented = (lines: string[]) => lines.map((line) => `    ${line}`);

class Writer {
  constructor(private readonly choices: Iterator<number>) {}

  /** Once the choices run out it gives 0, which is always the simplest option. */
  private below(count: number): number {
    return (this.choices.next().value ?? 0) % count;
  }

  private pick<T>(options: T[]): T {
    return options[this.below(options.length)];
  }

  private atom(): string {
    return this.pick(this.pick([NUMBERS, VARIABLES, NUMBERS, VARIABLES, ["a", "b"], CONSTANT_NAMES]));
  }

  private expression(depth: number): string {
    if (depth === 0) return this.atom();
    // Operands on lines of their own put line events inside expressions.
    const part = () => (this.below(6) === 5 ? "\n" : "") + this.expression(this.below(depth));
    return this.pick([
      () => this.atom(),
      () => `(${part()} ${this.pick(["+", "-", "//", "%", "/", "&", "|", "^", ">>"])} ${part()})`,
      () => `(${this.pick(NUMBERS)} ${this.pick(["*", "**", "<<"])} ${this.pick(NUMBERS)})`,
      () => `(${this.pick(["-", "+", "~"])}${part()})`,
      () => `(not ${part()})`,
      () => `(${part()} ${this.pick(["<", "==", ">=", "!="])} ${part()})`,
      () => `(${part()} < ${part()} <= ${part()})`,
      () => `(${part()} ${this.pick(["is", "is not"])} None)`,
      () => `(${part()} and ${part()})`,
      () => `(${part()} or ${part()})`,
      () => `(${part()} if ${this.condition(depth - 1)} else ${part()})`,
      () => `(${part()} ${this.pick(["in", "not in"])} [${part()}, ${part()}])`,
      () => `(${part()} in {${part()}, ${this.pick(NUMBERS)}})`,
      () => `(${part()}, ${part()})[${this.pick(["ZERO", "1", "-1", "ONE:", ":ONE", "::MINUS"])}]`,
      () => `note(${part()})`,
      () => `${this.pick(["small", "between"])}(${part()})`,
      () => `${this.pick(["clamp", "second"])}(${part()}, ${part()})`,
      () => `len([i for i in range(4) if ${this.pick(["small(i)", "between(i)", "not YES or i"])}])`,
    ])();
  }

  private condition(depth: number): string {
    const part = () => (this.below(6) === 5 ? "\n" : "") + this.condition(this.below(depth));
    if (depth === 0) return this.below(8) === 7 ? `(not Loud(${this.pick(["a", "1", "-1"])}))` : this.atom();
    return this.pick([
      () => this.expression(depth),
      () => `(not ${part()})`,
      () => `(${part()} and ${part()})`,
      () => `(${part()} or ${part()})`,
    ])();
  }

  private simple(inLoop: boolean): string {
    const variable = this.pick(VARIABLES);
    return this.pick([
      () => "pass",
      () => `note(${this.expression(3)})`,
      () => `${variable} = ${this.expression(3)}`,
      () => `${variable} = ${this.pick([variable, this.atom()])}`,
      () => `${variable} += ${this.expression(1)}`,
      () => `t = ${this.expression(2)}; ${this.pick(["return t", "x = t", "y = t + 1", "note(t)"])}`,
      () => `x, y = ${this.atom()}, ${this.atom()}`,
      () => this.expression(1),
      () => `return ${this.expression(2)}`,
      () => (inLoop ? "break" : "note(x)"),
      () => (inLoop ? "continue" : "note(y)"),
      () => this.pick(["pass", `del ${this.pick(["x", "y"])}`, "raise KeyError(a)", `yield ${variable}`]),
    ])();
  }

  private suite(head: string, depth: number, inLoop: boolean): string[] {
    if (this.below(5) === 4) return [`${head}: ${this.simple(inLoop)}`];
    return [`${head}:`, ...indented(this.block(depth - 1, inLoop))];
  }

  private statement(depth: number, inLoop: boolean): string[] {
    if (depth === 0) return [this.simple(inLoop)];
    const suite = (head: string, loops = inLoop) => this.suite(head, depth, loops);
    const maybe = (head: string) => (this.below(2) ? suite(head) : []);
    return this.pick([
      () => [this.simple(inLoop)],
      () => [this.simple(inLoop)],
      () => [...suite(`if ${this.condition(2)}`), ...maybe("else")],
      () => [...suite(`if ${this.condition(1)}`), ...maybe(`elif ${this.condition(2)}`), ...maybe("else")],
      () => [
        ...suite(`for ${this.pick(VARIABLES)} in ${this.pick(["PAIR", "range(3)", "()"])}`, true),
        ...maybe("else"),
      ],
      () => [...suite(`while fuel and fuel.pop() and ${this.condition(1)}`, true), ...maybe("else")],
      () => [
        `while ${this.pick(["1", "YES", "not ZERO"])}:`,
        ...indented(["fuel.pop()", ...this.block(depth - 1, true)]),
      ],
      () => [...suite("try"), ...suite(this.pick(["except Exception", "except TypeError as e"])), ...maybe("else")],
      // Before 3.8 `continue` is not allowed in `finally`, and 3.8 mishandles leaving one.
      () => [...suite("try"), `finally: note(${this.expression(1)})`],
      () => suite(`with Loud(${this.pick(["0", "1"])}) as y`),
    ])();
  }

  block(depth: number, inLoop: boolean): string[] {
    return Array.from({ length: 1 + this.below(3) }, () => this.statement(depth, inLoop)).flat();
  }

  program(): string {
    const start = ["fuel = [1] * 5", ...(this.below(4) === 3 ? [] : ["x = y = 1"])];
    let body = indented([...start, ...this.block(3, false), ...this.block(2, false)]).join("\n");
    // A generator of 2.7 returns no value.
    if (body.includes("yield")) body = body.replaceAll("return ", "yield ");
    return `${PRELUDE}def f(a, b):\n${body}\n${DRIVER}`;
  }
}

export const programs: fc.Arbitrary<string> = fc
  .array(fc.noBias(fc.nat(2 ** 20)), { minLength: 600, maxLength: 600 })
  .map((choices) => new Writer(choices.values()).program());
