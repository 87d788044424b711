import { expect, onTestFinished, test, vi } from "vitest";
import { openRuntime } from "../../src/runtime/index.js";

test("a write on Pyodide waits for its own answer, though the wake-up for the last one comes late", async () => {
  const runtime = await openRuntime("3.14", { kind: "pyodide" });
  onTestFinished(() => runtime.close());
  const { store } = Atomics;
  const pause = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  const spy = vi.spyOn(Atomics, "store").mockImplementation((words, index, value) => {
    pause();
    Atomics.notify(words, index);
    pause();
    return store(words, index, value);
  });
  onTestFinished(() => spy.mockRestore());
  const { stdout, exception } = await runtime.exec("for n in range(3): print(n, flush=True)");
  expect([stdout, exception]).toEqual(["0\n1\n2\n", undefined]);
});
