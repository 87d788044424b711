// Imports each module of a library, and holds static inspection of its bytecode against the real `inspect`.
// usage: npm run sweep -- inspect [--python 2.7,3.8] [--limit N] [--show]
import { readFileSync } from "node:fs";
import { readPyc } from "../../src/code/index.js";
import { decodeFileText } from "../../src/input/text.js";
import { FunctionInfo, inspectCode, type ModuleInfo } from "../../src/inspect/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import { type CorpusOptions, corpus } from "../corpus.js";
import { askFacts, compareFunctions, compareMembers } from "../inspect-facts.js";
import { onEachPython } from "../sweep-options.js";

/** Importing these starts a program, opens a window or prints. */
const DOES_SOMETHING =
  /^(antigravity|this|idlelib|turtledemo|lib-tk|plat-|config-|_?pyodide|__phello|user$)|__main__|-/;
const LEAST_MODULES = 100;

async function check(runtime: Runtime, options: CorpusOptions & { show: boolean }): Promise<boolean> {
  const { files } = await corpus(runtime, options);
  const counts = { modules: 0, functions: 0, agreeing: 0, members: 0, otherMembers: 0, unreadable: 0, absent: 0 };
  const causes = new Map<string, number>();
  const unexplained: string[] = [];
  for (const file of files.filter(({ name }) => !DOES_SOMETHING.test(name))) {
    const name = file.name.replace(/\/__init__$/, "").replaceAll("/", ".");
    const bytes = new Uint8Array(readFileSync(file.source));
    const facts = await askFacts(runtime, "facts_of_library_module", name, bytes);
    if (!facts) continue;
    const module = inspectCode(readPyc(readFileSync(file.pyc)).code, { source: decodeFileText(bytes)?.text });
    counts.modules++;
    counts.unreadable += [...module.walk()].filter((scope) => scope.kind !== "module" && scope.problem).length;
    const live = new Set(facts.functions.map(({ name, line }) => `${name}:${line}`));
    for (const scope of module.walk()) {
      const isNamed = scope instanceof FunctionInfo && !scope.qualname.includes("<");
      if (isNamed && !live.has(`${scope.name}:${scope.line}`)) counts.absent++;
    }
    for (const { subject, difference, cause } of compareFunctions(module, facts)) {
      counts.functions++;
      if (!difference) counts.agreeing++;
      else if (cause) causes.set(cause, (causes.get(cause) ?? 0) + 1);
      else unexplained.push(`${name}.${subject}: ${difference}`);
      if (difference && cause && options.show) console.log(`  ${name}.${subject}: ${cause}; ${difference}`);
    }
    for (const { subject, difference } of compareMembers(module as ModuleInfo, facts)) {
      counts.members++;
      if (difference) counts.otherMembers++;
      if (difference && options.show) console.log(`  member ${name}.${subject}: ${difference}`);
    }
  }
  console.log(
    `${runtime.release}: ${counts.agreeing} of ${counts.functions} functions agree, in ${counts.modules} modules`,
  );
  for (const [cause, count] of causes) console.log(`  ${count}: ${cause}`);
  for (const line of unexplained) console.log(`  UNEXPLAINED ${line}`);
  console.log(`  ${counts.absent} more are not in the live module: never defined, replaced, or hidden by a decorator`);
  console.log(`  ${counts.members - counts.otherMembers} of ${counts.members} known members agree`);
  console.log(`  ${counts.unreadable} definitions stand in dead code, or in code that could not be decompiled`);
  return unexplained.length === 0 && counts.modules >= Math.min(LEAST_MODULES, (options.limit ?? Infinity) / 2);
}

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(args, check, { show: false });
}
