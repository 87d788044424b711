import type { Colors } from "picocolors/types.js";
import { PyckitError } from "../errors.js";
import type { Runtime } from "../runtime/index.js";
import { findVersion, type Version } from "../versions/version.js";
import type { FileOptions, Input, InputOptions, InputSpec } from "./command.js";
import type { Entry } from "./entry.js";
import { aboutInput, UsageError } from "./errors.js";
import { type LoadOptions, loadInput } from "./load.js";
import { type Plan, planInputs } from "./plan.js";
import { jsonLine, stdout, terminalSafe, warn, withNewline } from "./terminal.js";

/** What the framework lends to a command. Each thread has its own. */
export class Context {
  /** Whether the output goes to a terminal that wants colour. */
  readonly color: boolean;
  readonly #runtimes = new Map<string | undefined, Promise<Runtime>>();
  readonly #paths = new Map<Version, Promise<string[]>>();
  #colors: Colors | undefined;

  constructor(color: boolean) {
    this.color = color;
  }

  /** Functions that colour text, or leave it plain where `color` is false. */
  get colors(): Colors {
    // Loaded late, since it sets up process.stdout, which takes milliseconds.
    this.#colors ??= (require("picocolors") as typeof import("picocolors")).createColors(this.color);
    return this.#colors;
  }

  /**
   * The interpreter for a version or a path, or the default one. It is opened once in each thread and closed by
   * the framework. A failure to open it is remembered too.
   */
  runtime(python?: string): Promise<Runtime> {
    let runtime = this.#runtimes.get(python);
    if (!runtime) {
      runtime = import("../runtime/discovery.js").then(({ openRuntime }) => openRuntime(python));
      this.#runtimes.set(python, runtime);
    }
    return runtime;
  }

  /**
   * The interpreters that can check code of a version, best first, each opened when it is asked for. `python` is what
   * `--python` says: a path or an exact release of that version allows no other.
   */
  async *compilers({ release: version }: Version, python?: string): AsyncGenerator<Runtime> {
    const mayName = python !== undefined && python !== version.name && (findVersion(python) ?? version) === version;
    const named = mayName ? await this.runtime(python).catch(() => undefined) : undefined;
    const first = named?.version === version ? named : await this.runtime(version.name);
    yield first;
    if (first === named) return;
    if (!this.#paths.has(version)) {
      const finding = import("../runtime/discovery.js").then(({ otherReleases }) => otherReleases(first));
      this.#paths.set(version, finding);
    }
    for (const path of (await this.#paths.get(version)) ?? []) {
      const other = await this.runtime(path).catch(() => undefined);
      if (other) yield other;
    }
  }

  /** What `--opcodes` adds to the options. `entries` are those that the specs stand for. */
  async opcodeOptions(
    specs: readonly InputSpec[],
    entries: readonly Entry[],
    options: FileOptions,
  ): Promise<InputOptions> {
    if (options.opcodes === undefined && options.saveOpcodes === undefined) return {};
    return { opcodeTable: await (await import("./opcodes.js")).opcodeTableFor(specs, entries, options, this) };
  }

  /** For a plain command: reads one input, and prints the notes on it. */
  async load(spec: InputSpec, options: LoadOptions): Promise<Input> {
    try {
      const { entries } = await planInputs([spec], options);
      if (entries.length > 1) {
        throw new UsageError(`it holds ${entries.length} files, and one is needed; name it, as in ${entries[0].name}`);
      }
      const all = { ...options, ...(await this.opcodeOptions([spec], entries, options)) };
      return await loadInput(entries[0].open(), all, this, (note) => warn(aboutInput(entries[0].name, note)));
    } catch (error) {
      if (error instanceof PyckitError) error.message = aboutInput(spec.name, error.message);
      throw error;
    }
  }

  /**
   * For a plain command: the files that a folder or an archive stands for, each with its path inside and an `open`
   * that gives the spec for `load`. For any other input, `isBatch` is false and there is one entry.
   */
  expand(spec: InputSpec): Promise<Plan> {
    return planInputs([spec], {});
  }

  /** For a plain command: a line or more of text on standard output, made safe for a terminal. */
  print(text: string): void {
    stdout.write(withNewline(terminalSafe(text, this.color)));
  }

  /** For a plain command: one line of JSON on standard output. */
  printJson(record: object): void {
    stdout.write(jsonLine(record));
  }

  /** For a plain command: a message on standard error. */
  warn(message: string): void {
    warn(message);
  }

  async close(): Promise<void> {
    const runtimes = [...this.#runtimes.values()];
    this.#runtimes.clear();
    await Promise.allSettled(runtimes.map(async (runtime) => (await runtime).close()));
  }
}
