import { CodeError } from "../errors.js";

/** A call to a builder, or a node, that would make wrong code. */
export class BuilderError extends CodeError {
  override readonly name: string = "BuilderError";
}
