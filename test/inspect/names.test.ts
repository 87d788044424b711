// Random programs bind two names on many paths. A default that is called known must be the only one that CPython sees.
import fc from "fast-check";
import { expect, test } from "vitest";
import { inspectCode, isUnknown } from "../../src/inspect/index.js";
import { ask } from "../support/ask.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const ORACLE = new URL("oracle.py", import.meta.url);
const name = fc.constantFrom("A", "B");
// `%` becomes a number that is used once.
const template = (...forms) =>
  fc.tuple(fc.constantFrom(...forms), name, name).map(([form, x, y]) => form.replaceAll("X", x).replaceAll("Y", y));
const probe = template("@note\ndef f%(a=X): pass", "@note\ndef f%(a=X + 1000): pass");
const simple = template(
  ...Array(5).fill("X = %"),
  ...["X = Y", "X = Y = X + 500", "X, Y = Y, X", "X, Y = %, X", "X += 1", "X = % if coin() else Y", "del X"],
  ...["risk()", "risk()", "[X for X in (%,)]"],
);
const indent = (text) => text.replace(/^/gm, " ");
const compound = (block, ...heads) =>
  fc
    .tuple(...heads.map((head) => fc.tuple(template(head), head.match(/^(for|while)/) ? block.loop : block.inner)))
    .map((clauses) => clauses.map(([head, body]) => `${head}:\n${indent(body)}`).join("\n"));

function block(depth, exits) {
  const inner = depth > 0 && {
    inner: block(depth - 1, exits),
    loop: block(depth - 1, [...exits, "break", "continue"]),
  };
  const compounds = [
    ["if coin()"],
    ["if coin()", "else"],
    ["while coin()", "else"],
    ["for X in (%, 0)"],
    ["try", "except ValueError"],
    ["try", "except ValueError as X", "else"],
    ["try", "finally"],
    ["with Swallow()"],
  ];
  const statement = fc.oneof(
    { weight: 4, arbitrary: simple },
    { weight: 4, arbitrary: probe },
    { weight: 1, arbitrary: fc.constantFrom(...exits).map((exit) => `if coin():\n A = %\n ${exit}`) },
    ...(inner ? [{ weight: 4, arbitrary: fc.oneof(...compounds.map((heads) => compound(inner, ...heads))) }] : []),
  );
  return fc.array(statement, { minLength: 1, maxLength: depth + 2 }).map((lines) => lines.join("\n"));
}

const START = "A = %\nB = %\n";
const program = fc
  .oneof(
    block(3, ["raise ValueError"]).map((body) => START + body),
    block(3, ["raise ValueError"]).map((body) => `${START}class C:\n${indent(body)}`),
    block(3, ["raise ValueError", "return"]).map((body) => `def main():\n${indent(START + body)}\nmain()`),
  )
  .map((text) => {
    let count = 0;
    return `${text.replaceAll("%", () => `${++count}`)}\n`;
  });

test.each(availableVersions)("on %s a known default is the one that every run gives", async (version) => {
  const runtime = await runtimeFor(version);
  let compared = 0;
  for (const source of fc.sample(program, 150)) {
    // Old versions refuse `continue` in a `finally`.
    const code = await runtime.compile(source).catch((error) => void expect(error.message).toMatch(/continue/));
    if (!code) continue;
    const seen = await ask(version, ORACLE, "defaults_seen", source, 40n);
    for (const scope of inspectCode(code).walk()) {
      const value = scope.name in seen ? scope.signature.parameters[0].default : undefined;
      if (value === undefined || isUnknown(value)) continue;
      expect([String(value)], `${scope.name} in\n${source}`).toEqual(seen[scope.name]);
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(100);
});
