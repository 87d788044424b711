import { expectArgument } from "../arguments.js";
import { type AssembleOptions, assemble } from "../assemble/assemble.js";
import type { PycContent } from "../code/pyc.js";
import { InstructionError } from "../ir/flatten.js";
import { VerifyError } from "../verify/index.js";
import { Reading, type ReadListingOptions } from "./document.js";
import { ListingError, type ListingProblem } from "./errors.js";
import { readJson } from "./json/read.js";
import { readAssembly } from "./pyasm/read.js";

export interface AssembleListingOptions extends ReadListingOptions, AssembleOptions {}

/**
 * From `.pyasm` or JSON text to what `writePyc` takes. The code counts as edited, so by default its flags are inferred
 * and it is verified. Mistakes, also those that the assembler and the verifier find, are a `ListingError` with their places.
 */
export function assembleListing(text: string, options: AssembleListingOptions = {}): PycContent {
  expectArgument("assembleListing", text, "string");
  const reading = new Reading(text, options, true);
  const { source } = reading;
  const { code, header, trailing } = /^\s*[{[]/.test(source.text) ? readJson(reading) : readAssembly(reading);
  try {
    return { code: assemble(code, options), header, trailing };
  } catch (error) {
    if (error instanceof InstructionError) source.fail(error.instruction.offset, error.reason);
    if (!(error instanceof VerifyError)) throw error;
    const problems = error.problems.map(
      ({ instruction, function: name, message, rule }): ListingProblem =>
        source.problem(instruction?.offset, `in ${name}: ${message} [${rule}]`),
    );
    throw new ListingError("verify", problems, source.file);
  }
}
