// usage: npm run bench -- [SUITE...] [--python VERSION|PATH] [--pycdas PATH] [--pycdc PATH], where a SUITE is a file in suites/
import { readdirSync, statSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { createBench, type Figure, type Suite } from "./harness.js";

function describe({ name, value, unit, atMost, atLeast, detail }: Figure): string {
  const withUnit = (number: number | string): string => `${number}${unit === "x" || unit === "%" ? "" : " "}${unit}`;
  const isMet = value <= (atMost ?? value) && value >= (atLeast ?? value);
  const bound = atMost === undefined ? atLeast && `at least ${withUnit(atLeast)}` : `at most ${withUnit(atMost)}`;
  const target = bound ? `${isMet ? "met" : "MISSED"}: ${bound}` : "";
  const shown = withUnit(value.toFixed(unit === "x" ? 2 : 0));
  return `  ${name.padEnd(46)}${shown.padStart(9)}  ${target.padEnd(24)}${detail ?? ""}`.trimEnd();
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    python: { type: "string", default: "3.12" },
    pycdas: { type: "string", default: process.env.PYCDAS ?? "" },
    pycdc: { type: "string", default: process.env.PYCDC ?? "" },
  },
});
const names = readdirSync(new URL("suites", import.meta.url))
  .filter((file) => file.endsWith(".ts"))
  .map((file) => file.slice(0, -3));
if (positionals.some((name) => !names.includes(name))) {
  console.error(
    `usage: npm run bench -- [${names.join("|")}...] [--python VERSION|PATH] [--pycdas PATH] [--pycdc PATH]`,
  );
  process.exit(2);
}

const bench = await createBench(values.python, {
  pycdas: values.pycdas || undefined,
  pycdc: values.pycdc || undefined,
});
const { version, files } = bench.library;
const megabytes = files.reduce((sum, { pyc }) => sum + statSync(pyc).size, 0) / 1e6;
console.log(`The ${version} library: ${files.length} files, ${megabytes.toFixed(1)} MB`);
console.log(`Node.js ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
for (const name of positionals.length > 0 ? positionals : names) {
  console.log(`\n${name}`);
  const suite: { default: Suite } = await import(`./suites/${name}.js`);
  for (const figure of await suite.default(bench)) console.log(describe(figure));
}
process.exit();
