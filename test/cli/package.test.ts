// What can be checked with no registry. `npm run sweep -- package` installs the package for real.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { publint } from "publint";
import { expect, test } from "vitest";
import { dis } from "../../src/index.js";
import { pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";

test("publint finds no fault", async () => {
  expect((await publint({ level: "warning", pack: false })).messages).toEqual([]);
});

test("the declarations of every entry point compile by themselves", () => {
  const entries = Object.values(JSON.parse(readFileSync("package.json", "utf8")).exports).flatMap(
    ({ types }) => types ?? [],
  );
  const flags = [
    "--ignoreConfig",
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2023",
    "--types",
    "node",
  ];
  const { status, stdout } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags, ...entries]);
  expect([status, String(stdout)]).toEqual([0, ""]);
});

test("the root entry bundles for a browser, and works there", async () => {
  const contents = 'import * as pyckit from "pyckit"; globalThis.pyckit = pyckit;';
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: "." },
    bundle: true,
    platform: "browser",
    write: false,
  });
  const { bytes, code, version } = loadFixture("3.12", "functions");
  const browser = { TextDecoder, TextEncoder, Uint8Array, bytes: bytes.subarray(version.headerSize) };
  expect(runInNewContext(`${outputFiles[0].text}; pyckit.dis(pyckit.recognize(bytes).pyc.code)`, browser)).toBe(
    dis(code),
  );
});

test("source compiles with no Python to be found", () => {
  const empty = scratch();
  const env = { PATH: empty, HOME: empty, PYENV_ROOT: empty, VIRTUAL_ENV: undefined };
  expect(pyckit(["dis", "-c", "k = abs(x) + y"], { cwd: empty, env })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\(abs\)/),
  });
});
