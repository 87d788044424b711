import { expect, test } from "vitest";
import { writePyc } from "../../src/index.js";
import { readIntact } from "../../src/input/intact.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

test.each(availableVersions)("on %s a function that starts with a block takes the quick path", async (version) => {
  const runtime = await runtimeFor(version);
  const source = "def f():\n try: a()\n finally: b()\n return 1\ndef g():\n with a as b: c()\n return 1\nif a: b()\n";
  const { code } = readIntact(writePyc(await runtime.compile(source)), "m.pyc");
  expect(code.children.map(({ name }) => name)).toEqual(["f", "g"]);
});
