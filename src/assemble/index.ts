export { type AssembleOptions, assemble, offsetOf } from "./assemble.js";
