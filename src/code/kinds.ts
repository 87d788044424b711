// What a code object is the body of, and how it keeps its variables.
import type { CodeObject } from "../marshal/code-object.js";
import { CodeFlag } from "../versions/flags.js";

export const isModule = ({ name, version }: CodeObject): boolean =>
  name === "<module>" || (name === "?" && version.features.leavesModuleUnnamed);

/** Whether its locals are numbered, so that any other name is a global. Up to 1.2 no flag says so. */
export const isOptimized = ({ flags, code, version }: CodeObject): boolean =>
  (flags & CodeFlag.OPTIMIZED) !== 0 || [0, 3].some((at) => version.opcodes[code[at]]?.name === "RESERVE_FAST");

/** Generator expressions count too. Their one parameter is the iterator. */
export const isComprehension = ({ name, varnames }: CodeObject): boolean =>
  name[0] === "<" && name !== "<lambda>" && (varnames[0] === ".0" || varnames[0] === "[outmost-iterable]");
