import { PyckitError } from "../errors.js";

/** Why an input could not be opened, for programs to switch on. */
export type InputProblem =
  "empty" | "unrecognized" | "unsupported" | "ambiguous" | "damaged" | "encrypted" | "encoding" | "missing" | "limit";

/** An input that cannot be opened. The message names the cause and the next step. */
export class InputError extends PyckitError {
  override readonly name: string = "InputError";
  readonly problem: InputProblem;

  constructor(problem: InputProblem, message: string) {
    super(message);
    this.problem = problem;
  }
}
