import { PyckitError } from "../errors.js";

/** Bytecode that no pass can explain. It costs one code object its body, and never reaches the user as an error. */
export class Unreadable extends PyckitError {
  override readonly name: string = "Unreadable";
  /** The pass that gave up. */
  pass: string | undefined;
}

export function fail(reason: string, at?: { readonly offset?: number }): never {
  throw new Unreadable(at?.offset === undefined ? reason : `${reason}, at offset ${at.offset}`);
}

/** The reason that marks the work of an obfuscator: no compiler's output fails with it. */
export const INSERTED = "a statement stands in the middle of another";
