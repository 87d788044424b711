import { expect, onTestFinished, test, vi } from "vitest";
import { openRuntime } from "../../src/runtime/index.js";

test("a write on Pyodide waits for its own answer, though the wake-up for the last one comes late", async () => {
  const runtime = await openRuntime("3.14", { kind: "pyodide" });
  onTestFinished(() => runtime.close());
  const { compareExchange } = Atomics;
  const pause = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  const spy = vi.spyOn(Atomics, "compareExchange").mockImplementation((words, index, ...values) => {
    pause();
    Atomics.notify(words, index);
    pause();
    return compareExchange(words, index, ...values);
  });
  onTestFinished(() => spy.mockRestore());
  const { stdout, exception } = await runtime.exec("for n in range(3): print(n, flush=True)");
  expect([stdout, exception]).toEqual(["0\n1\n2\n", undefined]);
});

test("the answer to an interrupted write on Pyodide is not taken for the next one's", async () => {
  const runtime = await openRuntime("3.14", { kind: "pyodide", stdio: "inherit" });
  onTestFinished(() => runtime.close());
  const unfinished = [];
  const spy = vi.spyOn(process.stdout, "write").mockImplementation((_, done) => {
    if (unfinished.push(done) === 1) runtime.interrupt();
    else for (const [at, finish] of unfinished.entries()) setTimeout(finish, at * 200);
    return false;
  });
  onTestFinished(() => spy.mockRestore());
  await runtime.exec("import os\ntry: os.write(1, b'blocked')\nexcept KeyboardInterrupt: count = os.write(1, b'ab')");
  expect(await runtime.eval("count")).toBe(2n);
});
