// The explorer in Chromium, with the whole library open as one zip file. Times are taken inside the page.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import type { Page } from "playwright-core";
import { browserPath, launchBrowser, serveExplorer } from "../../test/support/browser.js";
import { type Bench, type Figure, median } from "../harness.js";

const QUERIES = [
  ["Source", "self.write", false],
  ["Source", "no such text", false],
  ["Source", "def \\w+_cache\\(", true],
  ["Names", "append", false],
  ["Names", "no_such_name", false],
  ["Names", "^os\\.path\\.\\w+dir$", true],
  ["Strings", "e", false],
  ["Strings", "https?://\\S+", true],
] as const;
/** The largest modules of most versions. */
const VISITS = ["_pydecimal", "turtle", "inspect"];

/** The page's own record of its long tasks, and a stopwatch that starts at an event and stops at a change. */
const PROBES = `
  window.longest = 0;
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) window.longest = Math.max(window.longest, duration);
  }).observe({ type: "longtask", buffered: true });
  window.stopwatch = (type, selector, text) => {
    window.lap = new Promise((resolve) => addEventListener(type, () => {
      const start = performance.now();
      const element = document.querySelector(selector);
      const observer = new MutationObserver(() => {
        if (!new RegExp(text).test(element.textContent)) return;
        observer.disconnect();
        resolve(performance.now() - start);
      });
      observer.observe(element, { childList: true, subtree: true, characterData: true });
    }, { once: true, capture: true }));
  };`;

/** The milliseconds from the event that `action` causes until the element changes to a text that matches. */
async function timed(
  page: Page,
  watch: [type: string, selector: string, text: string],
  action: () => Promise<unknown>,
): Promise<number> {
  await page.evaluate(`stopwatch(...${JSON.stringify(watch)})`);
  await action();
  return page.evaluate("lap");
}

async function searchTimes(page: Page): Promise<number[]> {
  const panel = page.locator("#view-search");
  const times: number[] = [];
  await page.keyboard.press("Control+Shift+F");
  for (const [scope, text, isRegExp] of QUERIES) {
    const toggle = panel.getByLabel("Regular expression");
    await panel.getByRole("searchbox").fill("");
    await panel.getByLabel("Search in").selectOption(scope);
    if ((await toggle.getAttribute("aria-pressed")) !== String(isRegExp)) await toggle.click();
    times.push(
      await timed(page, ["input", "#view-search .summary", "result"], () => panel.getByRole("searchbox").fill(text)),
    );
  }
  return times;
}

async function visitLargeModules(page: Page): Promise<void> {
  for (const name of VISITS) {
    await page.keyboard.press("Control+p");
    await page.keyboard.insertText(name);
    await page.keyboard.press("Enter");
    await page.locator("#source-title", { hasText: new RegExp(`Python .*${name}`) }).waitFor();
    for (const tab of ["Strings", "Files", "Assembly", "Reach", "Fields", "Overview", "Bytecode"]) {
      await page.getByRole("tab", { name: tab }).click();
      if (tab === "Assembly") await page.getByText("The verifier accepts this.").waitFor();
    }
  }
}

export default async function explorer(bench: Bench): Promise<Figure[]> {
  if (!browserPath) {
    console.log("  skipped: no Chromium was found on the PATH or in $CHROMIUM");
    return [];
  }
  const archive = join(bench.scratch(), "library.zip");
  const { files } = bench.library;
  writeFileSync(archive, zipSync(Object.fromEntries(files.map(({ name, pyc }) => [`${name}.pyc`, readFileSync(pyc)]))));
  const [browser, site] = await Promise.all([launchBrowser(), serveExplorer()]);
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    page.setDefaultTimeout(0);
    await page.addInitScript(PROBES);
    await page.goto(site.url);
    await page.getByText("and not run").waitFor();
    await page.evaluate("longest = 0");
    const start = performance.now();
    const first = await timed(page, ["change", "#source-title", "^Python "], () =>
      page.setInputFiles("#file", archive),
    );
    await page.locator(".progress").waitFor({ state: "hidden" });
    const seconds = ((performance.now() - start) / 1000).toFixed(0);
    const searches = await searchTimes(page);
    await visitLargeModules(page);
    const longest = await page.evaluate<number>("longest");
    return [
      {
        name: "the first module shows",
        value: first,
        unit: "ms",
        atMost: 2000,
        detail: `all are checked after ${seconds} s`,
      },
      {
        name: "the longest task on the main thread",
        value: longest,
        unit: "ms",
        atMost: 200,
        detail: "0 means under 50",
      },
      {
        name: `the slowest of ${QUERIES.length} searches`,
        value: Math.max(...searches),
        unit: "ms",
        atMost: 200,
        detail: `the median is ${median(searches).toFixed(0)} ms`,
      },
    ];
  } finally {
    await Promise.all([browser.close(), site.stop()]);
  }
}
