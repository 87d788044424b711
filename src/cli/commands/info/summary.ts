import { planProject } from "../../../program/project.js";
import type { FileOptions, InputSpec } from "../../command.js";
import type { Context } from "../../context.js";
import { aboutInput, describeError, UsageError } from "../../errors.js";
import { overviewRecord, overviewText } from "../../overview.js";
import { readProgram } from "../../program.js";
import { safeName } from "../../terminal.js";

/** Says of each input what `restore` would, and gives the exit status. */
export async function printSummaries(
  inputs: readonly InputSpec[],
  options: FileOptions,
  context: Context,
): Promise<number> {
  const { output, member, function: qualname, filesFrom, json, quiet } = options;
  if (inputs.length === 0 || [output, member, qualname, filesFrom].some(Boolean)) {
    throw new UsageError("--summary takes whole programs by their paths, and writes no file");
  }
  let status = 0;
  for (const spec of inputs) {
    const name = safeName(spec.name);
    try {
      const { program } = await readProgram(spec);
      const project = planProject(program);
      if (!quiet) for (const note of program.notes) context.warn(aboutInput(name, note));
      if (json) context.printJson({ file: spec.name, ...overviewRecord(program, project) });
      else context.print((inputs.length > 1 ? `==> ${name} <==\n` : "") + overviewText(program, project));
    } catch (error) {
      context.warn(describeError(error));
      if (json) context.printJson({ file: spec.name, error: describeError(error) });
      status = inputs.length > 1 ? 1 : 2;
    }
  }
  return status;
}
