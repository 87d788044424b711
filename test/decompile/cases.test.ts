// Each file in cases/ holds snippets, each after a line `# --- title`. On every version that compiles it, a snippet
// must keep the invariants of the passes, be verified, and come back as the same text.
// A title can end in `(3.11+)` or `(not 2.7, 3.6)` to leave versions out. Where the bytecode does not record how the
// snippet was written, the title begins with `[reworded]`, or with the versions, as in `[reworded 2.7, 3.6]`.

import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decompileAndCheck } from "../../src/decompile/index.js";
import { PythonSyntaxError } from "../../src/runtime/index.js";
import { versions } from "../../src/versions/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { brokenInvariants } from "./invariants.js";

const FOLDER = new URL("cases/", import.meta.url);
const files = readdirSync(FOLDER, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".py"));
const rank = (name) => versions.findIndex((version) => version.name === name);

function snippetsOf(file) {
  const [, ...parts] = readFileSync(new URL(file.replaceAll("\\", "/"), FOLDER), "utf8").split(/^# ---[ \t]*(.*)\n/m);
  return Array.from({ length: parts.length / 2 }, (_, at) => ({
    title: parts[2 * at],
    source: `${parts[2 * at + 1].trim()}\n`,
  }));
}

function applies(title, version) {
  const [, since] = /\((\d\.\d+)\+\)$/.exec(title) ?? [];
  const [, excluded = ""] = /\(not ([\d., ]+)\)$/.exec(title) ?? [];
  return (!since || rank(version) >= rank(since)) && !excluded.split(", ").includes(version);
}

function isReworded(title, version) {
  const [marked, names] = /^\[reworded ?(.*?)\]/.exec(title) ?? [];
  return marked !== undefined && (names === "" || names.split(", ").includes(version));
}

describe.each(files.sort())("%s", (file) => {
  const snippets = snippetsOf(file);
  const compiled = new Set();

  test.each(availableVersions)("on %s", async (version) => {
    const runtime = await runtimeFor(version);
    const faults = [];
    for (const { title, source } of snippets.filter(({ title }) => applies(title, version))) {
      const code = await runtime.compile(source).catch((error) => {
        if (!(error instanceof PythonSyntaxError)) throw error;
      });
      if (!code) continue;
      compiled.add(title);
      const result = await decompileAndCheck(code, (text, how) => runtime.compile(text, how));
      const isWrong = result.verdict !== "verified" || (!isReworded(title, version) && result.source !== source);
      faults.push(...brokenInvariants(code).map((fault) => `--- ${title}: ${fault}`));
      if (isWrong) faults.push(`--- ${title}: ${result.verdict}\n${result.source}`);
    }
    expect(faults.join("\n")).toBe("");
  });

  test.runIf(availableVersions.length === versions.length)("some version compiles each snippet", () => {
    expect(snippets.map(({ title }) => title).filter((title) => !compiled.has(title))).toEqual([]);
  });
});
