export type { Rule } from "../ir/flat.js";
export { type Problem, VerifyError, verify } from "./verify.js";
