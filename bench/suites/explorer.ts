// The explorer in Chromium, with the whole library open as one zip file. Times are taken inside the page.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import type { Browser, Page } from "playwright-core";
import { browserPath, launchBrowser, serveExplorer } from "../../test/support/browser.js";
import type { Bench, Figure } from "../harness.js";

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
/** The largest module, and two with the largest single functions. */
const VISITS = ["_pydecimal", "html.entities", "locale"];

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

interface TraceEvent {
  readonly name: string;
  readonly tid: number;
  /** Microseconds of the thread's CPU time. */
  readonly tdur?: number;
  readonly args: { readonly name?: string };
}

interface Cost {
  /** The CPU time of the page and its workers, and that of the longest task on its main thread. */
  readonly cpu: number;
  readonly longest: number;
}

type Lap = Cost & { readonly time: number };

/** By Chromium's own trace, which a busy machine does not distort as it does the clock. In milliseconds. */
async function costOf(page: Page, work: () => Promise<unknown>): Promise<Cost> {
  const browser = page.context().browser() as Browser;
  await browser.startTracing(page, { categories: ["toplevel"] });
  await work();
  const events: TraceEvent[] = JSON.parse(String(await browser.stopTracing())).traceEvents;
  const threads = new Map(events.filter(({ name }) => name === "thread_name").map((it) => [it.tid, it.args.name]));
  const tasksOn = (thread: RegExp): number[] =>
    events.flatMap(({ name, tid, tdur = 0 }) =>
      name === "ThreadControllerImpl::RunTask" && thread.test(threads.get(tid) ?? "") ? tdur / 1000 : [],
    );
  return {
    cpu: tasksOn(/RendererMain|DedicatedWorker/).reduce((sum, time) => sum + time, 0),
    longest: tasksOn(/RendererMain/).reduce((most, time) => Math.max(most, time), 0),
  };
}

/** The milliseconds from the event that `action` causes until the element changes to a text that matches. */
async function timed(
  page: Page,
  watch: [type: string, selector: string, text: string],
  action: () => Promise<unknown>,
): Promise<Lap> {
  let time = 0;
  await page.evaluate(`stopwatch(...${JSON.stringify(watch)})`);
  const cost = await costOf(page, async () => {
    await action();
    time = await page.evaluate("lap");
  });
  return { ...cost, time };
}

async function searchTimes(page: Page): Promise<Lap[]> {
  const panel = page.locator("#view-search");
  const times: Lap[] = [];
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
    await page.locator("#source-title", { hasText: new RegExp(`Python .*${name.replace(".", "/")}`) }).waitFor();
    for (const tab of ["Strings", "Files", "Assembly", "Reach", "Fields", "Graph", "Compare", "Overview", "Bytecode"]) {
      // A search by role would walk the whole page, on its main thread.
      await page.locator(`#tab-${tab.toLowerCase()}`).click();
      if (tab === "Assembly") await page.locator("#view-assembly .status", { hasText: "accepts" }).waitFor();
      if (tab === "Graph") await page.locator(".picture svg").waitFor();
      if (tab === "Compare") await page.locator(".outcome .badge").waitFor();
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
    const first = await timed(page, ["change", "#source-title", "^Python "], () =>
      page.setInputFiles("#file", archive),
    );
    const background = await costOf(page, () => page.locator(".progress").waitFor({ state: "hidden" }));
    const searches = await searchTimes(page);
    const costs = [first, background, ...searches, await costOf(page, () => visitLargeModules(page))];
    const figure = (name: string, value: number, atMost: number, cpu: number): Figure => ({
      name,
      value,
      unit: "ms",
      atMost,
      detail: `${cpu.toFixed(0)} ms of CPU`,
    });
    const most = <Key extends string>(items: readonly Record<Key, number>[], key: Key): number =>
      Math.max(...items.map((item) => item[key]));
    return [
      figure("the first module shows", first.time, 2000, first.cpu),
      figure("the longest task on the main thread", await page.evaluate("longest"), 200, most(costs, "longest")),
      figure(`the slowest of ${QUERIES.length} searches`, most(searches, "time"), 200, most(searches, "cpu")),
    ];
  } finally {
    await Promise.all([browser.close(), site.stop()]);
  }
}
