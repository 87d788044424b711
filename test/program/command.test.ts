import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { readPyc, writePyc } from "../../src/index.js";
import { frozenProgram, pyzArchive } from "../support/archives.js";
import { filesUnder, pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";

const { bytes: pyc, version } = loadFixture("3.12", "walrus");
const modules = { "shop.": pyc.subarray(16), "shop.tax": pyc.subarray(16), six: pyc.subarray(16) };
const executable = (isEncrypted = false) =>
  frozenProgram("3.12", [
    ["o", "pyi-contents-directory _internal", new Uint8Array(0)],
    ["s", "main", pyc],
    ["z", "PYZ.pyz", pyzArchive(version, modules, isEncrypted)],
  ]);
const oneFolder = (isEncrypted?) =>
  scratch({
    "app/app.exe": executable(isEncrypted),
    "app/_internal/python3.dll": "MZ",
    "app/_internal/base_library.zip": zipSync({ "abc.pyc": pyc }),
    "app/_internal/shop/prices.csv": "1\n",
  });
const PROJECT = ["main.py", "requirements.txt", "shop/__init__.py", "shop/prices.csv", "shop/tax.py"];

test("restore writes a project and sums it up, as info --summary does", () => {
  const cwd = oneFolder();
  symlinkSync("prices.csv", join(cwd, "app/_internal/shop/link"));
  const { status, stdout } = pyckit(["restore", "app/app.exe", "-o", "out", "--no-check"], { cwd });
  expect([status, filesUnder(join(cwd, "out"))]).toEqual([0, PROJECT]);
  expect(stdout).toMatch(/^Python +3.12\nFreezer +PyInstaller\n[\s\S]*Requires +six\nVerdicts +3 unchecked\n/);
  expect(stdout).toMatch(/2 files of Python[\s\S]*1 link: _internal\/shop\/link\nRun +cd out && python3.12 main.py\n$/);
  const summary = pyckit(["info", "--summary", "app"], { cwd }).stdout;
  expect(summary).toBe(stdout.replace(/Verdicts.*\n/, "").replace("cd out && ", ""));
});

test("one file that is in the way stops it before it writes any", () => {
  const cwd = oneFolder();
  writeFileSync(join(cwd, "requirements.txt"), "mine\n");
  const args = ["restore", "app", "-o", ".", "--no-check", "--json"];
  expect(pyckit(args, { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/requirements.txt exists.*--force/),
  });
  expect(existsSync(join(cwd, "main.py"))).toBe(false);
  const [record] = pyckit([...args, "--force", "--all"], { cwd }).records();
  expect(record).toMatchObject({
    python: "3.12",
    entryPoints: ["main.py"],
    data: ["shop/prices.csv"],
    requirements: ["six"],
  });
  expect(record.modules).toContainEqual({ file: "six.py", verdict: "unchecked", member: "app.exe/PYZ.pyz/six.pyc" });
});

test("a folder can be restored into itself", () => {
  const cwd = scratch({ "kept.py": "# mine\n", "__pycache__/lost.cpython-312.pyc": pyc });
  expect(pyckit(["restore", ".", "-o", ".", "--no-check"], { cwd }).stdout).toMatch(/1 unchecked, 1 copied/);
  expect(filesUnder(cwd)).toEqual(["__pycache__/lost.cpython-312.pyc", "kept.py", "lost.py", "requirements.txt"]);
});

test.each(["restore", "decompile"])("%s says once that an archive is encrypted", (command) => {
  const cwd = oneFolder(true);
  const { status, stderr } = pyckit([command, "app", "-o", "out", "--no-check"], { cwd });
  expect([status, stderr.match(/encrypted/g)]).toEqual([1, ["encrypted"]]);
});

test("other commands take the folder or the executable, and a folder of source", () => {
  const cwd = oneFolder();
  for (const input of ["app", "app/app.exe"]) {
    const { stdout } = pyckit(["dis", "--list", input], { cwd });
    expect(stdout).toMatch(/app\/_internal\/base_library.zip\/abc.pyc\napp\/app.exe\/main.pyc\n/);
  }
  expect(pyckit(["dis", "--list", "."], { cwd: scratch({ "a.py": "", "b.txt": "" }) }).stdout).toBe("a.py\n");
});

test("find --own leaves out what belongs to the system", () => {
  const cwd = scratch({ "etc/hosts": "", "usr/share/tool.pyc": pyc, "app/main.pyc": pyc });
  expect(
    pyckit(["find", ".", ".", "--own", "--json"], { cwd })
      .records()
      .map(({ module }) => module),
  ).toEqual(["main"]);
});

test("decompile gives the plain name to the cache of the newest source, and names the other", () => {
  const at = (name, mtime) =>
    writePyc({ code: readPyc(loadFixture(name, "walrus").bytes).code, header: { kind: "timestamp", mtime } });
  const cwd = scratch({
    "in/__pycache__/m.cpython-311.pyc": at("3.11", 5),
    "in/__pycache__/m.cpython-312.pyc": at("3.12", 9),
  });
  const { stderr } = pyckit(["decompile", "in", "-o", "out", "--no-check"], { cwd });
  expect(stderr).toMatch(/m.cpython-311.pyc: written to out.m.cpython-311.py, since .*312/);
  expect(readFileSync(join(cwd, "out/m.py"), "utf8")).toMatch(/:=/);
});
