import { readFileSync } from "node:fs";
import { deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decompile, getVersion, recognize, repr, unwrap, writeMarshal, writePyc } from "../../src/index.js";
import { nativeVersions, runtimeFor } from "../support/pythons.js";

const PROGRAM =
  'def total(items, tax=0.25):\n    return sum(price for _, price in items) * (1 + tax)\n\n\nprint(total([("tea", 3), ("jam", 5)]))\n';
const NEWEST = nativeVersions.includes("3.12") ? "3.12" : "3.14";
const runtime = await runtimeFor(NEWEST);

const opened = (text) => unwrap(recognize(Buffer.from(text), { name: "wrapper.py" }));
const literal = (data) => repr(new Uint8Array(Buffer.from(data)), getVersion("3.12"));
const BASE64 = literal(Buffer.from(PROGRAM).toString("base64"));
const outputOf = async (source) => (await runtime.exec(source, { globals: { __name__: "__main__" } })).stdout;

// Pyodide has lzma from 3.14.
describe.each([...nativeVersions.filter((name) => name === "2.7"), NEWEST])("on %s", (version) => {
  test("each spelling of a wrapper gives the program, from source and from bytecode", async () => {
    const python = await runtimeFor(version);
    const script = new Uint8Array(readFileSync(new URL("wrappers.py", import.meta.url)));
    const call = "eval(compile(script, 'wrappers.py', 'exec'), globals()) or wrappers(text)";
    const wrappers = await python.eval(call, { globals: { script, text: PROGRAM } });
    const decompiled = decompile(await python.compile(PROGRAM)).source;
    expect(wrappers.length).toBeGreaterThan(50);
    for (const [name, source, code] of wrappers) {
      for (const found of [opened(source), unwrap(recognize(writePyc(code)))])
        expect([PROGRAM, decompiled], name).toContain(found?.decompile().source.replace(/\n+$/, "\n"));
    }
  });
});

const LAYERS = {
  base64: (data) => [Buffer.from(data.toString("base64")), (it) => `__import__("base64").b64decode(${it})`],
  hex: (data) => [Buffer.from(data.toString("hex")), (it) => `bytes.fromhex(${it}.decode())`],
  zlib: (data) => [deflateSync(data), (it) => `__import__("zlib").decompress(${it})`],
  gzip: (data) => [gzipSync(data), (it) => `(lambda m: m.decompress(${it}))(__import__("gzip"))`],
  reversal: (data) => [data.toReversed(), (it) => `${it}[::-1]`],
  xor: (data) => [data.map((byte) => byte ^ 77), (it) => `bytes(b ^ 77 for b in ${it})`],
};

async function wrap(text, steps, isCompiled) {
  let data = Buffer.from(isCompiled ? writeMarshal(await runtime.compile(text), NEWEST) : text);
  let spell = (it) => (isCompiled ? `__import__("marshal").loads(${it})` : it);
  for (const step of steps) {
    const [encoded, decode] = LAYERS[step](data);
    const outer = spell;
    [data, spell] = [Buffer.from(encoded), (it) => outer(decode(it))];
  }
  return `exec(${spell(literal(data))})\n`;
}

test("random layers give the program, and Python agrees that they run it", async () => {
  const layer = fc.tuple(
    fc.array(fc.constantFrom(...Object.keys(LAYERS)), { minLength: 1, maxLength: 3 }),
    fc.boolean(),
  );
  const property = fc.asyncProperty(fc.array(layer, { minLength: 1, maxLength: 3 }), async (layers) => {
    let text = PROGRAM;
    for (const [steps, isCompiled] of layers) text = await wrap(text, [...steps, "zlib"], isCompiled);
    const found = opened(text);
    expect(await outputOf(text)).toBe("10.0\n");
    expect(found.members).toHaveLength(layers.length);
    expect(found.decompile().source).toBe(PROGRAM);
  });
  await fc.assert(property, { seed: 17, numRuns: 30 });
});

test("100 layers are ordinary", async () => {
  let text = PROGRAM;
  for (let layer = 0; layer < 100; layer++) text = await wrap(text, ["zlib", "base64", "reversal"], false);
  expect(opened(text).notes).toEqual(["layers 1 to 100: source, from reversal, base64, zlib"]);
  expect(opened(text).decompile().source).toBe(PROGRAM);
});

test.each(
  Object.entries({
    "before and after": `import base64\nprint("before")\nexec(base64.b64decode(${BASE64}))\nprint("after")\n`,
    "in an argument": `import base64\nexec((print("argument"), base64.b64decode(${BASE64}))[1])\n`,
    "in a helper": `import base64\nd = lambda s: [print("helper"), base64.b64decode(s)][1]\nexec(d(${BASE64}))\n`,
    "in a default": `import base64\ndef d(s, _=print("default")): return base64.b64decode(s)\nexec(d(${BASE64}))\n`,
    "in a handler": `import base64\ntry: exec(base64.b64decode(${BASE64})); 1 / 0\nexcept Exception: print("handler")\n`,
    "under a test": `import base64\nif __name__ == "__main__":\n\texec(base64.b64decode(${BASE64}))\nelse:\n\tprint("no")\n`,
    "in a method": `import base64\nclass A:\n    def go(self): print("go"); exec(base64.b64decode(${BASE64}))\nA().go()\n`,
    "twice in a loop": `import base64\nfor _ in range(2): exec(base64.b64decode(${BASE64}))\n`,
    "with what the code needs": `import base64\nN = 5\nexec(base64.b64decode(${literal(btoa(`${PROGRAM}print(N, base64.__name__)`))}))\n`,
    "in a list that is changed": `import base64\np = []\np.append(${BASE64})\nexec(base64.b64decode(p[0]))\nprint(len(p))\n`,
  }),
)("what else it does is shown too: %s", async (_, text) => {
  const { source } = opened(text).decompile();
  expect(source).toContain("return sum(price for _, price in items) * (1 + tax)");
  expect(await outputOf(source)).toBe(await outputOf(text));
});

test.each([
  ["input()", `import base64\nkey = input()\nexec(bytes(a ^ ord(key) for a in base64.b64decode(${BASE64})))\n`],
  ["Crypto.Cipher.AES.new()", `from Crypto.Cipher import AES\nexec(AES.new(b"k").decrypt(${BASE64}))\n`],
  ["it replaces base64.b64decode", `import base64\nbase64.b64decode = print\nexec(base64.b64decode(${BASE64}))\n`],
  ["zlib data is damaged", `import zlib\nexec(zlib.decompress(${BASE64}))\n`],
])("a layer that cannot be worked out is shown, with what is missing: %s", async (missing, text) => {
  const found = opened(await wrap(text, ["zlib"], false));
  expect(found.notes.at(-1)).toMatch(/^layer 1 hides code that cannot be worked out/);
  expect(found.notes.at(-1)).toContain(missing);
  expect(found.decompile()).toMatchObject({ source: text, verdict: "partial" });
});

test.each([
  "import sys\nfor name in 'ab':\n    exec('%s = 1' % name)\nprint(eval('a + b'), eval(sys.argv[1]))\n",
  "import marshal\ndef load(file):\n    exec(marshal.loads(file.read()))\n",
  "import sys\ndef run(text):\n    exec('exec(text)')\nif sys.version:\n    run('def function(): pass')\n",
  "def walk(n):\n    for _ in range(9):\n        if eval(n):\n            walk(n)\n",
])("an ordinary program is left alone: %j", (text) => {
  expect(opened(text)).toBeUndefined();
});

test("a wrapper that runs itself is refused", () => {
  expect(() => opened("s = 'exec(s)'\nexec(s)\n")).toThrow(expect.objectContaining({ problem: "limit" }));
});
