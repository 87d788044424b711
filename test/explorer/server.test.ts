import { existsSync, symlinkSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { archiveMembers, readMarshal } from "../../src/index.js";
import { serveExplorer } from "../support/browser.js";
import { pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { nativeVersions } from "../support/pythons.js";

let site;
beforeAll(async () => {
  site = await serveExplorer(loadFixture("3.12", "functions").path);
});
afterAll(() => site.stop());

/** Always to our own server; `fetch` would not let a test set these headers. */
const ask = (path, headers = {}, body = undefined) =>
  new Promise((resolve, reject) => {
    const options = { host: "127.0.0.1", port: new URL(site.url).port, path, method: body ? "POST" : "GET", headers };
    request(options, async (response) =>
      resolve({ status: response.statusCode, body: Buffer.concat(await response.toArray()) }),
    )
      .on("error", reject)
      .end(body);
  });
const compile = (source, python, headers = {}) =>
  ask(
    "/api/compile",
    { "content-type": "application/json", ...headers },
    JSON.stringify({ source, python, filename: "f", mode: "exec", optimize: 0 }),
  );

test("listens on 127.0.0.1, and offers the native interpreters", async () => {
  expect(site.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect(JSON.parse((await ask("/config.json")).body).native.toSorted()).toEqual(nativeVersions.toSorted());
});

test.each(nativeVersions.slice(-1))("compiles on %s, and runs nothing", async (version) => {
  const marker = join(scratch(), "ran");
  const { body } = await compile(`open(${JSON.stringify(marker)}, "w")`, version);
  expect(readMarshal(body, version).value.names).toEqual(["open"]);
  expect(existsSync(marker)).toBe(false);
  expect(JSON.parse((await compile("x = = 1", version)).body)).toMatchObject({ name: "PythonSyntaxError", line: 1 });
});

test.each([
  { origin: "http://other.example" },
  { origin: "null" },
  { host: "other.example" },
  { "sec-fetch-site": "same-site" },
])("refuses %j", async (headers) => {
  expect((await compile("1", "3.12", headers)).status).toBe(403);
  expect((await ask("/api/file", headers)).status).toBe(403);
});

test("takes no form post, no path of an interpreter, and no path of a file", async () => {
  expect((await compile("1", "3.12", { "content-type": "text/plain" })).status).toBe(415);
  expect((await compile("1", process.execPath)).status).toBe(400);
  expect((await ask("/../../package.json")).status).toBe(404);
});

test("gives the page a folder as a zip file, without its links", async () => {
  const folder = join(scratch({ "app/pkg/m.py": "x = 1\n" }), "app");
  symlinkSync(join(folder, "pkg", "m.py"), join(folder, "link.py"));
  const served = await serveExplorer(folder);
  onTestFinished(async () => void (await served.stop()));
  const bytes = new Uint8Array(await (await fetch(`${served.url}api/file`)).arrayBuffer());
  expect(archiveMembers(bytes).map(({ name }) => name)).toEqual(["app/pkg/m.py"]);
});

test("says so when the port is taken or the file is missing", () => {
  expect(pyckit(["ui", "--no-open", "--port", new URL(site.url).port])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("is in use"),
  });
  expect(pyckit(["ui", "--no-open", "absent.pyc"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("absent.pyc"),
  });
});
