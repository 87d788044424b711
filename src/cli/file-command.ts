import { commonOptions } from "./arguments.js";
import type { FileCommand, FileOptions, Invocation } from "./command.js";
import { Context } from "./context.js";
import type { Entry } from "./entry.js";
import { aboutInput, describeError, UsageError } from "./errors.js";
import { failure, type Job, type Outcome, runJob, type Settings } from "./job.js";
import { planInputs } from "./plan.js";
import { Report } from "./report.js";
import { assignTargets } from "./targets.js";
import { jsonLine, safeName, stdout, warn } from "./terminal.js";

const SIGNALS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

function checkBinaryOutput({ extension, common, isBatch, isTerminal }: Settings): void {
  if (extension !== ".pyc" || common.output !== undefined || common.json) return;
  if (isBatch) throw new UsageError("several .pyc files cannot go to standard output; name a folder with -o DIR");
  if (isTerminal) throw new UsageError("a .pyc file is not for a terminal; name a file with -o FILE");
}

function listEntries(entries: readonly Entry[], { json }: FileOptions, isBatch: boolean): number {
  for (const { name, size, error } of entries) {
    const message = error === undefined ? undefined : aboutInput(safeName(name), describeError(error));
    if (message) warn(message);
    if (json) stdout.write(jsonLine(message ? { file: name, error: message } : { file: name, size }));
    else if (!message) stdout.write(`${safeName(name)}\n`);
  }
  return entries.every(({ error }) => error === undefined) ? 0 : isBatch ? 1 : 2;
}

/** Runs a batch under a progress bar. The summary is for the caller to print, where there is one. */
export async function runEntries(
  entries: readonly Entry[],
  command: FileCommand,
  settings: Settings,
  runHere: (job: Job) => Promise<Outcome>,
  observe?: (outcome: Outcome, index: number) => void,
): Promise<{ status: number; summary: string | undefined }> {
  const { Batch } = await import("./batch.js");
  (await import("./tuning.js")).tuneForBatch(command, entries);
  const report = new Report(entries.length, settings);
  // With files to write, the work is worth finishing even if nobody reads the report.
  const isPointless = (): boolean => stdout.isClosed && settings.common.output === undefined;
  const hooks = {
    runHere,
    report(outcome: Outcome, index: number): void {
      observe?.(outcome, index);
      report.add(outcome);
      if (isPointless()) batch.stop();
    },
  };
  const batch = new Batch(entries, settings, hooks, command.rate);
  let signalStatus: number | undefined;
  for (const [signal, status] of Object.entries(SIGNALS)) {
    process.once(signal, () => {
      signalStatus = status;
      batch.stop();
    });
  }
  await batch.run().finally(() => report.clearBar());
  const isSilent = isPointless() || (settings.common.quiet && report.isComplete);
  const summary = isSilent ? undefined : `${signalStatus ? "interrupted; " : ""}${report.summary(command)}`;
  return { status: signalStatus ?? report.status, summary };
}

async function runOne(entry: Entry, settings: Settings, runHere: (job: Job) => Promise<Outcome>): Promise<number> {
  const report = new Report(1, settings);
  const attempt = async (): Promise<Outcome> => runHere({ spec: entry.open(), target: entry.target });
  if (entry.target !== undefined) {
    // A handler runs between the steps of a program, so that a signal cannot cut a write in half.
    for (const [signal, status] of Object.entries(SIGNALS)) process.once(signal, () => process.exit(status));
  }
  const outcome = await attempt().catch((error) => failure(entry.name, error, settings));
  report.add(outcome);
  if (outcome.status !== "failed") return outcome.status;
  return outcome.isFinding ? 1 : 2;
}

/** Runs a command over its inputs, and gives the exit status. */
export async function runFileCommand(
  commandName: string,
  command: FileCommand,
  { options: given, inputs }: Invocation<FileOptions>,
): Promise<number> {
  const options = given.output === "-" ? { ...given, output: undefined } : given;
  const common = commonOptions(command, options);
  const color = stdout.hasColor && common.output === undefined && !common.json;
  const context = new Context(color);
  try {
    const whole = command.runWhole?.(inputs, options, context);
    if (whole) return await whole;
    const specs = [...inputs, ...((await command.prepare?.(options, context)) ?? [])];
    if (specs.length === 0 && common.filesFrom === undefined) {
      throw new UsageError(`no input; give a path, - or -c SOURCE (see \`pyckit ${commandName} --help\`)`);
    }
    const { entries: found, isBatch } = await planInputs(specs, common, command.reads);
    if (common.list) return listEntries(found, common, isBatch);
    Object.assign(common, await context.opcodeOptions(specs, found, common));
    const extension = command.extension(options);
    const settings = { commandName, options, common, extension, isBatch, isTerminal: stdout.isTerminal, color };
    checkBinaryOutput(settings);
    const entries = assignTargets(found, settings);
    const runHere = (job: Job): Promise<Outcome> => runJob(job, command, settings, context, 0);
    if (!isBatch) return await runOne(entries[0], settings, runHere);
    const { status, summary } = await runEntries(entries, command, settings, runHere);
    if (summary) warn(summary);
    return status;
  } finally {
    await context.close();
  }
}
