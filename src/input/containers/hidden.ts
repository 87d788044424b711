// The layers of a wrapper, and the functions of a pickle or of a Keras model, as the members of a container.
import { PyckitError } from "../../errors.js";
import type { Version } from "../../versions/version.js";
import { sourceOf } from "../byte-source.js";
import { recognize } from "../recognize.js";
import { unwrap } from "../unwrap.js";
import { type Opened, openFolder } from "./members.js";
import { plainFile } from "./stored-file.js";

/** Gives `undefined` for a file that hides no code, or that cannot be read: reading it as one file then says why. */
export function openHidden(bytes: Uint8Array, name: string, python: Version | undefined): Opened | undefined {
  try {
    const members = unwrap(recognize(bytes, { name, python }), { python })?.members ?? [];
    return members.length > 0
      ? openFolder(members.map((member) => plainFile(member.name, sourceOf(member.read()))))
      : undefined;
  } catch (error) {
    if (error instanceof PyckitError) return undefined;
    throw error;
  }
}
