export type * as ast from "./ast.js";
export { type Compile, decompileAndCheck } from "./check/index.js";
export { decompile, spanAt } from "./decompile.js";
export type { SourceSpan } from "./print/index.js";
export type { Decompiled, DecompiledFunction, DecompileOptions, DecompileVerdict } from "./result.js";
