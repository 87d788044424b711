// Usage: tsx scripts/test-wheel.ts PREFIX [ARGUMENT FOR PYTEST...]
// Installs the wheel into a new environment outside the checkout, and runs the Python tests there with no Node.js on
// the PATH and no other Python to be found. The Python in PREFIX needs pip and pytest, and ipykernel for a notebook.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { executableIn } from "../src/runtime/candidates.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const [prefix = "", ...pytestArguments] = process.argv.slice(2);
const python = executableIn(resolve(prefix));
if (!python) throw new Error("name the folder that a Python is installed in");
const isWindows = process.platform === "win32";
const home = mkdtempSync(join(tmpdir(), "pyckit-python-"));
const bin = join(home, "venv", isWindows ? "Scripts" : "bin");
const { SystemRoot, TEMP, LANG } = process.env;
// On Windows, conda's Python finds its libraries through the PATH.
const PATH = (isWindows ? [bin, resolve(prefix, "Library", "bin")] : [bin]).join(delimiter);
const bare = { SystemRoot, TEMP, LANG, PATH, HOME: home, USERPROFILE: home, PYCKIT_PROJECT: root };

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
