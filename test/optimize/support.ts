import { readFileSync } from "node:fs";
import type { CodeObject } from "../../src/marshal/index.js";
import { runtimeFor } from "../support/pythons.js";

const OBSERVER = readFileSync(new URL("observe.py", import.meta.url), "utf8");

export interface Observation {
  /** What the module passed to `note`, and the exception that ended it. */
  log: string[];
  /** From `sys.settrace`, with the locals. */
  events: string[];
}

/** Runs modules of one version on its interpreter. */
export async function observe(modules: CodeObject[], { traces = true } = {}): Promise<Observation[]> {
  const runtime = await runtimeFor(modules[0].version);
  const script = await runtime.compile(OBSERVER);
  const results = (await runtime.eval("eval(script, globals()) or results", {
    globals: { script, jobs: modules, traces },
  })) as (string | Uint8Array)[][];
  const lines = (text: string | Uint8Array) =>
    (typeof text === "string" ? text : Buffer.from(text).toString("latin1")).split("\n");
  return results.map(([log, events]) => ({ log: lines(log), events: lines(events) }));
}

export async function compile(version: string, source: string, optimize = 0): Promise<CodeObject> {
  return (await runtimeFor(version)).compile(source, { filename: "observed.py", optimize });
}

export function functionNamed(module: CodeObject, name: string): CodeObject {
  const found = [...module.walk()].find((code) => code.name === name);
  if (!found) throw new Error(`no code is named ${name}`);
  return found;
}
