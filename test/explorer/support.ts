// One page of the explorer for a group of tests, and ways to work it.
import { readFileSync } from "node:fs";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { browserPath, launchBrowser, serveExplorer, serveStaticSite } from "../support/browser.js";

const NO_BROWSER = "No Chromium was found on the PATH or in $CHROMIUM, so the explorer's page is not tested.";
if (!browserPath && process.env.PYCKIT_REQUIRE_BROWSER) throw new Error(NO_BROWSER);
if (!browserPath) process.stderr.write(`${NO_BROWSER}\n`);

export const FORMS = [
  ["served by pyckit ui", serveExplorer],
  ["as a static site", serveStaticSite],
] as const;

export const soon = <T>(read: () => T) =>
  expect.poll(read, { timeout: Number(process.env.PYCKIT_PATIENCE ?? 100_000) });

/** Each test fails on an error, a dialog that it did not expect, or a request to another host. */
export function useExplorer(serve: () => Promise<{ url: string; stop(): unknown }>, pyodideMayLoad?: Promise<void>) {
  let browser: Browser;
  let site: Awaited<ReturnType<typeof serve>>;
  let page: Page;
  let answer: { accepts: boolean; resolve(message: string): void } | undefined;
  const troubles: string[] = [];

  beforeAll(async () => {
    [browser, site] = await Promise.all([launchBrowser(), serve()]);
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, colorScheme: "light" });
    if (pyodideMayLoad) await context.route("**/pyodide.mjs", (route) => pyodideMayLoad.then(() => route.continue()));
    context.on("request", (request) => {
      if (!request.url().startsWith(site.url) && !/^(blob|data):/.test(request.url())) troubles.push(request.url());
    });
    context.on("weberror", (error) => troubles.push(error.error().message));
    context.on("dialog", async (dialog) => {
      const expected = answer;
      answer = undefined;
      if (!expected) troubles.push(dialog.message());
      await (expected?.accepts ? dialog.accept() : dialog.dismiss());
      expected?.resolve(dialog.message());
    });
    page = await context.newPage();
    page.setDefaultTimeout(Number(process.env.PYCKIT_PATIENCE ?? 60_000));
    await page.goto(site.url);
  });
  afterEach(() => expect(troubles.splice(0), "errors, dialogs and requests to other hosts").toEqual([]));
  afterAll(() => Promise.all([browser?.close(), site?.stop()]));

  return {
    opened: () => ({ page, site }),
    text: (selector: string) => page.locator(selector).innerText(),
    texts: (selector: string) => page.locator(selector).allTextContents(),
    row: (content: string | RegExp) => page.locator(".listing .row", { hasText: content }).first(),
    tab: (name: string) => page.getByRole("tab", { name }).click(),
    async press(...keys: string[]) {
      for (const key of keys) await page.keyboard.press(key);
    },
    async type(label: string, source: string) {
      await page.getByRole("textbox", { name: label }).focus();
      await page.keyboard.press("ControlOrMeta+a");
      await page.keyboard.insertText(source);
    },
    async drop(name: string, bytes: Uint8Array) {
      const dataTransfer = await page.evaluateHandle(
        ([name, bytes]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([Uint8Array.from(bytes)], name));
          return transfer;
        },
        [name, [...bytes]] as const,
      );
      await page.dispatchEvent("#editor .cm-content", "drop", { dataTransfer });
    },
    /** Gives the question that `action` makes the page ask. */
    async asked(accepts: boolean, action: () => Promise<unknown>) {
      const question = new Promise<string>((resolve) => (answer = { accepts, resolve }));
      await action();
      return question;
    },
    async downloaded(action: () => Promise<unknown>) {
      const [download] = await Promise.all([page.waitForEvent("download"), action()]);
      return { name: download.suggestedFilename(), bytes: new Uint8Array(readFileSync(await download.path())) };
    },
  };
}
