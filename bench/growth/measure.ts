// Times commands in one warm process, the Python package's engine, so that starting does not hide how they grow.
import { execFileSync, spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { writePyc } from "../../src/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import { COMMAND } from "../harness.js";
import type { Files, Shape, Task } from "./shapes.js";

export async function writeFiles(shape: Shape, size: number, runtime: Runtime, folder: string): Promise<Files> {
  const [pyc, changed, pyasm, json] = ["m.pyc", "changed.pyc", "m.pyasm", "m.json"].map((name) => join(folder, name));
  const numbers = Array.from({ length: size }, (_, n) => n);
  const others = numbers.map((n) => (n % 100 === 50 ? size + n : n));
  writeFileSync(pyc, writePyc(await runtime.compile(shape.source(numbers))));
  writeFileSync(changed, writePyc(await runtime.compile(shape.source(others))));
  execFileSync(process.execPath, [COMMAND, "dis", pyc, "--format", "asm", "-o", pyasm]);
  execFileSync(process.execPath, [COMMAND, "dis", pyc, "--format", "json", "-o", json]);
  return { pyc, changed, pyasm, json, folder: join(folder, "restored") };
}

export class Engine {
  readonly process = spawn(process.execPath, [COMMAND, "--engine"], { stdio: ["pipe", "pipe", "inherit"] });
  readonly #replies = createInterface({ input: this.process.stdout })[Symbol.asyncIterator]();

  /** Throws where the command fails, since a refusal would be quick at any size. */
  async seconds({ name, command, options, operands }: Task, files: Files): Promise<number> {
    const inputs = operands(files).map((name) => ({ kind: "path", name }));
    const request = { kind: "command", command, inputs, options: options(files), view: "text", cwd: null };
    const start = performance.now();
    this.process.stdin.write(`${JSON.stringify(request)}\n`);
    const { value: reply } = await this.#replies.next();
    const seconds = (performance.now() - start) / 1000;
    if (!reply?.startsWith('{"output"')) throw new Error(`${name} failed: ${reply}`);
    return seconds;
  }
}
