import { describe, expect, test } from "vitest";
import { assembleListing, fromJson, ListingError, toData, toJson } from "../../src/formats/index.js";
import { Code, instr } from "../../src/ir/index.js";
import { nativeVersions, runtimeFor } from "../support/pythons.js";

const returning = (value: Parameters<typeof instr>[1]) =>
  Code.create("3.9", { body: [instr("LOAD_CONST", value), instr("RETURN_VALUE")] });
const bare = (instructions: object[], more = {}) =>
  JSON.stringify({ blocks: [instructions], filename: "f.py", first_line_number: 1, name: "f", stacksize: 1, ...more });
const assembled = (text: string, python = "3.9") => assembleListing(text, { python, verify: false }).code;

describe("numbers", () => {
  const text = toJson(returning([1n, 1, true, -0, 1e21, 2n ** 53n, 1.5]));

  test("ints and floats stay apart", () => {
    expect(text).toContain('[1, 1.0, true, -0.0, 1e+21, {"int": "9007199254740992"}, 1.5]');
    const edited = text.replace('{"int": "9007199254740992"}', "9007199254740993");
    expect(fromJson(edited).code.instructions[0].arg).toEqual([1n, 1, true, -0, 1e21, 2n ** 53n + 1n, 1.5]);
  });

  test("JSON whose floats a tool has made ints is refused", () => {
    expect(() => fromJson(JSON.stringify(JSON.parse(text)))).toThrow("rewritten 1.0 as 1");
    expect(() => fromJson(JSON.parse(text))).toThrow("rewritten 1.0 as 1");
    expect(fromJson(JSON.parse(toJson(returning(1.5)))).code.instructions[0].arg).toBe(1.5);
  });

  test("Python's json module keeps them", async () => {
    const runtime = await runtimeFor(nativeVersions.findLast((version) => version !== "2.7") ?? "3.12");
    const again = await runtime.eval("(lambda j: j.dumps(j.loads(t)))(__import__('json'))", { globals: { t: text } });
    expect(toJson(fromJson(again as string))).toBe(text);
  });
});

test("data is frozen, and equal code gives equal data", () => {
  const data = toData(returning([1]));
  expect(Object.isFrozen(data.code.blocks[0][0].arg)).toBe(true);
  expect(data).toEqual(toData(returning([1])));
  expect(data).not.toEqual(toData(returning([1n])));
});

describe("python-code-data's conventions", () => {
  test("keyword-only names come before that of *args, on its versions alone", () => {
    const parameters = { varargs: "rest", keywordOnly: ["a", "b"] };
    const argsOn = (version: string) => toData(Code.create(version, { parameters })).code.type?.args;
    expect(argsOn("3.10")).toEqual({ var_positional: "a", keyword_only: ["b", "rest"] });
    expect(argsOn("3.11")).toEqual({ var_positional: "rest", keyword_only: ["a", "b"] });
    expect(fromJson(bare([], { type: { args: argsOn("3.10") } }), { python: "3.10" }).code.parameters).toMatchObject(
      parameters,
    );
  });

  test("indexes, unused entries, widths, junk and extra line steps are followed", () => {
    const text = bare(
      [
        { name: "LOAD_NAME", arg: { name: "b", _index_override: 1 }, line_number: 3, _line_offsets_override: [1] },
        { name: "LOAD_CONST", arg: { constant: { string: "'\\ud800'" } }, _n_args_override: 2, line_number: 3 },
        { name: "COMPARE_OP", arg: 2, line_number: 3 },
        { name: "RETURN_VALUE", arg: { _arg: 7 }, line_number: 3 },
      ],
      { _additional_args: [{ name: "a", _index_override: 0 }], _additional_line: { line: 9 } },
    );
    const code = assembled(text, "3.8");
    expect([code.names, code.consts]).toEqual([["a", "b"], ["\ud800"]]);
    expect([...code.code]).toEqual([101, 1, 144, 0, 100, 0, 107, 2, 83, 7]);
    expect([...code.linetable]).toEqual([0, 1, 0, 1, 10, 6]);
    expect(toJson(code, { bare: true })).toContain('"_additional_line": {"line": 9}');
  });
});

describe("edits", () => {
  const local = (varname: string, _index_override?: number) => ({
    name: "LOAD_FAST",
    arg: { varname, _index_override },
  });

  test("stale indexes never change what an instruction means", () => {
    const code = assembled(bare([local("y"), local("x", 900), local("z", 900), local("y", 0)]));
    expect([1, 3, 5, 7].map((at) => code.varnames[code.code[at]])).toEqual(["y", "x", "z", "y"]);
    expect(code.varnames).toHaveLength(3);
  });

  test("a variable is not split in two", () => {
    expect(() => assembled(bare([local("x", 0), local("x", 1)]))).toThrow("two indexes");
  });
});

describe("mistakes", () => {
  const envelope = toJson(returning(null));
  test.each([
    [envelope.replace('"format_version": 1', '"format_version": 2, "more": 1'), 1, 1, "upgrade pyckit"],
    [envelope.replace('"format_version": 1', '"format_version": 1.0'), 1, 1, "without a point"],
    [envelope.replace('"format_version": 1', '"format_version": "1"'), 1, 1, "without quotes"],
    [envelope.replace("null", "null,"), 8, 56, "the last item takes no comma"],
    [envelope.replace('"python"', '"pyton"'), 1, 1, "did you mean python?"],
    [envelope.replace('"line_number"', '"line"'), 8, 9, 'unknown key "line"'],
    [envelope.replace("null", '{"bytes": "", "x": 1}'), 8, 52, 'unknown key "x"'],
    [envelope.replace("null", '{"bytes": "!"}'), 8, 52, "Base64"],
    [envelope.replace("null", '1, "constant": 2'), 8, 55, "repeated key"],
    [envelope.replace("null", '1, "__proto__": {}'), 8, 55, "unknown key"],
    [envelope.replace("null", "None"), 8, 52, "not valid JSON"],
    [envelope.replace('"constant": null', ""), 8, 39, 'needs "constant"'],
    [envelope.replace("RETURN_VALUE", "RETURN_VALEU"), 9, 9, "did you mean RETURN_VALUE?"],
    [envelope.replace('"RETURN_VALUE"', '"JUMP_FORWARD", "arg": {"target": 1}'), 9, 41, "from 0 to 0"],
    [envelope.replace('"RETURN_VALUE"', '"ROT_TWO"'), 9, 9, "stack"],
    [envelope.slice(0, 30), 3, 2, "cut short"],
    [`${envelope}{}`, 18, 1, "the end of the text"],
    ['{"name": "a package"}', 1, 1, "not code"],
    [bare([]), 1, 1, "--python"],
    ["[".repeat(100_000), 1, 3017, "limit"],
  ])("%#", (text, line, column, words) => {
    const error = { name: "ListingError", line, column, reason: expect.stringContaining(words) };
    expect(() => assembleListing(text)).toThrow(expect.objectContaining(error));
  });

  test("data that is not text is named by its path, and cannot be circular", () => {
    const data = JSON.parse(envelope);
    const tuple: unknown[] = [];
    tuple.push(tuple);
    data.code.blocks[0][0].arg.constant = tuple;
    expect(() => fromJson(data)).toThrow(/instruction "LOAD_CONST" of "code" "<module>".*limit/);
    expect(() => fromJson(undefined as never)).toThrow(ListingError);
  });
});
