export { Source } from "./source.js";
