import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { dumpPasses, PASS_NAMES } from "../../src/decompile/dump.js";
import { decompile } from "../../src/decompile/index.js";
import { assemble, instr, lift, readPyc } from "../../src/index.js";

const { code } = readPyc(readFileSync(new URL("../fixtures/3.12/control_flow.pyc", import.meta.url)));
const divide = code.children.find(({ name }) => name === "divide");

test("all passes are shown in order, and one alone on request", () => {
  const headings = (text) => text.match(/^== .*/gm);
  // The fallback runs only after a failure.
  const passes = PASS_NAMES.filter((name) => name !== "fallback");
  expect(headings(dumpPasses(code, "all", divide))).toEqual(passes.map((name) => `== ${name}: divide`));
  const text = dumpPasses(code, "expressions", divide);
  expect(headings(text)).toEqual(["== expressions: divide"]);
  expect(text).toMatch(/EXCEPT ZeroDivisionError +next \d+, jump \d+ +\/root\/guarded\/dispatch/);
});

test("a failure names its pass", () => {
  const broken = lift(code);
  broken.body.splice(1, 0, instr("LOAD_BUILD_CLASS"), instr("POP_TOP"));
  const module = assemble(broken);
  expect(decompile(module).functions[0].reason).toMatch(/at offset 4 \(pass expressions\)$/);
  expect(dumpPasses(module, "frames")).toContain("== expressions: <module>\nfailed: ");
});
