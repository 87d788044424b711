// The fixtures are from the real cloudpickle, dill and joblib: see scripts/sweeps/pickles.ts.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { archiveMembers, recognize, unwrap, verify } from "../../src/index.js";
import { fromHex } from "../support/ask.js";
import { kerasConfig, probeRestored, realPickles } from "../support/hidden.js";
import { availableVersions, nativeVersions, runtimeFor } from "../support/pythons.js";

const PICKLES = realPickles();
const runtime = await runtimeFor(nativeVersions.includes("3.12") ? "3.12" : "3.14");
const sourceOf = (bytes) => unwrap(recognize(bytes)).decompile().source;
const pickled = (expression, protocol) =>
  runtime.eval(`__import__("pickle").dumps(${expression}, ${protocol})`, { globals: {} });
/** An object whose loading makes a call. */
const calling = (callee, args) => `type("C", (), {"__reduce__": lambda _: (${callee}, ${args})})()`;

describe.each([...new Set(PICKLES.map(({ version }) => version))])("the pickles of %s", (version) => {
  const own = PICKLES.filter((each) => each.version === version);

  test("are valid code, and their version is among those that are named", () => {
    for (const { id, bytes } of own) {
      const { pyc, notes } = recognize(bytes);
      expect(verify(pyc.code), id).toEqual([]);
      expect(notes[1], id).toContain(version);
    }
  });

  test.skipIf(!availableVersions.includes(version))("become modules that behave as the loaded objects do", async () => {
    for (const each of own) expect(await probeRestored(each, await runtimeFor(version)), each.id).toBe(each.expected);
  });
});

test("a function comes with its defaults and its globals, and each function is a member", () => {
  const { bytes } = PICKLES.find(({ id }) => id === "3.12/score.cloudpickle.5");
  expect(unwrap(recognize(bytes)).members.map(({ name }) => name)).toEqual(["score.pyc", "helper.pyc"]);
  expect(sourceOf(bytes)).toMatch(/^RATE = 3\n+def helper\(n\):.*def score\(xs, bias=1\):/s);
});

test.each([0, 1, 2, 3, 4, 5])("protocol %d: a pickle with no code says so, and names its imports", async (protocol) => {
  const bytes = await pickled(
    `[__import__("collections").OrderedDict(a=1.5), ${calling("print", "('x',)")}]`,
    protocol,
  );
  expect(() => recognize(bytes)).toThrow(/no code in it.* collections\.OrderedDict and (builtins|__builtin__)\.print/);
});

test.each([0, 1, 2, 3, 4, 5])("protocol %d: plain values come back equal", async (protocol) => {
  const values = String.raw`[1, -300, 70000, -2**70, 1.5, "\u20ac\n\\", b"\xff", (1, (), (2, 3, 4, 5)), {"a": {1}}, frozenset([2]), True, None, 2j, bytearray(b"a")]`;
  const bytes = await pickled(`[${values}, ${calling("compile", "('', '', 'exec')")}]`, protocol);
  const globals = { source: recognize(bytes).text };
  expect(await runtime.eval(`exec(source, globals()) or repr(value[0]) == repr(${values})`, { globals })).toBe(true);
});

test("the source that a pickle would run is unwrapped", async () => {
  const hidden = `"import base64; exec(base64.b64decode('${btoa("print(12345)\n")}'))"`;
  expect(sourceOf(await pickled(calling("exec", `(${hidden},)`), 4))).toBe("print(12345)\n");
});

test("a call whose result is dropped is shown", () => {
  const { bytes } = PICKLES.find(({ id }) => id === "3.12/score.cloudpickle.5");
  const changed = Buffer.concat([bytes.subarray(0, -1), Buffer.from("cos\nsystem\n(Vecho hello\ntR0.")]);
  expect(sourceOf(changed)).toContain('system("echo hello")');
  expect(recognize(changed).notes.join()).toContain("os.system");
});

test("a long string that is used again and again is written once", () => {
  const bytes = Buffer.from(`cbuiltins\neval\n(V${"a".repeat(1e5)}\n${"2".repeat(3000)}tR.`);
  expect(recognize(bytes).text.length).toBeLessThan(3e5);
});

test("a pickle that is cut short says so", () => {
  expect(() => recognize(fromHex("8004 9505000000 00000000 8c05 6162"))).toThrow(/cut short/);
});

describe("Keras", () => {
  test("a config of Keras 2 gives the lambda under its layer's name", async () => {
    const [code] = (await runtime.compile("lambda t: t / 127.5 - 1.0")).children;
    expect(sourceOf(Buffer.from(kerasConfig(code)))).toBe('# The layer "scale"\nscale = lambda t: t / 127.5 - 1.0\n');
  });

  // model.py saved them with Keras 3.
  test.each(["model.keras", "model.h5"])("%s gives each function, with its defaults and closure", async (name) => {
    const [config] = archiveMembers(new Uint8Array(readFileSync(new URL(`keras/${name}`, import.meta.url))));
    const globals = { source: sourceOf(config.read()) };
    const results = await runtime.eval("exec(source, globals()) or (scale(255), power(3), power_output_shape(7))", {
      globals,
    });
    expect(results).toEqual([1, 14n, 7n]);
  });

  test("a model with no Lambda layer says so", () => {
    expect(() => recognize(Buffer.from('{"class_name": "Sequential", "config": {"rate": NaN}}'))).toThrow(
      /no code in it/,
    );
  });
});

test("a variable that two functions share and one assigns gets a note", async () => {
  // As dill stores them: one cell in the closures of both.
  const program = `
import marshal, pickle
def counter(count):
    def add():
        nonlocal count
        count += 1
    return add, lambda: count
def pickled(function):
    code = marshal.dumps(function.__code__)
    return b"ctypes\\nFunctionType\\n(cmarshal\\nloads\\n(B" + len(code).to_bytes(4, "little") + code + b"tR}NN(g1\\nttR"
data = b"\\x80\\x04ctypes\\nCellType\\n(I0\\ntRp1\\n0(" + b"".join(map(pickled, counter(0))) + b"t."
add, read = pickle.loads(data)
add()
assert read() == 1
`;
  const bytes = await runtime.eval("exec(program, globals()) or data", { globals: { program } });
  expect(sourceOf(bytes).match(/it shares count with another function/g)).toHaveLength(2);
});
