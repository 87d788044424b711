import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { InterpreterCrashError, InterpreterTimeoutError } from "../../src/runtime/index.js";
import { filesUnder, scratch } from "../support/cli.js";
import { nativeVersions, pythonPath } from "../support/pythons.js";
import { edgeVersions, ownRuntime, rejection } from "./support.js";

const LIBRARY = new URL("../../dist/runtime/index.js", import.meta.url).href;

function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    const stat = `/proc/${pid}/stat`;
    return !(existsSync(stat) && /\) Z /.test(readFileSync(stat, "utf8")));
  } catch {
    return false;
  }
}

describe.each(edgeVersions)("Python %s", (version) => {
  test("a hang and a crash are errors, after which it starts afresh", async () => {
    const runtime = await ownRuntime(pythonPath(version));
    const handle = await runtime.evalHandle("object()");
    const hang = await rejection(runtime.exec("print('before')\nwhile True: pass", { timeout: 1000 }));
    expect(hang).toBeInstanceOf(InterpreterTimeoutError);
    expect(hang.output.stdout).toBe("before\n");
    await expect(handle.repr()).rejects.toThrow("an interpreter that has ended");

    const [crash, next] = [
      rejection(runtime.exec("import os\nos.write(2, b'last words')\nos.abort()")),
      runtime.eval("1"),
    ];
    expect(await crash).toBeInstanceOf(InterpreterCrashError);
    expect((await crash).message).toContain("last words");
    expect(await next).toBe(1n);

    const spinning = runtime.exec("while True: pass");
    const timer = setInterval(() => runtime.interrupt(), 1000);
    expect((await spinning.finally(() => clearInterval(timer))).exception?.typeName).toBe("KeyboardInterrupt");

    expect(await rejection(runtime.exec("import os\nos._exit(7)"))).toMatchObject({ status: 7 });
    await runtime.close();
    await expect(runtime.eval("1")).rejects.toThrow("closed");
  });

  test("files in the working directory do not stand in for the agent's modules", async () => {
    const names =
      "os re linecache traceback reprlib repr inspect token tokenize types fcntl pyckit_agent sitecustomize";
    const files = Object.fromEntries(names.split(" ").map((name) => [`${name}.py`, "open('hijacked', 'w')\n"]));
    const cwd = scratch({ ...files, "keyword.py": "mine = 1", "local.py": "found = 2" });
    const runtime = await ownRuntime(pythonPath(version), { cwd, env: { ...process.env, PYTHONPATH: "." } });
    const { exception } = await runtime.exec("import keyword, local\ndef f(a): 1 // 0\nf(local.found)");
    expect(await exception?.render()).toContain("a = 2");
    expect((await runtime.inspect.signature(await runtime.evalHandle("f"))).text).toBe("(a)");
    expect(filesUnder(cwd)).not.toContain("hijacked");
  });

  test("an idle runtime does not keep Node.js alive", () => {
    const script = `const { openRuntime } = await import(${JSON.stringify(LIBRARY)});
      console.log(await (await openRuntime(${JSON.stringify(pythonPath(version))})).eval("6 * 7"));`;
    const { status, stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", script], { timeout: 100_000 });
    expect([status, String(stdout)]).toEqual([0, "42n\n"]);
  });
});

describe.skipIf(process.platform === "win32").each(nativeVersions.slice(-1))("native Python %s", (version) => {
  test("a busy child ends when Node.js is killed", async () => {
    const marker = join(scratch(), "busy");
    const script = `const { openRuntime } = await import(${JSON.stringify(LIBRARY)});
      const runtime = await openRuntime(${JSON.stringify(pythonPath(version))});
      console.log(Number(await runtime.eval("__import__('os').getpid()")));
      await runtime.exec("open(marker, 'w')\\nwhile True: pass", { globals: { marker: ${JSON.stringify(marker)} } });`;
    const node = spawn(process.execPath, ["--input-type=module", "-e", script]);
    const pid = Number((await once(node.stdout, "data"))[0]);
    await vi.waitUntil(() => existsSync(marker), 60_000);
    expect(isRunning(pid)).toBe(true);
    node.kill("SIGKILL");
    await vi.waitUntil(() => !isRunning(pid), 60_000);
  });

  test("closing ends what the code started, and fails what waits", async () => {
    const runtime = await ownRuntime(pythonPath(version));
    const pid = Number(await runtime.eval("__import__('subprocess').Popen(['sleep', '100']).pid"));
    const waiting = [rejection(runtime.exec("while True: pass")), rejection(runtime.eval("1"))];
    await runtime.close();
    for (const error of await Promise.all(waiting)) expect(error.message).toContain("closed");
    await vi.waitUntil(() => !isRunning(pid), 60_000);
  });

  test("a fork and closed descriptors leave the conversation whole", async () => {
    const runtime = await ownRuntime(pythonPath(version));
    await runtime.exec("import os\nif os.fork(): os.wait()\nos.close(1)\nos.close(2)");
    expect((await runtime.exec("print(1)")).stdout).toBe("1\n");
  });

  test("endless output is cut off", async () => {
    const runtime = await ownRuntime(pythonPath(version));
    const { isTruncated, stdoutBytes } = await runtime.exec("for _ in range(70): print('x' * 2 ** 20)");
    expect([isTruncated, stdoutBytes.length]).toEqual([true, 64 * 2 ** 20]);
  });

  test("a repr that hangs costs the variables, not the traceback", async () => {
    const runtime = await ownRuntime(pythonPath(version));
    const { exception } = await runtime.exec(
      "class C:\n def __repr__(self):\n  while 1: pass\n(lambda c: 1 // 0)(C())",
    );
    expect(await exception?.render({ timeout: 300 })).toMatch(/ZeroDivisionError.*Variables are left out/s);
  });
});
