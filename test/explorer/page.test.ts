import { readFileSync } from "node:fs";
import { zipSync } from "fflate";
import { beforeAll, describe, expect, test } from "vitest";
import { assemble, Code, instr, readPyc, writePyc } from "../../src/index.js";
import { browserPath, launchBrowser, serveExplorer } from "../support/browser.js";
import { pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { runtimeFor } from "../support/pythons.js";
import { FORMS, soon, useExplorer } from "./support.js";

describe.skipIf(!browserPath).each(FORMS)("the explorer, %s", (_, serve) => {
  let releasePyodide;
  const released = new Promise<void>((resolve) => (releasePyodide = resolve));
  const { text, texts, row, tab, type, drop, ...explorer } = useExplorer(serve, released);
  let page;
  let site;
  const status = () => text("#status");
  async function example(title, outline) {
    await page.getByLabel("Examples").selectOption({ label: title });
    await soon(() => texts("[role=treeitem]:visible")).toEqual(outline);
  }
  beforeAll(async () => {
    ({ page, site } = explorer.opened());
    await page.getByText("Starting Python 3.14").waitFor();
  });

  test("decompiles a dropped file before Pyodide has loaded, and checks it afterwards", async () => {
    await drop("flow.pyc", loadFixture("3.14", "control_flow").bytes);
    await soon(() => text("#editor .cm-content")).toContain("class Guard(object):");
    expect(await text("#verdict")).toBe("unchecked");
    await page.getByRole("treeitem", { name: "__enter__" }).click();
    await row("'enter '").hover();
    expect((await texts("#editor .lit")).join("")).toBe('"enter "');
    await tab("Fields");
    await soon(() => text(".fields")).toMatch(/co_qualname\s+Guard.__enter__[\s\S]*co_argcount\s+1/);
    releasePyodide();
    await soon(() => text("#verdict")).not.toBe("unchecked");
    expect(await text("#verdict")).toBe("verified");
    expect(await text("#status")).toMatch(/Compiled again with Python 3\.14\.\d+/);
    expect(await page.locator(".functions .sign.verified").count()).toBe(
      [...loadFixture("3.14", "control_flow").code.walk()].length,
    );
  });

  test("lists what is typed, and links instructions and source both ways", async () => {
    await example("A loop with a handler", ["<module>", "total"]);
    expect(await page.locator(".arrows path").count()).toBeGreaterThan(1);
    expect(await page.locator(".covered").count()).toBeGreaterThan(1);
    await type("Python source", "k = 'é' + abs(x) * y");
    await row(/BINARY_OP\*/).hover();
    expect((await texts("#editor .lit")).join("")).toBe("abs(x) * y");
    expect(await text(".detail")).toMatch(/BINARY_OP \* \w.* Stack depth before it: 3/);
    await page.locator("#editor .const").hover();
    await soon(() => texts(".listing .lit .argument")).toEqual(["'é'"]);
  });

  test("shows a syntax error in place, and keeps the last listing", async () => {
    await type("Python source", "k = 1\nk = = 2");
    await soon(status).toMatch(/^Line 2: SyntaxError: invalid syntax/);
    expect(await texts("#editor .cm-lintRange-error")).toEqual(["="]);
    expect(await row("abs").isVisible()).toBe(true);
  });

  test("opens an archive as a tree of modules", async () => {
    await drop(
      "app.zip",
      zipSync({
        "pkg/old.pyc": loadFixture("2.7", "python2").bytes,
        "pkg/walrus.pyc": loadFixture("3.8", "walrus").bytes,
      }),
    );
    await soon(() => text("#source-title")).toBe("Python 2.7 · pkg/old.pyc");
    await page.getByRole("treeitem", { name: "walrus.pyc" }).click();
    await soon(() => text("#editor .cm-content")).toContain(":=");
    expect(await texts(".modules .name")).toEqual(["pkg/", "old.pyc", "walrus.pyc"]);
    await soon(() => page.url()).toBe(site.url);
  });

  test("gives the command's message for a bad file", async () => {
    const bytes = loadFixture("3.9", "functions").bytes.slice(0, 300);
    const { stderr } = pyckit(["dis", "cut.pyc"], { cwd: scratch({ "cut.pyc": bytes }) });
    await drop("cut.pyc", bytes);
    await soon(async () => `pyckit: ${await text("#notice")}\n`).toBe(stderr);
  });

  test("keeps names and strings as text in every view", async () => {
    const evil = `"><img src=x onerror=alert(1)></text><script>alert(2)</script>`;
    const body = [
      instr("RESUME", 0),
      instr("LOAD_CONST", evil),
      instr("STORE_NAME", evil),
      instr("LOAD_CONST", null),
      instr("RETURN_VALUE"),
    ];
    await drop(`${evil}.pyc`, writePyc(assemble(Code.create("3.14", { name: evil, filename: evil, body }))));
    for (const view of ["Graph", "Fields", "Assembly", "Compare", "Bytecode"]) {
      await tab(view);
      await soon(() => page.locator("#result .view:not([hidden])").textContent()).toContain("<img src=x");
    }
    expect(await page.locator("main img[src=x], main script").count()).toBe(0);
  });

  test("draws the chosen function's graph, with pan and zoom", async () => {
    await example("Pattern matching, as a graph", ["<module>", "area"]);
    await soon(() => page.locator(".picture").textContent()).toContain("MATCH_SEQUENCE");
    const box = () => page.locator(".block").first().boundingBox();
    const before = await box();
    await page.mouse.move(before.x + 5, before.y + 5);
    await page.mouse.down();
    await page.mouse.move(before.x + 45, before.y + 35);
    await page.mouse.up();
    expect([Math.round((await box()).x - before.x), Math.round((await box()).y - before.y)]).toEqual([40, 30]);
    await page.keyboard.press("+");
    expect((await box()).width).toBeGreaterThan(before.width * 1.2);
  });

  test("compares snippets, versions and optimised code", async () => {
    await example("Is x += 1 the same as x = x + 1?", ["<module>"]);
    await soon(() => texts(".added")).toEqual([expect.stringMatching(/BINARY_OP \+$/)]);
    expect(await text(".outcome .badge")).toBe("different");
    await type("Other snippet", "\n\nx += 1");
    await soon(() => text(".outcome")).toMatch(/^equivalent/);
    await page.getByLabel("Compare with").selectOption("version");
    await soon(async () => (await texts(".added")).join()).toContain("RETURN_CONST");
    await example("What the optimiser removes", ["<module>", "label"]);
    await soon(async () => (await texts(".removed")).join()).toContain("'never'");
  });

  test("verifies edited assembly in place, and downloads a .pyc that runs", async () => {
    await example("Assembly to edit", ["<module>"]);
    await soon(() => text("#view-assembly .cm-content")).toContain("'Hello'");
    const program = (argument) =>
      `.python 3.14\nRESUME 0\nLOAD_NAME print\n${argument}\nLOAD_CONST 'edited'\nCALL 1\nRETURN_VALUE\n`;
    await type("Assembly", program("NOP"));
    await soon(() => text("#view-assembly .status")).toMatch(/^Line 6: .*NULL slot/);
    expect(await texts("#view-assembly .cm-lintRange-error")).toEqual(["CALL"]);
    expect(await page.getByRole("button", { name: "Download .pyc" }).isDisabled()).toBe(true);
    await type("Assembly", program("PUSH_NULL"));
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "Download .pyc" }).click(),
    ]);
    const { code } = readPyc(readFileSync(await download.path()));
    expect((await (await runtimeFor("3.14")).exec(code)).stdout).toBe("edited\n");
  });

  test("restores its state from a link, and runs nothing", async () => {
    await example("A closure", ["<module>", "counter", "step"]);
    await type("Python source", "import js\ndef linked(): pass\njs.fetch('/ran')\nwhile True: pass");
    await page.getByRole("treeitem", { name: "linked" }).click();
    await soon(() => text(".fields")).toMatch(/co_name\s+linked/);
    await page.getByRole("button", { name: "Copy link" }).click();
    const link = page.url();
    await page.goto(`${site.url}#1.damaged`);
    await soon(status).toContain("The link is damaged");
    await page.goto(link);
    await soon(() => text(".fields")).toMatch(/co_name\s+linked/);
    expect(await status()).toContain("and not run");
  });

  test("Back leads to typed source that an example replaced", async () => {
    await example("A loop with a handler", ["<module>", "total"]);
    await page.goBack();
    await soon(() => text("#editor .cm-content")).toContain("def linked(): pass");
  });

  test("works by keyboard", async () => {
    await example("A loop with a handler", ["<module>", "total"]);
    await page.getByRole("tree", { name: "Functions" }).focus();
    for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
    const stops = [];
    for (let stop = 0; stop < 7; stop++) {
      await page.keyboard.press("Tab");
      stops.push(await page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent));
    }
    expect(stops).toEqual([
      "Size of the sidebar",
      "Python version",
      "Optimisation level",
      "Python source",
      "Size of the source",
      "Bytecode",
      "Instructions",
    ]);
    while (!(await text(".detail")).startsWith("FOR_ITER")) await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");
    expect(await text(".detail")).toMatch(/^END_FOR/);
    for (const key of ["Shift+Tab", "ArrowRight"]) await page.keyboard.press(key);
    expect(await page.locator("#view-graph").isVisible()).toBe(true);
  });

  test("has two themes, and fits 1280, 960 and 400 pixels", async () => {
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await page.emulateMedia({ colorScheme: "dark" });
    await soon(background).not.toBe(light);
    await page.emulateMedia({ colorScheme: "light" });
    await page.getByRole("button", { name: "Dark theme" }).click();
    expect(await background()).not.toBe(light);
    for (const width of [400, 960, 1280]) {
      await page.setViewportSize({ width, height: 800 });
      for (const view of ["Graph", "Fields", "Assembly", "Compare", "Reach", "Bytecode"]) {
        await tab(view);
        expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBeLessThanOrEqual(width);
      }
    }
  });

  test("keeps only the rows in sight of a module of 5,000 lines", async () => {
    const source = Array.from({ length: 1250 }, (_, n) => `def f${n}(x):\n    if x:\n        return x + ${n}\n`).join(
      "\n",
    );
    await page.setInputFiles("#file", { name: "long.py", mimeType: "text/plain", buffer: Buffer.from(source) });
    await tab("Bytecode");
    await soon(() => text("#source-title")).toBe("long.py");
    await page.getByLabel("Filter functions").fill("f1249");
    await page.getByRole("treeitem", { name: "f1249" }).click();
    await row("1249").waitFor();
    expect(await page.locator(".listing .row").count()).toBeLessThan(100);
  });
});

test.skipIf(!browserPath)("pyckit ui FILE opens that file", async () => {
  const [browser, site] = await Promise.all([launchBrowser(), serveExplorer(loadFixture("2.7", "python2").path)]);
  try {
    const page = await browser.newPage();
    await page.goto(site.url);
    await soon(() => page.locator("#source-title").innerText()).toBe("Python 2.7 · python2.pyc");
  } finally {
    await Promise.all([browser.close(), site.stop()]);
  }
});
