export { type StackStep, SymbolicStack } from "./symbolic-stack.js";
