// The caches hold what `rewrite_asserts`, of the pytest in their names, makes of pytest/test_asserts.py.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compare, decompile, decompileAndCheck, readPyc } from "../../src/index.js";

const FOLDER = new URL("pytest/", import.meta.url);
const original = readFileSync(new URL("test_asserts.py", FOLDER), "utf8");
const caches = readdirSync(FOLDER).filter((name) => name.endsWith(".pyc"));
const codeOf = (name) => readPyc(readFileSync(new URL(name, FOLDER))).code;

test.each(caches)("%s has its plain asserts again", (name) => {
  expect(decompile(codeOf(name)).source).toBe(original);
});

test("only a compiler with pytest gives a verdict", async () => {
  const code = codeOf(caches[0]);
  const compile = () => Promise.reject(new Error("plain Python cannot make this code"));
  expect((await decompileAndCheck(code, compile)).verdict).toBe("unchecked");
  const making = (result) => ({ compile, compileWithPytest: async () => result });
  expect((await decompileAndCheck(code, [making(undefined), making(code)])).verdict).toBe("verified");
  const changed = code.replace({ consts: code.consts.map((value) => (value === 3n ? 4n : value)) });
  expect((await decompileAndCheck(code, making(changed))).verdict).toBe("differs");
});

test("the temporaries of an assert in dead code make no difference", () => {
  const code = codeOf(caches[0]).children.at(-1);
  const withLocal = (name) => code.replace({ varnames: [...code.varnames, name], nlocals: code.nlocals + 1 });
  expect(compare(code, withLocal("@py_assert99")).verdict).toBe("equivalent");
  expect(compare(code, withLocal("other")).verdict).toBe("different");
});
