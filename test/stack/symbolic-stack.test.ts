import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type CodeObject, ControlFlowGraph, getInstructions, SymbolicStack } from "../../src/index.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

/** The top of the stack after each instruction that changes it. */
function tops(code: CodeObject) {
  const stack = new SymbolicStack(code);
  return getInstructions(code).flatMap(({ offset }) => {
    const step = stack.at(offset);
    return step && step.after.length > step.kept ? step.after.slice(step.kept) : [];
  });
}

function returned(code: CodeObject) {
  const { offset } = getInstructions(code).findLast(({ opname }) => opname === "RETURN_VALUE");
  return new SymbolicStack(code).at(offset).before.at(-1);
}

const { expression } = fc.letrec<{ expression: string }>((tie) => {
  const part = tie("expression");
  const shape = (template: string) =>
    fc.tuple(part, part, part).map((parts) => template.replace(/\$(\d)/g, (_, at) => `(${parts[at]})`));
  const shapes = [
    ...["$0 + $1", "$0 - $1", "$0 * $1", "-$0", "~$0", "$0 < $1", "$0 in [$1, $2]", "not $0", "$0.real"],
    ...["f($0, $1)", "f($0, k=$1)", "f($0, *[$1], **{'k': $2})", "$0.bit_length()", "[$0, $1][x]"],
    ...["len(($0, $1, $2)[x:y])", "{'a': $0, 'b': $1}['b']", "len({$0, $1})"],
  ];
  return { expression: fc.oneof({ maxDepth: 2 }, fc.constantFrom("x", "y", "z"), fc.oneof(...shapes.map(shape))) };
});

describe.each(availableVersions)("on Python %s", (version) => {
  const compile = async (source: string, mode: "exec" | "eval" = "exec") =>
    (await runtimeFor(version)).compile(source, { mode });

  test("a call shows its parts, and then itself", async () => {
    expect(tops(await compile("abs(x)", "eval")).filter((text) => text !== "NULL")).toEqual(["abs", "x", "abs(x)"]);
  });

  test("Python gives the text of a result the value of the expression that it came from", async () => {
    const runtime = await runtimeFor(version);
    const scope = "{'x': 1, 'y': 2, 'z': -7, 'f': lambda a, b=0, k=0: a + 3 * b + 11 * k}";
    for (const source of fc.sample(expression, { seed: 22, numRuns: 40 })) {
      const text = returned(await compile(source, "eval"));
      if (text.includes("…")) continue;
      const same = `eval(source, ${scope}) == eval(text, ${scope})`;
      expect(await runtime.eval(same, { globals: { source, text } }), `${source} as ${text}`).toBe(true);
    }
  });

  test("joins, loops and handlers", async () => {
    expect(returned(await compile("f(a if c else b)", "eval"))).toMatch(/^f\(<either a or b>\)$|^f\(b\)$/);
    const code = await compile("for a, b in pairs:\n    try: o.m(a)\n    except E: pass\nr = [n * n for n in ns]");
    const texts = [...code.walk()].flatMap(tops);
    expect(texts).toEqual(expect.arrayContaining(["<item 1 of next(iter(pairs))>", "o.m(a)", "[…, n * n]"]));
    const stack = new SymbolicStack(code);
    const { offset } = getInstructions(code).find(({ argval }) => argval === "E");
    expect(stack.at(offset).before).toEqual(expect.arrayContaining(["iter(pairs)", "<exception>"]));
  });
});

test("every fixture has words for each value, and the depths of its graph", () => {
  for (const fixture of listFixtures()) {
    for (const code of fixture.code.walk()) {
      const [graph, stack] = [ControlFlowGraph.from(code), new SymbolicStack(code)];
      for (const [at, { offset }] of graph.instructions.entries()) {
        const before = stack.at(offset)?.before;
        if (before?.length !== graph.depthAt(at) || before?.some((text) => /^…$|^$|undefined/.test(text)))
          expect.unreachable(`${fixture.id} ${code.name} at ${offset}: ${before} for a depth of ${graph.depthAt(at)}`);
      }
    }
  }
});

test("damaged code gives an answer or none, and never throws", () => {
  const codes = ["2.7", "3.8", "3.13"].flatMap((version) => [...loadFixture(version, "control_flow").code.walk()]);
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(...codes), damage, (code, changes) => {
      const bytes = code.code.slice();
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const stack = new SymbolicStack(code.replace({ code: bytes }));
      for (let offset = 0; offset < bytes.length; offset++) {
        const step = stack.at(offset);
        if (step) expect(step.after.slice(0, step.kept)).toEqual(step.before.slice(0, step.kept));
      }
    }),
    { seed: 22, numRuns: 400 },
  );
});
