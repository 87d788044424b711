// Random programs, each both as the builder's nodes and as Python source, and a way to run them.
import { readFileSync } from "node:fs";
import * as n from "../../src/builder/index.js";
import { type CodeObject, getVersion, writeMarshal } from "../../src/index.js";
import { type Expression, Expressions, type Scope } from "./program-expressions.js";
import { runtimeFor } from "./pythons.js";

interface Statement {
  node: n.Emittable;
  lines: string[];
}

export interface ProgramOptions {
  /** How deep statements nest; 3 if left out. */
  depth?: number;
  /** Favours `try`, `with`, loops and the ways out of them. */
  unwinding?: boolean;
}

const EXCEPTIONS = ["ValueError", "KeyError", "ZeroDivisionError", "NameError", "TypeError", "StopIteration"];
const VARIABLES = ["a", "b", "c", "d"];

const indented = (head: string, body: Statement) => [`${head}:`, ...body.lines.map((line) => `    ${line}`)];
const simple = (node: n.Emittable, line: string): Statement => ({ node, lines: [line] });
const discard = ({ node, source }: Expression) => simple(n.Discard(node), source);
const suite = (parts: Statement[]): Statement => ({
  node: n.Suite(parts.map(({ node }) => node)),
  lines: parts.flatMap(({ lines }) => lines),
});

class Statements extends Expressions {
  unwinding = false;

  block(scope: Scope, depth: number): Statement {
    const inner = { ...scope, functions: [...scope.functions] };
    return suite(this.some(1, 3, () => this.statement(inner, depth)));
  }

  statement(scope: Scope, depth: number): Statement {
    const heavy = this.unwinding ? 3 : 1;
    const nested = depth > 0 ? 1 : 0;
    return this.weighted<Statement>([
      [3, () => discard(this.call("log", this.anything(scope, 2)))],
      [heavy, () => discard(this.call("handled"))],
      [4, () => this.assignment(scope)],
      [0.4, () => this.oddment(scope)],
      [scope.isGenerator ? 2 * heavy : 0, () => discard(this.yielding(scope))],
      [scope.functions.length > 0 ? 4 : 0, () => discard(this.call("log", this.callOfOwn(scope)))],
      [depth > 1 ? 0.5 : 2 * heavy, () => this.sometimes(this.exit(scope))],
      [2 * nested, () => this.conditional(scope, depth - 1)],
      [2 * heavy * nested, () => this.loop(scope, depth - 1)],
      [1.5 * heavy * nested, () => this.tryExcept(scope, depth - 1)],
      [1.5 * heavy * nested, () => this.tryFinally(scope, depth - 1)],
      [heavy * nested, () => this.with(scope, depth - 1)],
      [1.5 * heavy * nested, () => this.definition(scope, depth - 1)],
    ]);
  }

  target(scope: Scope): Expression {
    const name = this.pick(scope.writable);
    const key = this.integer(scope, 0);
    return this.weighted<Expression>([
      [8, () => ({ node: n.LocalAssign(name), source: name })],
      [1, () => ({ node: n.GlobalAssign("total"), source: "total" })],
      [1, () => ({ node: n.Setattr(n.Global("box"), "size"), source: "box.size" })],
      [1, () => ({ node: n.Setitem(n.Global("table"), key.node), source: `table[${key.source}]` })],
    ]);
  }

  assignment(scope: Scope): Statement {
    const value = this.integer(scope, 2);
    const name = this.pick(scope.writable);
    if (this.chance(0.4)) return simple(n.LocalAssign(name, value.node), `${name} = ${value.source}`);
    if (this.chance(0.3)) {
      const operator = this.pick(["+=", "-=", "^="] as const);
      return simple(
        n.LocalAssign(name, n.Binary(operator, n.Local(name), value.node)),
        `${name} ${operator} ${value.source}`,
      );
    }
    const [first, second] = [this.target(scope), this.target(scope)];
    if (this.chance(0.4)) return simple([value.node, first.node], `${first.source} = ${value.source}`);
    const values = this.sequence(this.some(2, this.chance(0.1) ? 3 : 2, () => this.integer(scope, 1)));
    if (this.version.isPython2 || this.chance(0.7)) {
      const source = `${first.source}, ${second.source} = ${values.source}`;
      return simple(n.UnpackSequence([first.node, second.node], values.node), source);
    }
    const unpack = n.UnpackSequence([first.node, n.Starred(n.LocalAssign("rest")), second.node], values.node);
    const shown = this.call("log", this.local("rest"));
    return suite([simple(unpack, `${first.source}, *rest, ${second.source} = ${values.source}`), discard(shown)]);
  }

  oddment(scope: Scope): Statement {
    const name = this.pick(scope.writable);
    const logged = (variable: string) => discard(this.call("log", this.attribute(this.local(variable), "__name__")));
    return this.weighted<Statement>([
      [1, () => simple(n.Pass, "pass")],
      [this.version.isPython2 ? 0 : 1, () => simple(n.LocalDelete(name), `del ${name}`)],
      [1, () => suite([simple(n.Import("os.path"), "import os.path"), logged("os")])],
      [1, () => suite([simple(n.Import("os.path", "p"), "import os.path as p"), logged("p")])],
      [
        1,
        () => suite([simple(n.ImportFrom("os", ["sep", ["path", "p"]]), "from os import sep, path as p"), logged("p")]),
      ],
    ]);
  }

  exit(scope: Scope): Statement {
    const [kind, cause] = [this.pick(EXCEPTIONS), this.pick(EXCEPTIONS)];
    const value = this.integer(scope, 1);
    return this.weighted<Statement>([
      [
        scope.isGenerator && this.version.isPython2 ? 0 : 3,
        () => simple(n.Return(value.node), `return ${value.source}`),
      ],
      [0.5, () => simple(n.Return(), "return")],
      [scope.inLoop ? 4 : 0, () => simple(n.Break, "break")],
      [scope.canContinue ? 4 : 0, () => simple(n.Continue, "continue")],
      [2, () => simple(n.Raise(n.Global(kind)), `raise ${kind}`)],
      [0.5, () => simple(n.Raise(), "raise")],
      [
        this.version.isPython2 ? 0 : 0.5,
        () => simple(n.Raise(n.Global(kind), n.Global(cause)), `raise ${kind} from ${cause}`),
      ],
    ]);
  }

  sometimes(body: Statement): Statement {
    return this.chance(0.2)
      ? body
      : { node: n.If(this.call("coin").node, body.node), lines: indented("if coin()", body) };
  }

  /** Mostly catches what the statement raises, so that what follows runs too. */
  survivable(body: Statement): Statement {
    if (this.chance(0.2)) return body;
    const handler = discard(this.call("handled"));
    const node = n.TryExcept(body.node, [{ type: n.Global("Exception"), body: handler.node }]);
    return { node, lines: [...indented("try", body), ...indented("except Exception", handler)] };
  }

  orElse(scope: Scope, depth: number): Statement {
    if (this.chance(0.6)) return { node: n.Pass, lines: [] };
    const body = this.block(scope, depth);
    return { node: body.node, lines: indented("else", body) };
  }

  conditional(scope: Scope, depth: number): Statement {
    const [test, body, orElse] = [this.condition(scope, 2), this.block(scope, depth), this.orElse(scope, depth)];
    return {
      node: n.If(test.node, body.node, orElse.node),
      lines: [...indented(`if ${test.source}`, body), ...orElse.lines],
    };
  }

  loop(scope: Scope, depth: number): Statement {
    const body = this.block({ ...scope, inLoop: true, canContinue: true }, depth);
    const orElse = this.orElse(scope, depth);
    if (this.chance(0.6)) {
      const [target, items] = [this.target(scope), this.sequence(this.some(0, 3, () => this.integer(scope, 1)))];
      const lines = [...indented(`for ${target.source} in ${items.source}`, body), ...orElse.lines];
      return { node: n.For(items.node, target.node, body.node, orElse.node), lines };
    }
    const fuel = this.call("fuel").node;
    if (this.chance(0.3)) {
      const guarded = suite([simple(n.If(n.Unary("not", fuel), n.Break), "if not fuel(): break"), body]);
      return {
        node: n.While(true, guarded.node, orElse.node),
        lines: [...indented("while True", guarded), ...orElse.lines],
      };
    }
    const test = this.condition(scope, 1);
    const lines = [...indented(`while fuel() and ${test.source}`, body), ...orElse.lines];
    return { node: n.While(n.And([fuel, test.node]), body.node, orElse.node), lines };
  }

  tryExcept(scope: Scope, depth: number): Statement {
    const body = this.block(scope, depth);
    const kinds: (string | undefined)[] = this.some(1, 2, () => this.pick([...EXCEPTIONS, "Exception", "Exception"]));
    if (this.chance(0.3)) kinds[kinds.length - 1] = undefined;
    const clauses = kinds.map((kind) => {
      const name = kind && this.chance(0.5) ? "error" : undefined;
      const shown = name ? [discard(this.call("log", this.local(name)))] : [];
      const handler = suite([...shown, this.block(scope, depth)]);
      const lines = indented(`except${kind ? ` ${kind}` : ""}${name ? ` as ${name}` : ""}`, handler);
      return { clause: { type: kind && n.Global(kind), name, body: handler.node }, lines };
    });
    const orElse = this.orElse(scope, depth);
    return {
      node: n.TryExcept(
        body.node,
        clauses.map(({ clause }) => clause),
        orElse.node,
      ),
      lines: [...indented("try", body), ...clauses.flatMap(({ lines }) => lines), ...orElse.lines],
    };
  }

  tryFinally(scope: Scope, depth: number): Statement {
    const body = this.block(scope, depth);
    // Source code cannot `continue` out of a `finally` before 3.8.
    const final = this.block({ ...scope, canContinue: scope.canContinue && !this.version.has("BREAK_LOOP") }, depth);
    return {
      node: n.TryFinally(body.node, final.node),
      lines: [...indented("try", body), ...indented("finally", final)],
    };
  }

  with(scope: Scope, depth: number): Statement {
    const mode = this.text(this.pick(["plain", "plain", "plain", "suppress", "suppress", "fail"]));
    const manager = this.call("Context", this.whole(this.below(100)), mode);
    const target = this.chance(0.5) ? this.target(scope) : undefined;
    const body = this.block(scope, depth);
    const lines = indented(`with ${manager.source}${target ? ` as ${target.source}` : ""}`, body);
    return { node: n.With(manager.node, target?.node, body.node), lines };
  }

  signature(scope: Scope): Expression<n.Parameter>[] {
    const plain = (text: string) => ({ node: text, source: text });
    const optional = (name: string): Expression<n.Parameter> => {
      const { node, source } = this.integer(scope, 1);
      return { node: [name, node], source: `${name}=${source}` };
    };
    const list: Expression<n.Parameter>[] = [this.chance(0.5) ? plain("a") : optional("a")];
    if (this.version.hasPositionalOnly && this.chance(0.2)) list.push(plain("/"));
    if (this.chance(0.7)) list.push(optional("x"));
    const isStarred = this.chance(0.6);
    if (isStarred) list.push(plain("*more"));
    if (!this.version.isPython2 && this.chance(0.5)) {
      list.push(...(isStarred ? [] : [plain("*")]), this.chance(0.1) ? plain("y") : optional("y"));
    }
    return this.chance(0.7) ? [...list, plain("**named")] : list;
  }

  /** Defines a function, and calls it. Its body can call only earlier ones, so nothing recurses. */
  definition(scope: Scope, depth: number): Statement {
    const name = this.fresh("f");
    const signature = this.signature(scope);
    const isGenerator = this.chance(0.4);
    const shared = this.version.isPython2 ? [] : ["b", "c", "d"].filter(() => this.chance(0.3));
    const own = ["b", "c", "d"].filter((variable) => !shared.includes(variable) && this.chance(0.3));
    const inner = { readable: VARIABLES, writable: ["a", ...shared, ...own], functions: scope.functions, isGenerator };
    const names = signature.map(({ source }) => source.replace(/^[*/]+|=.*/g, "")).filter(Boolean);
    const body = suite([
      simple(n.Pass, "global total"),
      ...shared.map((variable) => simple(n.Nonlocal(variable), `nonlocal ${variable}`)),
      ...own.map((variable) => simple(n.LocalAssign(variable, 1n), `${variable} = 1`)),
      discard(
        this.call("log", this.sequence(names.filter((each) => each !== "named").map((each) => this.local(each)))),
      ),
      this.block(inner, depth),
      ...(isGenerator ? [discard(this.yielding(inner))] : []),
    ]);
    const made = n.Function(
      name,
      signature.map(({ node }) => node),
      body.node,
    );
    const lines = indented(`def ${name}(${signature.map(({ source }) => source).join(", ")})`, body);
    const use = discard(this.call("log", this.callOfOwn({ ...scope, functions: [{ name, isGenerator }] })));
    scope.functions.push({ name, isGenerator });
    return suite([{ node: n.LocalAssign(name, made), lines }, use]);
  }
}

/** A module that defines `main(a, b)`. It ends on any input, and calls the helpers of programs.py. */
export function randomProgram(seed: number, version: string, { depth = 3, unwinding = false }: ProgramOptions = {}) {
  const make = new Statements(seed, getVersion(version));
  make.unwinding = unwinding;
  const scope = { readable: VARIABLES, writable: VARIABLES, functions: [], isGenerator: false };
  const result = make.sequence(VARIABLES.map((name) => make.local(name)));
  const body = suite([
    simple(n.Pass, "global total"),
    simple(n.UnpackSequence([n.LocalAssign("c"), n.LocalAssign("d")], n.Const([2n, 5n])), "c, d = 2, 5"),
    ...make.some(2, 4, () => make.survivable(make.statement(scope, depth))),
    simple(n.Return(result.node), `return ${result.source}`),
  ]);
  return {
    node: n.LocalAssign("main", n.Function("main", ["a", "b"], body.node)),
    source: `${["from __future__ import division", ...indented("def main(a, b)", body)].join("\n")}\n`,
  };
}

/** What each program, as source or as code, logs, returns and raises: one event on each line. It takes one request. */
export async function runPrograms(version: string, programs: readonly (string | CodeObject)[]): Promise<string[]> {
  const harness = new Uint8Array(readFileSync(new URL("programs.py", import.meta.url)));
  const packed = programs.map((each) =>
    typeof each === "string" ? [false, each] : [true, writeMarshal(each, version)],
  );
  const runtime = await runtimeFor(version);
  const call = "(lambda scope: eval(compile(harness, 'programs.py', 'exec'), scope) or scope['run_all'](programs))({})";
  return (await runtime.eval(call, { globals: { harness, programs: packed } })) as string[];
}
