// Hosts the agent on Pyodide in a worker thread. It is plain JavaScript so that every build finds it in one place.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, parse, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { parentPort, workerData } from "node:worker_threads";

/** @type {import("../src/runtime/pyodide-transport.js").WorkerSetup} */
const { folder, cwd, env, pythonPath, terminals, shared } = workerData;
const AGENT_HOME = "/lib/pyckit";
/** Pyodide needs these for itself. */
const NOT_MOUNTED = new Set(["dev", "proc", "lib", "sys"]);
const interrupt = new Int32Array(shared, 0, 1);
const answer = new Int32Array(shared, 4, 1);
const input = new Uint8Array(shared, 8);
let asked = 0;

/**
 * Posts a message and waits for the main thread's answer, so that output cannot pile up there.
 * @param {import("../src/runtime/pyodide-transport.js").Question} message
 * @returns {number} a count of bytes, or minus an error number
 */
function ask(message) {
  // Far below any answer, and new each time: an interrupted question can still be answered later.
  const ticket = -(2 ** 31) + (asked++ % 2 ** 30);
  Atomics.store(answer, 0, ticket);
  parentPort.postMessage({ ...message, ticket });
  // A wake-up can be a late one for the last answer, so only the word tells.
  while (Atomics.load(answer, 0) === ticket) {
    if (Atomics.wait(answer, 0, ticket, 100) === "timed-out") pyodide.checkInterrupt();
  }
  const result = Atomics.load(answer, 0);
  if (result < 0) throw new pyodide.FS.ErrnoError(-result);
  return result;
}

/** Makes the host's files appear under their own paths (on Windows, those of the working directory's drive). */
function mountHost() {
  const { FS } = pyodide;
  const { root } = parse(cwd);
  for (const name of readdirSync(root)) {
    try {
      if (NOT_MOUNTED.has(name) || !statSync(join(root, name)).isDirectory()) continue;
      FS.mkdirTree(`/${name}`);
      FS.mount(FS.filesystems.NODEFS, { root: join(root, name) }, `/${name}`);
    } catch {
      // A folder that we may not read stays out of sight.
    }
  }
  const inside = `/${cwd.slice(root.length).replaceAll(sep, "/")}`;
  if (FS.analyzePath(inside).exists) FS.chdir(inside);
}

function installAgent() {
  const source = new URL("pyckit_agent/", import.meta.url);
  pyodide.FS.mkdirTree(`${AGENT_HOME}/pyckit_agent`);
  for (const name of readdirSync(source).filter((file) => file.endsWith(".py"))) {
    pyodide.FS.writeFile(`${AGENT_HOME}/pyckit_agent/${name}`, readFileSync(new URL(name, source)));
  }
  const { path } = pyodide.pyimport("sys");
  path.insert(0, AGENT_HOME);
  const module = pyodide.pyimport("pyckit_agent");
  path.remove(AGENT_HOME);
  return module;
}

/** @param {() => {toJs(): Uint8Array, destroy(): void}} call */
function reply(call) {
  try {
    const result = call();
    parentPort.postMessage({ kind: "reply", bytes: result.toJs() });
    result.destroy();
  } catch (error) {
    const status = typeof error?.status === "number" ? error.status : undefined;
    parentPort.postMessage({ kind: "end", status, reason: String(error?.message ?? error) });
  }
}

// Pyodide reports a fatal error at length on the console; the error that it throws says enough.
console.error = console.warn = () => {};
const { loadPyodide } = await import(pathToFileURL(join(folder, "pyodide.mjs")).href);
// The host's home is not there until the files are mounted.
const { HOME: home, ...startEnv } = env;
const pyodide = await loadPyodide({ indexURL: folder + sep, env: startEnv, stdout: () => {}, stderr: () => {} });
const agent = installAgent();
const writer = (/** @type {"stdout" | "stderr"} */ stream) => ({
  isatty: terminals[stream],
  write: (/** @type {Uint8Array} */ bytes) => ask({ kind: "output", stream, bytes: bytes.slice() }),
});
pyodide.setStdout(writer("stdout"));
pyodide.setStderr(writer("stderr"));
pyodide.setStdin({
  isatty: terminals.stdin,
  read(/** @type {Uint8Array} */ buffer) {
    const count = ask({ kind: "input", size: Math.min(buffer.length, input.length) });
    buffer.set(input.subarray(0, count));
    return count;
  },
});
pyodide.setInterruptBuffer(interrupt);
mountHost();
if (home) pyodide.pyimport("os").environ.__setitem__("HOME", home);
reply(() => agent.start(pythonPath));
parentPort.on("message", (request) => reply(() => agent.handle_buffer(request)));
