// The explorer as the place to read a program. Nearly all is done by keyboard.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { beforeAll, describe, expect, test } from "vitest";
import { assemble, Code, instr, readPyc, writeMarshal, writePyc } from "../../src/index.js";
import { frozenProgram, pyzArchive } from "../support/archives.js";
import { browserPath } from "../support/browser.js";
import { filesUnder, pyckit, scratch } from "../support/cli.js";
import { runtimeFor } from "../support/pythons.js";
import { FORMS, soon, useExplorer } from "./support.js";

const PYTHON = "3.14";
const SHEBANG = "#!/usr/bin/env python3\n";
const SOURCES = {
  report: `import os
from shop.tax import Rate as R
from subprocess import run


def main(thing):
    print(R().apply(100), abs(thing))
    thing.apply(0)
    run(["true", "https://example.test/prices"])
    exec(open(os.devnull).read())
`,
  "shop.": "",
  "shop.tax": `${"# A long licence.\n".repeat(40)}class Rate:\n    def apply(self, price):\n        return price * 1.2\n`,
  "shop.long": Array.from({ length: 150 }, (_, n) => `def f${n}(x):\n    return x + ${1000 + n}\n`).join("\n"),
  six: "def u(text):\n    return text\n",
  bisect: "def insort(items, item):\n    items.append(item)\n",
};

async function compile(source, filename = "m.py") {
  return (await runtimeFor(PYTHON)).compile(source, { filename });
}

async function frozen() {
  const marshalled = {};
  for (const [name, source] of Object.entries(SOURCES))
    marshalled[name] = writeMarshal(await compile(source, `${name.replace(".", "/")}.py`), PYTHON);
  const { report, bisect, ...modules } = marshalled as Record<string, Uint8Array>;
  return frozenProgram(PYTHON, [
    ["s", "report", report],
    ["z", "PYZ.pyz", pyzArchive((await compile("")).version, modules)],
    ["x", "base_library.zip", zipSync({ "bisect.pyc": await pyc(SOURCES.bisect) })],
    ["x", "shop/rates.csv", strToU8("de,19\n")],
  ]);
}

const pyc = async (source) => writePyc({ code: await compile(source) });
const printed = async (bytes) => (await (await runtimeFor(PYTHON)).exec(readPyc(bytes).code)).stdout;

describe.skipIf(!browserPath).each(FORMS)("a program in the explorer, %s", (_, serve) => {
  const { text, texts, row, tab, type, drop, press, asked, downloaded, opened } = useExplorer(serve);
  let page;
  let program;
  let zip;
  const title = () => text("#source-title");
  const lit = async () => (await texts("#editor .lit")).join("");
  const hits = () => texts(".view:not([hidden]) > .hits .name");
  const scrollOf = (selector) => page.locator(selector).evaluate(({ scrollTop }) => scrollTop);
  const button = (name) => page.getByRole("button", { name, exact: true });

  async function open(name, bytes) {
    await drop(name, bytes);
    await soon(() => texts(".report h2:visible")).toEqual([name]);
    await page.locator(".progress").waitFor({ state: "hidden" });
  }
  async function choose(file) {
    await press("Control+Shift+E");
    await page.keyboard.insertText(file);
    await press("Enter");
    await soon(title).toContain(file);
  }
  async function jump(name, shown) {
    await press("Control+p");
    await page.keyboard.insertText(name);
    await press("Enter");
    await soon(shown ? lit : title).toContain(shown ?? name);
  }
  /** Puts the cursor on a text with the editor's own search. */
  async function findInModule(word) {
    await press("Control+f");
    await page.keyboard.type(word);
    await press("Enter", "Escape");
  }
  const save = (downs) => downloaded(() => press("Control+s", ...Array(downs).fill("ArrowDown"), "Enter"));
  const says = (word) =>
    `.python ${PYTHON}\nRESUME 0\nLOAD_NAME print\nPUSH_NULL\nLOAD_CONST '${word}'\nCALL 1\nRETURN_VALUE\n`;

  beforeAll(async () => {
    ({ page } = opened());
    program = await frozen();
    zip = zipSync({
      "a/m.pyc": await pyc("print('m')"),
      "b/one.pyc": await pyc("print('one')"),
      "a/two.pyc": await pyc("print('two')"),
      "run.sh": [strToU8("#!/bin/sh\n"), { os: 3, attrs: 0o100755 << 16 }],
      "lib.zip": zipSync({ "inner.pyc": await pyc("print('inner')"), "notes.txt": strToU8("kept") }),
    });
  });

  test("the overview says what the program is, and its verdicts fill in", async () => {
    await open("report.exe", program);
    expect(await title()).toBe("Python 3.14 · report.pyc");
    expect(await texts(".facts dd")).toEqual(["3.14", "PyInstaller", "report", "python report.py"]);
    expect(await texts(".tally .faint")).toEqual([
      "4 modules: 4 verified",
      "1 module: 1 verified",
      "1 module: 1 verified",
    ]);
    expect(await texts("[aria-label='Own modules'] li")).toEqual(
      ["report", "shop", "shop.long", "shop.tax"].map((name) => `${name}verified`),
    );
    expect(await texts("[aria-label=Libraries] code, [aria-label=Data] code")).toEqual(["six", "shop/rates.csv"]);
    await button("shop.tax").press("Enter");
    await soon(title).toContain("shop/tax.pyc");
  });

  test("the tree is sorted, folds, filters, and keeps libraries out of the way", async () => {
    const names = () => texts(".modules .name");
    const closed = ["report.pyc", "Libraries (1)", "Standard library (1)"];
    expect(await names()).toEqual(["PYZ.pyz/shop/", "__init__.pyc", "long.pyc", "tax.pyc", ...closed]);
    await page.getByRole("tree", { name: "Modules" }).focus();
    await press("ArrowLeft", "ArrowLeft");
    expect(await names()).toEqual(["PYZ.pyz/shop/", ...closed]);
    await press("End", "ArrowRight", "End", "Enter");
    await soon(title).toContain("bisect.pyc");
    await page.getByLabel("Filter modules").pressSequentially("six");
    expect(await names()).toEqual(["Libraries (1)", "PYZ.pyz/", "six.pyc"]);
    await page.getByLabel("Filter modules").fill("");
  });

  test("panes can be resized by keys and by dragging", async () => {
    const width = async (selector) => Math.round((await page.locator(selector).boundingBox()).width);
    const sidebar = await width("#outline");
    await page.getByRole("separator", { name: "Size of the sidebar" }).press("ArrowRight");
    expect(await width("#outline")).toBe(sidebar + 24);
    const source = await width("#source");
    const { x, y } = await page.getByRole("separator", { name: "Size of the source" }).boundingBox();
    await page.mouse.move(x, y + 200);
    await page.mouse.down();
    await page.mouse.move(x - 50, y + 200);
    await page.mouse.up();
    expect(Math.abs((await width("#source")) - (source - 50))).toBeLessThan(2);
    await page.mouse.move(0, 0);
  });

  test("each module has its own scroll position, and Assembly follows the chosen function", async () => {
    await jump("long.f140", "f140");
    const scrolls = () => Promise.all(["#editor .cm-scroller", ".listing"].map(scrollOf));
    await soon(async () => Math.min(...(await scrolls()))).toBeGreaterThan(5000);
    const [source, listing] = await scrolls();
    await jump("six");
    await soon(scrolls).toEqual([0, 0]);
    await jump("long");
    await soon(async () => Math.abs((await scrolls())[0] - source)).toBeLessThanOrEqual(20);
    expect((await scrolls())[1]).toBe(listing);
    await tab("Assembly");
    await soon(() => texts("#view-assembly .lit").then((parts) => parts.join(""))).toBe(".def f140");
    expect(
      await page
        .locator("#view-assembly .lit")
        .first()
        .evaluate((it) => it.getBoundingClientRect().top),
    ).toBeLessThan(200);
    await tab("Bytecode");
  });

  test("Ctrl+F finds what is off screen, in the source and in the listing", async () => {
    await jump("long.f0", "f0");
    await findInModule("1149");
    await soon(() => texts("#editor .cm-line")).toContain("    return x + 1149");
    await page.getByRole("listbox", { name: "Instructions" }).press("Control+f");
    await page.keyboard.type("load_const 1077");
    expect(await text(".detail")).toMatch(/^LOAD_CONST 1077/);
    expect(await text(".finder .summary")).toBe("1 of 1");
    await press("Escape");
  });

  test("the listing has the lines of the source beside it, and names the original ones", async () => {
    await jump("apply", "apply");
    await row(/BINARY_OP/).hover();
    expect(await text(".detail")).toContain("Line 3 here was line 43 of the original file.");
    expect(await texts("#editor .cm-line").then((lines) => lines[2])).toContain("price * 1.2");
    expect((await texts(".listing .line")).filter(Boolean)).not.toContain("43");
    expect(await texts(".listing .original")).toContain("43");
    await page.mouse.move(0, 0);
  });

  test("searches source, names and strings in the whole program", async () => {
    await press("Control+Shift+F");
    await page.keyboard.insertText("price");
    await soon(hits).toEqual([
      "report",
      expect.stringContaining("prices"),
      "shop.tax",
      expect.stringContaining("price):"),
      "return price * 1.2",
    ]);
    await page.getByLabel("Search in").selectOption("Strings");
    await soon(hits).toEqual(["report", expect.stringContaining("test/prices")]);
    await page.getByLabel("Search in").selectOption("Names");
    await page.locator("#view-search").getByLabel("Regular expression").press("Space");
    await page.getByLabel("Search the program").fill("(");
    await soon(() => text("#view-search .summary")).toMatch(/^That is not a regular expression/);
    await page.getByLabel("Search the program").fill("^(f14[89]|insort)$");
    await soon(hits).toEqual(["shop.long", "def f148(x):", "def f149(x):", "bisect", "def insort(items, item):"]);
    await press("ArrowDown", "Enter");
    await soon(lit).toBe("f149");
    await tab("Strings");
    await soon(hits).toEqual(["report", '"true"', '"https://example.test/prices"']);
  });

  test("goes to a definition through an import, and back and forward", async () => {
    await jump("report.main", "main");
    await findInModule("R()");
    await press("F12");
    await soon(async () => [await title(), await lit()]).toEqual([expect.stringContaining("tax.pyc"), "Rate"]);
    await press("Alt+ArrowLeft");
    await soon(title).toContain("report.pyc");
    await page.goForward();
    await soon(title).toContain("tax.pyc");
    await button("Back").click();
    await soon(title).toContain("report.pyc");
    await findInModule("devnull");
    await press("F12");
    await soon(() => text("#notice")).toBe("os.devnull is not defined in this program.");
    await page
      .locator("#editor .cm-line", { hasText: "import Rate" })
      .click({ position: { x: 170, y: 10 }, modifiers: ["Control"] });
    await soon(title).toContain("tax.pyc");
  });

  test("finds usages across modules, and says where only the name matches", async () => {
    await jump("Rate.apply", "apply");
    await press("Shift+F12");
    await soon(() => text("#view-usages .summary")).toBe(
      "shop.tax.Rate.apply\n2 usages, and 1 where only the name matches.",
    );
    expect((await hits()).slice(-3)).toEqual(["Only the name matches", "report", "thing.apply(0)"]);
    await press("End", "Enter");
    await soon(async () => [await title(), await lit()]).toEqual([expect.stringContaining("report.pyc"), "apply"]);
    await page.getByRole("textbox", { name: "Python source" }).press("F12");
    await soon(() => text("#view-usages .summary")).toContain(
      "What this is an attribute of is not known. 1 definition of that name.",
    );
  });

  test("steps through the stack", async () => {
    await jump("report.main", "main");
    await page.getByRole("listbox", { name: "Instructions" }).press("Control+f");
    await page.keyboard.type("load_global abs");
    await press("Escape");
    const top = async (which) => (await texts(`.stack-panel .${which} li`)).filter((value) => value !== "NULL");
    await soon(() => top("after")).toEqual(["abs", "R().apply(100)", "print"]);
    await press("ArrowRight");
    await soon(() => top("after")).toEqual(["thing", "abs", "R().apply(100)", "print"]);
    await press("ArrowRight");
    await soon(() => texts(".stack-panel .added")).toEqual(["abs(thing)"]);
    expect(await texts(".stack-panel .removed")).toEqual(["thing", "NULL", "abs"]);
    await press("ArrowLeft");
    await soon(() => texts(".stack-panel .added")).toEqual(["thing"]);
  });

  test("lists what a module reaches for, with links", async () => {
    await tab("Reach");
    await soon(() => texts("#view-reach dt")).toEqual([
      "exec",
      "subprocess.run",
      "open",
      "os",
      "shop.tax",
      "subprocess",
    ]);
    expect(await text("#view-reach [aria-label=Network] p")).toBe("None found.");
    await page.locator("[aria-label=Processes] .link").press("Enter");
    await soon(lit).toBe("run");
    await page.locator("#view-reach").getByRole("button", { name: "shop.tax" }).press("Enter");
    await soon(title).toContain("tax.pyc");
  });

  test("saves a module's source, and the project as pyckit restore writes it", async () => {
    const source = await save(0);
    expect([source.name, strFromU8(source.bytes)]).toEqual(["tax.py", SOURCES["shop.tax"].replace(/#.*\n/g, "")]);
    const project = await save(1);
    const folder = scratch();
    writeFileSync(join(folder, "report.exe"), program);
    pyckit(["restore", "report.exe", "-o", "out", "--no-check"], { cwd: folder });
    const files = unzipSync(project.bytes);
    expect(Object.keys(files).sort()).toEqual(filesUnder(join(folder, "out")));
    expect([project.name, strFromU8(files["report.py"])]).toEqual(["report-restored.zip", SOURCES.report]);
  });

  test("saves an edited executable as a zip of its files, and says so", async () => {
    await button("Edit as source").press("Enter");
    await type("Python source", "print('patched')");
    const { name, bytes } = await save(3);
    const files = unzipSync(bytes);
    expect([name, await printed(files["PYZ.pyz/shop/tax.pyc"])]).toEqual(["report-edited.zip", "patched\n"]);
    expect(strFromU8(files["shop/rates.csv"])).toBe("de,19\n");
    expect(await text("#notice")).toContain("cannot write the format of report.exe");
  });

  test("each module is under its own folder, whatever the order in the archive", async () => {
    await open("app.zip", Buffer.concat([strToU8(SHEBANG), zip]));
    expect(await texts(".modules .name")).toEqual(["a/", "m.pyc", "two.pyc", "b/", "one.pyc", "lib.zip/", "inner.pyc"]);
  });

  test("Undo never brings another module's assembly", async () => {
    await choose("one.pyc");
    await tab("Assembly");
    await soon(() => text("#view-assembly .cm-content")).toContain("'one'");
    await choose("two.pyc");
    await soon(() => text("#view-assembly .cm-content")).toContain("'two'");
    await page.getByRole("textbox", { name: "Assembly" }).press("Control+z");
    const { name, bytes } = await downloaded(() => button("Download .pyc").click());
    expect([name, await printed(bytes)]).toEqual(["two.pyc", "two\n"]);
  });

  test("edits stay with their module, and are not lost without a question", async () => {
    await type("Assembly", says("assembled"));
    await choose("inner.pyc");
    await soon(() => text("#view-assembly .cm-content")).toContain("'inner'");
    await button("Edit as source").press("Enter");
    await type("Python source", "print('retyped')");
    await soon(() => text("#view-assembly .cm-content")).toContain("'retyped'");
    await choose("two.pyc");
    await soon(() => text("#view-assembly .cm-content")).toContain("'assembled'");
    await button("Decompile").click();
    await soon(() => text("#editor .cm-content")).toContain('print("assembled")');
    expect(await asked(false, () => drop("report.exe", program))).toBe(
      "Your edits to 2 modules are not saved. Discard them?",
    );
    await choose("inner.pyc");
    expect(await text("#editor .cm-content")).toBe("print('retyped')");
    expect(await asked(false, () => button("Revert").click())).toMatch(/^Discard your edits/);
  });

  test("saves the archive with its edited modules, and all else as it was", async () => {
    const { name, bytes } = await save(2);
    expect(strFromU8(bytes.subarray(0, SHEBANG.length))).toBe(SHEBANG);
    const [before, after] = [unzipSync(zip), unzipSync(bytes)];
    expect([name, Object.keys(after)]).toEqual(["app.zip", Object.keys(before)]);
    expect(await printed(after["a/two.pyc"])).toBe("assembled\n");
    expect(await printed(unzipSync(after["lib.zip"])["inner.pyc"])).toBe("retyped\n");
    expect([after["a/m.pyc"], strFromU8(unzipSync(after["lib.zip"])["notes.txt"])]).toEqual([
      before["a/m.pyc"],
      "kept",
    ]);
    const mode = "__import__('zipfile').ZipFile(__import__('io').BytesIO(data)).getinfo('run.sh').external_attr >> 16";
    expect(await (await runtimeFor(PYTHON)).eval(mode, { globals: { data: bytes } })).toBe(0o100755n);
  });

  test("a pattern that would never end is refused, and the search goes on working", async () => {
    await press("Control+Shift+F");
    await page.getByLabel("Search the program").fill("(\\w+\\s*)+=;");
    await soon(() => text("#view-search .summary")).toMatch(/^That pattern takes too long/);
    await page.getByLabel("Search the program").fill("(pr)+int");
    await soon(() => text("#view-search .summary")).toBe("4 results");
  });

  test("opens a folder, and shows the code that a wrapper in it hides, with the notes", async () => {
    const hidden = Buffer.from(writeMarshal(await compile("def secret(): return 42"), PYTHON)).toString("base64");
    const wrapper = `import base64, marshal\nexec(marshal.loads(base64.b64decode("${hidden}")))`;
    await page.setInputFiles("#folder", join(scratch({ "app/packed.pyc": await pyc(wrapper) }), "app"));
    await soon(() => text("#status")).toMatch(/base64[\s\S]*under app\/packed.pyc\//);
    await soon(() => texts(".modules .name")).toContain("layer1.pyc");
    await jump("secret", "secret");
    await soon(() => text("#verdict")).toBe("verified");
    await open("packed.py", strToU8(wrapper));
    expect(await title()).toBe("Python 3.14 · packed.py/layer1.pyc");
    expect((await texts(".note")).join()).toContain("base64");
  });

  test("controls and marks that reorder text are drawn as escapes", async () => {
    const name = "safe\u202ecyp\x1b\u2068";
    const body = [
      instr("RESUME", 0),
      instr("LOAD_CONST", name),
      instr("STORE_NAME", name),
      instr("LOAD_CONST", null),
      instr("RETURN_VALUE"),
    ];
    const code = writePyc(assemble(Code.create(PYTHON, { name, filename: name, body })));
    await open("odd.zip", zipSync({ "a\u202eb.pyc": code }));
    for (const view of ["Strings", "Files", "Overview", "Graph", "Fields", "Assembly", "Compare", "Bytecode"]) {
      await tab(view);
      if (!/Strings|Files|Overview/.test(view))
        await soon(() => page.locator("#result .view:not([hidden])").textContent()).toContain("\\u202ecyp");
      const drawn = await page.evaluate(() =>
        [
          document.body.textContent,
          ...[...document.querySelectorAll("[title]")].map((it) => it.getAttribute("title")),
        ].join(),
      );
      expect(
        [...drawn].filter((character) => "\u202e\x1b\u2068".includes(character)),
        view,
      ).toEqual([]);
    }
    expect(await texts(".functions .name")).toEqual(["safe\\u202ecyp\\x1b\\u2068"]);
  });
});
