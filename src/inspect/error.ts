import { PyckitError } from "../errors.js";

/** What Python's `inspect` would raise, with its message. */
export class InspectError extends PyckitError {
  override readonly name: string = "InspectError";
  readonly pythonType: "TypeError" | "ValueError";

  constructor(pythonType: InspectError["pythonType"], message: string) {
    super(message);
    this.pythonType = pythonType;
  }
}
