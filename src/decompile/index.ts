export type * as ast from "../syntax/ast.js";
export type { SourceSpan } from "../syntax/print/index.js";
export { type Compile, type Compiler, type Compilers, decompileAndCheck } from "./check/index.js";
export { decompile, spanAt } from "./decompile.js";
export type { Decompiled, DecompiledFunction, DecompileOptions, DecompileVerdict } from "./result.js";
