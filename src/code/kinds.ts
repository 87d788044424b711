// What a code object is the body of, as far as its names say.
import type { CodeObject } from "../marshal/code-object.js";

export const isModule = ({ name, version }: CodeObject): boolean =>
  name === "<module>" || (name === "?" && version.features.leavesModuleUnnamed);

/** Generator expressions count too. Their one parameter is the iterator. */
export const isComprehension = ({ name, varnames }: CodeObject): boolean =>
  name[0] === "<" && name !== "<lambda>" && (varnames[0] === ".0" || varnames[0] === "[outmost-iterable]");
