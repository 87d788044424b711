import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { readPyc } from "../../src/index.js";
import { availableVersions, nativeVersions, pythonPath, runtimeFor } from "../support/pythons.js";

const folder = mkdtempSync(join(tmpdir(), "pyckit-tally-"));
afterAll(() => rmSync(folder, { recursive: true }));

const compile = (...args) => spawnSync(process.execPath, ["examples/tally.mjs", ...args], { encoding: "utf8" });

test.each(availableVersions)("the example compiler's .pyc runs on %s", async (version) => {
  const output = join(folder, `${version}.pyc`);
  expect(compile("examples/primes.tally", version, output)).toMatchObject({ status: 0, stderr: "" });
  const stdout = nativeVersions.includes(version)
    ? execFileSync(pythonPath(version), [output], { encoding: "utf8" })
    : (await (await runtimeFor(version)).exec(readPyc(readFileSync(output)).code, { globals: {} })).stdout;
  expect(stdout.split(/\r?\n/)).toEqual(["2", "3", "5", "7", "15511210043330985984000000", "no answer", ""]);
});

test.each([
  ["let x = 1;\nprint y;", ":2: unknown y"],
  ["if 1 { print 1;", ":1: expected a name"],
  ["\nbreak;", "line 2: break is outside any loop"],
])("the example compiler refuses %j", (source, message) => {
  const input = join(folder, "bad.tally");
  writeFileSync(input, source);
  const { status, stderr } = compile(input, "3.12", join(folder, "bad.pyc"));
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
});
