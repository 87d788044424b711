import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { dis } from "../../src/index.js";
import { filesUnder, pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { nativeVersions, pythonPath } from "../support/pythons.js";

const COUNT = 200;
const fixture = loadFixture("3.12", "walrus");
const names = Array.from({ length: COUNT }, (_, index) => `${index}`.padStart(3, "0"));
const isPosix = process.platform !== "win32";
const WITH_FAULTS = ["--require", fileURLToPath(new URL("faults.cjs", import.meta.url))];

/** In a container with no init, a process that has ended may stay a zombie. */
function isRunning(pid) {
  try {
    process.kill(Number(pid), 0);
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

/** Runs a batch with a fault, checks that each file it left is whole, and gives their number. */
function runWithFault(fault, ...flags) {
  const cwd = scratch(Object.fromEntries(names.map((name) => [`in/${name}.pyc`, fixture.bytes])));
  mkdirSync(join(cwd, "out"));
  const result = pyckit(["dis", "in", "-o", "out", ...flags], { cwd, node: WITH_FAULTS, env: { FAULT: fault } });
  const files = filesUnder(join(cwd, "out"));
  for (const file of files)
    expect([file.slice(3), readFileSync(join(cwd, "out", file), "utf8")]).toEqual([".dis", dis(fixture.code)]);
  return { ...result, written: files.length, usedWorker: existsSync(join(cwd, "happened")) };
}

test("workers share a batch, and the report keeps its order", () => {
  const result = runWithFault("none", "--jobs", "3", "--json");
  expect(result).toMatchObject({ status: 0, written: COUNT, usedWorker: true });
  expect(result.records()).toEqual(
    names.map((name) => ({ file: join("in", `${name}.pyc`), output: join("out", `${name}.dis`) })),
  );
});

test("a dead worker costs one file", () => {
  const result = runWithFault("worker", "--jobs", "2");
  expect(result).toMatchObject({ status: 1, written: COUNT - 1 });
  expect(result.stderr).toMatch(/\d.pyc: its worker thread died.*\n.*199 done, 1 failed\n$/);
});

test("a full disk ends the batch", () => {
  const result = runWithFault("full", "--jobs", "1");
  expect(result).toMatchObject({ status: 1, written: 4 });
  expect(result.stderr).toMatch(
    /004.dis: no space left on device; free some space.*\n.*4 done, 1 failed, 195 not done\n$/,
  );
});

test.runIf(isPosix)("Ctrl-C ends it between files, and the summary adds up", () => {
  const result = runWithFault("interrupt", "--jobs", "2");
  const [, done, notDone] = /interrupted; .*: (\d+) done, (\d+) not done\n$/.exec(result.stderr).map(Number);
  expect([result.status, done, done + notDone]).toEqual([130, result.written, COUNT]);
});

test.runIf(isPosix && nativeVersions.length > 0).each(["interrupt", "worker"])(
  "no interpreter outlives the fault %s",
  async (fault) => {
    const cwd = scratch(Object.fromEntries(names.map((name) => [`${name}.py`, "x = 1"])));
    const python = join(cwd, "python");
    writeFileSync(python, `#!/bin/sh\necho $$ >> "${cwd}/pids"\nexec "${pythonPath(nativeVersions.at(-1))}" "$@"\n`, {
      mode: 0o755,
    });
    const args = ["dis", ...names.map((name) => `${name}.py`), "-o", "out", "--jobs", "2", "--python", python];
    expect(pyckit(args, { cwd, node: WITH_FAULTS, env: { FAULT: fault } }).status).toBe(fault === "worker" ? 1 : 130);
    const pids = readFileSync(join(cwd, "pids"), "utf8").trim().split("\n");
    expect(pids[0]).toMatch(/^\d+$/);
    await expect.poll(() => pids.filter(isRunning), { timeout: 30_000 }).toEqual([]);
  },
);

test.runIf(isPosix)("a folder that cannot be made, and a link to itself, fail their own files", () => {
  const cwd = scratch({ "in/a/m.pyc": fixture.bytes, "in/b.pyc": fixture.bytes, "out/a": "a file in the way" });
  symlinkSync("loop.pyc", join(cwd, "in/loop.pyc"));
  const { status, stderr } = pyckit(["dis", "in", "-o", "out"], { cwd });
  expect(stderr).toMatch(/cannot write out\/a\/m.dis: .*\n.*loop.pyc: .*leads back to itself\n.*1 done, 2 failed\n$/);
  expect([status, filesUnder(join(cwd, "out"))]).toEqual([1, ["a", "b.dis"]]);
});
