// Usage: tsx scripts/test-wheel.ts PYTHON [ARGUMENT FOR PYTEST...]
// Installs the wheel into a new environment outside the checkout, and runs the Python tests there with no Node.js on
// the PATH and no other Python to be found. PYTHON needs pytest, and ipykernel for the tests in a notebook.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const [python = "python3", ...pytestArguments] = process.argv.slice(2);
const home = mkdtempSync(join(tmpdir(), "pyckit-python-"));
const bin = join(home, "venv", process.platform === "win32" ? "Scripts" : "bin");
const { SystemRoot, TEMP, LANG } = process.env;
const bare = { SystemRoot, TEMP, LANG, PATH: bin, HOME: home, USERPROFILE: home, PYCKIT_PROJECT: root };

function succeeds(command: string, args: readonly string[], isBare = true): boolean {
  const { status, error } = spawnSync(command, args, { stdio: "inherit", ...(isBare && { cwd: home, env: bare }) });
  if (error) throw error;
  return status === 0;
}

try {
  cpSync(join(root, "python/package/tests"), join(home, "tests"), { recursive: true });
  const install = ["install", "--quiet", "--no-index", "--find-links", join(root, "wheelhouse"), "pyckit"];
  const passed =
    succeeds(python, ["-m", "venv", "--system-site-packages", "--without-pip", join(home, "venv")], false) &&
    succeeds(join(bin, "python"), ["-m", "pip", ...install]) &&
    succeeds(join(bin, "python"), ["-m", "pytest", "-ra", "tests", ...pytestArguments]);
  process.exitCode = passed ? 0 : 1;
} finally {
  rmSync(home, { recursive: true, force: true });
}
