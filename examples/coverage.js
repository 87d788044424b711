// Adds line coverage to a module of any version: node coverage.js IN.pyc OUT.pyc
// When the new module has run, it prints the lines that did not.
import { readFileSync, writeFileSync } from "node:fs";
import { assemble, callAtEachLine, callAtEntry, lift, readPyc, writePyc } from "pyckit";

const [input, output] = process.argv.slice(2);
const module = lift(readPyc(readFileSync(input), input).code);

// Each line crosses itself off a set.
const lines = new Set();
const counted = callAtEachLine(module, (line) => {
  lines.add(line);
  return { name: "_missed_lines.discard", args: [BigInt(line)] };
});

// The module starts by making that set, and by asking for a report at exit.
const makeSet = `globals().update(_missed_lines=set(${JSON.stringify([...lines])}))`;
const report = `lambda: __import__("sys").stdout.write("missed lines: %s\\n" % sorted(_missed_lines))`;
const setup = `${makeSet}, __import__("atexit").register(${report})`;
const covered = callAtEntry(counted, { name: "eval", args: [setup] });

writeFileSync(output, writePyc(assemble(covered)));
