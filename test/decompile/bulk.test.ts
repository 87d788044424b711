import { expect, test } from "vitest";
import { assemble } from "../../src/assemble/index.js";
import { build, Const, LocalAssign, Suite } from "../../src/builder/index.js";
import { decompile } from "../../src/decompile/index.js";

const storing = (value, times) =>
  assemble(build("3.12", Suite(Array.from({ length: times }, () => LocalAssign("x", Const(value))))));

test("a huge constant is refused only where its uses come to too much", () => {
  const text = "ab".repeat(2 ** 19);
  expect(decompile(storing(text, 1)).verdict).toBe("unchecked");
  const { functions, source } = decompile(storing(text, 40));
  expect(functions).toMatchObject([{ verdict: "partial", reason: expect.stringContaining("limit") }]);
  expect(source.length).toBeLessThan(1000);
});

test("the text of a deep constant is not mostly indentation", () => {
  let value = [1n, 1n];
  for (let depth = 0; depth < 15; depth++) value = [value, value];
  expect(decompile(storing(value, 1)).source.length).toBeLessThan(30 * 2 ** 16);
});
