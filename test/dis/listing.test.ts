import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  CodeError,
  CodeObject,
  codeInfo,
  dis,
  disassemble,
  disToBytes,
  encodeExceptionTable,
  explainOpcode,
  getInstructions,
  stackEffect,
  versions,
} from "../../src/index.js";
import { withoutAddresses } from "../support/ask.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { bytesOf, everyOpcode, handmade, type Op } from "./handmade.js";

const names = versions.map(({ name }) => name);
const EVERYTHING = { showCaches: true, showOffsets: true, showPositions: true, explain: true, currentOffset: 2 };

test.each(listFixtures())("$id is listed as CPython listed it", ({ code, listing }) => {
  expect(withoutAddresses(dis(code))).toBe(listing);
  expect(Buffer.from(disToBytes(code)).toString()).toBe(dis(code));
});

describe.each(names)("options on %s", (name) => {
  const { code, source } = loadFixture(name, "control_flow");

  test("source adds the lines that start, and nothing else", () => {
    const lines = dis(code, { source: source.replaceAll("\n", "\r\n") }).split("\n");
    expect(lines.filter((line) => !line.startsWith("# ")).join("\n")).toBe(dis(code));
    const number = source.split("\n").indexOf("        result = a // b") + 1;
    expect(lines[lines.indexOf("#         result = a // b") + 1]).toMatch(new RegExp(`^ *${number} `));
  });

  test("explain adds to each instruction, and changes nothing else", () => {
    const all = everyOpcode(name);
    const rows = dis(all, { explain: true }).trimEnd().split("\n");
    expect(rows.filter((row) => !/ {2}# \[stack [-+\d].*\] [A-Z].*\.$/.test(row))).toEqual([]);
    expect(rows.map((row) => row.replace(/ +# \[stack.*/, ""))).toEqual(dis(all).trimEnd().split(/ *\n/));
  });

  test("style sees all text but white space, and keeps the columns", () => {
    const options = { ...EVERYTHING, source };
    expect(dis(code, { ...options, style: (_, text) => `«${text}»` }).replace(/[«»]/g, "")).toBe(dis(code, options));
    expect(dis(code, { ...options, style: () => "" }).trim()).toBe("");
  });

  test("showPositions works, with or without columns", () => {
    expect(dis(code, { showPositions: true })).toMatch(
      code.version.lineFormat === "locations" ? /^2:6-2:8 /m : /^2:\?-2:\? /m,
    );
  });

  test("only the outermost code gets the current mark", () => {
    expect(dis(code, { currentOffset: 0 }).match(/-->/g)).toHaveLength(1);
    expect(dis(code, { depth: 0 })).toBe(disassemble(code));
  });
});

test("style is told which part it has, and may list other code meanwhile", () => {
  const code = handmade("3.12", [["LOAD_CONST"], ["STORE_NAME"]], { names: ["x"] });
  const seen: string[] = [];
  const style = (part: string, text: string) => {
    seen.push(`${part} ${text}`);
    dis(code);
    return text;
  };
  expect(dis(code, { style })).toBe(dis(code));
  expect(seen.join()).toBe(
    "line 1,offset 0,opname LOAD_CONST,arg 0,constant (None),offset 2,opname STORE_NAME,arg 0,name (x)",
  );
});

describe.each(names)("damaged code on %s", (name) => {
  const { opcodes, hasWordcode } = versions[names.indexOf(name)];
  const unknown = opcodes.find((opcode) => opcode.name.startsWith("<"))?.code as number;
  const cases: [Op, RegExp][] = [
    [[unknown], /^unknown opcode$/],
    [["LOAD_CONST", 1], /^bad index: there is no constant 1$/],
    [["LOAD_NAME", 7], /^bad index: there is no name 7$/],
    [["LOAD_FAST", 0], /^bad index: there is no local variable 0$/],
    [["LOAD_DEREF", 3], /^bad index: there is no cell 3$/],
    [["COMPARE_OP", 255], /^bad index/],
    [["JUMP_FORWARD", 100], /^bad jump: offset \d+ is outside the code$/],
  ];

  test.each(cases)("%j is listed and marked", (op, problem) => {
    const code = handmade(name, [op, ["RETURN_VALUE"]]);
    const [first, second] = getInstructions(code);
    expect([first.problem, second.problem]).toEqual([expect.stringMatching(problem), null]);
    expect(dis(code)).toMatch(new RegExp(`${first.opname} .* !! ${first.problem}\n.*RETURN_VALUE *\n$`));
  });

  test.runIf(!hasWordcode || opcodes.some(({ caches }) => caches))("an instruction cut short, or jumped into", () => {
    const whole = bytesOf(name, [["JUMP_FORWARD", 1], ["LOAD_ATTR"]]);
    const listing = dis(handmade(name, [], { code: whole.subarray(0, hasWordcode ? 6 : 5) }), { showCaches: true });
    expect(listing).toMatch(
      /JUMP_FORWARD .* !! bad jump: offset 4 is inside an instruction\n.*LOAD_ATTR .* !! cut short/,
    );
  });

  test("any bytes can be listed", () => {
    const bytes = fc.uint8Array({ maxLength: 60, size: "max" });
    fc.assert(
      fc.property(bytes, bytes, bytes, (raw, linetable, table) => {
        const exceptiontable = versions[names.indexOf(name)].hasExceptionTable ? table : undefined;
        const code = handmade(name, [], { code: raw.subarray(0, raw.length & ~1), linetable, exceptiontable });
        expect(dis(code, { ...EVERYTHING, source: "a\nb" })).not.toMatch(/undefined|NaN/);
        expect(dis(code).match(/ !! (?!bad handler)/g)?.length ?? 0).toBe(
          getInstructions(code).filter(({ problem }) => problem).length,
        );
      }),
    );
  });

  test("control characters never come out raw", () => {
    const evil = "a\x1b[2J\n\x9b\u202e\ud800é";
    const inner = CodeObject.empty(name, evil, evil, 1);
    const code = handmade(name, [["LOAD_NAME"], ["LOAD_CONST"]], { names: [evil], consts: [inner], name: evil });
    const escaped = "a\\x1b[2J\\n\\x9b\\u202e\\ud800é";
    expect(dis(code)).toContain(`(${escaped})`);
    for (const text of [dis(code, { source: evil }), codeInfo(code)]) {
      expect(text).toContain(`file "${escaped}"`);
      expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cf}\ufffd]/u);
    }
  });
});

test("a handler that leads nowhere and an internal opcode are marked", () => {
  const exceptiontable = encodeExceptionTable([{ start: 0, end: 2, target: 50, depth: 0, lasti: false }]);
  const listing = dis(handmade("3.13", [["RESERVED"]], { exceptiontable }));
  expect(listing).toContain("RESERVED  !! internal opcode");
  expect(listing).toContain("L1 to L2 -> L3 [0]  !! bad handler: offset 50 is outside the code");
});

test("a function with 100,000 jumps is listed", () => {
  const listing = dis(handmade("3.13", [...new Array(100_000).fill(["JUMP_FORWARD"]), ["NOP"]]));
  expect(listing.slice(-100)).toMatch(/\(to L100000\)\n +L100000: +NOP\n$/);
});

test("a small file cannot unfold to a listing without end", () => {
  const code = handmade("3.12", new Array(1000).fill(["LOAD_CONST"]), { consts: ["x".repeat(2 ** 20)] });
  expect(() => disToBytes(code)).toThrow(/listing is longer than 256 MiB/);
});

test("source text is refused, with the way out", () => {
  expect(() => dis("x = 1" as never)).toThrow(/readPyc/);
});

test("2.7 has a codeInfo too", () => {
  const info = codeInfo(loadFixture("2.7", "python2").code.children[0]);
  expect(info).toMatch(/^Name: +swap\nFilename: +python2.py\nArgument count: +2\nNumber of locals: +4\n/);
  expect(info).toContain("OPTIMIZED, NEWLOCALS, NOFREE");
});

describe("opcodes", () => {
  test.each(versions)("each of $name has one sentence", (version) => {
    for (const { name } of version.opcodes.filter(({ isReal }) => isReal)) {
      expect(explainOpcode(version, name), name).toMatch(/^[A-Z][^.]+\.$/);
    }
  });

  test("a sentence follows the version", () => {
    expect(explainOpcode("3.11", "LOAD_GLOBAL")).toContain("NULL");
    expect(explainOpcode("3.10", 116)).toBe("Pushes a global or built-in.");
  });

  test("stackEffect answers where the version's own cannot", () => {
    expect(stackEffect("2.7", "CALL_FUNCTION", 0x0102)).toBe(-4);
    expect(stackEffect("3.6", "NOP")).toBe(0);
    for (const version of ["2.7", "3.7"]) {
      expect([true, false, undefined].map((jump) => stackEffect(version, "FOR_ITER", 0, { jump }))).toEqual([-1, 1, 1]);
    }
  });

  test("what a version lacks is refused", () => {
    expect(() => stackEffect("3.12", "BINARY_ADD")).toThrow("Python 3.12 has no opcode BINARY_ADD");
    expect(() => stackEffect("3.12", 999)).toThrow(CodeError);
    expect(() => stackEffect("3.12", "CALL", 1.5)).toThrow(CodeError);
    expect(() => explainOpcode("3.12", "CACHE")).toThrow(CodeError);
  });
});
