export * from "./assemble/index.js";
export * from "./code/index.js";
export * from "./dis/index.js";
export { CodeError, FormatError, type FormatProblem, PyckitError, VersionError } from "./errors.js";
export * from "./ir/index.js";
export * from "./marshal/index.js";
export * from "./verify/index.js";
export * from "./versions/index.js";
