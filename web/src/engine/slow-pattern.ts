// A search cannot be interrupted, and one that never ends would take the open program with it.
import { PyckitError } from "pyckit";

/** In milliseconds. */
const PATIENCE = 1500;
const PROBE_LENGTH = 60;

/** Only a repeated group, or several repeats in a row, can take that long. */
const isRisky = ({ source }: RegExp): boolean => /\)[*+{]/.test(source) || source.split(/(?<!\\)[*+]/).length > 3;

/** Tries the pattern in a worker that can be ended: on some of the program, and on long runs of what it may repeat. */
export async function refuseIfSlow(pattern: RegExp, sample: () => string): Promise<void> {
  if (!isRisky(pattern)) return;
  const runs = [...new Set(`a0 _.${pattern.source}`)].map((character) => `${character.repeat(PROBE_LENGTH)}\0`);
  const worker = new Worker(new URL("./pattern-worker.ts", import.meta.url), { type: "module" });
  const reply = (): Promise<unknown> =>
    new Promise((resolve) => {
      worker.onmessage = worker.onerror = resolve;
    });
  try {
    await reply();
    worker.postMessage([pattern, [...runs, sample()].join("\n")]);
    const isDone = await Promise.race([reply(), new Promise((resolve) => setTimeout(resolve, PATIENCE))]);
    if (!isDone) throw new PyckitError("That pattern takes too long. Avoid a repeat inside a repeat, as in (a+)+.");
  } finally {
    worker.terminate();
  }
}
