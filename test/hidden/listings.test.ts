import { describe, expect, test } from "vitest";
import { decompile, dis, recognize, unwrap, versions } from "../../src/index.js";
import { withoutAddresses } from "../support/ask.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { nativeVersions, runtimeFor } from "../support/pythons.js";

const read = (text, options = {}) => recognize(Buffer.from(text), options);
const listed = (code) => withoutAddresses(dis(code)).replace(/frozenset\(.*/g, "");

const SOURCE = `def outer(items, scale=2, *, strict=False, **kwargs):
    def inner(x):
        return x * scale

    try:
        return [inner(item) for item in items if strict]
    except ValueError:
        return kwargs


class Box:
    async def get(self, key):
        return await self.store[key]
`;

test.each(versions.map(({ name }) => name))("what dis.dis printed on %s lists as the same instructions", (version) => {
  for (const fixture of listFixtures(version).filter(({ name }) =>
    /^(control_flow|definitions|constants|generics)$/.test(name),
  )) {
    const { pyc, notes } = read(fixture.listing);
    expect(listed(pyc.code), fixture.id).toBe(fixture.listing.replace(/frozenset\(.*/g, ""));
    expect(notes[0], fixture.id).toContain(version);
  }
});

describe.each([nativeVersions.includes("3.8") ? "3.8" : "3.12", "3.13"])("on %s", (version) => {
  const printed = async (statement) => {
    const { stdout } = await (await runtimeFor(version)).exec(`import dis\n${SOURCE}\n${statement}`, {
      globals: { SOURCE },
    });
    return stdout;
  };

  test.each(
    Object.entries({
      plain: (text) => text,
      indented: (text) => text.replace(/^/gm, "    "),
      "fenced, in a question": (text) => `Why is this slow?\n\n\`\`\`text\n${text}\`\`\`\n\nThanks.\n`,
      "in colour": (text) => text.replace(/[A-Z_]{6,}/g, "\x1b[1;34m$&\x1b[0m"),
      quoted: (text) => text.replace(/^/gm, "> "),
      "after a prompt": (text) => `>>> import dis\n>>> dis.dis(source)\n${text}>>> \n`,
      "with its spaces run together": (text) => text.replace(/ +/g, " "),
      "as HTML from Windows": (text) => text.replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("\n", "\r\n"),
    }),
  )("%s, it decompiles to its source", async (_, paste) => {
    const { pyc, notes } = read(paste(await printed("dis.dis(SOURCE)")));
    expect(decompile(pyc.code).source).toBe(SOURCE);
    expect(notes.join()).toContain("guessed the version");
  });

  test("a function takes its name from the prompt, and a class gives each method", async () => {
    expect(decompile(read(`>>> dis.dis(Box.get)\n${await printed("dis.dis(Box.get)")}`).pyc.code).source).toMatch(
      /^async def get\(self, key\):/,
    );
    const methods = await printed("dis.dis(type('C', (), {'a': lambda x: x, 'b': lambda y: -y}))");
    expect(unwrap(read(methods)).decompile().source).toBe("def a(x):\n    return x\n\n\ndef b(y):\n    return -y\n");
  });
});

describe("a listing that is not whole", () => {
  const { listing } = loadFixture("3.8", "functions");

  test("is refused where instructions are missing", () => {
    expect(() => read(listing.replace(/\n +2 .*/, ""))).toThrow(/line \d: .* some are missing/);
    expect(() => read(listing.replace(/\n +2 .*/, "\n..."))).toThrow(/line \d stands among the instructions/);
  });

  test("names the nested code that it lacks", () => {
    const { pyc, notes } = read(listing.slice(0, listing.indexOf("Disassembly of")));
    expect(notes.join()).toContain(`it lacks the code of ${pyc.code.children[0].name}`);
    expect(decompile(pyc.code).verdict).toBe("partial");
  });

  test("is not read as another version", () => {
    expect(() => read(listing, { python: "3.12" })).toThrow(/no disassembly of Python 3.12/);
  });
});

test("a listing in a string of a program is source", () => {
  expect(read(`expected = """\n${loadFixture("3.8", "walrus").listing}"""\n`).kind).toBe("source");
});
