// The expressions of programs.ts. Variables hold only small scalars, so that no loop makes anything grow fast.

import * as n from "../../src/builder/index.js";
import type { Version } from "../../src/index.js";
import { Random } from "./random.js";

export interface Expression<Node = n.Emittable> {
  node: Node;
  source: string;
}

export interface Scope {
  readable: string[];
  writable: string[];
  functions: { name: string; isGenerator: boolean }[];
  isGenerator: boolean;
  inLoop?: boolean;
  canContinue?: boolean;
}

const nodes = (parts: Expression[]) => parts.map(({ node }) => node);
const sources = (parts: Expression[], separator = ", ") => parts.map(({ source }) => source).join(separator);

export class Expressions extends Random {
  readonly version: Version;

  constructor(seed: number, version: Version) {
    super(seed);
    this.version = version;
  }

  whole = (value: number): Expression => ({ node: BigInt(value), source: `(${value})` });
  text = (value: string): Expression => ({ node: n.Str(value), source: `'${value}'` });
  local = (name: string): Expression => ({ node: n.Local(name), source: name });

  attribute({ node, source }: Expression, name: string): Expression {
    return { node: n.Getattr(node, name), source: `${source}.${name}` };
  }

  call(name: string, ...args: Expression[]): Expression {
    return { node: n.Call(n.Global(name), nodes(args)), source: `${name}(${sources(args)})` };
  }

  binary(operator: n.Operator, left: Expression, right: Expression): Expression {
    return { node: n.Binary(operator, left.node, right.node), source: `(${left.source} ${operator} ${right.source})` };
  }

  sequence(items: Expression[]): Expression {
    if (this.chance(0.5)) return { node: n.List(nodes(items)), source: `[${sources(items)}]` };
    return { node: n.Tuple(nodes(items)), source: `(${sources(items)}${items.length === 1 ? "," : ""})` };
  }

  yielding(scope: Scope): Expression {
    const { node, source } = this.integer(scope, 1);
    return { node: n.Yield(node), source: `(yield ${source})` };
  }

  integer(scope: Scope, depth: number): Expression {
    if (depth <= 0) return this.chance(0.6) ? this.local(this.pick(scope.readable)) : this.whole(this.below(9) - 2);
    const operand = () => this.integer(scope, depth - 1);
    return this.weighted<Expression>([
      [5, () => this.integer(scope, 0)],
      [4, () => this.binary(this.pick(["+", "-", "+", "-", "//", "%", "&", "|", "^"] as const), operand(), operand())],
      [1, () => this.binary(this.pick(["*", "<<", ">>"] as const), operand(), this.whole(this.below(3)))],
      [1, () => this.unary(this.pick(["-", "+", "~"] as const), operand())],
      [2, () => this.call("log", operand())],
      [1, () => this.condition(scope, depth - 1)],
      [1, () => this.logical(this.some(2, 3, operand))],
      [1, () => this.choice(this.condition(scope, depth - 1), operand(), operand())],
      [0.5, () => this.subscript(this.sequence([operand(), operand()]), this.whole(this.below(4) - 2))],
      [0.5, () => this.withArguments({ node: n.Global("show"), source: "show" }, scope, depth - 1)],
      [0.3, () => this.attribute({ node: n.Global("box"), source: "box" }, "size")],
      [0.3, () => ({ node: n.Global("total"), source: "total" })],
      [0.3, () => this.lambda(scope, depth - 1)],
      [scope.isGenerator ? 0.5 : 0, () => this.yielding(scope)],
    ]);
  }

  unary(operator: n.UnaryOperator, { node, source }: Expression): Expression {
    return { node: n.Unary(operator, node), source: `(${operator} ${source})` };
  }

  subscript(container: Expression, key: Expression): Expression {
    return { node: n.Subscript(container.node, key.node), source: `${container.source}[${key.source}]` };
  }

  logical(operands: Expression[]): Expression {
    const [type, word] = this.chance(0.5) ? [n.And, " and "] : [n.Or, " or "];
    return { node: type(nodes(operands)), source: `(${sources(operands, word)})` };
  }

  choice(test: Expression, then: Expression, orElse: Expression): Expression {
    return {
      node: n.If(test.node, then.node, orElse.node),
      source: `(${then.source} if ${test.source} else ${orElse.source})`,
    };
  }

  lambda(scope: Scope, depth: number): Expression {
    const body = this.integer({ ...scope, isGenerator: false }, depth);
    const given = this.integer(scope, 0);
    const made = n.Function("<lambda>", [["a", given.node]], n.Return(body.node));
    return { node: n.Call(made), source: `(lambda a=${given.source}: ${body.source})()` };
  }

  compare(first: Expression, links: [n.Comparison, Expression][]): Expression {
    return {
      node: n.Compare(
        first.node,
        links.map(([operator, { node }]) => [operator, node] as const),
      ),
      source: `(${first.source}${links.map(([operator, { source }]) => ` ${operator} ${source}`).join("")})`,
    };
  }

  condition(scope: Scope, depth: number): Expression {
    const operand = () => this.integer(scope, depth);
    const link = (): [n.Comparison, Expression] => [this.pick(["<", "<=", "==", "!=", ">", ">="] as const), operand()];
    const none = { node: null, source: "None" };
    return this.weighted<Expression>([
      [2, () => this.call("coin")],
      [1, () => this.integer(scope, 0)],
      [4, () => this.compare(operand(), this.some(1, 3, link))],
      [
        1,
        () =>
          this.compare(operand(), [[this.pick(["in", "not in"] as const), this.sequence(this.some(0, 3, operand))]]),
      ],
      [0.5, () => this.compare(operand(), [[this.pick(["is", "is not"] as const), none]])],
      [depth, () => this.unary("not", this.condition(scope, depth - 1))],
      [2 * depth, () => this.logical(this.some(2, 3, () => this.condition(scope, depth - 1)))],
    ]);
  }

  withArguments(callee: Expression, scope: Scope, depth: number): Expression {
    const operand = () => this.integer(scope, depth);
    const args = this.some(this.chance(0.9) ? 1 : 0, this.chance(0.3) ? 2 : 1, operand);
    const keywords = ["x", "y"].filter(() => this.chance(0.15)).map((name) => [name, operand()] as const);
    const star = this.chance(0.2) ? this.sequence(this.some(0, 2, operand)) : undefined;
    const doubleStar = this.chance(0.15) ? this.dictionary([[this.text(this.pick(["y", "z"])), operand()]]) : undefined;
    const written = [
      ...args.map(({ source }) => source),
      ...(star ? [`*${star.source}`] : []),
      ...keywords.map(([name, { source }]) => `${name}=${source}`),
      ...(doubleStar ? [`**${doubleStar.source}`] : []),
    ];
    const options = {
      keywords: Object.fromEntries(keywords.map(([name, { node }]) => [name, node])),
      star: star?.node,
      doubleStar: doubleStar?.node,
    };
    return { node: n.Call(callee.node, nodes(args), options), source: `${callee.source}(${written.join(", ")})` };
  }

  callOfOwn(scope: Scope): Expression {
    const { name, isGenerator } = this.pick(scope.functions);
    const call = this.withArguments(this.local(name), scope, 1);
    return isGenerator ? this.call("drive", call, this.text(this.pick(["send", "throw", "close"]))) : call;
  }

  dictionary(entries: [Expression, Expression][]): Expression {
    return {
      node: n.Dict(entries.map(([key, value]) => [key.node, value.node] as const)),
      source: `{${entries.map((entry) => sources(entry, ": ")).join(", ")}}`,
    };
  }

  /** Its variables are used nowhere else, as a `ListComp` does not hide them. */
  comprehension(scope: Scope, depth: number): Expression {
    const inner = { ...scope, readable: [...scope.readable], isGenerator: false };
    const loops = this.some(1, 2, () => {
      const items = this.sequence(this.some(0, 3, () => this.integer(inner, depth)));
      const name = this.fresh("i");
      inner.readable.push(name, name);
      return { name, items, test: this.chance(0.5) ? this.condition(inner, depth) : undefined };
    });
    const element = this.integer(inner, depth);
    const body = loops.reduceRight(
      (inside, { name, items, test }) =>
        n.For(items.node, n.LocalAssign(name), test ? n.If(test.node, inside) : inside),
      n.LCAppend(element.node),
    );
    const clauses = loops.map(
      ({ name, items, test }) => ` for ${name} in ${items.source}${test ? ` if ${test.source}` : ""}`,
    );
    return { node: n.ListComp(body), source: `[${element.source}${clauses.join("")}]` };
  }

  literal(): Expression {
    return this.pick<Expression>([
      { node: 2.5, source: "2.5" },
      { node: 2n ** 70n, source: String(2n ** 70n) },
      { node: true, source: "True" },
      { node: "é", source: "u'\\xe9'" },
      { node: Uint8Array.of(65), source: "b'A'" },
      this.whole(this.below(7) - 3),
      this.whole(this.below(7)),
    ]);
  }

  anything(scope: Scope, depth: number): Expression {
    const operand = () => this.integer(scope, depth - 1);
    const slice = (): Expression => {
      const parts = this.some(2, 3, () =>
        this.chance(0.3) ? { node: null, source: "None" } : this.whole(this.below(5) - 2),
      );
      return { node: n.Slice(...nodes(parts)), source: sources(parts, ":") };
    };
    const set = (items: Expression[]) =>
      this.call("sorted", { node: n.Set(nodes(items)), source: `{${sources(items)}}` });
    return this.weighted<Expression>([
      [4, () => this.integer(scope, depth)],
      [1, () => this.sequence(this.some(0, 3, () => this.anything(scope, depth - 1)))],
      [0.5, () => set(this.some(1, 3, operand))],
      [0.5, () => this.dictionary(this.some(0, 2, () => [operand(), operand()]))],
      [0.5, () => this.subscript(this.sequence(this.some(0, 4, operand)), slice())],
      [1, () => this.comprehension(scope, depth - 1)],
      [
        1,
        () =>
          this.binary(this.pick(["+", "*", "/", "//", "**"] as const), this.literal(), this.whole(this.below(6) - 2)),
      ],
    ]);
  }
}
