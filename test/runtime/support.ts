import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { openRuntime, type RuntimeOptions } from "../../src/runtime/index.js";
import { nativeVersions } from "../support/pythons.js";

export const programPath = (name: string) => fileURLToPath(new URL(`programs/${name}.py`, import.meta.url));
export const programBytes = (name: string) => new Uint8Array(readFileSync(programPath(name)));
export const failuresIn = (name: string) => readFileSync(programPath(name), "utf8").match(/(?<=^def )test_\w+/gm) ?? [];

/** The oldest and the newest native interpreter, and the embedded one: for tests that need a process of their own. */
export const edgeVersions = [...new Set([...nativeVersions.slice(0, 1), ...nativeVersions.slice(-1), "3.14"])];

/** A runtime that this test may break. */
export async function ownRuntime(spec?: string, options?: RuntimeOptions) {
  const runtime = await openRuntime(spec, options);
  onTestFinished(() => runtime.close());
  return runtime;
}

/** What a promise is rejected with. */
export const rejection = (promise: Promise<unknown>) =>
  promise.then(
    (value) => Promise.reject(new Error(`it did not fail, but gave ${value}`)),
    (error) => error,
  );

/** Text of either major version as a string. */
export const text = (value: unknown) => (value instanceof Uint8Array ? new TextDecoder().decode(value) : value);
